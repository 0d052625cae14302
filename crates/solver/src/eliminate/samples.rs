//! Checks of an answer at sample values of the parameters.

use std::time::Duration;

use circum_real::reader::Problem;
use circum_real::{Notation, Quantifier, Statement};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rug::Rational;

use super::{Found, Method};
use crate::line::Line;
use crate::programs::qepcad::{self, Order};
use crate::{Deadline, Error, Result};

const POINTS: usize = 200;

/// At so many of them, roots are isolated.
const LINES: usize = 40;

const TIME_TO_DECIDE: Duration = Duration::from_millis(300);

/// Always the same. The early ones have small integers, so that many are special in some way.
pub fn points(parameters: usize) -> Vec<Vec<Rational>> {
    let mut random = SmallRng::seed_from_u64(0);
    let point = |place: usize| {
        let (most, finest) = [(1, 1), (3, 1), (8, 4), (60, 3)][place * 4 / POINTS];
        let mut value =
            || Rational::from((random.random_range(-most..=most), random.random_range(1..=finest)));
        (0..parameters).map(|_| value()).collect()
    };
    (0..POINTS).map(point).collect()
}

/// What confirms an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// Exact arithmetic at a witness or a counterexample, which proves it.
    AtPoint,
    /// Isolating the roots in each quantified variable agrees at so many values of the parameters.
    ByRoots(usize),
    /// Another method has answered the whole problem, and agrees at every sample.
    Seconded,
    /// Isolating roots has confirmed some of the steps of virtual substitution, each at sample points.
    #[allow(missing_docs)]
    Steps { confirmed: usize, all: usize },
    /// QEPCAD, which had no part in it, agrees at so many values of the parameters.
    ByQepcad(usize),
    /// QEPCAD found some of it, and agrees with itself at so many values.
    Repeated(usize),
    /// Nothing: QEPCAD found some of it, and there is no parameter to vary.
    OnlyQepcads,
    /// Nothing: there was no quantifier to decide.
    NoQuantifier,
    /// Nothing: QEPCAD is not installed.
    Missing,
    /// Nothing: QEPCAD decided no sample in time.
    Undecided,
}

/// By the strongest route that had no part in the answer, and that is quick enough.
pub fn check(problem: &Problem, found: &Found, deadline: &Deadline) -> Result<Check> {
    let (Found { statement: answer, audit, .. }, is_qepcads) = (found, found.is_qepcads());
    let steps = (audit.confirmed > 0 && !is_qepcads)
        .then_some(Check::Steps { confirmed: audit.confirmed, all: audit.steps });
    // Substitution itself isolates the roots of a sentence in one variable.
    let is_by_roots =
        problem.free == 0 && found.steps.iter().any(|it| it.method == Method::Virtual);
    if !problem.statement.has_quantifier() {
        return Ok(Check::NoQuantifier);
    } else if !is_by_roots && let points @ 1.. = agreeing_lines(problem, answer, deadline)? {
        return Ok(Check::ByRoots(points));
    } else if found.is_seconded {
        return Ok(Check::Seconded);
    } else if let Some(steps) = steps.filter(|_| found.is_quick) {
        return Ok(steps);
    } else if is_qepcads && problem.free == 0 {
        return Ok(Check::OnlyQepcads);
    }
    Ok(match agreeing_points(problem, answer, deadline) {
        Err(Error::Missing(_)) => steps.unwrap_or(Check::Missing),
        Err(wrong) => return Err(wrong),
        Ok(0) => steps.unwrap_or(Check::Undecided),
        Ok(points) if is_qepcads => Check::Repeated(points),
        Ok(points) => Check::ByQepcad(points),
    })
}

/// It decides no point if a quantifier has several variables, or another inside it.
fn agreeing_lines(problem: &Problem, answer: &Statement, deadline: &Deadline) -> Result<usize> {
    fn holds(sentence: &Statement) -> Option<bool> {
        let each = |parts: &[Statement]| parts.iter().map(holds).collect::<Option<Vec<_>>>();
        match sentence {
            Statement::All(parts) => Some(!each(parts)?.contains(&false)),
            Statement::Any(parts) => Some(each(parts)?.contains(&true)),
            Statement::Quantified(kind, block, body)
                if block.len() == 1 && !body.has_quantifier() =>
            {
                let (body, is_exists) = (body.renamed(&|_| 0), *kind == Quantifier::Exists);
                Some(Line::of(&if is_exists { body } else { !body }).is_empty() != is_exists)
            }
            _ => None,
        }
    }
    let (deadline, mut points, mut count) =
        (deadline.for_extra_work(TIME_TO_DECIDE), points(problem.free), 0);
    points.dedup();
    for point in points.iter().step_by(POINTS / LINES).take_while(|_| deadline.check().is_ok()) {
        match holds(&problem.statement.map(&|it| it.at(point))) {
            None => return Ok(0),
            Some(holds) if holds == answer.holds_at(point) => count += 1,
            Some(_) => return Err(contradiction("root isolation", problem, answer, point)),
        }
    }
    Ok(count)
}

fn agreeing_points(problem: &Problem, answer: &Statement, deadline: &Deadline) -> Result<usize> {
    let (deadline, mut points) = (deadline.at_most(TIME_TO_DECIDE), points(problem.free));
    points.dedup();
    let mut chosen = Vec::new();
    // From both ends, for a special point and an ordinary one.
    for holds in [true, false] {
        let mut own = points
            .iter()
            .take_while(|_| deadline.check().is_ok())
            .filter(|it| answer.holds_at(it) == holds);
        chosen.extend([own.next(), own.last()].into_iter().flatten().map(|point| (point, holds)));
    }
    let decide = |(point, holds): (&Vec<Rational>, bool)| {
        let sentence = problem.statement.map(&|polynomial| polynomial.at(point));
        match qepcad::eliminate(&sentence, Order::ByDegree, &deadline) {
            Ok(decided) if decided == (!holds).into() => {
                Err(contradiction("QEPCAD", problem, answer, point))
            }
            Err(missing @ Error::Missing(_)) => Err(missing),
            outcome => Ok(usize::from(outcome.is_ok() && sentence.has_quantifier())),
        }
    };
    chosen.into_par_iter().map(decide).sum()
}

/// Holds an answer against another method's, at all the points.
pub fn compare(problem: &Problem, answer: &Statement, other: &Statement) -> Result<()> {
    let differing =
        points(problem.free).into_iter().find(|it| answer.holds_at(it) != other.holds_at(it));
    differing.map_or(Ok(()), |point| Err(contradiction("another method", problem, answer, &point)))
}

fn contradiction(source: &str, problem: &Problem, answer: &Statement, point: &[Rational]) -> Error {
    let values = problem.names.iter().zip(point).map(|(name, value)| format!("{name} = {value}"));
    let answer = Notation::Text.statement(answer, &problem.names);
    Error::Wrong(format!(
        "{source} contradicts {answer:.200} at ({})",
        Vec::from_iter(values).join(", ")
    ))
}

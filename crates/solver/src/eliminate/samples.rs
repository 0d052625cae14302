//! Checks of an answer at sample values of the parameters.

use std::time::Duration;

use circum_real::reader::Problem;
use circum_real::{Notation, Statement};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rug::Rational;

use crate::programs::qepcad::{self, Order};
use crate::{Deadline, Error, Result};

const POINTS: usize = 200;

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

/// Has QEPCAD decide the problem itself at a few points. `is_qepcads` if it had a part in the answer.
pub fn check(
    problem: &Problem,
    answer: &Statement,
    is_qepcads: bool,
    deadline: &Deadline,
) -> Result<Check> {
    if !problem.statement.has_quantifier() {
        return Ok(Check::NoQuantifier);
    } else if is_qepcads && problem.free == 0 {
        return Ok(Check::OnlyQepcads);
    }
    Ok(match agreeing_points(problem, answer, deadline) {
        Err(Error::Missing(_)) => Check::Missing,
        Err(wrong) => return Err(wrong),
        Ok(0) => Check::Undecided,
        Ok(points) if is_qepcads => Check::Repeated(points),
        Ok(points) => Check::ByQepcad(points),
    })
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
            Ok(decided) if decided == (!holds).into() => Err(contradiction(problem, answer, point)),
            Err(missing @ Error::Missing(_)) => Err(missing),
            outcome => Ok(usize::from(outcome.is_ok() && sentence.has_quantifier())),
        }
    };
    chosen.into_par_iter().map(decide).sum()
}

/// Holds an answer against QEPCAD's to the whole problem, at all the points.
pub fn compare(problem: &Problem, answer: &Statement, other: &Statement) -> Result<()> {
    let differing =
        points(problem.free).into_iter().find(|it| answer.holds_at(it) != other.holds_at(it));
    differing.map_or(Ok(()), |point| Err(contradiction(problem, answer, &point)))
}

fn contradiction(problem: &Problem, answer: &Statement, point: &[Rational]) -> Error {
    let values = problem.names.iter().zip(point).map(|(name, value)| format!("{name} = {value}"));
    let answer = Notation::Text.statement(answer, &problem.names);
    Error::Wrong(format!(
        "QEPCAD contradicts {answer:.200} at ({})",
        Vec::from_iter(values).join(", ")
    ))
}

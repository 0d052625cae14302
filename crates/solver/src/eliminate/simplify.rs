//! From a diagram to an answer for people.
//!
//! A diagram knows few of the signs that cannot occur together. QEPCAD knows them all, if it can
//! decompose the space of the parameters. So it gets a moment to shorten the answer. Failing that, it gets
//! another to find the cases that no real point is in. Without QEPCAD the answer is only longer.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use circum_real::Quantifier::Exists;
use circum_real::{Signs, Statement};
use rayon::prelude::*;

use super::cover::{self, Cube, MAX_CUBES, size};
use super::diagram::{Level, Truth};
use super::factors::Factors;
use super::{Method, Step, samples};
use crate::programs::qepcad::{self, Order};
use crate::substitution::{STRATEGIES, Substitution};
use crate::{Deadline, Result, line};

const MOMENT: Duration = Duration::from_millis(500);

const GLANCE: Duration = Duration::from_millis(20);

/// In comparisons.
const SHORT: usize = 7;

/// Above these, a decomposition for more than two parameters would take far more than a moment.
const MAX_DEGREE_TIMES_PARAMETERS: usize = 24;

/// A formula in one of two forms: an `or` of cubes, or the negation of one.
struct Cover {
    cubes: Vec<Cube>,
    is_negated: bool,
    statement: Statement,
}

pub fn shortest(truth: &Truth, factors: &mut Factors, steps: &mut Vec<Step>) -> Result<Statement> {
    let own = cover(truth, factors)?;
    let shorter = match by_decomposition(&own.statement, factors) {
        _ if own.statement.atoms().is_empty() => return Ok(own.statement),
        Ok(Some(shorter)) => shorter,
        _ => without_empty_cases(truth, &own, factors).unwrap_or_else(|_| own.statement.clone()),
    };
    if size(&shorter) >= size(&own.statement) {
        return Ok(own.statement);
    }
    Step::record(steps, &[], Method::Shortened);
    Ok(shorter)
}

/// Whether no other method would write it much shorter. In one variable, all impossible signs are known.
pub fn is_short(statement: &Statement, deadline: &Deadline) -> bool {
    statement.variables().len() <= 1
        || size(statement).0 <= SHORT
            && needs_each_inequality(statement)
            && is_surely_no_constant(statement, deadline)
}

/// It has one value at an ordinary point. Other sample points, or else substitution, must find the other value.
fn is_surely_no_constant(statement: &Statement, deadline: &Deadline) -> bool {
    let variables = Vec::from_iter(statement.variables());
    let count = variables.last().map_or(0, |last| last + 1);
    let points = samples::points(count);
    let holds = statement.holds_at(&points[points.len() - 1]);
    points.iter().any(|it| statement.holds_at(it) != holds) || {
        let other = Statement::quantified(
            Exists,
            &variables,
            if holds { !statement.clone() } else { statement.clone() },
        );
        let outcome = Substitution::new(count, deadline)
            .and_then(|mut it| it.attempt(&other, STRATEGIES[0], &deadline.at_most(GLANCE)));
        outcome.is_ok_and(|it| it.statement == true.into())
    }
}

/// Whether each one decides the statement at some sample points, both ways. Those points miss the equations, which are
/// therefore also taken as met.
fn needs_each_inequality(statement: &Statement) -> bool {
    let (atoms, count) =
        (statement.atoms(), statement.variables().last().map_or(0, |last| last + 1));
    let is_inequality = |place: usize| atoms[place].1 != atoms[place].1.mirrored();
    let mut unseen = BTreeSet::from_iter(
        (0..atoms.len()).filter(|&it| is_inequality(it)).flat_map(|it| [(it, Less), (it, Greater)]),
    );
    for point in samples::points(count).iter().rev() {
        if unseen.is_empty() {
            break;
        }
        let signs = Vec::from_iter(atoms.iter().map(|(it, _)| it.at(point).lead().cmp0()));
        let met =
            (0..atoms.len()).map(|it| if is_inequality(it) { signs[it] } else { Equal }).collect();
        for signs in [signs, met] {
            unseen.retain(|&(place, sign)| {
                let flipped = [&signs[..place], &[sign.reverse()], &signs[place + 1..]].concat();
                signs[place] != sign
                    || statement.holds_with(&signs) == statement.holds_with(&flipped)
            });
        }
    }
    unseen.is_empty()
}

/// A statement in irreducible polynomials, or else the same one, whichever is shorter.
pub fn tidied(statement: Statement, factors: &mut Factors) -> Statement {
    match factors.truth(&statement).and_then(|truth| cover(&truth, factors)) {
        Ok(cover) if size(&cover.statement) <= size(&statement) => cover.statement,
        _ => statement,
    }
}

fn cover(truth: &Truth, factors: &mut Factors) -> Result<Cover> {
    let truth = without_impossible_signs(factors.completed(truth)?, factors)?;
    let truth = cover::with_fewest_polynomials(&truth, factors)?;
    let attempt = |is_negated, most| {
        let cubes =
            cover::cubes(&if is_negated { truth.negated() } else { truth.clone() }, most, factors)?;
        let any = cover::statement(&cubes, factors);
        Ok(Cover { cubes, is_negated, statement: if is_negated { !any } else { any } })
    };
    // One form can be vastly longer than the other, so neither runs far ahead.
    for most in [MAX_CUBES / 25, MAX_CUBES / 5] {
        let both = [attempt(false, most), attempt(true, most)].into_iter().flatten();
        if let Some(best) = both.min_by_key(|it| size(&it.statement)) {
            return Ok(best);
        }
    }
    attempt(false, MAX_CUBES).or_else(|_| attempt(true, MAX_CUBES))
}

/// The roots of the polynomials in one variable tell which of their signs occur together.
fn without_impossible_signs(mut truth: Truth, factors: &Factors) -> Result<Truth> {
    let mut groups = BTreeMap::<_, Vec<Level>>::new();
    for level in BTreeSet::from_iter(truth.levels()) {
        groups.entry(factors.polynomials[level].variables()).or_default().push(level);
    }
    for (_, levels) in
        groups.iter().filter(|(variables, levels)| variables.len() == 1 && levels.len() > 1)
    {
        let polynomials =
            Vec::from_iter(levels.iter().map(|&it| factors.polynomials[it].to_univariate()));
        let cube = |signs: Vec<_>| {
            cover::as_truth(
                &levels.iter().zip(signs).map(|(&it, sign)| (it, Signs::of(&[sign]))).collect(),
            )
        };
        let occurs = Truth::any(line::sign_patterns(&polynomials).into_iter().map(cube))?;
        truth = truth.zip(&occurs, |&holds, &occurs| occurs.then_some(holds))?;
    }
    Ok(truth)
}

pub fn by_decomposition(statement: &Statement, factors: &mut Factors) -> Result<Option<Statement>> {
    let (atoms, parameters) = (statement.atoms(), statement.variables().len());
    let degree =
        atoms.iter().map(|(polynomial, _)| polynomial.degree()).max().unwrap_or(0) as usize;
    if parameters <= 1 || matches!(atoms[..], [_]) && degree % 2 == 1 {
        return Ok(Some(statement.clone()));
    } else if parameters > 2 && degree * parameters >= MAX_DEGREE_TIMES_PARAMETERS {
        return Ok(None);
    }
    let answer =
        qepcad::eliminate(statement, Order::ByDegree, &factors.deadline().at_most(MOMENT))?;
    Ok(Some(tidied(answer, factors)))
}

/// A cube that holds at none of some sample points may be empty.
fn without_empty_cases(truth: &Truth, own: &Cover, factors: &mut Factors) -> Result<Statement> {
    let (deadline, polynomials) = (factors.deadline().at_most(MOMENT), &factors.polynomials);
    let variables = own.statement.variables();
    let points = samples::points(variables.last().map_or(0, |last| last + 1));
    let is_empty = |cube: &&Cube| {
        let case = Statement::all(
            cube.iter().map(|(&level, &signs)| Statement::sign(&polynomials[level], signs)),
        );
        if points.iter().any(|point| deadline.check().is_err() || case.holds_at(point)) {
            return false;
        }
        let closed = Statement::quantified(Exists, &Vec::from_iter(case.variables()), case);
        qepcad::eliminate(&closed, Order::ByDegree, &deadline) == Ok(false.into())
    };
    let empty: Vec<_> = own.cubes.par_iter().filter(is_empty).collect();
    if empty.is_empty() {
        return Ok(own.statement.clone());
    }
    let kept = Vec::from_iter(own.cubes.iter().filter(|cube| !empty.contains(cube)).cloned());
    let kept = cover::statement(&kept, factors);
    let mut truth = truth.clone();
    for cube in empty {
        truth =
            truth.zip(&cover::as_truth(cube)?, |&holds, &is_empty| (!is_empty).then_some(holds))?;
    }
    let candidates = [if own.is_negated { !kept } else { kept }, cover(&truth, factors)?.statement];
    Ok(candidates.into_iter().min_by_key(size).expect("there are two"))
}

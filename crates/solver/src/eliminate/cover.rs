//! A short formula for a diagram.
//!
//! A *cube* is a conjunction of atoms. Start from a path to `true`, and drop or loosen its atoms, the
//! largest first, as long as it reaches no `false`. Repeat until every path to `true` is covered, and
//! then drop the cubes that the others make needless. Impossible leaves are what lets cubes grow.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet};

use circum_real::{Signs, Statement};

use super::diagram::{Level, SIGNS, Truth};
use super::factors::Factors;
use crate::{Error, Result};

pub const MAX_CUBES: usize = 500;

pub type Cube = BTreeMap<Level, Signs>;

/// The same function, without the polynomials that it can do without, the largest first.
pub fn with_fewest_polynomials(truth: &Truth, factors: &Factors) -> Result<Truth> {
    let mut truth = truth.clone();
    for level in dearest_first(BTreeSet::from_iter(truth.levels()), factors) {
        factors.deadline().check()?;
        let mut do_agree = true;
        let [first, rest @ ..] = SIGNS.map(|sign| truth.given(level, sign));
        let merged = rest.iter().try_fold(first, |merged, next| {
            merged.zip_leaves(next, |a, b| {
                do_agree &= a.zip(b).is_none_or(|(a, b)| a == b);
                a.or(b).copied()
            })
        });
        truth = merged.ok().filter(|_| do_agree).unwrap_or(truth);
    }
    Ok(truth)
}

fn dearest_first(levels: impl IntoIterator<Item = Level>, factors: &Factors) -> Vec<Level> {
    let mut levels = Vec::from_iter(levels);
    levels.sort_by_key(|&level| Reverse(factors.cost(level)));
    levels
}

/// Cubes whose disjunction is `truth`. It gives up at about `most` of them.
pub fn cubes(truth: &Truth, most: usize, factors: &Factors) -> Result<Vec<Cube>> {
    let (mut cubes, mut left) = (Vec::new(), truth.clone());
    while let Some(path) = left.path(&true, |_| Signs::ANY) {
        factors.deadline().check()?;
        if cubes.len() == most {
            return Err(Error::TooLarge(format!("the answer would have over {most} cases")));
        }
        let cube = grown(truth, inside(&path), factors);
        left = without(&left, &cube)?;
        cubes.push(cube);
    }
    // What the cubes from each one on leave uncovered.
    let mut left_by_later = vec![truth.clone()];
    for cube in cubes.iter().rev() {
        left_by_later.push(without(&left_by_later[left_by_later.len() - 1], cube)?);
    }
    let (mut kept, mut left) = (Vec::new(), truth.clone());
    for (cube, later) in cubes.into_iter().zip(left_by_later.iter().rev().skip(1)) {
        factors.deadline().check()?;
        if left.and(later)?.can_hold() {
            left = without(&left, &cube)?;
            kept.push(tightened(truth, cube));
        }
    }
    Ok(kept)
}

fn reaches(truth: &Truth, cube: &Cube, goal: bool) -> bool {
    truth.path(&goal, |level| allowed(cube, level)).is_some()
}

fn allowed(cube: &Cube, level: Level) -> Signs {
    cube.get(&level).copied().unwrap_or(Signs::ANY)
}

fn inside(path: &[(Level, Ordering)]) -> Cube {
    path.iter().map(|&(level, sign)| (level, Signs::of(&[sign]))).collect()
}

fn grown(truth: &Truth, mut cube: Cube, factors: &Factors) -> Cube {
    for added in [Signs::ANY, Signs::ZERO, Signs::NEGATIVE, Signs::POSITIVE] {
        for level in dearest_first(cube.keys().copied(), factors) {
            let before = cube[&level];
            cube.insert(level, before | added);
            if reaches(truth, &cube, false) {
                cube.insert(level, before);
            }
        }
        cube.retain(|_, signs| *signs != Signs::ANY);
    }
    cube
}

/// Without the signs that it allows in vain: a² + b² ≤ 0 becomes a² + b² = 0.
fn tightened(truth: &Truth, mut cube: Cube) -> Cube {
    for (level, signs) in cube.clone() {
        let mut useful = Signs::NONE;
        for sign in signs.members().iter().map(|&sign| Signs::of(&[sign])) {
            cube.insert(level, sign);
            useful = if reaches(truth, &cube, true) { useful | sign } else { useful };
        }
        cube.insert(level, useful);
    }
    cube
}

pub fn as_truth(cube: &Cube) -> Result<Truth> {
    let atom =
        |(&level, &signs): (_, &Signs)| Truth::fork(level, move |sign| Some(signs.contains(sign)));
    Truth::all(cube.iter().map(atom).map(Ok))
}

fn without(truth: &Truth, cube: &Cube) -> Result<Truth> {
    truth.zip(&as_truth(cube)?, |&holds, &is_covered| Some(holds && !is_covered))
}

/// Their disjunction, with the atoms that several share taken out in front. Small atoms come first.
pub fn statement(cubes: &[Cube], factors: &Factors) -> Statement {
    let (mut cubes, mut cases) = (cubes.to_vec(), Vec::new());
    while !cubes.is_empty() {
        let mut counts = BTreeMap::<(Level, Signs), usize>::new();
        cubes
            .iter()
            .flatten()
            .for_each(|(&level, &signs)| *counts.entry((level, signs)).or_default() += 1);
        // An atom that occurs once is taken only for want of any other, and then the smallest.
        let saving = |&((level, _), count): &((Level, Signs), usize)| {
            (count, (count - 1) * factors.cost(level).0, Reverse(factors.cost(level)))
        };
        let Some(((level, signs), _)) = counts.into_iter().max_by_key(saving) else {
            return true.into();
        };
        let mut sharing =
            Vec::from_iter(cubes.extract_if(.., |cube| cube.get(&level) == Some(&signs)));
        sharing.iter_mut().for_each(|cube| _ = cube.remove(&level));
        let atom = Statement::sign(&factors.polynomials[level], signs);
        let mut conjuncts = Statement::all([atom, statement(&sharing, factors)]).conjuncts();
        conjuncts.sort_by_key(size);
        cases.push(Statement::all(conjuncts));
    }
    cases.sort_by_key(size);
    Statement::any(cases)
}

/// Its atoms, and their terms.
pub fn size(statement: &Statement) -> (usize, usize) {
    let atoms = statement.atoms();
    (atoms.len(), atoms.iter().map(|(polynomial, _)| polynomial.terms().len()).sum())
}

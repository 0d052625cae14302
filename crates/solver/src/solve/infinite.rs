//! Systems with infinitely many complex solutions.
//!
//! Their real solutions are finitely many just if each variable takes finitely many values, which quantifier
//! elimination decides. The *dimension* of the real solutions is the most variables whose values fill an open set.

use std::collections::BTreeSet;

use circum_real::{Multivariate, Signs, Statement, Variable};

use crate::eliminate::projected;
use crate::line::Line;
use crate::programs::singular::Singular;
use crate::{Deadline, Error, Result};

/// Each comparison that can be an equality doubles the work of sampling.
const MAX_BOUNDARIES: usize = 8;

/// What the real solutions of a system are like.
pub enum Reals {
    /// These equations, one for each variable, hold at all of them.
    Finite(Vec<Multivariate>),
    Infinite {
        dimension: usize,
    },
}

/// A polynomial that is 0 at none of the solutions.
pub fn nonzero(condition: &Statement) -> Multivariate {
    let strict = condition.clone().conjuncts().into_iter().filter_map(|part| match part {
        Statement::Sign(polynomial, signs) if signs & Signs::ZERO == Signs::NONE => {
            Some(polynomial)
        }
        _ => None,
    });
    Vec::from_iter(strict).iter().product()
}

/// `basis` is a Gröbner basis of equations that the `condition` is to join.
pub fn reals(
    basis: &[Multivariate],
    condition: &Statement,
    names: &[String],
    deadline: &Deadline,
) -> Result<Reals> {
    let equations = basis.iter().map(|it| Statement::sign(it, Signs::ZERO));
    let (set, mut values) = (Statement::all(equations.chain([condition.clone()])), Vec::new());
    for variable in 0..names.len() {
        let line = Line::of(&projected(&set, &[variable], names, deadline)?);
        if !line.in_gaps.is_empty() {
            return Ok(Reals::Infinite { dimension: dimension(&set, basis, names, deadline)? });
        }
        values.push(if line.roots.is_empty() {
            Multivariate::constant(1)
        } else {
            line.equation(variable)
        });
    }
    Ok(Reals::Finite(values))
}

/// Of a `set` that is infinite. It is at most that of the complex solutions, which the leading monomials give.
fn dimension(
    set: &Statement,
    basis: &[Multivariate],
    names: &[String],
    deadline: &Deadline,
) -> Result<usize> {
    let bound = |chosen: &[Variable]| {
        basis
            .iter()
            .any(|it| it.terms()[0].0.powers().all(|(variable, _)| chosen.contains(&variable)))
    };
    let fills_an_open_set = |chosen: &[Variable]| {
        let shadow = projected(set, chosen, names, deadline)?;
        let inside = shadow.atoms().into_iter().map(|(it, _)| Statement::sign(it, Signs::NONZERO));
        let inside = Statement::all(inside.chain([shadow.clone()]));
        Ok(projected(&inside, &[], names, deadline)? == true.into())
    };
    let mut choices = Vec::from_iter((0..names.len()).map(|it| vec![it]));
    for dimension in 1..names.len() {
        deadline.check()?;
        let longer = |chosen: &Vec<Variable>| {
            Vec::from_iter(
                (chosen[dimension - 1] + 1..names.len())
                    .map(|next| [&chosen[..], &[next]].concat()),
            )
        };
        choices = choices.iter().flat_map(longer).collect();
        choices.sort_by_key(|it| bound(it));
        let may_be_larger = choices.first().is_some_and(|it| !bound(it));
        let mut tests = choices.iter().filter(|_| may_be_larger).map(|it| fills_an_open_set(it));
        if tests.find(|it: &Result<bool>| it != &Ok(false)).transpose()?.is_none() {
            return Ok(dimension);
        }
    }
    Ok(names.len())
}

/// Finite systems with one more variable, the last. Their solutions meet each connected piece of the real solutions of
/// the `equations` and the `condition`, and some may fail the condition.
///
/// Each choice of the comparisons that are 0 makes a variety, once the new variable is the inverse of all the others.
/// No comparison changes its sign on a piece of that variety.
pub fn samples(
    equations: &[Multivariate],
    condition: &Statement,
    count: usize,
    deadline: &Deadline,
) -> Result<Vec<Vec<Multivariate>>> {
    let (mut singular, mut systems, strict) =
        (Singular::new(count + 1, deadline.clone()), Vec::new(), nonzero(condition));
    let equations = [equations, &condition.implied_equations()].concat();
    let mut boundaries = Vec::new();
    for (polynomial, _) in condition.atoms() {
        let is_known = boundaries.contains(&polynomial) || equations.contains(polynomial);
        boundaries
            .extend((!is_known && strict.divided_by(polynomial).is_none()).then_some(polynomial));
    }
    if boundaries.len() > MAX_BOUNDARIES {
        return Err(Error::TooLarge(format!(
            "samples are found with up to {MAX_BOUNDARIES} comparisons that may be equalities"
        )));
    }
    for choice in 0..1usize << boundaries.len() {
        let chosen = BTreeSet::from_iter((0..boundaries.len()).filter(|it| choice >> it & 1 == 1));
        let others =
            (0..boundaries.len()).filter(|it| !chosen.contains(it)).map(|it| boundaries[it]);
        let inverse = Multivariate::from(circum_real::Monomial::of(count));
        let is_inverse = &others.chain([&strict, &inverse]).product::<Multivariate>()
            + &Multivariate::constant(-1);
        let zero = chosen.iter().map(|&it| boundaries[it].clone());
        systems.extend(singular.nearest_points(&Vec::from_iter(
            equations.iter().cloned().chain(zero).chain([is_inverse]),
        ))?);
    }
    Ok(systems)
}

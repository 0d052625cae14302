//! The real solutions of a system with finitely many complex ones.

mod representation;
mod value;

use circum_real::reader::{self, System};
use circum_real::{Decimal, Expression, Interval, Multivariate, Root, Statement, hermite};
use rayon::prelude::*;
use rug::Integer;
use serde::Serialize;

use crate::programs::singular::Singular;
use crate::quotient::{self, Quotient};
use crate::{Deadline, Error, Result, signature};
use representation::Representation;
use value::Ratio;

/// Above this dimension, finding the solutions is quicker than counting them by Hermite forms.
const MAX_COUNTED_BY_FORMS: usize = 128;

/// All that is reported of one system.
#[derive(Clone, Debug, Serialize)]
pub struct Solutions {
    /// The names, in the order of each solution's values.
    pub variables: Vec<String>,
    /// The distinct real ones that satisfy the condition, by their first value, then their second, ….
    pub solutions: Vec<Solution>,
    /// How many complex solutions there are, with their multiplicities. The condition counts only if the
    /// system needed its equations.
    pub complex: usize,
}

/// One real solution.
#[derive(Clone, Debug, Serialize)]
pub struct Solution {
    /// Correctly rounded. One that is exact has no zeros at its end.
    pub values: Vec<Decimal>,
    /// Those that are known as fractions or in radicals.
    pub exact: Vec<Option<Expression>>,
    /// How many times it counts.
    pub multiplicity: usize,
}

/// Finds the solutions to this many significant digits.
pub fn solve(
    system: &System,
    condition: &Statement,
    digits: u32,
    deadline: &Deadline,
) -> Result<Solutions> {
    let mut found =
        Solutions { variables: system.variables.clone(), solutions: vec![], complex: 0 };
    if let Some(mut ring) = ring(system, condition, deadline)? {
        let (roots, coordinates) = admissible(&mut ring, system, condition)?;
        let describe = |root| describe(root, &coordinates, system, digits, deadline);
        found.solutions = roots.into_par_iter().map(describe).collect::<Result<_>>()?;
        found
            .solutions
            .sort_by_cached_key(|it| Vec::from_iter(it.values.iter().map(Decimal::value)));
        found.complex = ring.dimension();
    }
    Ok(found)
}

/// How many distinct real solutions satisfy `condition`, by the signatures of minimal Hermite forms.
pub fn count(system: &System, condition: &Statement, deadline: &Deadline) -> Result<usize> {
    let Some(mut ring) = ring(system, condition, deadline)? else { return Ok(0) };
    if ring.dimension() > MAX_COUNTED_BY_FORMS {
        return Ok(admissible(&mut ring, system, condition)?.0.len());
    }
    let plain = ring.form(ring.trace()?)?;
    hermite::count_by(condition, |factors| {
        let mut form = plain.clone();
        for factor in factors {
            let weight = ring.reduce(factor.terms())?;
            form = ring.weighted(&form, &weight)?;
        }
        Ok(signature::minimal_form(&form, deadline)?.signature)
    })
}

/// `None` if there is no complex solution. If the system alone has infinitely many, the equations of the
/// condition join it.
fn ring(
    system: &System,
    condition: &Statement,
    deadline: &Deadline,
) -> Result<Option<Quotient<Integer>>> {
    let unknowns = Vec::from_iter(0..system.variables.len());
    let mut singular = Singular::new(unknowns.len(), deadline.clone());
    let mut ring_of = |equations: &[Multivariate]| {
        let basis = singular.basis(equations)?;
        if basis.iter().any(|polynomial| polynomial.degree() == 0) {
            return Ok(None);
        }
        let basis = Vec::from_iter(basis.iter().map(|polynomial| polynomial.terms().to_vec()));
        let Some(free) = quotient::unbounded(&basis, &unknowns) else {
            return Quotient::new(basis, &unknowns, vec![], deadline).map(Some);
        };
        let hint = reader::name_hint(&system.variables, &system.variables);
        Err(Error::Infinite(format!("it does not fix {}{hint}", system.variables[free])))
    };
    match ring_of(&system.equations) {
        Err(Error::Infinite(_)) if let more @ [_, ..] = &condition.implied_equations()[..] => {
            ring_of(&[&system.equations, more].concat())
        }
        ring => ring,
    }
}

/// A root for each real solution that satisfies `condition`, and the coordinates as functions of it.
fn admissible(
    ring: &mut Quotient<Integer>,
    system: &System,
    condition: &Statement,
) -> Result<(Vec<Root>, Vec<Ratio>)> {
    let (representation, coordinates) = Representation::find(ring, system.variables.len())?;
    let compared = condition
        .atoms()
        .into_iter()
        .map(|(it, _)| Ok(representation.ratio(&ring.reduce(it.terms())?)));
    let compared = compared.collect::<Result<Vec<_>>>()?;
    let admit = |mut root| {
        let signs = Vec::from_iter(compared.iter().map(|ratio| ratio.sign_at(&mut root)));
        condition.holds_with(&signs).then_some(root)
    };
    let roots = circum_real::roots(&representation.characteristic);
    Ok((roots.into_par_iter().filter_map(admit).collect(), coordinates))
}

/// The solution is put back into the user's equations, which is a check on all that came between.
fn describe(
    mut root: Root,
    coordinates: &[Ratio],
    system: &System,
    digits: u32,
    deadline: &Deadline,
) -> Result<Solution> {
    let mut solution = Solution { values: vec![], exact: vec![], multiplicity: root.multiplicity };
    let mut sides = Vec::new();
    for coordinate in coordinates {
        let value = coordinate.value_at(&mut root, digits, deadline)?;
        solution.values.push(value.decimal);
        solution.exact.push(value.exact);
        sides.push(value.interval);
    }
    let bits = sides.iter().map(|side| side.bits).max().unwrap_or(0);
    let sides: Vec<Interval> = sides.into_iter().map(|side| side.with_bits(bits)).collect();
    match system.equations.iter().position(|equation| equation.on(&sides).sign().is_some()) {
        Some(place) => {
            Err(Error::Wrong(format!("a solution does not satisfy equation {}", place + 1)))
        }
        None => Ok(solution),
    }
}

//! The real solutions of a system, if they are finitely many, and samples of them if not.

mod infinite;
mod modular;
mod parts;
mod points;
mod representation;
mod value;

use std::time::Duration;

use circum_real::reader::{self, System};
use circum_real::{Decimal, Expression, Monomial, Multivariate, Statement, hermite};
use rug::Integer;
use serde::Serialize;

use crate::programs::singular::{Segment, Singular};
use crate::quotient::{self, Quotient};
use crate::{Deadline, Error, Result, signature};
use infinite::Reals;
use parts::Part;
use points::Points;

/// Above this dimension, finding the solutions is quicker than counting them by Hermite forms.
const MAX_COUNTED_BY_FORMS: usize = 128;

/// Of a system in independent parts, whose solutions combine in every way.
const MAX_LISTED: usize = 100_000;

/// A system with infinitely many complex solutions gets so long to show that its real ones are finitely many.
const PATIENCE: Duration = Duration::from_secs(10);

/// All that is reported of one system.
#[derive(Clone, Debug, Serialize)]
pub struct Solutions {
    /// The names, in the order of each solution's values.
    pub variables: Vec<String>,
    /// The distinct real ones that satisfy the condition, by their first value, then their second, ….
    pub solutions: Vec<Solution>,
    /// How many complex solutions there are, with their multiplicities. The condition counts only if the
    /// system needed it to have finitely many. `None` if even then there are infinitely many.
    pub complex: Option<usize>,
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
    let condition = &Statement::all([system.restriction.clone(), condition.clone()]);
    if let Some(parts) = by_parts(system, condition, deadline)? {
        let complex = product(parts.iter().map(|it| it.1.complex))?;
        return Ok(Solutions::sorted(system, combined(parts, digits, deadline)?, Some(complex)));
    }
    let Finite { ring, is_all } = finite(system, condition, deadline)?;
    let (complex, whole) = (
        is_all.then(|| ring.as_ref().map_or(0, Quotient::dimension)),
        Part::whole(system, condition),
    );
    let points = ring.map_or(Ok(Points::default()), |ring| Points::in_ring(ring, &whole))?;
    Ok(Solutions::sorted(system, points.described(&whole, digits, deadline)?, complex))
}

/// `None` if a part has infinitely many complex solutions, or if nothing would be gained.
fn by_parts(
    system: &System,
    condition: &Statement,
    deadline: &Deadline,
) -> Result<Option<Vec<(Part, Points)>>> {
    let (parts, count) = (Part::all(system, condition), system.variables.len());
    if matches!(&parts[..], [only] if only.unknowns().len() == count && modular::expected_solutions(&only.core, count).is_none())
    {
        return Ok(None);
    }
    let mut singular = Singular::new(count, deadline.clone());
    parts
        .into_iter()
        .map(|part| Ok(Points::of(&part, &mut singular)?.map(|points| (part, points))))
        .collect()
}

fn product(mut counts: impl Iterator<Item = usize> + Clone) -> Result<usize> {
    let product = if counts.clone().any(|it| it == 0) {
        Some(0)
    } else {
        counts.try_fold(1, usize::checked_mul)
    };
    product.ok_or_else(|| Error::TooLarge(format!("there are over {} solutions", usize::MAX)))
}

/// Each way to take one solution of every part.
fn combined(parts: Vec<(Part, Points)>, digits: u32, deadline: &Deadline) -> Result<Vec<Solution>> {
    match product(parts.iter().map(|it| it.1.roots.len()))? {
        0 => return Ok(vec![]),
        1..=MAX_LISTED => {}
        count => {
            return Err(Error::TooLarge(format!(
                "there are {count} real solutions, and at most {MAX_LISTED} are listed"
            )));
        }
    }
    let (mut all, mut variables) =
        (vec![Solution { values: vec![], exact: vec![], multiplicity: 1 }], Vec::new());
    for (part, points) in parts {
        let own = points.described(&part, digits, deadline)?;
        let joined = |a: &Solution, b: &Solution| Solution {
            values: [&a.values[..], &b.values].concat(),
            exact: [&a.exact[..], &b.exact].concat(),
            multiplicity: a.multiplicity * b.multiplicity,
        };
        all = all.iter().flat_map(|a| own.iter().map(move |b| joined(a, b))).collect();
        variables.extend(part.variables);
    }
    let mut order = Vec::from_iter(0..variables.len());
    order.sort_by_key(|&it| variables[it]);
    let ordered = |Solution { values, exact, multiplicity }| Solution {
        values: order.iter().map(|&it| values[it].clone()).collect(),
        exact: order.iter().map(|&it| exact[it].clone()).collect(),
        multiplicity,
    };
    Ok(all.into_iter().map(ordered).collect())
}

/// At least one point on each connected piece of the real solutions, however many those are.
pub fn sample(
    system: &System,
    condition: &Statement,
    digits: u32,
    deadline: &Deadline,
) -> Result<Solutions> {
    let (count, condition) =
        (system.variables.len(), &Statement::all([system.restriction.clone(), condition.clone()]));
    let (unknowns, mut solutions) = (Vec::from_iter(0..=count), Vec::new());
    for basis in infinite::samples(&system.equations, condition, count, deadline)? {
        let ring = Quotient::new(terms_of(&basis), &unknowns, vec![], deadline)?;
        let wider = Part::whole(
            &System {
                variables: [&system.variables[..], &[String::new()]].concat(),
                ..system.clone()
            },
            condition,
        );
        for mut solution in Points::in_ring(ring, &wider)?.described(&wider, digits, deadline)? {
            solution.values.truncate(count);
            solution.exact.truncate(count);
            solutions.push(solution);
        }
    }
    let mut found = Solutions::sorted(system, solutions, None);
    found.solutions.dedup_by(|a, b| a.exact.iter().all(Option::is_some) && a.exact == b.exact);
    Ok(found)
}

impl Solutions {
    fn sorted(system: &System, mut solutions: Vec<Solution>, complex: Option<usize>) -> Self {
        solutions.sort_by_cached_key(|it| Vec::from_iter(it.values.iter().map(Decimal::value)));
        // The equations that were added to make them finite decide no multiplicity.
        solutions.iter_mut().filter(|_| complex.is_none()).for_each(|it| it.multiplicity = 1);
        Self { variables: system.variables.clone(), solutions, complex }
    }
}

/// How many distinct real solutions satisfy `condition`, by the signatures of minimal Hermite forms.
pub fn count(system: &System, condition: &Statement, deadline: &Deadline) -> Result<usize> {
    let condition = &Statement::all([system.restriction.clone(), condition.clone()]);
    if let Some(parts) = by_parts(system, condition, deadline)? {
        return product(parts.iter().map(|it| it.1.roots.len()));
    }
    let Some(mut ring) = finite(system, condition, deadline)?.ring else { return Ok(0) };
    if ring.dimension() > MAX_COUNTED_BY_FORMS {
        return Ok(Points::in_ring(ring, &Part::whole(system, condition))?.roots.len());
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

/// Finitely many complex points, among which are all the real solutions that meet a condition.
struct Finite {
    /// `None` if there is no point.
    ring: Option<Quotient<Integer>>,
    /// Whether all the complex solutions are among them too, as far as the condition has a meaning for those.
    is_all: bool,
}

fn terms_of(basis: &[Multivariate]) -> Vec<Vec<(Monomial, Integer)>> {
    basis.iter().map(|polynomial| polynomial.terms().to_vec()).collect()
}

/// While there are infinitely many complex solutions, it adds the equations of the condition, then removes what the
/// condition forbids to be 0, and then looks at the real solutions alone.
fn finite(system: &System, condition: &Statement, deadline: &Deadline) -> Result<Finite> {
    let (names, unknowns) = (&system.variables, Vec::from_iter(0..system.variables.len()));
    let mut singular = Singular::new(names.len(), deadline.clone());
    let unfixed = |basis: &[Multivariate]| quotient::unbounded(&terms_of(basis), &unknowns);
    let mut basis = singular.basis(&system.equations)?;
    if let (Some(_), more @ [_, ..]) = (unfixed(&basis), &condition.implied_equations()[..]) {
        basis = singular.basis(&[&basis, more].concat())?;
    }
    if let Some(nonzero) =
        unfixed(&basis).map(|_| infinite::nonzero(condition)).filter(|it| it.degree() > 0)
    {
        let everywhere = Segment::outside(Multivariate::constant(1));
        basis = match singular.system(&basis, Some(&nonzero), &unknowns, &everywhere)?.pop() {
            Some((_, saturated)) => singular.basis(&saturated)?,
            None => vec![Multivariate::constant(1)],
        };
    }
    let free = unfixed(&basis);
    if let Some(free) = free {
        let reals =
            match infinite::reals(&basis, condition, names, &deadline.for_extra_work(PATIENCE)) {
                Ok(Reals::Finite(more)) => Ok(more),
                Ok(Reals::Infinite { dimension: 1 }) => {
                    Err("Its real solutions form a curve".into())
                }
                Ok(Reals::Infinite { dimension: 2 }) => {
                    Err("Its real solutions form a surface".into())
                }
                Ok(Reals::Infinite { dimension }) => {
                    Err(format!("Its real solutions have the dimension {dimension}"))
                }
                Err(wrong @ Error::Wrong(_)) => return Err(wrong),
                Err(cause) => Err(format!("The real ones could not be counted, since {cause}")),
            };
        let hint = reader::name_hint(names, names);
        let more = reals.map_err(|reals| {
            Error::Infinite(format!("it does not fix {}{hint}. {reals}", names[free]))
        })?;
        basis = singular.basis(&[basis, more].concat())?;
    }
    let has_points = basis.iter().all(|polynomial| polynomial.degree() > 0);
    let ring = has_points.then(|| Quotient::new(terms_of(&basis), &unknowns, vec![], deadline));
    Ok(Finite { ring: ring.transpose()?, is_all: free.is_none() })
}

//! Bringing a block to *triangular form*: a list of polynomials, each in one more unknown.
//!
//! Most blocks of a construction need only three moves, which are made on terms and take no time.
//!
//! ```text
//! two circles ── subtract ──▶ a circle and a line ── walk along the line ──▶ one quadratic
//! two other curves ────────── resultant ──────────▶ one polynomial, and then another
//! ```
//!
//! Walking along the line, and not along an axis, keeps vertical lines from being special. Singular does
//! the blocks that keep three or more curved equations.

use std::time::Duration;

use circum_real::{Monomial, Variable};
use circum_solver::Deadline;
use foldhash::HashMap;

use super::formulas;
use super::stages::Stage;
use crate::model::{Kind, Model, ROOTS};
use crate::program::{Step, Triangle};
use crate::symbolic;
use crate::terms::{Polynomial, Routine, Support, Term};

/// Above this, doubles tell too little about the roots.
const MAX_DEGREE: usize = 16;
const MAX_SYLVESTER_SIZE: usize = 7;
const MAX_SYMBOLIC_TERMS: usize = 3000;
const SINGULAR_PATIENCE: Duration = Duration::from_secs(1);

/// Forms whose solutions together are the block's. If there are none, it is left to Newton's method.
pub fn triangles<'t>(model: &Model<'t>, stage: &Stage<'t>, singular: &Deadline) -> Vec<Triangle> {
    match by_elimination(model, stage) {
        Some(triangle) => vec![triangle],
        None => by_singular(model, stage, singular).unwrap_or_default(),
    }
}

fn step(variable: Variable, coefficients: &[Term<'_>]) -> Option<Step> {
    let degree = Some(coefficients.len() - 1).filter(|it| (1..=MAX_DEGREE).contains(it))?;
    let routine = Routine::new(&[coefficients, &formulas::roots(coefficients)].concat());
    Some(Step { variable, degree, routine })
}

/// A slope that nobody will draw by hand. Each `index` has its own.
fn odd_slope<'t>(model: &Model<'t>, index: usize) -> Term<'t> {
    model.terms.number(((index as i64 + 3).pow(3) * 6151 % 19_997 - 10_007, 10_243))
}

fn by_elimination<'t>(model: &Model<'t>, stage: &Stage<'t>) -> Option<Triangle> {
    let mut images = starting_images(model, stage);
    let expanded = stage.equations.iter().map(|it| Polynomial::of(it.it, &stage.unknowns, &images));
    let mut curved = expanded.collect::<Option<Vec<_>>>()?;
    loop {
        cancel_leading_parts(&mut curved);
        let count = curved.len();
        let flat = Vec::from_iter(curved.extract_if(.., |it| it.degree() <= 1));
        if flat.is_empty() {
            break;
        }
        let inner = subspace(model, &flat, count)?;
        (images, curved) = (composed(&images, &inner)?, composed(&curved, &inner)?);
    }
    if let [first, second] = &curved[..] {
        let inner = projection(model, [first, second]);
        (images, curved) = (composed(&images, &inner)?, composed(&curved, &inner)?);
        curved.sort_by_key(|it| (!is_monic(it, 1), it.degree()));
        curved = vec![resultant(&curved[0], &curved[1])?, curved.swap_remove(0)];
    }
    let roots = ROOTS.map(|it| model.terms.variable(it));
    let value = |it: &Polynomial<'t>| it.at(&roots).unwrap_or(model.terms.number(0));
    let steps = curved.iter().enumerate().map(|(unknown, polynomial)| {
        let coefficients = polynomial.in_powers_of(unknown).iter().map(value).collect::<Vec<_>>();
        step(ROOTS[unknown], &coefficients)
    });
    let steps = (curved.len() <= ROOTS.len()).then(|| steps.collect::<Option<_>>())??;
    Some(Triangle { steps, solution: Routine::new(&Vec::from_iter(images.iter().map(value))) })
}

fn composed<'t>(outer: &[Polynomial<'t>], inner: &[Polynomial<'t>]) -> Option<Vec<Polynomial<'t>>> {
    outer.iter().map(|it| it.after(inner)).collect()
}

/// Unknown points are measured from a known one nearby, so that a figure far from the origin loses no digits.
fn starting_images<'t>(model: &Model<'t>, stage: &Stage<'t>) -> Vec<Polynomial<'t>> {
    let support = Support::from_iter(stage.equations.iter().map(|it| it.it.support()));
    let image = |(place, &unknown): (usize, &Variable)| {
        let kind = model.variables[unknown].kind;
        let is_alike =
            |it: &Variable| model.variables[*it].kind == kind && !stage.unknowns.contains(it);
        let near = support.iter().find(is_alike).filter(|_| matches!(kind, Kind::X | Kind::Y));
        let start = near.map_or(model.terms.number(0), |it| model.terms.variable(it));
        Polynomial::from_iter([
            (Monomial::default(), start),
            (Monomial::of(place), model.terms.number(1)),
        ])
    };
    stage.unknowns.iter().enumerate().map(image).collect()
}

/// Lowers the degree of each equation whose highest terms are a multiple of an earlier one's.
fn cancel_leading_parts(equations: &mut [Polynomial<'_>]) {
    // A leading coefficient that is a number never vanishes, so its equation is the one to keep.
    equations
        .sort_by_key(|it| it.parts().next().is_some_and(|(_, lead)| !lead.support().is_empty()));
    for later in 1..equations.len() {
        for earlier in 0..later {
            let (kept, own) = (&equations[earlier], &equations[later]);
            let (Some((top, a)), Some((same, b))) = (kept.parts().next(), own.parts().next())
            else {
                continue;
            };
            if top == same && top.degree() > 1 {
                let difference = own.scaled(a).minus(&kept.scaled(b));
                if difference.degree() < top.degree() {
                    equations[later] = difference;
                }
            }
        }
    }
}

/// Each of `count` unknowns in terms of fewer new ones, which meet the linear equations whatever their
/// values. Gram and Schmidt's method needs no pivots, so it fails only where the equations are dependent.
fn subspace<'t>(
    model: &Model<'t>,
    flat: &[Polynomial<'t>],
    count: usize,
) -> Option<Vec<Polynomial<'t>>> {
    let zero = model.terms.number(0);
    let dot = |a: &[Term<'t>], b: &[Term<'t>]| (0..count).fold(zero, |sum, k| sum + a[k] * b[k]);
    let of_equation = |equation: &Polynomial<'t>| {
        let monomials = (0..count).map(Monomial::of).chain([Monomial::default()]);
        Vec::from_iter(monomials.map(|it| equation.coefficient(&it).unwrap_or(zero)))
    };
    let direction =
        |which: usize| Vec::from_iter((0..=count).map(|k| odd_slope(model, which * count + k)));
    let mut rows =
        Vec::from_iter(flat.iter().map(of_equation).chain((flat.len()..count).map(direction)));
    let mut nearest = vec![zero; count];
    for index in 0..count {
        let row = rows[index].clone();
        let square = Some(dot(&row, &row)).filter(|it| !it.is_zero())?;
        for later in &mut rows[index + 1..] {
            let share = dot(later, &row) / square;
            later.iter_mut().zip(&row).for_each(|(own, &other)| *own = *own - share * other);
        }
        if index < flat.len() {
            let distance = row[count] / square;
            nearest.iter_mut().zip(&row).for_each(|(own, &other)| *own = *own - distance * other);
        }
    }
    let image =
        |k: usize| Polynomial::linear(nearest[k], rows[flat.len()..].iter().map(|row| row[k]));
    Some((0..count).map(image).collect())
}

/// Whether the coefficient of the highest power of an unknown is a number.
fn is_monic(polynomial: &Polynomial<'_>, unknown: usize) -> bool {
    let lead = polynomial.in_powers_of(unknown).into_iter().skip(1).next_back();
    lead.is_some_and(|it| it.degree() == 0 && it.parts().all(|(_, term)| term.support().is_empty()))
}

/// Two new unknowns, of which the second can be eliminated without its leading coefficients vanishing.
fn projection<'t>(model: &Model<'t>, pair: [&Polynomial<'t>; 2]) -> [Polynomial<'t>; 2] {
    let [zero, one] = [0, 1].map(|it| model.terms.number(it));
    let rows = match [1, 0].into_iter().find(|&unknown| pair.iter().any(|it| is_monic(it, unknown)))
    {
        Some(1) => [[one, zero], [zero, one]],
        Some(_) => [[zero, one], [one, zero]],
        None => [[one, odd_slope(model, 0)], [-odd_slope(model, 0), one]],
    };
    rows.map(|row| Polynomial::linear(zero, row))
}

/// In the second unknown: the determinant of Sylvester's matrix, by minors, so that nothing is divided.
fn resultant<'t>(first: &Polynomial<'t>, second: &Polynomial<'t>) -> Option<Polynomial<'t>> {
    let [a, b] = [first, second].map(|it| it.in_powers_of(1));
    let size = Some(a.len() + b.len() - 2).filter(|it| (1..=MAX_SYLVESTER_SIZE).contains(it))?;
    let rows =
        (0..b.len() - 1).map(|shift| (&a, shift)).chain((0..a.len() - 1).map(|shift| (&b, shift)));
    let one = first.parts().next()?.1.terms().number(1);
    // The minors of the rows so far, by their sets of columns.
    let mut minors = HashMap::from_iter([(0u32, Polynomial::linear(one, []))]);
    for (row, shift) in rows {
        let mut larger = HashMap::<u32, Polynomial<'t>>::default();
        for columns in 0..1u32 << size {
            let Some(minor) = minors.get(&columns) else { continue };
            for (column, entry) in
                (shift..).zip(row).filter(|(column, _)| columns >> column & 1 == 0)
            {
                let (sum, part) =
                    (larger.entry(columns | 1 << column).or_default(), minor.times(entry)?);
                *sum = if (columns >> column).count_ones() % 2 == 0 {
                    sum.plus(&part)
                } else {
                    sum.minus(&part)
                };
            }
        }
        minors = larger;
    }
    minors.remove(&((1 << size) - 1))
}

fn by_singular(model: &Model<'_>, stage: &Stage<'_>, deadline: &Deadline) -> Option<Vec<Triangle>> {
    let equations = stage.equations.iter().map(|it| symbolic::expanded(it.it).ok());
    let (equations, patience) =
        (equations.collect::<Option<Vec<_>>>()?, deadline.at_most(SINGULAR_PATIENCE));
    let sets = circum_solver::triangular_sets(&equations, &stage.unknowns, &patience).ok()?;
    if sets.iter().flatten().map(|it| it.terms().len()).sum::<usize>() > MAX_SYMBOLIC_TERMS {
        return None;
    }
    let unknowns = Vec::from_iter(stage.unknowns.iter().map(|&it| model.terms.variable(it)));
    let triangle = |set: &Vec<_>| {
        let own =
            |(polynomial, &it)| step(it, &symbolic::coefficients(model.terms, polynomial, it));
        let steps = set.iter().zip(&stage.unknowns).map(own).collect::<Option<_>>()?;
        Some(Triangle { steps, solution: Routine::new(&unknowns) })
    };
    sets.iter().map(triangle).collect()
}

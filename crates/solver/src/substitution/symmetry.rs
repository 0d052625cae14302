//! Symmetries that fix a variable at no cost, as moving a figure puts one of its points at the origin.
//!
//! A *shift* adds t·vᵢ to each variable xᵢ, and a *scaling* multiplies xᵢ by t^vᵢ. Either keeps the sign of a polynomial
//! just if v solves some linear equations, which come from the polynomial's terms. Suppose that one keeps every atom,
//! moves the quantified variable x, and leaves the free variables alone. Then x can be taken as 0, or as −1, 0 or 1.

use std::collections::{BTreeMap, BTreeSet};

use circum_real::{Monomial, Multivariate, Variable};
use rug::Integer;

use super::formula::{Formula, Variables, members};
use super::table::Table;

/// A linear equation for v, with an entry for each variable that may move.
type Row = Vec<Integer>;

/// One of the `unknowns`, and the values that it need take for `body` to be met if it can be.
pub fn fixed(
    table: &Table,
    unknowns: Variables,
    body: &Formula,
) -> Option<(Variable, &'static [i32])> {
    let bound = body.blocks().iter().fold(0, |all, it| all | it.variables);
    let polynomials = Vec::from_iter(
        BTreeSet::from_iter(body.atoms().iter().map(|it| it.id))
            .into_iter()
            .map(|it| table.polynomial(it)),
    );
    let (moving, has) = (Vec::from_iter(members(unknowns).chain(members(bound))), |it| {
        polynomials.iter().map(move |p| p.degree_in(it)).sum::<u32>()
    });
    let best = |rows: &dyn Fn(&Multivariate, &[Variable]) -> Vec<Row>| {
        let moved = moved(polynomials.iter().flat_map(|it| rows(it, &moving)), moving.len());
        members(unknowns).zip(moved).filter(|it| it.1).map(|it| it.0).max_by_key(|&it| has(it))
    };
    best(&of_shifts)
        .map(|it| (it, &[0][..]))
        .or_else(|| best(&of_scalings).map(|it| (it, &[1, -1, 0][..])))
}

/// The derivative along v is 0: one equation for each of its monomials.
fn of_shifts(polynomial: &Multivariate, moving: &[Variable]) -> Vec<Row> {
    let mut rows = BTreeMap::<Monomial, Row>::new();
    for (place, &variable) in moving.iter().enumerate() {
        for (monomial, coefficient) in polynomial.derivative(variable).into_terms() {
            rows.entry(monomial).or_insert_with(|| vec![Integer::ZERO; moving.len()])[place] =
                coefficient;
        }
    }
    rows.into_values().collect()
}

/// Every term has the weight of the first.
fn of_scalings(polynomial: &Multivariate, moving: &[Variable]) -> Vec<Row> {
    let (first, others) = (&polynomial.terms()[0].0, &polynomial.terms()[1..]);
    let row = |other: &Monomial| {
        moving.iter().map(|&it| Integer::from(other.exponent(it)) - first.exponent(it)).collect()
    };
    others.iter().map(|(other, _)| row(other)).collect()
}

/// For each of `count` entries, whether some solution of the equations has it other than 0.
fn moved(rows: impl Iterator<Item = Row>, count: usize) -> Vec<bool> {
    let eliminate = |row: &mut Row, pivot: usize, by: &Row| {
        if row[pivot] != 0 {
            let factor = row[pivot].clone();
            row.iter_mut()
                .zip(by)
                .for_each(|(own, other)| *own = &*own * by[pivot].clone() - &factor * other);
            let content = row.iter().fold(Integer::new(), |gcd, it| gcd.gcd(it)).max(1.into());
            row.iter_mut().for_each(|it| it.div_exact_mut(&content));
        }
    };
    // In reduced echelon form, by their pivots.
    let mut basis = BTreeMap::<usize, Row>::new();
    for mut row in rows {
        basis.iter().for_each(|(&pivot, by)| eliminate(&mut row, pivot, by));
        if let Some(pivot) = row.iter().position(|it| *it != 0) {
            basis.values_mut().for_each(|other| eliminate(other, pivot, &row));
            basis.insert(pivot, row);
        }
        if basis.len() == count {
            break;
        }
    }
    let is_alone = |row: &Row| row.iter().filter(|it| **it != 0).count() == 1;
    (0..count).map(|place| !basis.get(&place).is_some_and(is_alone)).collect()
}

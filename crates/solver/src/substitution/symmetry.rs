//! Symmetries that fix a variable at no cost, as moving a figure puts one of its points at the origin.
//!
//! A *shift* adds t·vᵢ to each variable xᵢ, a *scaling* multiplies xᵢ by t^vᵢ, and a *turn* rotates some pairs of variables
//! at the speeds vᵢ. Each keeps the sign of a polynomial if v solves some linear equations, which come from the polynomial's
//! terms. Suppose that one keeps every atom, moves the quantified variable x, and leaves the free variables alone. Then x can
//! be taken as 0, or for a scaling as −1, 0 or 1.

use std::collections::{BTreeMap, BTreeSet};

use circum_real::{Monomial, Multivariate, Variable};
use rug::Integer;

use super::formula::{Formula, Variables, members, only};
use super::table::Table;

/// A linear equation for v, with an entry for each variable that may move.
type Row = Vec<Integer>;

/// A point's coordinates are so near each other among the variables.
const MAX_GAP: usize = 2;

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
    let moving = Vec::from_iter(members(unknowns | bound));
    let is_unknown = |it: &Variable| unknowns & only(*it) != 0;
    let weight = |&it: &Variable| polynomials.iter().map(|own| own.degree_in(it)).sum::<u32>();
    let best = |rows: &dyn Fn(&Multivariate) -> Vec<Row>| {
        let solutions = supports(polynomials.iter().flat_map(|it| rows(it)), moving.len());
        solutions.concat().into_iter().map(|it| moving[it]).filter(is_unknown).max_by_key(weight)
    };
    let turned = || {
        let pairs = moving.iter().flat_map(|&x| moving.iter().map(move |&y| [x, y]));
        // Turning must not mix the variables of two quantifiers.
        let sets = Vec::from_iter(body.blocks().iter().map(|it| it.variables).chain([unknowns]));
        let are_alike = |x, y| sets.iter().all(|set| (set & only(x) == 0) == (set & only(y) == 0));
        let pairs =
            Vec::from_iter(pairs.filter(|&[x, y]| x < y && y <= x + MAX_GAP && are_alike(x, y)));
        let speed = |it: &Multivariate, [x, y]: [Variable; 2]| {
            let [along_x, along_y] = [x, y].map(|it| Multivariate::from(Monomial::of(it)));
            Multivariate::dot([(&it.derivative(y), &along_x), (&it.derivative(x), &-&along_y)])
        };
        let rows = polynomials
            .iter()
            .flat_map(|it| summing_to_zero(pairs.iter().map(|&pair| speed(it, pair))));
        // A pair goes all the way round only if no other pair of the turn shares a variable with it.
        let is_plain = |own: usize, turn: &[usize]| {
            pairs[own].iter().all(|it| {
                is_unknown(it)
                    && turn.iter().all(|&other| other == own || !pairs[other].contains(it))
            })
        };
        let turns = supports(rows, pairs.len());
        let plain = turns.iter().flat_map(|turn| turn.iter().filter(|&&it| is_plain(it, turn)));
        plain.map(|&it| pairs[it][1]).max_by_key(weight)
    };
    let shifted =
        best(&|it| summing_to_zero(moving.iter().map(|&variable| it.derivative(variable))));
    shifted
        .or_else(turned)
        .map(|it| (it, &[0][..]))
        .or_else(|| best(&|it| of_scalings(it, &moving)).map(|it| (it, &[1, -1, 0][..])))
}

/// That Σ vᵢ·`speeds`ᵢ is 0: one equation for each of its monomials.
fn summing_to_zero(speeds: impl ExactSizeIterator<Item = Multivariate>) -> Vec<Row> {
    let (count, mut rows) = (speeds.len(), BTreeMap::<Monomial, Row>::new());
    for (place, speed) in speeds.enumerate() {
        for (monomial, coefficient) in speed.into_terms() {
            rows.entry(monomial).or_insert_with(|| vec![Integer::ZERO; count])[place] = coefficient;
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

/// For each of a basis of the solutions, which of its `count` entries are not 0.
fn supports(rows: impl Iterator<Item = Row>, count: usize) -> Vec<Vec<usize>> {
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
    let support = |free: usize| {
        let pivots = basis.iter().filter(|(_, row)| row[free] != 0).map(|(&pivot, _)| pivot);
        pivots.chain([free]).collect()
    };
    (0..count).filter(|it| !basis.contains_key(it)).map(support).collect()
}

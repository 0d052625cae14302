//! Which monomials can occur: those inside the formula's Newton polytope.
//!
//! Give a monomial the partition λᵢ = eᵢ + … + eₙ, with r counting ½ in each λᵢ. Every direction
//! w₁ ≥ … ≥ wₙ ≥ 0 yields Σ wᵢλᵢ ≤ c · Σ |w₁ ± … ± wₙ|, where c is ½ for odd n and ¼ for even n.

use std::collections::HashMap;

use circum_algebra::{Exponents, Inequality, LowerSet, Row};

use crate::Polygon;

/// A superset of the formula's monomials, from the directions with entries up to `max_entry`.
///
/// More directions give a smaller set that is slower to walk.
pub fn polytope(polygon: Polygon, max_entry: u16) -> LowerSet {
    let directions = directions(polygon.sides(), max_entry);
    let bounds: HashMap<&[u16], u16> =
        directions.iter().map(|w| (&w[..], bound(polygon, w))).collect();
    // A direction adds nothing if its inequality is the sum of two others.
    let is_implied = |w: &[u16]| {
        bounds.iter().any(|(part, part_bound)| {
            let rest: Option<Vec<u16>> =
                w.iter().zip(*part).map(|(a, b)| a.checked_sub(*b)).collect();
            rest.and_then(|rest| bounds.get(&rest[..])).is_some_and(|b| b + part_bound == bounds[w])
        })
    };
    let needed = directions.iter().filter(|w| !is_implied(w));
    let inequalities: Vec<_> = needed
        .map(|w| Inequality { coefficients: coefficients(polygon, w), bound: bounds[&w[..]] })
        .collect();
    LowerSet::new(polygon.sides(), &inequalities)
}

/// Every monomial up to the total weight.
pub fn simplex(polygon: Polygon) -> LowerSet {
    let w = vec![1; polygon.sides()];
    LowerSet::new(
        w.len(),
        &[Inequality { coefficients: coefficients(polygon, &w), bound: bound(polygon, &w) }],
    )
}

/// Twice the most that λ₁ + … + λₖ can be, for each k from 1.
pub(crate) fn leading_bounds(polygon: Polygon) -> Vec<usize> {
    let ones = |k| Vec::from_iter((0..polygon.sides()).map(|i| u16::from(i < k)));
    (1..=polygon.sides()).map(|k| bound(polygon, &ones(k)).into()).collect()
}

/// The monomial of this weight on a row, if it has one. Each step along a row adds 1 to the weight.
#[inline]
pub(crate) fn on_row(row: &Row, first_weight: usize, weight: usize) -> Option<Exponents> {
    let exponent = weight.wrapping_sub(first_weight);
    (exponent < usize::from(row.len))
        .then(|| std::array::from_fn(|k| if k == 0 { exponent as u16 } else { row.first[k] }))
}

/// Every non-increasing vector but 0.
fn directions(len: usize, max_entry: u16) -> Vec<Vec<u16>> {
    let mut vectors: Vec<_> = (1..=max_entry).map(|first| vec![first]).collect();
    for _ in 1..len {
        let extensions = |w: &Vec<u16>| -> Vec<_> {
            (0..=w[w.len() - 1]).map(|next| [w, &[next][..]].concat()).collect()
        };
        vectors = vectors.iter().flat_map(extensions).collect();
    }
    vectors
}

/// Twice the left-hand side, by exponent. Doubling keeps r's coefficient whole.
fn coefficients(polygon: Polygon, w: &[u16]) -> Vec<u16> {
    let mut doubled: Vec<u16> = (1..=w.len()).map(|k| 2 * w[..k].iter().sum::<u16>()).collect();
    doubled[w.len() - 1] /= polygon.parities() as u16;
    doubled
}

/// Twice the right-hand side.
fn bound(polygon: Polygon, w: &[u16]) -> u16 {
    let sums = w[1..].iter().fold(vec![i32::from(w[0])], |sums, &entry| {
        sums.iter().flat_map(|sum| [sum + i32::from(entry), sum - i32::from(entry)]).collect()
    });
    (sums.iter().map(|sum| sum.unsigned_abs()).sum::<u32>() / polygon.parities() as u32) as u16
}

//! Which monomials can occur: those inside the formula's Newton polytope.
//!
//! Give a monomial the partition λᵢ = eᵢ + … + eₙ, with r counting ½ in each λᵢ. Every direction
//! w₁ ≥ … ≥ wₙ ≥ 0 yields a bound on Σ wᵢλᵢ, which the quantity supplies.

use std::collections::HashMap;

use circum_algebra::{Exponents, Inequality, LowerSet, Row};

use crate::{Polygon, Target};

/// Σ direction[i] · 2λᵢ ≤ bound.
pub(crate) struct Facet {
    pub direction: Vec<u16>,
    pub bound: u16,
}

/// The inequalities of the directions with entries up to `max_entry`, less those that add nothing.
pub(crate) fn facets(target: Target, max_entry: u16) -> Vec<Facet> {
    // One entry in each byte, below a top bit that shows whether a subtraction had to borrow.
    const GUARDS: u128 = u128::from_le_bytes([0x80; 16]);
    let key = |w: &[u16]| w.iter().fold(0, |key, &entry| key << 8 | u128::from(entry));
    let all = directions(target.polygon.sides(), max_entry).into_iter();
    let mut facets: Vec<_> =
        all.map(|direction| Facet { bound: target.extent(&direction), direction }).collect();
    let bounds: HashMap<_, _> =
        facets.iter().map(|facet| (key(&facet.direction), facet.bound)).collect();
    // A direction adds nothing if its inequality is the sum of two others.
    facets.retain(|facet| {
        let guarded = key(&facet.direction) | GUARDS;
        let mut parts = bounds.iter().filter(|(part, _)| (guarded - *part) & GUARDS == GUARDS);
        !parts.any(|(part, of_part)| {
            bounds
                .get(&(guarded - part - GUARDS))
                .is_some_and(|of_rest| of_part + of_rest == facet.bound)
        })
    });
    facets
}

/// A superset of the formula's monomials, from the directions with entries up to `max_entry`.
///
/// More directions give a smaller set that is slower to walk.
pub fn polytope(target: Target, max_entry: u16) -> LowerSet {
    let inequality = |Facet { direction, bound }| Inequality {
        coefficients: coefficients(target.polygon, &direction),
        bound,
    };
    let inequalities: Vec<_> = facets(target, max_entry).into_iter().map(inequality).collect();
    LowerSet::new(target.polygon.sides(), &inequalities)
}

/// The exponents on all variables but the last that the polytope allows, if it is shrunk by a `divisor`.
pub(crate) fn shadow(target: Target, max_entry: u16, divisor: u16) -> LowerSet {
    let axes = target.polygon.sides() - 1;
    let inequality = |Facet { direction, bound }| Inequality {
        coefficients: coefficients(target.polygon, &direction)[..axes].to_vec(),
        bound: bound / divisor,
    };
    LowerSet::new(axes, &Vec::from_iter(facets(target, max_entry).into_iter().map(inequality)))
}

/// Twice the most that λ₁ + … + λₖ can be, for each k from 1.
pub(crate) fn leading_bounds(target: Target) -> Vec<usize> {
    let polygon = target.polygon;
    let ones = |k| Vec::from_iter((0..polygon.sides()).map(|i| u16::from(i < k)));
    (1..=polygon.sides()).map(|k| target.extent(&ones(k)).into()).collect()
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

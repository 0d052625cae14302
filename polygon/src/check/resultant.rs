//! The formula at given sides, by Moritsugu's elimination of a diagonal.
//!
//! A diagonal d cuts a quadrilateral off the polygon. Both pieces lie on the same circle, so the
//! polygon's formula is the resultant of theirs with respect to d, less a power of y.

use super::modulus::{Modulus, Residue};
use crate::Polygon;
use crate::evaluate::Ring;
use crate::polygon::total_weight;

/// The formula's coefficients in y, lowest first.
pub fn formula(ring: &Modulus, polygon: Polygon, sides: &[Residue]) -> Vec<Residue> {
    let mut sides = sides.to_vec();
    // A polygon with an odd number of sides has one more of length 0.
    sides.resize(sides.len().next_multiple_of(2), ring.zero());
    interpolate(ring, polygon.degree(), |y| value(ring, &sides, y))
}

/// The formula of an even number of sides, at y ≠ 0.
fn value(ring: &Modulus, sides: &[Residue], y: Residue) -> Residue {
    let (rest, &[a, b, c]) = sides.split_last_chunk().expect("a polygon has three sides");
    let quadrilateral = quadrilateral(ring, [a, b, c], y);
    if let [d] = rest {
        return quadrilateral.iter().rfold(ring.zero(), |sum, c| ring.add(&ring.mul(&sum, d), c));
    }
    // A formula of m sides has degree 2^(m−2) in each of them.
    let remainder =
        interpolate(ring, 1 << (rest.len() - 1), |d| value(ring, &[rest, &[d]].concat(), y));
    let extraneous = ring.pow(&y, extraneous_power(sides.len()));
    ring.mul(&resultant(ring, remainder, quadrilateral), &ring.inverse(&extraneous))
}

/// The power of y in the resultant for n sides, by comparing weights.
///
/// The formula of m sides has degree 2T(m) in lengths, y counting 2, and degree 2^(m−2) in one
/// side. So the resultant has degree 4 · 2T(n−2) + 2^(n−4) · 2T(4) − 4 · 2^(n−4), and T(4) = 3.
fn extraneous_power(n: usize) -> usize {
    4 * total_weight(n - 2) + (1 << (n - 4)) - total_weight(n)
}

/// Parameshvara's formula, (ab + cd)(ac + bd)(ad + bc) − 16K²y with Brahmagupta's area K, as a
/// polynomial in d.
fn quadrilateral(ring: &Modulus, [a, b, c]: [Residue; 3], y: Residue) -> Vec<Residue> {
    let one = ring.one();
    let (mut pairs, mut area) = (vec![one], vec![ring.add(&ring.add(&a, &b), &c), ring.neg(&one)]);
    for [p, q, r] in [[a, b, c], [b, c, a], [c, a, b]] {
        pairs = ring.convolve(&pairs, &[ring.mul(&p, &q), r]);
        area = ring.convolve(&area, &[ring.sub(&ring.add(&p, &q), &r), one]);
    }
    pairs.push(ring.zero());
    pairs.iter().zip(&area).map(|(pair, area)| ring.sub(pair, &ring.mul(area, &y))).collect()
}

/// The resultant of two polynomials whose leading coefficients are not 0.
fn resultant(ring: &Modulus, mut f: Vec<Residue>, mut g: Vec<Residue>) -> Residue {
    let mut scale = ring.one();
    while let Some(&lead) = g.last() {
        let (f_degree, g_degree) = (f.len() - 1, g.len() - 1);
        if g_degree == 0 {
            return ring.mul(&scale, &ring.pow(&lead, f_degree));
        }
        let minus_inverse = ring.neg(&ring.inverse(&lead));
        while f.len() > g_degree || f.last() == Some(&ring.zero()) {
            let quotient = ring.mul(&f[f.len() - 1], &minus_inverse);
            for (f, g) in f.iter_mut().rev().zip(g.iter().rev()) {
                ring.mul_add(f, &quotient, g);
            }
            f.pop();
        }
        scale = ring.mul(&scale, &ring.pow(&lead, f_degree + 1 - f.len()));
        if f_degree * g_degree % 2 == 1 {
            scale = ring.neg(&scale);
        }
        (f, g) = (g, f);
    }
    ring.zero()
}

/// The polynomial of this degree that agrees with `function` at 1, 2, 3, ….
fn interpolate(
    ring: &Modulus,
    degree: usize,
    function: impl Fn(Residue) -> Residue,
) -> Vec<Residue> {
    let node = |i: usize| ring.word(i as u64 + 1);
    let mut differences: Vec<_> = (0..=degree).map(|i| function(node(i))).collect();
    for order in 1..=degree {
        let over_gap = ring.inverse(&ring.word(order as u64));
        for i in (order..=degree).rev() {
            differences[i] = ring.mul(&ring.sub(&differences[i], &differences[i - 1]), &over_gap);
        }
    }
    let mut polynomial = vec![differences[degree]];
    for i in (0..degree).rev() {
        polynomial = ring.convolve(&polynomial, &[ring.neg(&node(i)), ring.one()]);
        polynomial[0] = ring.add(&polynomial[0], &differences[i]);
    }
    polynomial
}

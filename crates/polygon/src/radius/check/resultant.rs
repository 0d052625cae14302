//! The formula at given sides, by Moritsugu's elimination of a diagonal.
//!
//! A diagonal d cuts the polygon in two. Both pieces lie on the same circle, so the
//! polygon's formula is the resultant of theirs with respect to d, less a power of y.

use crate::check::Arithmetic;
use crate::request::total_weight;

/// The formula's coefficients in y, lowest first.
pub fn formula<R: Arithmetic>(ring: &R, degree: usize, sides: &[R::Element]) -> Vec<R::Element> {
    let mut sides = sides.to_vec();
    // A polygon with an odd number of sides has one more of length 0.
    sides.resize(sides.len().next_multiple_of(2), ring.zero());
    interpolate(ring, degree, |y| value(ring, &sides, y))
}

/// The formula of an even number of sides, at y ≠ 0.
fn value<R: Arithmetic>(ring: &R, sides: &[R::Element], y: R::Element) -> R::Element {
    if let [a, b, c, d] = *sides {
        let terms = quadrilateral(ring, [a, b, c], y);
        return terms.iter().rfold(ring.zero(), |sum, c| ring.add(&ring.mul(&sum, &d), c));
    }
    // The most even cut into two even polygons is the cheapest.
    let (first, second) = sides.split_at((sides.len() / 2) | 1);
    let in_diagonal = |others: &[R::Element]| match *others {
        [a, b, c] => quadrilateral(ring, [a, b, c], y),
        _ => interpolate(ring, degree_in_side(others.len() + 1), |d| {
            value(ring, &[others, &[d]].concat(), y)
        }),
    };
    let extraneous = ring.pow(&y, extraneous_power(first.len() + 1, second.len() + 1));
    ring.mul(&resultant(ring, in_diagonal(first), in_diagonal(second)), &ring.inverse(&extraneous))
}

fn degree_in_side(sides: usize) -> usize {
    1 << (sides - 2)
}

/// The power of y in the resultant of polygons of p and q sides, by comparing weights.
fn extraneous_power(p: usize, q: usize) -> usize {
    let (in_p, in_q) = (degree_in_side(p), degree_in_side(q));
    in_q * total_weight(p) + in_p * total_weight(q) - in_p * in_q / 2 - total_weight(p + q - 2)
}

/// Parameshvara's formula, (ab + cd)(ac + bd)(ad + bc) − 16K²y with Brahmagupta's area K, as a
/// polynomial in d.
fn quadrilateral<R: Arithmetic>(
    ring: &R,
    [a, b, c]: [R::Element; 3],
    y: R::Element,
) -> Vec<R::Element> {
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
pub fn resultant<R: Arithmetic>(
    ring: &R,
    mut f: Vec<R::Element>,
    mut g: Vec<R::Element>,
) -> R::Element {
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
pub fn interpolate<R: Arithmetic>(
    ring: &R,
    degree: usize,
    function: impl Fn(R::Element) -> R::Element,
) -> Vec<R::Element> {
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

//! Closed forms for parts of a formula.

use crate::check::{Arithmetic, Modulus, Residue};
use crate::terms::evaluate::Ring;

/// The leading coefficient: ∏ (a₁ ± a₂ ± … ± aₙ), over all signs for odd n, and over those with an
/// odd number of minus signs for even n.
pub fn leading(ring: &Modulus, sides: &[Residue]) -> Residue {
    let signed_sum = |minus: u32| {
        sides[1..].iter().enumerate().fold(sides[0], |sum, (i, side)| {
            if minus >> i & 1 == 1 { ring.sub(&sum, side) } else { ring.add(&sum, side) }
        })
    };
    let occurs = |minus: &u32| sides.len() % 2 == 1 || minus.count_ones() % 2 == 1;
    ring.product((0..1 << (sides.len() - 1)).filter(occurs).map(signed_sum))
}

/// The constant term. For even n it is ∏ (A + (−1)^(n/2) B) over the ways to halve the sides, where
/// A and B are the halves' products and B has the last side. For odd n, that side is an added 0.
pub fn constant(ring: &Modulus, sides: &[Residue]) -> Residue {
    let n = sides.len().next_multiple_of(2);
    let half = |members: u32| {
        let chosen = (0..n).filter(|i| members >> i & 1 == 1);
        ring.product(chosen.map(|i| sides.get(i).copied().unwrap_or(ring.zero())))
    };
    let factor = |first: u32| match n % 4 {
        0 => ring.add(&half(first), &half(!first)),
        _ => ring.sub(&half(first), &half(!first)),
    };
    ring.product(
        (0..1u32 << (n - 1)).filter(|first| first.count_ones() as usize == n / 2).map(factor),
    )
}

/// The octagon's formula at equal sides 1, as Moritsugu (2019) factors it:
/// 2^35 (2y − 1)^28 (3y − 1)^8 (2y² − 4y + 1).
pub fn equilateral_octagon(ring: &Modulus) -> Vec<Residue> {
    let factors: [(&[i64], usize); 4] =
        [(&[2], 35), (&[-1, 2], 28), (&[-1, 3], 8), (&[1, -4, 2], 1)];
    factors.into_iter().fold(vec![ring.one()], |product, (factor, power)| {
        let factor: Vec<_> = factor.iter().map(|&c| ring.signed(c)).collect();
        (0..power).fold(product, |product, _| ring.convolve(&product, &factor))
    })
}

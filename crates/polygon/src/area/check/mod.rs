//! The area formula at given sides, from the circumradius formula Φ and two of its derivatives.
//!
//! Let wᵢ = aᵢ·∂Φ/∂aᵢ. At a root y of Φ, these tell which way each side turns, and the polygon has
//!
//! ```text
//!   x = a₁² (Σ wᵢ(4y − aᵢ²))² / ((4y − a₁²) w₁²).
//! ```
//!
//! G is the product of X − x over all the roots, which is a resultant. Nothing here knows the identities
//! that the black box is made of. Special sides give a wrong answer, but random ones are not special.

mod dual;

use dual::{Dual, Duals};

use crate::check::{Arithmetic, Modulus, Residue};
use crate::radius::check::resultant::{self, interpolate};
use crate::terms::evaluate::Ring;

/// Its coefficients, lowest first.
pub fn formula(ring: &Modulus, degree: usize, sides: &[Residue]) -> Vec<Residue> {
    // Φ, and Σ factor(i)·wᵢ.
    let derivative = |factor: &dyn Fn(usize) -> Residue| -> (Vec<_>, Vec<_>) {
        let moving = |(i, &value)| Dual { value, slope: ring.mul(&value, &factor(i)) };
        let sides = Vec::from_iter(sides.iter().enumerate().map(moving));
        resultant::formula(&Duals(*ring), degree, &sides)
            .into_iter()
            .map(|it| (it.value, it.slope))
            .unzip()
    };
    let (four, square) = (ring.word(4), |i: usize| ring.mul(&sides[i], &sides[i]));
    let (radius, first) = derivative(&|i| ring.word((i == 0).into()));
    let ((_, all), (_, weighted)) = (derivative(&|_| ring.one()), derivative(&square));

    let sum = combination(ring, four, &[&[ring.zero()], &all[..]].concat(), &weighted);
    let above = ring.convolve(&[square(0)], &ring.convolve(&sum, &sum));
    let below = ring.convolve(&[ring.neg(&square(0)), four], &ring.convolve(&first, &first));
    let monic = ring.convolve(&[ring.inverse(&radius[degree])], &radius);
    let over_roots = |mut polynomial: Vec<Residue>| {
        while polynomial.pop_if(|lead| *lead == ring.zero()).is_some() {}
        resultant::resultant(ring, monic.clone(), polynomial)
    };
    let scale = ring.inverse(&over_roots(below.clone()));
    interpolate(ring, degree, |x| {
        ring.mul(&scale, &over_roots(combination(ring, x, &below, &above)))
    })
}

/// factor · f − g.
fn combination(ring: &Modulus, factor: Residue, f: &[Residue], g: &[Residue]) -> Vec<Residue> {
    let at = |polynomial: &[Residue], k| polynomial.get(k).copied().unwrap_or(ring.zero());
    (0..f.len().max(g.len())).map(|k| ring.sub(&ring.mul(&factor, &at(f, k)), &at(g, k))).collect()
}

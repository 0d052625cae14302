//! Checks of a formula against facts that the methods do not use.
//!
//! Nothing here shares arithmetic with the kernels, and nothing relies on the candidate set.

pub(crate) mod area;
mod dual;
mod identities;
mod modulus;
pub(crate) mod resultant;
mod suite;
mod trial;

pub(crate) use modulus::{Modulus, Residue};
pub use suite::{Check, Outcome, Suite};
pub(crate) use trial::Trial;

use crate::Target;

/// How many independent random trials a check makes.
pub(crate) const TRIALS: usize = 2;

/// k, such that a wrong coefficient passes a check's random trials with probability below 2^-k.
///
/// `bits` is the width of the integers that were checked. The bound allows for a wrong
/// coefficient being offered `attempts` times.
pub fn error_exponent(target: Target, bits: usize, attempts: usize) -> u32 {
    let difference_bits = bits.max(target.true_bits()) + 1;
    // A trial misses if its prime, one of over 2^55, divides the difference, or if its sides are a
    // root of the difference, whose degree is at most 2T.
    let bad_prime = (difference_bits / modulus::RANDOM_PRIME_BITS) as f64 * 0.5f64.powi(55);
    let bad_sides =
        (2 * target.total_weight()) as f64 * 0.5f64.powi(modulus::RANDOM_PRIME_BITS as i32);
    let chance = attempts as f64 * (bad_prime + bad_sides).powi(TRIALS as i32);
    -chance.log2() as u32
}

/// The formula's coefficients at these sides, lowest first.
#[cfg(test)]
pub(crate) fn oracle_at(target: Target, prime: u64, sides: &[u64]) -> Vec<u64> {
    use crate::terms::evaluate::Ring;
    let ring = modulus::Modulus::new(prime);
    let sides: Vec<_> = sides.iter().map(|&side| ring.word(side)).collect();
    target.oracle(&ring, &sides).into_iter().map(|residue| ring.plain(residue)).collect()
}

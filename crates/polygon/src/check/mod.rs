//! Checks of a formula against facts that the methods do not use. The facts are in `radius/check` and
//! `area/check`.
//!
//! Nothing here shares arithmetic with the kernels, and nothing relies on the candidate set.

mod modulus;
mod name;
mod suite;
mod trial;

pub(crate) use modulus::{Arithmetic, Modulus, Residue};
pub use name::Check;
pub use suite::{Outcome, Suite};
pub(crate) use trial::AtSides;

use circum_algebra::PrimeField;
use circum_engine::{CheckRecord, TRIALS};

use crate::{Request, Target};

/// No saved formula has a wider integer.
pub const MAX_BITS: usize = 4096;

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

/// What a manifest says of coefficients that were lifted from so many `primes`.
pub(crate) fn records(request: Request, primes: usize) -> Vec<CheckRecord> {
    // The known twos add under two bits for each unit of weight. From the third prime on, a lift may be
    // tried both with and without them.
    let (target, attempts) = (request.target(), primes + primes.saturating_sub(2));
    let bits = primes * PrimeField::BITS as usize + 2 * target.total_weight();
    let passed = CheckRecord {
        name: target.checks()[0].to_string(),
        claim: target.checks()[0].claim().into(),
        error_bound: format!("2^-{}", error_exponent(target, bits, attempts)),
    };
    let proof = request.is_proved.then(|| {
        let bits = request.degrees.iter().map(|degree| request.bound_on_bits(degree));
        CheckRecord {
            name: "bound".into(),
            claim: format!(
                "proved: each coefficient's primes multiply to over twice a bound on its integers, of at most {} bits",
                bits.max().unwrap_or(0)
            ),
            error_bound: "0".into(),
        }
    });
    [passed].into_iter().chain(proof).collect()
}

/// The formula's coefficients at these sides, lowest first.
#[cfg(test)]
pub(crate) fn oracle_at(target: Target, prime: u64, sides: &[u64]) -> Vec<u64> {
    use crate::terms::evaluate::Ring;
    let ring = modulus::Modulus::new(prime);
    let sides: Vec<_> = sides.iter().map(|&side| ring.word(side)).collect();
    target.oracle(&ring, &sides).into_iter().map(|residue| ring.plain(residue)).collect()
}

//! The primes of the rounds. Saved blocks depend on them, so they must never change.

use std::sync::OnceLock;

use circum_algebra::PrimeField;
use circum_algebra::circles::ROOTS_OF_UNITY;
use circum_engine::Round;

/// No polygon's job needs more rounds.
pub const MOST: u32 = 64;

type Known = [OnceLock<PrimeField>; MOST as usize];

/// The k-th prime below 2^44, for round k.
pub fn field(round: Round) -> PrimeField {
    static KNOWN: Known = [const { OnceLock::new() }; _];
    among(round, &KNOWN, 2)
}

/// The same among the primes that have the roots of unity for a fast Fourier transform.
pub(crate) fn field_with_roots(round: Round) -> PrimeField {
    static KNOWN: Known = [const { OnceLock::new() }; _];
    among(round, &KNOWN, ROOTS_OF_UNITY)
}

/// The k-th prime that is 1 modulo `order`.
fn among(Round(k): Round, known: &Known, order: usize) -> PrimeField {
    let candidates = (0..=(1 << PrimeField::BITS) - order as u64 + 1).rev().step_by(order);
    let find =
        || candidates.filter_map(PrimeField::new).nth(k as usize).expect("primes outnumber rounds");
    match known.get(k as usize) {
        Some(field) => *field.get_or_init(find),
        None => find(),
    }
}

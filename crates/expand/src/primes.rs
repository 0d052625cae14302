//! The primes of an expansion, and numbers that look random but are the same on every machine.

use std::sync::{Mutex, PoisonError};

use circum_algebra::PrimeField;
use rug::Integer;
use xxhash_rust::xxh3::xxh3_64;

/// The primes for a probe have roots of unity of this order at least. Some 30,000 do.
const PROBE_ROOTS: u32 = 24;

/// Depends on `parts` alone. Stored blocks rest on it, so it must never change.
pub fn scrambled(parts: [u64; 3]) -> u64 {
    xxh3_64(parts.map(u64::to_le_bytes).as_flattened())
}

/// A residue other than 0, likewise.
pub fn scrambled_unit(field: PrimeField, purpose: u64, index: u64) -> u64 {
    1 + scrambled([field.prime(), purpose, index]) % (field.prime() - 1)
}

/// How often 2 divides p − 1.
pub fn twos(field: PrimeField) -> u32 {
    (field.prime() - 1).trailing_zeros()
}

/// The primes of 44 bits, in the order of their [`twos`] and then of their size, the greatest first.
pub fn nth(index: usize) -> PrimeField {
    static FOUND: Mutex<Vec<PrimeField>> = Mutex::new(Vec::new());
    let mut found = FOUND.lock().unwrap_or_else(PoisonError::into_inner);
    let top = 1u64 << PrimeField::BITS;
    let mut candidate = found.last().map_or(top / 2, |last| last.prime() - 1);
    while found.len() <= index {
        let step = 1 << candidate.trailing_zeros();
        candidate =
            if candidate > top / 2 + 2 * step { candidate - 2 * step } else { top - step / 2 };
        found.extend(PrimeField::new(candidate + 1));
    }
    found[index]
}

/// A prime that no text can foresee, if the `salt` is the text's digest.
pub fn for_probe(salt: u64, index: u64) -> PrimeField {
    let candidate = |attempt| {
        let bits = scrambled([salt, index, attempt]) >> (u64::BITS - PrimeField::BITS);
        PrimeField::new((bits >> PROBE_ROOTS << PROBE_ROOTS) | 1 << (PrimeField::BITS - 1) | 1)
    };
    (0..).find_map(candidate).expect("one candidate in 16 is a prime")
}

/// One step of the Chinese remainder theorem: each integer, least in size for the `modulus`, gets one more residue.
pub fn lift<'a>(
    field: PrimeField,
    modulus: &mut Integer,
    integers: impl Iterator<Item = (&'a mut Integer, u64)>,
) {
    let prime = field.prime();
    // A prime that has been used already brings no news.
    let Ok(inverse) = field.inverse(residue(field, modulus)) else { return };
    for (integer, wanted) in integers {
        let digit = field.mul(field.sub(wanted, residue(field, integer)), inverse);
        *integer += &*modulus * (digit as i64 - if digit > prime / 2 { prime as i64 } else { 0 });
    }
    *modulus *= prime;
}

pub fn residue(field: PrimeField, integer: &Integer) -> u64 {
    let prime = field.prime() as i64;
    integer
        .to_i64()
        .unwrap_or_else(|| Integer::from(integer % prime).to_i64_wrapping())
        .rem_euclid(prime) as u64
}

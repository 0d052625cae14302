//! Any processor: Montgomery arithmetic on machine words with R = 2^64.
//!
//! A lane holds x·R mod p, anywhere in `0..=2p`. Sums of products stay far below pR, so one
//! Montgomery step brings them back into that range with no final subtraction.

use std::hint::black_box;

use super::Instructions;
use super::wide::Wide;
use super::{PackedField, word_inverse};
use crate::PrimeField;

/// Several words make a pack, so that the cost of indexing is shared among them.
pub fn new(field: PrimeField) -> Wide<Word, 4> {
    Wide(Word::new(field))
}

/// See [`super::Kernel::burst`].
pub fn burst(steps: u64) -> u64 {
    let (mut words, factor) = black_box(([3u64; 10], 0x9e37_79b9_7f4a_7c15u64));
    for _ in 0..steps {
        for word in &mut words {
            let product = u128::from(*word) * u128::from(factor);
            *word = product as u64 ^ (product >> 64) as u64;
        }
    }
    steps * black_box(words).len() as u64
}

/// The kernel of one lane, for work too irregular for vectors.
///
/// Its sums hold up to 2^18 products. A pack times a plain residue reduces to a plain residue, though
/// not always the [least](Self::least).
#[derive(Clone, Copy)]
pub struct Word {
    field: PrimeField,
    /// 1/p mod R.
    inverse: u64,
    /// R² mod p.
    radix_squared: u64,
    /// R / p, rounded down.
    quotient: u64,
}

impl Word {
    /// Over `field`.
    pub fn new(field: PrimeField) -> Self {
        let (inverse, quotient) = (word_inverse(field.prime()), u64::MAX / field.prime());
        Self { field, inverse, radix_squared: field.pow(2, 128), quotient }
    }

    /// The residue in `0..p` of a number in `0..=2p`.
    #[inline(always)]
    pub fn least(self, value: u64) -> u64 {
        self.field.add(self.field.add(value, 0), 0)
    }
}

impl PackedField for Word {
    const INSTRUCTIONS: Instructions = Instructions::PORTABLE;
    const LANES: usize = 1;
    const ROWS: usize = 1;
    type Pack = u64;
    type Constant = u64;
    type Sum = u128;
    type Interleaved = Wide<Self, 2>;

    fn interleaved(self) -> Self::Interleaved {
        Wide(self)
    }

    #[inline(always)]
    fn scalar(self) -> PrimeField {
        self.field
    }

    #[inline(always)]
    fn load(self, residues: &[u64]) -> u64 {
        self.mul(residues.first().copied().unwrap_or(0), self.radix_squared)
    }

    #[inline(always)]
    fn store(self, pack: u64, residues: &mut [u64]) {
        if let Some(residue) = residues.first_mut() {
            // Dividing by R gives a value in 1..=p.
            *residue = self.field.add(self.reduce(pack.into()), 0);
        }
    }

    fn constant(self, residue: u64) -> u64 {
        self.narrow(self.splat(residue))
    }

    #[inline(always)]
    fn spread(self, constant: u64) -> u64 {
        constant
    }

    #[inline(always)]
    fn broadcast(self, pack: &u64, _lane: usize) -> u64 {
        *pack
    }

    #[inline(always)]
    fn shift_in(self, previous: u64, _pack: u64) -> u64 {
        previous
    }

    #[inline(always)]
    fn window(self, packs: &[u64], first: usize) -> u64 {
        packs[first]
    }

    #[inline(always)]
    fn zero(self) -> u64 {
        0
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(2 * self.field.prime()))
    }

    #[inline(always)]
    fn sub(self, a: u64, b: u64) -> u64 {
        self.add(a, self.neg(b))
    }

    #[inline(always)]
    fn neg(self, a: u64) -> u64 {
        2 * self.field.prime() - a
    }

    /// A loose number is in `0..=32p`.
    #[inline(always)]
    fn add_loosely(self, a: u64, b: u64) -> u64 {
        a + b
    }

    #[inline(always)]
    fn sub_loosely(self, a: u64, b: u64, levels: usize) -> u64 {
        a + ((2 * self.field.prime()) << levels) - b
    }

    /// Barrett's reduction. The estimate of the quotient is at most 1 too low.
    #[inline(always)]
    fn tighten(self, loose: u64) -> u64 {
        loose - ((u128::from(loose) * u128::from(self.quotient)) >> 64) as u64 * self.field.prime()
    }

    #[inline(always)]
    fn narrow(self, pack: u64) -> u64 {
        self.field.add(pack, 0)
    }

    #[inline(always)]
    fn empty_sum(self) -> u128 {
        0
    }

    #[inline(always)]
    fn mul_add(self, sum: u128, a: u64, b: u64) -> u128 {
        sum + u128::from(a) * u128::from(b)
    }

    /// (sum − mp) / R + p, where m makes the low words cancel.
    #[inline(always)]
    fn reduce(self, sum: u128) -> u64 {
        let prime = self.field.prime();
        let multiple = u128::from((sum as u64).wrapping_mul(self.inverse)) * u128::from(prime);
        (sum >> 64) as u64 + prime - (multiple >> 64) as u64
    }
}

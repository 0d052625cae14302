//! Arithmetic modulo a prime. The primes are small enough that long sums of products need one reduction.

use circum_algebra::PrimeField;
use rug::Integer;

/// Of the largest primes.
const BITS: u32 = 56;

/// So many products can be added within 128 bits.
pub const MAX_SUMMANDS: usize = 1 << (128 - 2 * BITS);

#[derive(Clone, Copy)]
pub struct Field(pub u64);

impl Field {
    /// Those that the vector kernels take.
    pub fn all() -> impl Iterator<Item = Self> {
        PrimeField::descending().map(|it| Self(it.prime()))
    }

    /// It is larger than all of [`Self::all`].
    pub fn random() -> Self {
        let start = rand::random_range(2u64 << (BITS - 2)..3 << (BITS - 2));
        Self(Integer::from(start).next_prime().to_u64_wrapping())
    }

    pub fn of(self, value: &Integer) -> u64 {
        value.clone().div_rem_euc(self.0.into()).1.to_u64_wrapping()
    }

    pub fn reduced(self, value: u128) -> u64 {
        (value % u128::from(self.0)) as u64
    }

    pub fn sum(self, a: u64, b: u64) -> u64 {
        (a + b) % self.0
    }

    pub fn negated(self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.0 - a }
    }

    pub fn product(self, a: u64, b: u64) -> u64 {
        self.reduced(u128::from(a) * u128::from(b))
    }

    pub fn inverse(self, a: u64) -> Option<u64> {
        Integer::from(a).invert(&self.0.into()).ok().map(|it| it.to_u64_wrapping())
    }

    /// As far as the shorter goes.
    pub fn dot(self, a: &[u64], b: &[u64]) -> u64 {
        self.reduced(a.iter().zip(b).map(|(&a, &b)| u128::from(a) * u128::from(b)).sum())
    }

    /// Of polynomials, whose lowest coefficients are first. `modulus` is monic.
    pub fn product_modulo(self, a: &[u64], b: &[u64], modulus: &[u64]) -> Vec<u64> {
        let (degree, mut sums) =
            (modulus.len() - 1, vec![0; (a.len() + b.len()).max(modulus.len())]);
        let add = |sums: &mut [u128], factor: u64, row: &[u64]| {
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, &it)| *sum += u128::from(factor) * u128::from(it));
        };
        a.iter().enumerate().for_each(|(place, &it)| add(&mut sums[place..], it, b));
        for top in (degree..sums.len()).rev() {
            let factor = self.negated(self.reduced(sums[top]));
            add(&mut sums[top - degree..], factor, modulus);
        }
        sums[..degree].iter().map(|&it| self.reduced(it)).collect()
    }
}

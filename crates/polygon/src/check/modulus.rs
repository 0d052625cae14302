//! The checks' own modular arithmetic, from a library that the methods do not use.

use circum_algebra::IntegerRef;
use num_modular::{Montgomery, Reducer};
use rand::{Rng, RngExt};
use rug::Integer;

use crate::terms::evaluate::Ring;

/// Random primes lie between this power of two and the next.
pub const RANDOM_PRIME_BITS: usize = 61;

/// The integers modulo an odd prime below 2^62.
#[derive(Clone, Copy)]
pub struct Modulus {
    reducer: Montgomery<u64>,
    /// 2^64, the step from one limb to the next.
    radix: Residue,
}

/// A residue in Montgomery form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Residue(u64);

impl Modulus {
    pub fn new(prime: u64) -> Self {
        let reducer = <Montgomery<u64> as Reducer<u64>>::new(&prime);
        let radix = Residue(reducer.sqr(reducer.transform(1 << 32)));
        Self { reducer, radix }
    }

    /// Modulo a uniformly random prime.
    pub fn random(random: &mut impl Rng) -> Self {
        loop {
            let candidate =
                random.random_range(1 << RANDOM_PRIME_BITS..2u64 << RANDOM_PRIME_BITS) | 1;
            if Integer::from(candidate).is_probably_prime(24) != rug::integer::IsPrime::No {
                return Self::new(candidate);
            }
        }
    }

    pub fn random_residue(&self, random: &mut impl Rng) -> Residue {
        Residue(random.random_range(0..self.reducer.modulus()))
    }

    pub fn prime(&self) -> u64 {
        self.reducer.modulus()
    }

    pub fn plain(&self, residue: Residue) -> u64 {
        self.reducer.residue(residue.0)
    }

    pub fn signed(&self, value: i64) -> Residue {
        self.integer(IntegerRef { negative: value < 0, limbs: &[value.unsigned_abs()] })
    }

    pub fn product(&self, factors: impl IntoIterator<Item = Residue>) -> Residue {
        factors.into_iter().fold(self.one(), |product, factor| self.mul(&product, &factor))
    }
}

/// What the checks do with residues, or with residues that have derivatives.
pub trait Arithmetic: Ring<Element: Copy + PartialEq> {
    fn neg(&self, a: &Self::Element) -> Self::Element;

    /// 1 / a, or 0 for 0.
    fn inverse(&self, a: &Self::Element) -> Self::Element;

    fn sub(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.add(a, &self.neg(b))
    }

    fn pow(&self, base: &Self::Element, exponent: usize) -> Self::Element {
        let bits = (0..usize::BITS - exponent.leading_zeros()).rev();
        bits.fold(self.one(), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, base) } else { square }
        })
    }

    /// The product of two polynomials, lowest coefficient first.
    fn convolve(&self, a: &[Self::Element], b: &[Self::Element]) -> Vec<Self::Element> {
        let mut product = vec![self.zero(); a.len() + b.len() - 1];
        for (i, a) in a.iter().enumerate() {
            for (sum, b) in product[i..].iter_mut().zip(b) {
                self.mul_add(sum, a, b);
            }
        }
        product
    }
}

impl Arithmetic for Modulus {
    #[inline]
    fn neg(&self, a: &Residue) -> Residue {
        Residue(self.reducer.neg(a.0))
    }

    fn inverse(&self, a: &Residue) -> Residue {
        Residue(self.reducer.inv(a.0).unwrap_or(0))
    }
}

impl Ring for Modulus {
    type Element = Residue;
    /// It stays below the prime times the radix.
    type Sum = u128;

    #[inline]
    fn accumulate(&self, sum: &mut u128, a: &Residue, b: &Residue) {
        let more = *sum + u128::from(a.0) * u128::from(b.0);
        let high = (more >> 64) as u64;
        *sum =
            u128::from(high.min(high.wrapping_sub(self.prime()))) << 64 | u128::from(more as u64);
    }

    /// Montgomery's product with a plain 1 divides the low word by the radix.
    #[inline]
    fn total(&self, sum: u128) -> Residue {
        self.add(&self.mul(&Residue(sum as u64), &Residue(1)), &Residue((sum >> 64) as u64))
    }

    #[inline]
    fn zero(&self) -> Residue {
        Residue(0)
    }

    /// Montgomery's product divides by the radix, and `radix` holds its square.
    #[inline]
    fn word(&self, word: u64) -> Residue {
        self.mul(&Residue(word), &self.radix)
    }

    fn divide(&self, a: Residue, divisor: u64) -> Residue {
        self.mul(&a, &self.inverse(&self.word(divisor)))
    }

    #[inline]
    fn integer(&self, value: IntegerRef<'_>) -> Residue {
        let mut limbs = value.limbs.iter().rev().map(|&limb| self.word(limb));
        let top = limbs.next().unwrap_or(self.zero());
        let magnitude =
            limbs.fold(top, |high, limb| self.add(&self.mul(&high, &self.radix), &limb));
        std::hint::select_unpredictable(value.negative, self.neg(&magnitude), magnitude)
    }

    #[inline]
    fn mul(&self, a: &Residue, b: &Residue) -> Residue {
        Residue(self.reducer.mul(&a.0, &b.0))
    }

    #[inline]
    fn add(&self, a: &Residue, b: &Residue) -> Residue {
        Residue(self.reducer.add(&a.0, &b.0))
    }
}

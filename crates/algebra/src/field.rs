//! Arithmetic modulo a prime, one residue at a time.

use rug::Integer;
use rug::integer::IsPrime;

/// The integers modulo an odd prime below 2^44. Residues are `u64`s in `0..p`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PrimeField {
    prime: u64,
    reciprocal: f64,
}

/// A computation had to divide by a multiple of its prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("division by zero modulo {prime}")]
pub struct ZeroDivisor {
    /// The modulus.
    pub prime: u64,
}

impl PrimeField {
    /// Primes stay this narrow so that 52-bit multipliers can add 64 products before reducing.
    pub const BITS: u32 = 44;

    /// The field of this order, if it is an odd prime below 2^44.
    pub fn new(prime: u64) -> Option<Self> {
        // GMP's test has no false positives below 2^64.
        let is_prime = || Integer::from(prime).is_probably_prime(24) != IsPrime::No;
        ((3..1 << Self::BITS).contains(&prime) && is_prime())
            .then(|| Self { prime, reciprocal: 1.0 / prime as f64 })
    }

    /// Every field, largest first.
    pub fn descending() -> impl Iterator<Item = Self> {
        (3..1 << Self::BITS).rev().step_by(2).filter_map(Self::new)
    }

    /// The modulus p.
    #[inline]
    pub fn prime(self) -> u64 {
        self.prime
    }

    /// The residue of any word.
    #[inline]
    pub fn residue(self, value: u64) -> u64 {
        if value < self.prime { value } else { value % self.prime }
    }

    /// a + b.
    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        let sum = a + b;
        sum.min(sum.wrapping_sub(self.prime))
    }

    /// a − b.
    #[inline]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.prime))
    }

    /// −a.
    #[inline]
    pub fn neg(self, a: u64) -> u64 {
        self.sub(0, a)
    }

    /// a · b.
    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        // The estimate is within 2^-7 of ab/p, so rounding it leaves a remainder in (−p, p).
        // Adding 2^52 rounds, and puts the integer in the low bits of the double.
        const ROUNDER: f64 = (1u64 << 52) as f64;
        let estimate = a as i64 as f64 * b as i64 as f64 * self.reciprocal;
        let quotient = (estimate + ROUNDER).to_bits() - ROUNDER.to_bits();
        self.sub(a.wrapping_mul(b), quotient.wrapping_mul(self.prime))
    }

    /// base ^ exponent.
    pub fn pow(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    /// A root of unity of this order, which is a power of two that divides p − 1. Each is the square of the next.
    pub fn root_of_unity(self, order: u64) -> u64 {
        let prime = Integer::from(self.prime);
        let is_square = |x: u64| Integer::from(x).legendre(&prime) == 1;
        let non_square = (2..).find(|&x| !is_square(x)).expect("half the residues are not squares");
        self.pow(non_square, self.prime / order)
    }

    /// 1, `base`, its square and so on.
    pub fn powers(self, base: u64) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(1), move |&power| Some(self.mul(power, base)))
    }

    /// 1/k at index k, for k from 1 to `last`, which must be below p. Index 0 has 0.
    pub fn reciprocals(self, last: usize) -> Vec<u64> {
        // p = qk + r gives 1/k = −q/r, and r is smaller than k.
        let mut reciprocals = vec![0, 1];
        for k in 2..=last as u64 {
            reciprocals
                .push(self.neg(self.mul(self.prime / k, reciprocals[(self.prime % k) as usize])));
        }
        reciprocals
    }

    /// 1 / a.
    pub fn inverse(self, a: u64) -> Result<u64, ZeroDivisor> {
        match a {
            0 => Err(ZeroDivisor { prime: self.prime }),
            _ => Ok(self.pow(a, self.prime - 2)),
        }
    }
}

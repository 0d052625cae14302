//! Fixed-point intervals, rounded outwards.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use rug::ops::DivRounding;
use rug::{Assign, Integer, Rational};

use crate::Polynomial;

/// The numbers from `low` to `high`, both over 2^bits. Operands must have the same `bits`.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Interval {
    pub low: Integer,
    pub high: Integer,
    pub bits: u32,
}

impl Interval {
    /// The narrowest that holds `value`.
    pub fn around(value: &Rational, bits: u32) -> Self {
        let scaled = Integer::from(value.numer() << bits);
        Self {
            low: scaled.clone().div_floor(value.denom()),
            high: scaled.div_ceil(value.denom()),
            bits,
        }
    }

    /// The same in other units.
    pub fn with_bits(self, bits: u32) -> Self {
        let shift = bits as i32 - self.bits as i32;
        Self { low: self.low << shift, high: -((-self.high) << shift), bits }
    }

    /// Both its ends.
    pub fn ends(&self) -> [Rational; 2] {
        [&self.low, &self.high].map(|end| Rational::from(end) >> self.bits)
    }

    /// That of all its numbers, unless it holds 0.
    pub fn sign(&self) -> Option<Ordering> {
        Some(self.low.cmp0()).filter(|&sign| sign.is_ne() && sign == self.high.cmp0())
    }

    /// About its middle.
    pub fn to_f64(&self) -> f64 {
        let (mantissa, exponent) = Integer::from(&self.low + &self.high).to_f64_exp();
        mantissa * (f64::from(exponent) - f64::from(self.bits) - 1.0).exp2()
    }

    /// The square roots of those of its numbers that have one.
    pub fn sqrt(&self) -> Self {
        let root = |end: &Integer| (end.clone().max(Integer::new()) << self.bits).sqrt();
        Self { low: root(&self.low), high: root(&self.high) + 1, bits: self.bits }
    }

    /// Its reciprocal, if it is positive.
    pub fn inverse(&self) -> Option<Self> {
        let one = Integer::from(1) << (2 * self.bits);
        (self.low > 0).then(|| Self {
            low: one.clone().div_floor(&self.high),
            high: one.div_ceil(&self.low),
            bits: self.bits,
        })
    }

    /// The quotient, unless `divisor` holds 0.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        if divisor.sign()?.is_lt() {
            return (-self.clone()).over(&-divisor.clone());
        }
        let [low, high] = [&self.low, &self.high].map(|end| Integer::from(end << self.bits));
        Some(Self {
            low: low.div_floor(if self.low < 0 { &divisor.low } else { &divisor.high }),
            high: high.div_ceil(if self.high < 0 { &divisor.high } else { &divisor.low }),
            bits: self.bits,
        })
    }

    /// Times an exact number that is not negative.
    pub fn scaled(&self, factor: &Rational) -> Self {
        let times = |end: &Integer| Integer::from(end * factor.numer());
        let (low, high) = (
            times(&self.low).div_floor(factor.denom()),
            times(&self.high).div_ceil(factor.denom()),
        );
        Self { low, high, bits: self.bits }
    }
}

impl Polynomial {
    /// An interval that holds its value at every number of `x`.
    ///
    /// Only the value at one end takes long products. A bound on its distance from the others takes short ones.
    pub fn on(&self, x: &Interval) -> Interval {
        let (width, dropped) = (Integer::from(&x.high - &x.low), x.bits.saturating_sub(48));
        let size = (x.low.clone().abs().max(x.high.clone().abs()) >> dropped) + 1u8;
        let (mut value, mut error, mut part) = (Integer::new(), Integer::new(), Integer::new());
        for coefficient in self.coefficients().iter().rev() {
            // Each of the three shifts loses less than 1.
            let rounding = if value == 0 && error == 0 { 0 } else { 3 };
            part.assign(&*value.as_abs() * &width);
            part >>= x.bits;
            error *= &size;
            error >>= x.bits - dropped;
            error += &part;
            error += rounding;
            value *= &x.low;
            value >>= x.bits;
            part.assign(coefficient << x.bits);
            value += &part;
        }
        Interval { low: value.clone() - &error, high: value + error, bits: x.bits }
    }
}

impl Add<&Interval> for Interval {
    type Output = Self;

    fn add(self, other: &Self) -> Self {
        Self { low: self.low + &other.low, high: self.high + &other.high, bits: self.bits }
    }
}

impl Sub<&Interval> for Interval {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        Self { low: self.low - &other.high, high: self.high - &other.low, bits: self.bits }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low, bits: self.bits }
    }
}

impl Mul for &Interval {
    type Output = Interval;

    fn mul(self, other: Self) -> Interval {
        if other.low < 0 && self.low >= 0 {
            return other * self;
        }
        let product = |a: &Integer, b: &Integer| Integer::from(a * b);
        let (low, high) = if other.low >= 0 {
            (
                product(&self.low, if self.low < 0 { &other.high } else { &other.low }),
                product(&self.high, if self.high < 0 { &other.low } else { &other.high }),
            )
        } else {
            let ends =
                [&self.low, &self.high].map(|a| [product(a, &other.low), product(a, &other.high)]);
            let products = || ends.as_flattened().iter().cloned();
            (products().min().unwrap_or_default(), products().max().unwrap_or_default())
        };
        Interval { low, high, bits: 2 * self.bits }.with_bits(self.bits)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_polynomials_interval_holds_its_values() {
        let mut random = StdRng::seed_from_u64(0);
        for _ in 0..2000 {
            let polynomial = Polynomial::from_iter(
                (0..random.random_range(0..9)).map(|_| random.random_range(-99..99)),
            );
            let bits: u32 = random.random_range(0..70);
            let low: Integer = Integer::from(random.random_range(-40_000..40_000)) << bits >> 13u32;
            let x = Interval { high: low.clone() + random.random_range(0..4), low, bits };
            let ([least, most], [low, high]) = (polynomial.on(&x).ends(), x.ends());
            for point in [(low.clone() + &high) / 2, low, high] {
                assert!((&least..=&most).contains(&&polynomial.at(&point)), "{polynomial:?} {x:?}");
            }
        }
    }
}

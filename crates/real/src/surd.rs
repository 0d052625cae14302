//! Numbers whose squares are rational.

use std::cmp::Ordering;
use std::fmt;

use rug::{Integer, Rational};

use crate::{Expression, Interval};

/// A rational factor times the square root of a whole number.
#[derive(Clone, Debug)]
pub struct Surd {
    factor: Rational,
    /// 1, or else not a square.
    radicand: Integer,
}

impl From<Rational> for Surd {
    fn from(factor: Rational) -> Self {
        Self { factor, radicand: 1.into() }
    }
}

impl Surd {
    /// As a decimal where that is exact and short: 0.1 is easier to recognise than 1/10.
    pub fn as_typed(&self) -> String {
        const MAX_DIGITS: u32 = 40;
        let fraction = self.rational().filter(|value| !value.is_integer());
        let decimal = fraction.and_then(|value| {
            Some(crate::Decimal::shortest(value, MAX_DIGITS)).filter(|it| it.value() == *value)
        });
        decimal.map_or_else(|| self.to_string(), |decimal| decimal.to_string())
    }

    fn new(factor: Rational, radicand: Integer) -> Self {
        match factor == 0 || radicand.is_perfect_square() {
            true => Self::from(factor * radicand.sqrt()),
            false => Self { factor, radicand },
        }
    }

    /// The square root of `square`, unless that is negative.
    pub fn sqrt(square: &Rational) -> Option<Self> {
        let (above, below) = (square.numer(), square.denom());
        (*above >= 0).then(|| Self::new((1, below).into(), (above * below).into()))
    }

    /// Its value, if that is rational.
    pub fn rational(&self) -> Option<&Rational> {
        (self.radicand == 1).then_some(&self.factor)
    }

    /// Its square.
    pub fn square(&self) -> Rational {
        self.factor.clone().square() * &self.radicand
    }

    /// How it compares with 0.
    pub fn sign(&self) -> Ordering {
        self.factor.cmp0()
    }

    /// The product.
    pub fn times(&self, other: &Self) -> Self {
        Self::new((&self.factor * &other.factor).into(), (&self.radicand * &other.radicand).into())
    }

    /// Its reciprocal, unless it is 0.
    pub fn inverse(&self) -> Option<Self> {
        let factor = || (self.factor.clone() * &self.radicand).recip();
        self.sign().is_ne().then(|| Self { factor: factor(), radicand: self.radicand.clone() })
    }

    /// The bits that it takes to write.
    pub fn bits(&self) -> u32 {
        let parts = [self.factor.numer(), self.factor.denom(), &self.radicand];
        parts.iter().map(|part| part.significant_bits()).sum()
    }

    /// The nearest double, or nearly.
    pub fn to_f64(&self) -> f64 {
        const BITS: u32 = 64;
        let root = Rational::from(Integer::from(&self.radicand << (2 * BITS)).sqrt()) >> BITS;
        (root * &self.factor).to_f64()
    }

    /// The ends of `interval` times this, which must not be negative.
    pub fn scaled_ends(&self, interval: &Interval) -> [Rational; 2] {
        self.times_root(interval).ends().map(|end| end * &self.factor)
    }

    /// The same as an interval, in the same units.
    pub fn scaled(&self, interval: &Interval) -> Interval {
        self.times_root(interval).scaled(&self.factor)
    }

    fn times_root(&self, interval: &Interval) -> Interval {
        match self.rational() {
            Some(_) => interval.clone(),
            None => interval * &Interval::around(&(&self.radicand).into(), interval.bits).sqrt(),
        }
    }
}

/// `5/2`, `2*sqrt(3)`.
impl fmt::Display for Surd {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rational() {
            Some(value) => value.fmt(formatter),
            None if self.sign().is_lt() => {
                write!(formatter, "-{}", Expression::sqrt(&self.square()))
            }
            None => Expression::sqrt(&self.square()).fmt(formatter),
        }
    }
}

//! Numbers rounded to some significant digits.

use std::cmp::Ordering;
use std::fmt;

use rug::ops::Pow;
use rug::{Integer, Rational};
use serde::{Serialize, Serializer};

use crate::Interval;

/// Smaller numbers than this power of ten are written with an exponent.
const LEAST_PLAIN: i32 = -6;

/// mantissa · 10^exponent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    mantissa: Integer,
    exponent: i32,
}

impl Decimal {
    /// The digits that are shown unless the user says otherwise.
    pub const DEFAULT_DIGITS: u32 = 15;

    /// The nearest with this many digits. Halves round away from 0.
    pub fn nearest(value: &Rational, digits: u32) -> Self {
        if *value == 0 {
            return Self { mantissa: Integer::new(), exponent: 0 };
        }
        let (numerator, denominator) = (value.numer(), value.denom());
        let log2 = f64::from(numerator.significant_bits())
            - f64::from(denominator.significant_bits())
            - 1.0;
        let limit = Integer::from(10).pow(digits);
        let rounded = |exponent: i32| {
            let power = Integer::from(10).pow(exponent.unsigned_abs());
            let (above, below) = match exponent {
                ..0 => (power * numerator, denominator.clone()),
                _ => (numerator.clone(), power * denominator),
            };
            Self { mantissa: above.div_rem_round(below).0, exponent }
        };
        let least = (log2 * std::f64::consts::LOG10_2).floor() as i32 - digits as i32;
        (least..).map(rounded).find(|it| it.mantissa.cmp_abs(&limit).is_lt()).expect("it shrinks")
    }

    /// The same, but without zeros after the point if it is exact: 2.5, and not 2.5000.
    pub fn shortest(value: &Rational, digits: u32) -> Self {
        let mut nearest = Self::nearest(value, digits);
        if nearest.value() == *value {
            while nearest.exponent < 0 && nearest.mantissa.is_divisible_u(10) {
                nearest = Self { mantissa: nearest.mantissa / 10, exponent: nearest.exponent + 1 };
            }
        }
        nearest
    }

    /// What all the numbers of an interval round to, if they agree.
    pub fn common(interval: &Interval, digits: u32) -> Option<Self> {
        let [low, high] = interval.ends().map(|end| Self::nearest(&end, digits));
        (low == high).then_some(low)
    }

    /// How many bits it takes to tell this many digits, with some to spare.
    pub fn bits_for(digits: u32) -> u32 {
        digits * 10 / 3 + 32
    }

    /// Its exact value.
    pub fn value(&self) -> Rational {
        Rational::from(10).pow(self.exponent) * &self.mantissa
    }

    /// How it compares with 0.
    pub fn sign(&self) -> Ordering {
        self.mantissa.cmp0()
    }

    /// With the other sign.
    pub fn negated(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, digits) =
            (if self.mantissa < 0 { "-" } else { "" }, self.mantissa.as_abs().to_string());
        let leading = digits.len() as i32 - 1 + self.exponent;
        let pointed = |place: usize| match digits.split_at(place) {
            (whole, "") => whole.into(),
            (whole, fraction) => format!("{whole}.{fraction}"),
        };
        formatter.pad(&match leading {
            _ if self.exponent > 0 || leading < LEAST_PLAIN => {
                format!("{sign}{}e{leading}", pointed(1))
            }
            0.. => format!("{sign}{}", pointed(leading as usize + 1)),
            _ => format!("{sign}0.{}{digits}", "0".repeat((-leading - 1) as usize)),
        })
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

//! Statements about the signs of some values.

use std::cmp::Ordering;
use std::ops::Not;

use circum_real::Signs;
use serde::{Serialize, Serializer};

/// The values are terms, or the outputs of a routine. Every negation is pushed into the signs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Test<T> {
    Sign(T, #[serde(serialize_with = "listed")] Signs),
    All(Vec<Self>),
    Any(Vec<Self>),
}

fn listed<S: Serializer>(signs: &Signs, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(signs.members().iter().map(|&sign| sign as i8))
}

impl<T: Copy> Test<T> {
    pub fn zero(value: T) -> Self {
        Self::Sign(value, Signs::ZERO)
    }

    pub fn positive(value: T) -> Self {
        Self::Sign(value, Signs::POSITIVE)
    }

    pub fn not_negative(value: T) -> Self {
        Self::Sign(value, !Signs::NEGATIVE)
    }

    pub fn and(self, other: Self) -> Self {
        Self::All(vec![self, other])
    }

    /// The tests that must all hold.
    pub fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::All(parts) => parts.into_iter().flat_map(Self::conjuncts).collect(),
            other => vec![other],
        }
    }

    /// From left to right.
    pub fn values(&self) -> Vec<T> {
        match self {
            Self::Sign(value, _) => vec![*value],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::values).collect(),
        }
    }

    pub fn map<U>(&self, change: &mut impl FnMut(T) -> U) -> Test<U> {
        match self {
            Self::Sign(value, signs) => Test::Sign(change(*value), *signs),
            Self::All(parts) => Test::All(parts.iter().map(|part| part.map(change)).collect()),
            Self::Any(parts) => Test::Any(parts.iter().map(|part| part.map(change)).collect()),
        }
    }

    pub fn holds(&self, sign: &impl Fn(T) -> Ordering) -> bool {
        self.is_met(&|value, signs| signs.contains(sign(value)))
    }

    /// `has` tells whether a value has one of some signs.
    pub fn is_met(&self, has: &impl Fn(T, Signs) -> bool) -> bool {
        match self {
            Self::Sign(value, signs) => has(*value, *signs),
            Self::All(parts) => parts.iter().all(|part| part.is_met(has)),
            Self::Any(parts) => parts.iter().any(|part| part.is_met(has)),
        }
    }

    /// The fewest signs that must change for it to hold, and the sum of those values' sizes.
    pub fn shortfall(&self, sign_and_size: &impl Fn(T) -> (Ordering, f64)) -> (usize, f64) {
        let each = |part: &Self| part.shortfall(sign_and_size);
        match self {
            Self::Sign(value, signs) => match sign_and_size(*value) {
                (sign, _) if signs.contains(sign) => (0, 0.0),
                (_, size) => (1, size),
            },
            Self::All(parts) => {
                parts.iter().map(each).fold((0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1))
            }
            Self::Any(parts) => {
                parts.iter().map(each).reduce(|a, b| if b < a { b } else { a }).unwrap_or((1, 0.0))
            }
        }
    }
}

impl<T> Not for Test<T> {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Sign(value, signs) => Self::Sign(value, !signs),
            Self::All(parts) => Self::Any(parts.into_iter().map(Not::not).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Not::not).collect()),
        }
    }
}

//! Numbers and polynomials in radicals. Every root is the principal one, and the text that
//! [`Expression`] prints reads alike in the algebra systems: `sqrt`, `^(1/3)` and `I`.

use std::fmt;

use rug::ops::Pow;
use rug::{Integer, Rational};
use serde::{Serialize, Serializer};

/// Powers of numbers up to this are taken out of a root. Larger ones would need factoring.
const SMALL_FACTORS: u32 = 1000;

/// A sum of terms, each a rational number times some factors. Equal values can be written differently.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expression(Vec<(Rational, Vec<Factor>)>);

/// What a term of an [`Expression`] multiplies its rational number by.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Factor {
    ImaginaryUnit,
    Power {
        symbol: String,
        exponent: usize,
    },
    SquareRoot(Expression),
    CubeRoot(Expression),
    /// One over a product.
    Reciprocal(Vec<Factor>),
    /// A sum that has not been multiplied out.
    Sum(Expression),
}

impl From<Rational> for Expression {
    fn from(value: Rational) -> Self {
        Self::term(value, vec![])
    }
}

impl From<Factor> for Expression {
    fn from(factor: Factor) -> Self {
        Self::term(1.into(), vec![factor])
    }
}

impl Expression {
    fn term(number: Rational, factors: Vec<Factor>) -> Self {
        Self::default().plus(Self(vec![(number, factors)]))
    }

    pub(crate) fn power(symbol: &str, exponent: usize) -> Self {
        match exponent {
            0 => Rational::from(1).into(),
            _ => Factor::Power { symbol: symbol.into(), exponent }.into(),
        }
    }

    /// The square root of a rational number, with the largest square that is easy to find taken out.
    pub fn sqrt(value: &Rational) -> Self {
        let size = Self::root(value, 2, Factor::SquareRoot);
        if *value < 0 { size.times(&Factor::ImaginaryUnit.into()) } else { size }
    }

    /// A root of the size of `value`.
    fn root(value: &Rational, index: u32, radical: fn(Self) -> Factor) -> Self {
        let mut inside = Integer::from(value.denom().pow(index - 1)) * &*value.numer().as_abs();
        let mut outside = Rational::from((1, value.denom()));
        for factor in (2..SMALL_FACTORS).take_while(|_| *value != 0) {
            let times = inside.remove_factor_mut(&Integer::from(factor).pow(index));
            outside *= Integer::from(factor).pow(times);
        }
        match inside.clone().root_rem(Integer::new(), index) {
            (root, rest) if rest == 0 => Self::from(outside * root),
            _ => Self::term(outside, vec![radical(Rational::from(inside).into())]),
        }
    }

    /// Its value, if it is written as a rational number.
    pub fn rational(&self) -> Option<Rational> {
        let numbers = self.0.iter().map(|(number, factors)| factors.is_empty().then_some(number));
        numbers.sum()
    }

    /// The sum.
    pub fn plus(mut self, other: Self) -> Self {
        for (number, factors) in other.0 {
            match self.0.iter_mut().find(|(_, own)| *own == factors) {
                Some((own, _)) => *own += number,
                None => self.0.push((number, factors)),
            }
        }
        self.0.retain(|(number, _)| *number != 0);
        self
    }

    /// Times a number.
    pub fn scaled(self, by: impl Into<Rational>) -> Self {
        let by = by.into();
        let terms = self.0.into_iter().map(|(number, factors)| (number * &by, factors));
        Self::default().plus(Self(terms.collect()))
    }

    /// The product, as one term.
    pub fn times(&self, other: &Self) -> Self {
        match (self.rational(), other.rational()) {
            (Some(number), _) => other.clone().scaled(number),
            (_, Some(number)) => self.clone().scaled(number),
            _ => {
                let [(a, left), (b, right)] = [self, other].map(Self::as_term);
                Self::term(a * b, [left, right].concat())
            }
        }
    }

    fn as_term(&self) -> (Rational, Vec<Factor>) {
        match &self.0[..] {
            [only] => only.clone(),
            _ => (Rational::from(1), vec![Factor::Sum(self.clone())]),
        }
    }

    /// Its square root.
    pub fn square_root(&self) -> Self {
        match self.rational() {
            Some(value) => Self::sqrt(&value),
            None => Factor::SquareRoot(self.clone()).into(),
        }
    }

    /// If it is rational it must not be negative.
    pub(crate) fn cube_root(&self) -> Self {
        match self.rational() {
            Some(value) => Self::root(&value, 3, Factor::CubeRoot),
            None => Factor::CubeRoot(self.clone()).into(),
        }
    }

    /// It must not be 0.
    pub(crate) fn inverse(&self) -> Self {
        match self.as_term() {
            (number, factors) if factors.is_empty() => number.recip().into(),
            (number, factors) => Self::term(number.recip(), vec![Factor::Reciprocal(factors)]),
        }
    }
}

fn product(factors: &[Factor]) -> String {
    Vec::from_iter(factors.iter().map(Factor::to_string)).join("*")
}

impl fmt::Display for Factor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ImaginaryUnit => formatter.write_str("I"),
            Self::Power { symbol, exponent: 1 } => formatter.write_str(symbol),
            Self::Power { symbol, exponent } => write!(formatter, "{symbol}^{exponent}"),
            Self::SquareRoot(inside) => write!(formatter, "sqrt({inside})"),
            Self::CubeRoot(inside) => match inside.rational() {
                Some(whole) if whole.is_integer() => write!(formatter, "{whole}^(1/3)"),
                _ => write!(formatter, "({inside})^(1/3)"),
            },
            Self::Reciprocal(factors) => write!(formatter, "(1/({}))", product(factors)),
            Self::Sum(inside) => write!(formatter, "({inside})"),
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return formatter.write_str("0");
        }
        for (place, (number, factors)) in self.0.iter().enumerate() {
            let sign =
                [["", "-"], [" + ", " - "]][usize::from(place > 0)][usize::from(*number < 0)];
            match &*number.as_abs() {
                size if factors.is_empty() => write!(formatter, "{sign}{size}")?,
                size if *size == 1 => write!(formatter, "{sign}{}", product(factors))?,
                size => write!(formatter, "{sign}{size}*{}", product(factors))?,
            }
        }
        Ok(())
    }
}

impl Serialize for Expression {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

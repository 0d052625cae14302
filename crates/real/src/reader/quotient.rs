//! Rational polynomials, whose arithmetic refuses to pass the limits.

use rug::{Integer, Rational};

use crate::{Monomial, Multivariate, Variable};

const MAX_DEGREE: usize = 400;
const MAX_TERMS: usize = 20_000;

/// Of the terms of two factors.
const MAX_PAIRS: usize = 4_000_000;

/// Of one coefficient, and of all of them at the width of the widest.
pub const MAX_DIGITS: usize = 100_000;
const MAX_TOTAL_DIGITS: usize = 2_000_000;

/// A polynomial over a positive whole number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Quotient {
    pub above: Multivariate,
    pub below: Integer,
}

impl Quotient {
    /// A number.
    pub fn constant(value: Rational) -> Self {
        let (above, below) = value.into_numer_denom();
        Self { above: Multivariate::constant(above), below }
    }

    pub(crate) fn variable(variable: Variable) -> Self {
        Self { above: Monomial::of(variable).into(), below: 1.into() }
    }

    /// Its value, if no variable occurs.
    pub fn as_constant(&self) -> Option<Rational> {
        Some(Rational::from((self.above.as_constant()?, &self.below)))
    }

    pub(crate) fn negated(self) -> Self {
        Self { above: -&self.above, ..self }
    }

    /// The error names the limit.
    pub fn sum(terms: &[Self]) -> Result<Self, String> {
        let below = terms.iter().try_fold(Integer::from(1), |lcm, term| {
            let lcm = lcm.lcm(&term.below);
            within_limits(0, lcm.significant_bits() as usize).map(|()| lcm)
        })?;
        let scaled = terms.iter().flat_map(|term| {
            let factor = below.clone().div_exact(&term.below);
            term.above.terms().iter().map(move |(it, c)| (it.clone(), Integer::from(c * &factor)))
        });
        Self { above: scaled.collect(), below }.checked()
    }

    /// The error names the limit.
    pub fn times(&self, other: &Self) -> Result<Self, String> {
        let (bits, pairs) = (self.bits() + other.bits(), self.terms() * other.terms());
        within_limits((self.above.degree() + other.above.degree()) as usize, bits)?;
        if pairs > MAX_PAIRS || pairs * bits > MAX_PAIRS * 1000 {
            return Err("this takes too much arithmetic to expand".into());
        }
        let below = self.below.clone() * &other.below;
        Self { above: &self.above * &other.above, below }.checked()
    }

    pub(crate) fn power(&self, exponent: u32) -> Result<Self, String> {
        (0..u32::BITS - exponent.leading_zeros()).rev().try_fold(
            Self::constant(1.into()),
            |power, bit| {
                let square = power.times(&power)?;
                if exponent >> bit & 1 == 1 { square.times(self) } else { Ok(square) }
            },
        )
    }

    pub(crate) fn terms(&self) -> usize {
        self.above.terms().len()
    }

    /// The bits that it takes.
    pub(crate) fn size(&self) -> usize {
        self.above.terms().iter().map(|(_, c)| c.significant_bits() as usize + 64).sum()
    }

    fn bits(&self) -> usize {
        self.above.bits().max(self.below.significant_bits()) as usize
    }

    fn checked(self) -> Result<Self, String> {
        if self.terms() > MAX_TERMS {
            return Err(format!("multiplied out, this would have over {MAX_TERMS} terms"));
        }
        within_limits(self.above.degree() as usize, self.bits()).map(|()| self)
    }
}

fn within_limits(degree: usize, bits: usize) -> Result<(), String> {
    let digits = bits * 3 / 10;
    if degree > MAX_DEGREE {
        Err(format!("the degree would be above the limit of {MAX_DEGREE}"))
    } else if digits > MAX_DIGITS || digits * degree > MAX_TOTAL_DIGITS {
        Err(format!(
            "the coefficients would be too long: the limits are {MAX_DIGITS} digits, and \
             {MAX_TOTAL_DIGITS} for the digits times the degree"
        ))
    } else {
        Ok(())
    }
}

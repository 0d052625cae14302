//! Rational polynomials, whose arithmetic refuses to pass the limits.

use crate::Polynomial;
use rug::{Integer, Rational};

const MAX_DEGREE: usize = 400;

/// Of one coefficient, and of all of them at the width of the widest.
pub const MAX_DIGITS: usize = 100_000;
const MAX_TOTAL_DIGITS: usize = 2_000_000;

/// A polynomial over a positive whole number.
#[derive(Clone)]
pub struct Quotient {
    pub above: Polynomial,
    below: Integer,
}

impl Quotient {
    pub fn constant(value: Rational) -> Self {
        let (above, below) = value.into_numer_denom();
        Self { above: Polynomial::from_iter([above]), below }
    }

    pub fn variable() -> Self {
        Self { above: Polynomial::from_iter([0, 1]), below: 1.into() }
    }

    pub fn as_constant(&self) -> Option<Rational> {
        (self.above.degree() == 0).then(|| Rational::from((self.above.lead(), &self.below)))
    }

    pub fn negated(self) -> Self {
        Self { above: -&self.above, ..self }
    }

    pub fn plus(&self, other: &Self) -> Result<Self, String> {
        let below = self.below.clone().lcm(&other.below);
        let [a, b] = [self, other].map(|each| &each.above * &below.clone().div_exact(&each.below));
        let sum = Self { above: &a + &b, below };
        within_limits(sum.above.degree(), sum.bits()).map(|()| sum)
    }

    pub fn times(&self, other: &Self) -> Result<Self, String> {
        within_limits(self.above.degree() + other.above.degree(), self.bits() + other.bits())?;
        Ok(Self { above: &self.above * &other.above, below: self.below.clone() * &other.below })
    }

    pub fn power(&self, exponent: u32) -> Result<Self, String> {
        (0..u32::BITS - exponent.leading_zeros()).rev().try_fold(
            Self::constant(1.into()),
            |power, bit| {
                let square = power.times(&power)?;
                if exponent >> bit & 1 == 1 { square.times(self) } else { Ok(square) }
            },
        )
    }

    /// The bits that it takes.
    pub fn size(&self) -> usize {
        self.above.coefficients().iter().map(|c| c.significant_bits() as usize + 64).sum()
    }

    fn bits(&self) -> usize {
        self.above.bits().max(self.below.significant_bits()) as usize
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

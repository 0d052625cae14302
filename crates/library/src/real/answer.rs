//! A polynomial that `eval` has found, and its factors.

use std::fmt;

use anyhow::Result;
use circum_real::reader::Quotient;
use circum_real::{Monomial, Multivariate};
use rug::{Integer, Rational};
use serde::Serialize;

/// A number is split into its primes below this, and a rest.
const PRIME_LIMIT: u32 = 1 << 16;

/// A polynomial with rational coefficients. It is written with the highest powers of its first names first.
#[allow(missing_docs)]
pub struct Answer {
    pub names: Vec<String>,
    pub polynomial: Quotient,
}

/// A number times powers of irreducible polynomials.
pub struct Factored {
    /// The number.
    pub content: Rational,
    /// By rising degrees, and then by falling multiplicities.
    pub factors: Vec<Factor>,
}

#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Factor {
    /// Its integers have no common factor, and the first is positive.
    #[serde(serialize_with = "as_text")]
    pub polynomial: Answer,
    /// The total one.
    pub degree: u32,
    pub multiplicity: usize,
}

fn as_text<S: serde::Serializer>(value: &impl fmt::Display, out: S) -> Result<S::Ok, S::Error> {
    out.collect_str(value)
}

impl Answer {
    /// The exponent of each name and the coefficient, in the order in which the terms are written.
    pub fn terms(&self) -> Vec<(Vec<u32>, Rational)> {
        let term = |(monomial, integer): &(Monomial, Integer)| {
            let exponents = (0..self.names.len()).map(|it| monomial.exponent(it)).collect();
            (exponents, Rational::from((integer, &self.polynomial.below)))
        };
        let mut terms: Vec<(Vec<_>, _)> = self.polynomial.above.terms().iter().map(term).collect();
        terms.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        terms
    }

    /// Over the rationals.
    pub fn factored(&self) -> Result<Factored> {
        let (Quotient { above, below }, mut factors) = (&self.polynomial, Vec::new());
        let found = if above.is_zero() {
            vec![]
        } else {
            circum_expand::irreducible_factors(above, &self.names)?
        };
        let whole = |above: Multivariate| Self {
            names: self.names.clone(),
            polynomial: Quotient { above, below: 1.into() },
        };
        let is_negative = |it: &Self| it.terms().first().is_some_and(|(_, lead)| *lead < 0);
        for (factor, multiplicity) in found {
            let (degree, own) = (factor.degree(), whole(factor));
            let polynomial = if is_negative(&own) { whole(-&own.polynomial.above) } else { own };
            factors.push(Factor { polynomial, degree, multiplicity });
        }
        factors.sort_by_cached_key(|it| {
            let terms = it
                .polynomial
                .terms()
                .into_iter()
                .map(|(powers, value)| (std::cmp::Reverse(powers), value));
            (it.degree, std::cmp::Reverse(it.multiplicity), Vec::from_iter(terms))
        });
        let content = Rational::from((above.content(), below));
        Ok(Factored { content: if is_negative(self) { -content } else { content }, factors })
    }
}

/// `t^2`, or `t` for the first power.
fn power(base: impl fmt::Display, exponent: usize) -> String {
    if exponent == 1 { base.to_string() } else { format!("{base}^{exponent}") }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, (exponents, value)) in self.terms().into_iter().enumerate() {
            let sign = [["", "-"], [" + ", " - "]][usize::from(place > 0)][usize::from(value < 0)];
            let powers = self.names.iter().zip(exponents).filter(|&(_, exponent)| exponent > 0);
            let mut factors = Vec::from_iter(powers.map(|(name, it)| power(name, it as usize)));
            if factors.is_empty() || *value.as_abs() != 1 {
                factors.insert(0, value.abs().to_string());
            }
            write!(out, "{sign}{}", factors.join("*"))?;
        }
        out.write_str(if self.polynomial.above.is_zero() { "0" } else { "" })
    }
}

/// The powers of small primes that make up a positive number, and then whatever is left.
fn prime_powers(number: &Integer) -> Vec<String> {
    let (mut rest, mut prime, mut powers) = (number.clone(), Integer::from(2), Vec::new());
    while rest > 1 && prime < PRIME_LIMIT {
        let times = rest.remove_factor_mut(&prime) as usize;
        powers.extend((times > 0).then(|| power(&prime, times)));
        prime.next_prime_mut();
    }
    powers.extend((rest != 1).then(|| rest.to_string()));
    powers
}

/// `2^35*(2*y - 1)^28*(3*y - 1)^8*(2*y^2 - 4*y + 1)`.
impl fmt::Display for Factored {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let factor = |Factor { polynomial, multiplicity, .. }: &Factor| {
            let is_name = polynomial.polynomial.above.terms().len() == 1;
            let is_all = self.content == 1 && self.factors.len() == 1 && *multiplicity == 1;
            power(
                if is_name || is_all { polynomial.to_string() } else { format!("({polynomial})") },
                *multiplicity,
            )
        };
        let mut above = prime_powers(&self.content.numer().as_abs());
        above.extend(self.factors.iter().map(factor));
        let above = if above.is_empty() { "1".into() } else { above.join("*") };
        write!(out, "{}{above}", if self.content < 0 { "-" } else { "" })?;
        match &prime_powers(self.content.denom())[..] {
            [] => Ok(()),
            [only] => write!(out, "/{only}"),
            all => write!(out, "/({})", all.join("*")),
        }
    }
}

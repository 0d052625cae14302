//! Polynomials in several variables with integer coefficients.

mod division;
mod gcd;
mod monomial;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::iter::Product;
use std::ops::{Add, Mul, Neg};

use foldhash::HashMap;
use rug::Integer;

use crate::Polynomial;
pub use monomial::{Monomial, Variable};

/// Its terms, the leading one first. No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Multivariate(Vec<(Monomial, Integer)>);

impl FromIterator<(Monomial, Integer)> for Multivariate {
    fn from_iter<I: IntoIterator<Item = (Monomial, Integer)>>(terms: I) -> Self {
        let mut terms = Vec::from_iter(terms);
        // This sort merges two sorted runs in linear time.
        terms.sort_by(|(a, _), (b, _)| b.cmp(a));
        terms.dedup_by(|(monomial, coefficient), (kept, sum)| {
            (monomial == kept).then(|| *sum += &*coefficient).is_some()
        });
        terms.retain(|(_, coefficient)| *coefficient != 0);
        Self(terms)
    }
}

impl From<Monomial> for Multivariate {
    fn from(monomial: Monomial) -> Self {
        Self(vec![(monomial, 1.into())])
    }
}

impl Multivariate {
    /// A number.
    pub fn constant(value: impl Into<Integer>) -> Self {
        Self::from_iter([(Monomial::default(), value.into())])
    }

    /// The same polynomial, in `variable`.
    pub fn from_univariate(polynomial: &Polynomial, variable: Variable) -> Self {
        let power = |exponent| Monomial::from_iter([(variable, exponent)]);
        (0..).map(power).zip(polynomial.coefficients().iter().cloned()).collect()
    }

    /// The same polynomial, if at most one variable occurs.
    pub fn to_univariate(&self) -> Polynomial {
        let mut coefficients = vec![Integer::new(); self.degree() as usize + 1];
        self.0.iter().for_each(|(monomial, c)| coefficients[monomial.degree() as usize] += c);
        Polynomial::from_iter(coefficients)
    }

    /// The leading one first.
    pub fn terms(&self) -> &[(Monomial, Integer)] {
        &self.0
    }

    /// The same, given up.
    pub fn into_terms(self) -> Vec<(Monomial, Integer)> {
        self.0
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Its leading coefficient.
    pub fn lead(&self) -> Integer {
        self.0.first().map(|(_, coefficient)| coefficient.clone()).unwrap_or_default()
    }

    /// Its value, if no variable occurs.
    pub fn as_constant(&self) -> Option<Integer> {
        (self.degree() == 0).then(|| self.lead())
    }

    /// In all the variables together. 0 for any constant.
    pub fn degree(&self) -> u32 {
        self.0.first().map_or(0, |(monomial, _)| monomial.degree())
    }

    /// In one variable.
    pub fn degree_in(&self, variable: Variable) -> u32 {
        self.0.iter().map(|(monomial, _)| monomial.exponent(variable)).max().unwrap_or(0)
    }

    /// Those that occur.
    pub fn variables(&self) -> BTreeSet<Variable> {
        self.0.iter().flat_map(|(monomial, _)| monomial.powers()).map(|(it, _)| it).collect()
    }

    /// Whether one of these occurs.
    pub fn has_any(&self, variables: &[Variable]) -> bool {
        variables.iter().any(|&variable| self.degree_in(variable) > 0)
    }

    /// The width of its widest coefficient.
    pub fn bits(&self) -> u32 {
        self.0.iter().map(|(_, coefficient)| coefficient.significant_bits()).max().unwrap_or(0)
    }

    /// The greatest common divisor of its coefficients.
    pub fn content(&self) -> Integer {
        self.0.iter().fold(Integer::new(), |gcd, (_, coefficient)| gcd.gcd(coefficient))
    }

    /// Without a common factor in its coefficients, and with a positive leading one.
    pub fn primitive(&self) -> Self {
        let content = self.content() * self.lead().signum();
        Self(self.0.iter().map(|(it, c)| (it.clone(), c.clone().div_exact(&content))).collect())
    }

    /// As a polynomial in `variables`, whose coefficients are in the others. The leading term is first.
    pub fn collected(&self, variables: &[Variable]) -> Vec<(Monomial, Self)> {
        let mut groups = BTreeMap::<Monomial, Self>::new();
        for (monomial, coefficient) in &self.0 {
            let [inside, outside] = monomial.split(variables);
            groups.entry(inside).or_default().0.push((outside, coefficient.clone()));
        }
        groups.into_iter().rev().collect()
    }

    /// Those of the powers of one variable, the lowest first.
    pub fn coefficients_in(&self, variable: Variable) -> Vec<Self> {
        let mut coefficients = vec![Self::default(); self.degree_in(variable) as usize + 1];
        for (monomial, coefficient) in &self.0 {
            let others = monomial.powers().filter(|&(it, _)| it != variable).collect();
            coefficients[monomial.exponent(variable) as usize]
                .0
                .push((others, coefficient.clone()));
        }
        coefficients
    }

    /// Undoes [`Self::coefficients_in`].
    pub fn from_coefficients(coefficients: &[Self], variable: Variable) -> Self {
        let terms = coefficients.iter().zip(0..).flat_map(|(coefficient, exponent)| {
            let power = Monomial::from_iter([(variable, exponent)]);
            coefficient.0.iter().map(move |(it, c)| (it.times(&power), c.clone()))
        });
        terms.collect()
    }

    /// With other numbers for its variables.
    pub fn renamed(&self, name: impl Fn(Variable) -> Variable) -> Self {
        let renamed =
            |monomial: &Monomial| monomial.powers().map(|(it, k)| (name(it), k)).collect();
        self.0.iter().map(|(monomial, c)| (renamed(monomial), c.clone())).collect()
    }

    /// The sum of the products of some pairs.
    pub fn dot<'a>(pairs: impl IntoIterator<Item = (&'a Self, &'a Self)>) -> Self {
        let mut sums = HashMap::<Monomial, Integer>::default();
        for (left, right) in pairs {
            for (monomial, a) in &left.0 {
                for (other, b) in &right.0 {
                    *sums.entry(monomial.times(other)).or_default() += a * b;
                }
            }
        }
        sums.into_iter().filter(|(_, sum)| *sum != 0).collect()
    }

    /// A power of it.
    pub fn pow(&self, exponent: u32) -> Self {
        (0..exponent).fold(Self::constant(1), |power, _| &power * self)
    }
}

impl Add for &Multivariate {
    type Output = Multivariate;

    fn add(self, other: Self) -> Multivariate {
        self.0.iter().chain(&other.0).cloned().collect()
    }
}

impl Neg for &Multivariate {
    type Output = Multivariate;

    fn neg(self) -> Multivariate {
        self * &Integer::from(-1)
    }
}

impl Mul<&Integer> for &Multivariate {
    type Output = Multivariate;

    fn mul(self, factor: &Integer) -> Multivariate {
        self.0.iter().map(|(monomial, c)| (monomial.clone(), Integer::from(c * factor))).collect()
    }
}

impl Mul for &Multivariate {
    type Output = Multivariate;

    fn mul(self, other: Self) -> Multivariate {
        Multivariate::dot([(self, other)])
    }
}

impl<'a> Product<&'a Self> for Multivariate {
    fn product<I: Iterator<Item = &'a Self>>(factors: I) -> Self {
        factors.fold(Self::constant(1), |product, factor| &product * factor)
    }
}

//! Real algebraic numbers, as roots of a polynomial.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex};

use foldhash::HashMap;
use rayon::prelude::*;
use rug::{Integer, Rational};

use crate::Polynomial;
use crate::isolate::isolate;
use crate::{Bracket, Decimal, Dyadic, Interval, Statement, hermite};

/// One real root. It narrows its own interval as questions require.
#[derive(Clone, Debug)]
pub struct Root {
    /// How often it is a root.
    pub multiplicity: usize,
    number: Number,
}

#[derive(Clone, Debug)]
enum Number {
    Rational(Rational),
    /// The only root of `factor` in the bracket. The factor is square-free, and is irreducible if
    /// its degree is at most 4. It has no smaller factor of such a degree.
    Irrational {
        factor: Arc<Polynomial>,
        bracket: Bracket,
        /// Its factor's common divisors with other polynomials, which all the factor's roots share.
        common: Arc<Mutex<HashMap<Polynomial, Polynomial>>>,
    },
}

/// The distinct real roots, ascending. A constant has none.
pub fn roots(polynomial: &Polynomial) -> Vec<Root> {
    let factors = polynomial.square_free_factors().into_iter();
    let mut roots: Vec<_> = factors
        .flat_map(|(factor, multiplicity)| {
            let numbers = factor.split_off_small_factors().into_iter().flat_map(numbers);
            numbers.map(move |number| Root { multiplicity, number })
        })
        .collect();
    // Roots of different factors, and rational ones, may lie in each other's intervals.
    for bits in (2..).map(|power| 1 << power) {
        roots.sort_by_cached_key(Root::ends);
        let ends: Vec<_> = roots.iter().map(Root::ends).collect();
        let overlaps: Vec<_> = (1..ends.len()).filter(|&k| ends[k - 1][1] > ends[k][0]).collect();
        if overlaps.is_empty() {
            break;
        }
        overlaps.into_iter().flat_map(|k| [k - 1, k]).for_each(|k| drop(roots[k].interval(bits)));
    }
    roots
}

/// How many distinct real roots satisfy `condition`: by Hermite forms where those are quick, and
/// otherwise by isolating the roots.
pub fn count(polynomial: &Polynomial, condition: &Statement) -> usize {
    if hermite::is_quick(polynomial, condition) {
        return hermite::count(polynomial, condition);
    }
    roots(polynomial).into_par_iter().map(|mut root| usize::from(root.satisfies(condition))).sum()
}

/// The roots of a factor that is linear, or else has no rational root.
fn numbers(factor: Polynomial) -> Vec<Number> {
    if let [constant, slope] = factor.coefficients() {
        return vec![Number::Rational(-Rational::from((constant, slope)))];
    }
    let (factor, common) = (Arc::new(factor), Arc::default());
    let irrational = |interval| Number::Irrational {
        factor: Arc::clone(&factor),
        bracket: Bracket::new(interval),
        common: Arc::clone(&common),
    };
    isolate(&factor).into_iter().map(irrational).collect()
}

/// The value at `x`, with the right sign. It keeps only as many bits as it takes to be sure of that.
fn value(polynomial: &Polynomial, x: &Dyadic) -> Dyadic {
    // With x = u·2^size and |u| < 1, Horner's rule in u never enlarges a rounding error.
    let (width, degree) = (i64::from(x.numerator.significant_bits()), polynomial.degree() as i64);
    let size = width - i64::from(x.bits);
    let terms = || polynomial.coefficients().iter().enumerate().map(|(k, c)| (c, k as i64 * size));
    let largest =
        terms().map(|(c, scale)| i64::from(c.significant_bits()) + scale).max().unwrap_or(0);
    let exact = -degree * i64::from(x.bits);
    let mut precision = 2 * width + 4 * degree + 64;
    loop {
        crate::interrupt::check();
        // The sum counts in units of 2^unit.
        let (unit, mut sum) = ((largest - precision).max(exact), Integer::new());
        for (coefficient, scale) in terms().rev() {
            sum *= &x.numerator;
            sum >>= width as u32;
            sum += Integer::from(coefficient << (scale - unit) as i32);
        }
        if unit == exact
            || i64::from(sum.significant_bits()) > width + i64::from(degree.ilog2()) + 2
        {
            return Dyadic { numerator: sum << unit.max(0) as u32, bits: (-unit).max(0) as u32 };
        }
        precision *= 2;
    }
}

impl Root {
    /// Whether a `condition` in one variable holds here. That is decided exactly.
    pub fn satisfies(&mut self, condition: &Statement) -> bool {
        let signs = condition.atoms().into_iter().map(|(it, _)| self.sign_of(&it.to_univariate()));
        condition.holds_with(&Vec::from_iter(signs))
    }

    /// Its value, if that is rational.
    pub fn rational(&self) -> Option<&Rational> {
        match &self.number {
            Number::Rational(value) => Some(value),
            Number::Irrational { .. } => None,
        }
    }

    /// Its minimal polynomial, if that has a degree from 2 to 4.
    pub fn small_factor(&self) -> Option<&Polynomial> {
        match &self.number {
            Number::Irrational { factor, .. } if factor.degree() <= 4 => Some(factor),
            _ => None,
        }
    }

    fn ends(&self) -> [Rational; 2] {
        match &self.number {
            Number::Rational(value) => [value.clone(), value.clone()],
            Number::Irrational { bracket, .. } => bracket.interval.ends(),
        }
    }

    /// An interval around it, a few units of 2^-bits wide.
    pub fn interval(&mut self, bits: u32) -> Interval {
        match &mut self.number {
            Number::Rational(value) => Interval::around(value, bits),
            Number::Irrational { factor, bracket, .. } => {
                bracket.narrow(bits, |x| value(factor, x));
                bracket.interval.clone().with_bits(bits)
            }
        }
    }

    /// Correctly rounded.
    pub fn decimal(&mut self, digits: u32) -> Decimal {
        if let Some(value) = self.rational() {
            return Decimal::nearest(value, digits);
        }
        let mut widths = (0..).map(|doublings| Decimal::bits_for(digits) << doublings);
        widths.find_map(|bits| Decimal::common(&self.interval(bits), digits)).expect("it is no tie")
    }

    /// The sign of another polynomial here.
    pub fn sign_of(&mut self, other: &Polynomial) -> Ordering {
        if let Some(value) = self.rational() {
            return other.at(value).cmp0();
        }
        let mut bits = 32;
        loop {
            match other.on(&self.interval(bits)).sign() {
                Some(sign) => return sign,
                None if bits == 32 && self.is_root_of(other) => return Ordering::Equal,
                None => bits *= 2,
            }
        }
    }

    fn is_root_of(&self, other: &Polynomial) -> bool {
        let Number::Irrational { factor, common, .. } = &self.number else { return false };
        let known = common.lock().ok().and_then(|it| it.get(other).cloned());
        let common = known.unwrap_or_else(|| {
            let found = factor.gcd(other);
            _ = common.lock().map(|mut it| it.insert(other.clone(), found.clone()));
            found
        });
        let [at_low, at_high] = self.ends().map(|end| common.at(&end).cmp0());
        at_low != at_high
    }
}

//! Real algebraic numbers, as roots of a polynomial.

use std::cmp::Ordering;
use std::sync::Arc;

use rug::{Integer, Rational};

use super::isolate::isolate;
use super::{Bracket, Decimal, Dyadic, Interval, radicals};
use crate::Polynomial;

/// A polynomial with no root modulo one of these has no rational root. Most fail within a few.
const SIEVE: [u32; 16] = [53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 101, 103, 107, 109, 113, 127];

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
    /// The only root of `factor` in the bracket. The factor is square-free, and has no rational root.
    Irrational {
        factor: Arc<Polynomial>,
        bracket: Bracket,
    },
}

/// The distinct real roots, ascending. A constant has none.
pub fn roots(polynomial: &Polynomial) -> Vec<Root> {
    let factors = polynomial.square_free_factors().into_iter();
    let mut roots: Vec<_> = factors
        .flat_map(|(factor, multiplicity)| {
            numbers(factor).into_iter().map(move |number| Root { multiplicity, number })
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

/// The roots of a square-free polynomial.
fn numbers(mut factor: Polynomial) -> Vec<Number> {
    let mut rational = Vec::new();
    let mut take_out = |factor: &mut Polynomial, guess: Rational| {
        let linear = Polynomial::from_iter([-guess.numer().clone(), guess.denom().clone()]);
        let quotient = factor.divided_by(&linear);
        rational.extend(quotient.is_some().then_some(Number::Rational(guess)));
        quotient.map(|quotient| *factor = quotient).is_some()
    };
    let mut brackets: Vec<_> = isolate(&factor).into_iter().map(Bracket::new).collect();
    // These go first, since they may be the ends of other intervals.
    brackets.retain(|Bracket { interval, .. }| {
        interval.low != interval.high
            || !take_out(&mut factor, Rational::from(&interval.low) >> interval.bits)
    });
    if SIEVE.iter().all(|&prime| has_root_modulo(&factor, prime)) {
        brackets.retain_mut(|bracket| {
            // A rational root is a whole multiple of 1/lead.
            let lead = factor.lead();
            bracket.narrow(lead.significant_bits() + 32, |x| value(&factor, x));
            let [low, high] = bracket.interval.ends();
            let guess = (high * &lead).floor() / lead;
            let is_inside = guess > low || bracket.interval.low == bracket.interval.high;
            !(is_inside && take_out(&mut factor, guess))
        });
    }
    let factor = Arc::new(factor);
    let irrational = |bracket| Number::Irrational { factor: Arc::clone(&factor), bracket };
    rational.into_iter().chain(brackets.into_iter().map(irrational)).collect()
}

fn has_root_modulo(polynomial: &Polynomial, prime: u32) -> bool {
    let residues: Vec<_> = polynomial.coefficients().iter().map(|c| c.mod_u(prime)).collect();
    let is_root = |x| residues.iter().rfold(0, |sum, c| (sum * x + c) % prime) == 0;
    residues.last() == Some(&0) || (0..prime).any(is_root)
}

/// The value at `x`, with the right sign. It keeps only as many bits as it takes to be sure of that.
fn value(polynomial: &Polynomial, x: &Dyadic) -> Dyadic {
    let degree = polynomial.degree() as u32;
    // Each step's rounding is below 1, and the later steps multiply it by x.
    let error_bits =
        degree * x.numerator.significant_bits().saturating_sub(x.bits) + degree.ilog2() + 1;
    let (exact, mut bits) = (degree * x.bits, 2 * x.bits + error_bits + 64);
    loop {
        bits = bits.min(exact);
        let mut sum = Integer::new();
        for coefficient in polynomial.coefficients().iter().rev() {
            sum = ((sum * &x.numerator) >> x.bits) + Integer::from(coefficient << bits);
        }
        if bits == exact || sum.significant_bits() > error_bits + x.bits {
            return Dyadic { numerator: sum, bits };
        }
        bits *= 2;
    }
}

impl Root {
    /// Its value, if that is rational.
    pub fn rational(&self) -> Option<&Rational> {
        match &self.number {
            Number::Rational(value) => Some(value),
            Number::Irrational { .. } => None,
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
            Number::Irrational { factor, bracket } => {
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
            let x = self.interval(bits);
            let term = |c: &Integer| Interval::around(&c.into(), bits);
            let sum = other
                .coefficients()
                .iter()
                .rfold(term(&Integer::new()), |sum, c| &sum * &x + &term(c));
            match sum.sign() {
                Some(sign) => return sign,
                None if bits == 32 && self.is_root_of(other) => return Ordering::Equal,
                None => bits *= 2,
            }
        }
    }

    fn is_root_of(&self, other: &Polynomial) -> bool {
        let Number::Irrational { factor, .. } = &self.number else { return false };
        let common = factor.gcd(other);
        let [at_low, at_high] = self.ends().map(|end| common.at(&end).cmp0());
        at_low != at_high
    }

    /// Its value times a positive `scale`, as an expression, if it is rational or its factor has a
    /// degree of at most 4. A smaller factor may be found within one of the `known` polynomials.
    pub fn exact(&mut self, scale: &Rational, known: &[Polynomial]) -> Option<String> {
        let mut factor = match &self.number {
            Number::Rational(value) => return Some(Rational::from(value * scale).to_string()),
            Number::Irrational { factor, .. } => Polynomial::clone(factor),
        };
        for other in known.iter().filter(|other| self.is_root_of(other)) {
            factor = factor.gcd(other);
        }
        radicals::expression(&factor, self, scale)
    }
}

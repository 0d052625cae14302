//! Exact values of a formula at rational sides.

use circum_algebra::IntegerRef;
use circum_engine::Terms;
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::evaluate::{Point, Ring};
use crate::{Request, Target};

/// The sides of one polygon, ready to be put into its formula.
pub struct Sides {
    target: Target,
    /// At the sides times `denominator`, which are whole. The formula is homogeneous.
    point: Point<WholeNumbers>,
    denominator: Integer,
}

impl Sides {
    /// `None` unless there is one length for each side. With a modulus, which must be prime to every
    /// length's denominator, the values are right only modulo it.
    pub fn new(request: Request, lengths: &[Rational], modulus: Option<&Integer>) -> Option<Self> {
        let (target, n) = (request.target(), request.polygon.sides());
        let denominator = lengths.iter().fold(Integer::from(1), |lcm, side| lcm.lcm(side.denom()));
        let scale = |side: &Rational| Integer::from(&denominator / side.denom()) * side.numer();
        let whole: Vec<Integer> = lengths.iter().map(scale).collect();
        // A sum of orbits is divided by n! in the end.
        let modulus = modulus.map(|modulus| Integer::from(Integer::factorial(n as u32)) * modulus);
        let ring = WholeNumbers { modulus };
        (whole.len() == n).then(|| Self {
            target,
            point: Point::of_sides(ring, request.form, &whole, target.total_weight()),
            denominator,
        })
    }

    /// The value of some terms of the coefficient of y^degree.
    pub fn evaluate(&self, degree: usize, terms: &Terms) -> Rational {
        let scale = self.denominator.clone().pow(2 * self.target.weight_at(degree) as u32);
        Rational::from((self.point.evaluate(terms), scale))
    }
}

struct WholeNumbers {
    /// Products are reduced by it, to keep them short.
    modulus: Option<Integer>,
}

impl Ring for WholeNumbers {
    type Element = Integer;
    type Sum = Integer;

    fn accumulate(&self, sum: &mut Integer, a: &Integer, b: &Integer) {
        *sum += a * b;
    }

    fn total(&self, sum: Integer) -> Integer {
        match &self.modulus {
            Some(modulus) => sum % modulus,
            None => sum,
        }
    }

    fn zero(&self) -> Integer {
        Integer::new()
    }

    fn word(&self, word: u64) -> Integer {
        Integer::from(word)
    }

    fn divide(&self, a: Integer, divisor: u64) -> Integer {
        a / divisor
    }

    fn integer(&self, value: IntegerRef<'_>) -> Integer {
        value.to_integer()
    }

    fn mul(&self, a: &Integer, b: &Integer) -> Integer {
        self.total(Integer::from(a * b))
    }

    fn add(&self, a: &Integer, b: &Integer) -> Integer {
        Integer::from(a + b)
    }

    fn mul_add(&self, sum: &mut Integer, a: &Integer, b: &Integer) {
        *sum += a * b;
    }
}

//! Which directions close the polygon on the circle of one root, decided exactly.
//!
//! The formula is a product with one factor for each choice of directions, so a root's multiplicity
//! is the sum of the orders to which they vanish. Intervals bound each order from above, and narrower
//! ones bound it more closely. Once the bounds add up to the multiplicity, they are all exact.

use std::f64::consts::PI;

use circum_real::{Interval, Root};
use rug::{Integer, Rational};

use crate::angles::{Angles, Turn};
use crate::sides::Whole;

/// Doubles rule out any choice that misses by more than this many radians.
const CLEAR_MISS: f64 = 1e-9;

/// A root of the formula of one parity, at least as large as the longest side requires.
pub struct Circle<'a> {
    pub sides: &'a Whole,
    pub root: Root,
    /// 0 if the formula has both.
    pub parity: i8,
}

/// Directions, and the multiple of π that the half-angles add up to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Closing {
    pub directions: Vec<i8>,
    pub winding: i32,
}

/// Every choice of directions whose first is +1. Reflection gives the others.
pub fn choices(sides: usize) -> impl Iterator<Item = Vec<i8>> {
    (0..1u32 << (sides - 1))
        .map(move |bits| (0..sides).rev().map(|k| 1 - 2 * (bits >> k & 1) as i8).collect())
}

/// Whether each side is undone by an equal one, which closes the polygon on any circle.
pub fn cancels(squares: &[Integer], directions: &[i8]) -> bool {
    let net = |square| -> i8 {
        squares.iter().zip(directions).filter(|(own, _)| *own == square).map(|(_, way)| way).sum()
    };
    squares.iter().all(|square| net(square) == 0)
}

impl Closing {
    /// That of the formula which has it as a root, for an even polygon.
    pub fn parity(&self) -> i8 {
        self.directions.iter().product::<i8>() * if self.winding % 2 == 0 { -1 } else { 1 }
    }
}

impl Circle<'_> {
    pub fn diameters(&self) -> Vec<bool> {
        let is_diameter =
            |square: &Integer| self.root.rational().is_some_and(|y| y.clone() * 4u8 == *square);
        self.sides.squares.iter().map(is_diameter).collect()
    }

    pub fn angles(&mut self, bits: u32) -> Angles {
        let y = self.root.interval(bits);
        let diameter = y.sqrt().scaled(&2.into());
        let sine = |square: &Integer| {
            let (side, rest) = Integer::from(square << (4 * bits)).sqrt_rem(Integer::new());
            let high = (side.clone() + u8::from(rest != 0)) / &diameter.low + 1u8;
            Interval { low: side / &diameter.high, high, bits }
        };
        let turns = self.sides.squares.iter().map(sine).map(Turn::acute).collect();
        Angles { turns, y, unit: self.sides.unit.clone() }
    }

    /// Those of `choices` that close. A diameter closes in either direction, and so appears in both.
    pub fn closings(&mut self, choices: &[Vec<i8>], mut bits: u32) -> Vec<Closing> {
        let (diameters, mut angles) = (self.diameters(), self.angles(bits));
        let radians: Vec<_> = angles.turns.iter().map(Turn::radians).collect();
        let near = |directions: &Vec<i8>| {
            let sum: f64 =
                radians.iter().zip(directions).map(|(angle, &way)| angle * f64::from(way)).sum();
            let winding = (sum / PI).round();
            ((sum - winding * PI).abs() < CLEAR_MISS)
                .then(|| Closing { directions: directions.clone(), winding: winding as i32 })
        };
        let mut open: Vec<_> = choices.iter().filter_map(near).collect();
        open.retain(|closing| self.parity == 0 || closing.parity() == self.parity);
        loop {
            let mut total = Some(0);
            open.retain(|closing| {
                let bound = twice_order_at_most(&angles.turns, &diameters, &closing.directions);
                total = total.zip(bound).map(|(total, bound)| total + bound);
                bound != Some(0)
            });
            assert!(
                total.is_none_or(|total| total >= 2 * self.root.multiplicity),
                "a root has no polygon"
            );
            if total == Some(2 * self.root.multiplicity) {
                return open;
            }
            bits *= 2;
            angles = self.angles(bits);
        }
    }
}

/// A bound on twice the order in y to which these directions close, if the intervals give one.
///
/// The angle of a diameter changes like a square root. Otherwise the k-th derivative of Σ εθ is the
/// first that is not 0 exactly when Σ ε tan^(2k−1) θ is the first such sum that is not.
fn twice_order_at_most(turns: &[Turn], diameters: &[bool], directions: &[i8]) -> Option<usize> {
    let directed = || turns.iter().zip(directions).map(|(turn, &way)| turn.toward(way));
    if directed().reduce(Turn::then)?.sin.sign().is_some() {
        return Some(0);
    }
    if directions.iter().zip(diameters).map(|(&way, &is)| way * i8::from(is)).sum::<i8>() != 0 {
        return Some(1);
    }
    let others = directed().zip(diameters).filter(|(_, is_diameter)| !**is_diameter);
    let tangents: Vec<_> =
        others.map(|(turn, _)| Some(&turn.sin * &turn.cos.inverse()?)).collect::<Option<_>>()?;
    let (mut powers, zero) =
        (tangents.clone(), Interval::around(&Rational::new(), turns[0].sin.bits));
    for order in 1..=tangents.len() {
        if powers.iter().fold(zero.clone(), |sum, power| sum + power).sign().is_some() {
            return Some(2 * order);
        }
        powers
            .iter_mut()
            .zip(&tangents)
            .for_each(|(power, tangent)| *power = &(&*power * tangent) * tangent);
    }
    None
}

//! The convex polygon of any number of sides, without the formula.
//!
//! Let the other sides together span 2ψ on the circle, so that the longest has sin ψ = a/2R whichever
//! side of it the centre is on. The *excess* Σ θᵢ − ψ over those others is positive for small ψ, and
//! changes sign once. Its zero is bracketed in w = tan(ψ/2), with signs that intervals prove.

use circum_real::{Bracket, Decimal, Dyadic, Interval, Surd};
use rayon::prelude::*;
use rug::{Integer, Rational};

use crate::angles::{Angles, Measures, Turn};
use crate::{Cyclic, Sides};

/// An excess of this share of the angles is beyond the rounding of doubles.
const CLEAR_EXCESS: f64 = 1e-6;

/// Bits for the rounding errors of 100,000 products.
const GUARD_BITS: u32 = 48;

struct Problem {
    /// Each side over the longest, which is left out.
    ratios: Vec<Surd>,
    rough: Vec<f64>,
}

pub fn solve(sides: &Sides, digits: u32) -> Cyclic {
    let mut ratios = sides.ratios();
    ratios.remove(sides.longest);
    let problem = Problem { rough: ratios.iter().map(Surd::to_f64).collect(), ratios };

    // The area of a sliver needs as many more bits as its shortest side is smaller.
    let smallness =
        |square: Rational| square.denom().significant_bits() - square.numer().significant_bits();
    let least = problem.ratios.iter().map(Surd::square).map(smallness).max().unwrap_or(0) / 2;
    const DOUBLINGS: u32 = 2;
    let attempt = |doublings| {
        let w = problem.zero((Decimal::bits_for(digits) + least) << doublings);
        let is_inside = w.high.significant_bits() > w.bits;
        let is_diameter = is_inside && w.low <= Integer::from(1) << w.bits;
        let whole = turn_of(&w);
        let mut turns = problem.turns(&whole);
        let own = Turn { cos: if is_inside { -whole.cos } else { whole.cos }, sin: whole.sin };
        let over_sine = own.sin.inverse()?;
        turns.insert(sides.longest, own);
        let mut directions = vec![1; turns.len()];
        directions[sides.longest] = if is_inside { 1 } else { -1 };
        let angles = Angles { turns, y: &over_sine * &over_sine, unit: sides.least_radius() };
        let Measures { radius, y, area } =
            angles.measure(&directions, digits, doublings == DOUBLINGS)?;
        Some(Cyclic {
            radius,
            y,
            exact: None,
            rank: Rational::new(),
            area,
            exact_area: None,
            winding: is_inside.into(),
            diameters: Vec::from_iter(is_diameter.then_some(sides.longest)),
            parity: directions.len().is_multiple_of(2).into(),
            is_convex: true,
            spans: angles
                .turns
                .iter()
                .zip(&directions)
                .map(|(turn, &way)| 2.0 * turn.radians() * f64::from(way))
                .collect(),
            directions,
        })
    };
    (0..=DOUBLINGS).find_map(attempt).expect("the last attempt must succeed")
}

/// The angle ψ.
fn turn_of(w: &Interval) -> Turn {
    let (one, square) = (Interval::around(&1.into(), w.bits), w * w);
    let scale = (one.clone() + &square).inverse().expect("it is at least 1");
    Turn { cos: &(one - &square) * &scale, sin: (w * &scale).scaled(&2.into()) }
}

impl Problem {
    fn turns(&self, whole: &Turn) -> Vec<Turn> {
        let turn = |ratio: &Surd| {
            circum_real::interrupt::check();
            Turn::acute(ratio.scaled(&whole.sin))
        };
        self.ratios.par_iter().map(turn).collect()
    }

    /// w, to at least this many significant bits.
    fn zero(&self, bits: u32) -> Interval {
        // First its order of magnitude: the excess is positive at 2^low, and negative at 2^high.
        let is_below = |exponent: i32| {
            let point = Dyadic {
                numerator: Integer::from(1) << exponent.max(0),
                bits: (-exponent).max(0) as u32,
            };
            self.excess(&point, point.bits + 4 * bits).numerator > 0
        };
        let (mut low, mut high) = (-1, 1);
        while !is_below(low) {
            (low, high) = (2 * low, low);
        }
        while is_below(high) {
            (low, high) = (high, 2 * high);
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            (low, high) = if is_below(middle) { (middle, high) } else { (low, middle) };
        }
        // The excess, and the area, go with the cube of a small w.
        let (shift, bits) = ((-low).max(0), bits + 3 * low.unsigned_abs() + GUARD_BITS);
        let [low, high] = [low, high].map(|exponent| Integer::from(1) << (exponent + shift));
        let mut bracket = Bracket::new(Interval { low, high, bits: shift as u32 });
        bracket.narrow(bits, |point| self.excess(point, 4 * bits));
        let mut w = bracket.interval.with_bits(bits);
        w.high += 1;
        w
    }

    /// The excess at `w`, or, should that be the very zero, at w + 2^-nudge.
    fn excess(&self, w: &Dyadic, nudge: u32) -> Dyadic {
        let exact = Rational::from(&w.numerator) >> w.bits;
        let psi = 2.0 * exact.to_f64().atan();
        let sum: f64 = self.rough.iter().map(|ratio| (ratio * psi.sin()).asin()).sum();
        // Near a diameter, an arcsine loses half its digits. Only a few sides can be there at once.
        if (sum - psi).abs() > CLEAR_EXCESS * psi && psi.is_normal() {
            let excess = Rational::from_f64(sum - psi).unwrap_or_default();
            return Dyadic {
                bits: excess.denom().significant_bits() - 1,
                numerator: excess.into_numer_denom().0,
            };
        }
        let mut bits = 2 * (w.bits + GUARD_BITS);
        loop {
            let nudged = (bits > nudge).then(|| (Rational::from(1) >> nudge) + &exact);
            for point in [&exact].into_iter().chain(&nudged) {
                let whole = turn_of(&Interval::around(point, bits));
                let others = self.turns(&whole).into_par_iter().reduce_with(Turn::then);
                let sine = others.into_iter().fold(whole.toward(-1), Turn::then).sin;
                if sine.sign().is_some() {
                    return Dyadic { numerator: sine.low, bits };
                }
            }
            bits *= 2;
        }
    }
}

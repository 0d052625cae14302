//! Isolating the real roots of a square-free polynomial, by Descartes' rule of signs.
//!
//! Intervals are halved until the rule shows one root or none. Where halving fails to part some
//! roots, a Newton step jumps toward them, as in Sagraloff's method: close roots then cost the
//! logarithm of the digits that they share.
//!
//! The rule needs only signs, so long coefficients are rounded, and a bound on the error goes with
//! them. If that leaves a sign in doubt, the interval starts again from the exact polynomial, and
//! keeps twice as many bits.

use rayon::prelude::*;
use rug::Integer;

use crate::{Interval, Polynomial, interrupt};

/// A jump narrows an interval by at least this many bits.
const LEAST_JUMP: u32 = 3;

/// The bits that are kept at first, for each coefficient that the polynomial has.
const BITS_PER_DEGREE: u32 = 16;

/// An open interval, and what is known of the roots in it.
struct Node<'a> {
    /// The polynomial, with its bound on the roots mapped to 1.
    whole: &'a [Integer],
    /// Within (0, 1).
    interval: Interval,
    local: Local,
    changes: usize,
    /// How many bits a jump should try to gain, or 0 for none.
    jump: u32,
}

/// A positive multiple of the polynomial, with an interval mapped to (0, 1).
struct Local {
    coefficients: Vec<Integer>,
    /// A bound on the sum of the sizes of their errors. A map onto a part of (0, 1) never adds to it.
    error: usize,
    /// The most bits that are kept.
    precision: u32,
}

/// An open interval for each real root, with no other in it. No root may be rational.
pub fn isolate(polynomial: &Polynomial) -> Vec<Interval> {
    let bound = polynomial.root_bits();
    let on_side = |sign: i32| {
        let scaled = |(k, c): (u32, &Integer)| Integer::from(c << (k * bound)) * sign.pow(k % 2);
        let whole = Vec::from_iter((0..).zip(polynomial.coefficients()).map(scaled));
        between_0_and_1(&whole).into_iter().map(move |Interval { low, high, bits }| {
            let spare = bound.saturating_sub(bits);
            let interval =
                Interval { low: low << spare, high: high << spare, bits: bits + spare - bound };
            if sign < 0 { -interval } else { interval }
        })
    };
    [1, -1].into_iter().flat_map(on_side).collect()
}

fn between_0_and_1(whole: &[Integer]) -> Vec<Interval> {
    if sign_changes(whole) == 0 {
        return vec![];
    }
    let interval = Interval { low: 0.into(), high: 1.into(), bits: 0 };
    let local = Local::of(whole, &interval, BITS_PER_DEGREE * whole.len() as u32);
    let (mut found, mut open) = (Vec::new(), vec![Node::new(whole, interval, local)]);
    while !open.is_empty() {
        found.extend(open.extract_if(.., |node| node.changes == 1).map(|node| node.interval));
        let crowded = open.into_par_iter().filter(|node| node.changes > 1);
        open = crowded
            .flat_map_iter(|node| node.jumped().map_or_else(|| node.halves(), |it| vec![it]))
            .collect();
    }
    found
}

impl Local {
    fn of(whole: &[Integer], Interval { low, high, bits }: &Interval, precision: u32) -> Self {
        let width = Integer::from(high - low).significant_bits() - 1;
        Self { coefficients: whole.to_vec(), error: 0, precision }.part(low, width, *bits)
    }

    /// For the part from `start` to `start` + 2^width, in units of 2^-bits.
    fn part(&self, start: &Integer, width: u32, bits: u32) -> Self {
        let mut coefficients = self.coefficients.clone();
        (0..).zip(coefficients.iter_mut().rev()).for_each(|(k, c)| *c <<= k * bits);
        shift(&mut coefficients, start);
        (0..).zip(&mut coefficients).for_each(|(k, c)| *c <<= k * width);

        let widest = coefficients.iter().map(Integer::significant_bits).max().unwrap_or(0);
        let twos = coefficients.iter().filter_map(|c| c.find_one(0)).min().unwrap_or(0);
        let dropped = match self.error {
            0 => twos.max(widest.saturating_sub(self.precision)),
            // The shifts above have scaled everything up by this much, the errors too.
            _ => bits * (coefficients.len() as u32 - 1),
        };
        coefficients.iter_mut().for_each(|c| *c >>= dropped);
        let is_exact = self.error == 0 && dropped == twos;
        let error = if is_exact { 0 } else { self.error + coefficients.len() };
        Self { coefficients, error, precision: self.precision }
    }

    /// Descartes' bound on the roots in (0, 1), unless the errors leave it in doubt.
    fn changes(&self) -> Option<usize> {
        let mut projected: Vec<_> = self.coefficients.iter().rev().cloned().collect();
        shift(&mut projected, &Integer::from(1));
        // The projection multiplies the errors by binomial coefficients.
        let doubt = Integer::from(self.error) << projected.len();
        projected.iter().all(|c| c.cmp_abs(&doubt).is_ge()).then(|| sign_changes(&projected))
    }
}

impl<'a> Node<'a> {
    fn new(whole: &'a [Integer], interval: Interval, mut local: Local) -> Self {
        loop {
            match local.changes() {
                Some(changes) => return Self { whole, interval, local, changes, jump: 0 },
                None => local = Local::of(whole, &interval, 2 * local.precision),
            }
        }
    }

    /// From `start` to `start` + 2^width, in units of 2^-bits of this interval.
    fn span(&self, start: &Integer, width: u32, bits: u32) -> Interval {
        let unit = Integer::from(&self.interval.high - &self.interval.low);
        let low = Integer::from(&self.interval.low << bits) + start * &unit;
        Interval { high: (unit << width) + &low, low, bits: self.interval.bits + bits }
    }

    fn part(&self, start: &Integer, width: u32, bits: u32) -> Self {
        Self::new(self.whole, self.span(start, width, bits), self.local.part(start, width, bits))
    }

    /// The changes of the halves add up to no more than the whole's, and have its parity. So the
    /// upper half often needs no computing.
    fn halves(&self) -> Vec<Self> {
        let (lower, one) = (self.part(&Integer::new(), 0, 1), Integer::from(1));
        let upper = match self.changes - lower.changes {
            changes @ (0 | 1) => {
                let unused = Local { coefficients: vec![], ..self.local };
                Self { interval: self.span(&one, 0, 1), local: unused, changes, ..*self }
            }
            _ => self.part(&one, 0, 1),
        };
        let jump = |half: &Self| {
            if half.changes == self.changes { (self.jump / 2).max(LEAST_JUMP) } else { 0 }
        };
        Vec::from([lower, upper].map(|half| Self { jump: jump(&half), ..half }))
    }

    /// A much narrower part that has all the changes of sign, if Newton's step finds one.
    fn jumped(&self) -> Option<Self> {
        let (cells, local) =
            (Integer::from(1) << (self.jump > 0).then_some(self.jump)?, &self.local.coefficients);
        let step = |value: Integer, slope: Integer| {
            (slope != 0).then(|| ((value * self.changes) << self.jump).div_rem_round(slope).0)
        };
        let slope_at_one = local.iter().enumerate().map(|(k, c)| Integer::from(c * k)).sum();
        // The estimate from the farther end is the better.
        let centre = match &cells - step(local.iter().sum(), slope_at_one)? {
            centre if centre < Integer::from(&cells >> 1) => centre,
            _ => -step(local[0].clone(), local[1].clone())?,
        };
        let part = self.part(&(centre.clamp(&1, &(cells - 1u32)) - 1u32), 1, self.jump);
        (part.changes == self.changes).then_some(Self { jump: 2 * self.jump, ..part })
    }
}

/// p(x) ← p(x + by).
fn shift(coefficients: &mut [Integer], by: &Integer) {
    let is_one = *by == 1;
    for lowest in (0..coefficients.len() - 1).filter(|_| *by != 0) {
        interrupt::check();
        for k in (lowest..coefficients.len() - 1).rev() {
            if let [low, high, ..] = &mut coefficients[k..] {
                if is_one { *low += &*high } else { *low += &*high * by }
            }
        }
    }
}

fn sign_changes(coefficients: &[Integer]) -> usize {
    let signs: Vec<_> =
        coefficients.iter().map(Integer::cmp0).filter(|sign| sign.is_ne()).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

//! Isolating the real roots of a square-free polynomial, by Descartes' rule of signs.
//!
//! Intervals are halved until the rule shows one root or none. Where halving fails to part some
//! roots, a Newton step jumps toward them, as in Sagraloff's method: close roots then cost the
//! logarithm of the digits that they share.

use rug::Integer;

use super::Interval;
use crate::Polynomial;

/// A jump narrows an interval by at least this many bits.
const LEAST_JUMP: u32 = 3;

/// An open interval with several changes of sign.
struct Node {
    interval: Interval,
    /// The polynomial, with the interval mapped to (0, 1).
    local: Vec<Integer>,
    changes: usize,
    /// How many bits a jump should try to gain, or 0 for none.
    jump: u32,
}

/// One interval for each real root: either the root itself, or an open one with no other in it.
pub fn isolate(polynomial: &Polynomial) -> Vec<Interval> {
    let mut coefficients = polynomial.coefficients().to_vec();
    let mut found = Vec::new();
    if coefficients[0] == 0 {
        found.push(Interval { low: Integer::new(), high: Integer::new(), bits: 0 });
        coefficients.remove(0);
    }
    found.extend(positive_roots(&coefficients));
    coefficients.iter_mut().skip(1).step_by(2).for_each(rug::ops::NegAssign::neg_assign);
    found.extend(positive_roots(&coefficients).into_iter().map(|interval| -interval));
    found
}

fn positive_roots(coefficients: &[Integer]) -> Vec<Interval> {
    if sign_changes(coefficients) == 0 {
        return vec![];
    }
    // Fujiwara's bound.
    let lead_bits = coefficients[coefficients.len() - 1].significant_bits();
    let radius =
        |(k, c): (u32, &Integer)| (c.significant_bits() + 1).saturating_sub(lead_bits).div_ceil(k);
    let bound = 1 + (1..).zip(coefficients.iter().rev().skip(1)).map(radius).max().unwrap_or(0);
    let local = (0..).zip(coefficients).map(|(k, c)| Integer::from(c << (k * bound))).collect();
    let whole = Interval { low: Integer::new(), high: Integer::from(1) << bound, bits: 0 };

    let (mut found, mut open) = (Vec::new(), vec![Node::new(whole, local)]);
    while let Some(node) = open.pop() {
        match node.changes {
            0 => {}
            1 => found.push(node.interval),
            _ => match node.jumped() {
                Some(closer) => open.push(closer),
                None => node.halve(&mut open, &mut found),
            },
        }
    }
    found
}

impl Node {
    fn new(interval: Interval, mut local: Vec<Integer>) -> Self {
        let twos = local.iter().filter_map(|c| c.find_one(0)).min().unwrap_or(0);
        local.iter_mut().for_each(|c| *c >>= twos);
        let mut projected: Vec<_> = local.iter().rev().cloned().collect();
        shift(&mut projected, &Integer::from(1));
        Self { interval, local, changes: sign_changes(&projected), jump: 0 }
    }

    /// From `start` to `start` + 2^width, in units of 2^-bits of this interval.
    fn span(&self, start: &Integer, width: u32, bits: u32) -> Interval {
        let unit = Integer::from(&self.interval.high - &self.interval.low);
        let low = Integer::from(&self.interval.low << bits) + start * &unit;
        Interval { high: (unit << width) + &low, low, bits: self.interval.bits + bits }
    }

    fn part(&self, start: &Integer, width: u32, bits: u32) -> Self {
        let mut local = self.local.clone();
        (0..).zip(local.iter_mut().rev()).for_each(|(k, c)| *c <<= k * bits);
        shift(&mut local, start);
        (0..).zip(&mut local).for_each(|(k, c)| *c <<= k * width);
        Self::new(self.span(start, width, bits), local)
    }

    /// The changes of disjoint parts add up to no more than the whole's, and have its parity. So the
    /// upper half often needs no computing.
    fn halve(&self, open: &mut Vec<Self>, found: &mut Vec<Interval>) {
        let (lower, one) = (self.part(&Integer::new(), 0, 1), Integer::from(1));
        let is_middle_a_root = lower.local.iter().sum::<Integer>() == 0;
        if is_middle_a_root {
            found.push(Interval { low: lower.interval.high.clone(), ..lower.interval.clone() });
        }
        let upper = match self.changes - lower.changes - usize::from(is_middle_a_root) {
            0 => None,
            1 => {
                found.push(self.span(&one, 0, 1));
                None
            }
            _ => Some(self.part(&one, 0, 1)),
        };
        for half in upper.into_iter().chain([lower]) {
            let has_all = half.changes == self.changes;
            open.push(Self {
                jump: if has_all { (self.jump / 2).max(LEAST_JUMP) } else { 0 },
                ..half
            });
        }
    }

    /// A much narrower part that has all the changes of sign, if Newton's step finds one.
    fn jumped(&self) -> Option<Self> {
        let cells = Integer::from(1) << (self.jump > 0).then_some(self.jump)?;
        let step = |value: Integer, slope: Integer| {
            (slope != 0).then(|| ((value * self.changes) << self.jump).div_rem_round(slope).0)
        };
        let slope_at_one = self.local.iter().enumerate().map(|(k, c)| Integer::from(c * k)).sum();
        // The estimate from the farther end is the better.
        let centre = match &cells - step(self.local.iter().sum(), slope_at_one)? {
            centre if centre < Integer::from(&cells >> 1) => centre,
            _ => -step(self.local[0].clone(), self.local[1].clone())?,
        };
        let part = self.part(&(centre.clamp(&1, &(cells - 1u32)) - 1u32), 1, self.jump);
        (part.changes == self.changes).then_some(Self { jump: 2 * self.jump, ..part })
    }
}

/// p(x) ← p(x + by).
fn shift(coefficients: &mut [Integer], by: &Integer) {
    for lowest in (0..coefficients.len() - 1).filter(|_| *by != 0) {
        for k in (lowest..coefficients.len() - 1).rev() {
            if let [low, high, ..] = &mut coefficients[k..] {
                if *by == 1 { *low += &*high } else { *low += &*high * by }
            }
        }
    }
}

fn sign_changes(coefficients: &[Integer]) -> usize {
    let signs: Vec<_> =
        coefficients.iter().map(Integer::cmp0).filter(|sign| sign.is_ne()).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

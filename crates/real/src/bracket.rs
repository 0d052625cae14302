//! Narrowing an interval on a change of sign, by Abbott's quadratic interval refinement.

use rug::Integer;

use crate::Interval;

/// A number over 2^bits.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Dyadic {
    pub numerator: Integer,
    pub bits: u32,
}

/// An interval at whose ends a function has opposite signs, or else a zero of it.
#[derive(Clone, Debug)]
pub struct Bracket {
    /// Where the zero is.
    pub interval: Interval,
    /// How many bits the next step tries to gain.
    gain: u32,
}

impl Bracket {
    /// From such an interval.
    pub fn new(interval: Interval) -> Self {
        Self { interval, gain: 2 }
    }

    /// Makes it at most 2^-bits wide. `function` must have the right sign, and about the right size.
    ///
    /// Each step cuts the interval into 2^gain cells, and tries the one that the secant points to.
    pub fn narrow(&mut self, bits: u32, function: impl Fn(&Dyadic) -> Dyadic) {
        let Self { interval, gain } = self;
        let at = |point: &Integer, bits| function(&Dyadic { numerator: point.clone(), bits });
        let mut values = None;
        loop {
            crate::interrupt::check();
            let cell = Integer::from(&interval.high - &interval.low);
            let missing = (cell.significant_bits() + bits).saturating_sub(interval.bits);
            if missing == 0 || cell == 0 {
                return;
            }
            let [at_low, at_high] = values.get_or_insert_with(|| {
                [&interval.low, &interval.high].map(|end| at(end, interval.bits))
            });
            let step = missing.min(*gain);
            let common = at_low.bits.max(at_high.bits);
            let [below, above] =
                [&*at_low, &*at_high].map(|v| v.numerator.clone().abs() << (common - v.bits));
            let (index, _) = Integer::from(&below << step).div_rem_round(below + above);
            let index = index.clamp(&1, &((Integer::from(1) << step) - 1u32));

            *interval = interval.clone().with_bits(interval.bits + step);
            let mut point = index * &cell + &interval.low;
            for _ in 0..2 {
                let value = at(&point, interval.bits);
                if value.numerator == 0 {
                    (interval.low, interval.high) = (point.clone(), point);
                    return;
                } else if value.numerator.cmp0() == at_low.numerator.cmp0() {
                    (*at_low, interval.low) = (value, point.clone());
                    point += &cell;
                } else {
                    (*at_high, interval.high) = (value, point.clone());
                    point -= &cell;
                }
                if point == interval.low || point == interval.high {
                    break;
                }
            }
            let has_hit = Integer::from(&interval.high - &interval.low) == cell;
            *gain = if has_hit { (*gain).max(2 * step) } else { (step / 2).max(1) };
        }
    }
}

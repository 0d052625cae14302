//! Fractions of gates. A denominator stays a product of the divisors that the text has, and nothing cancels
//! until it must.

use std::collections::BTreeMap;

use rug::Integer;
use rug::ops::Pow;

use super::{Compiler, Outcome};
use crate::circuit::{Gate, Kind, ONE, Wire};
use crate::graph::MAX_DEGREE;

/// Of the integer in a denominator.
const MAX_BITS: u64 = 1 << 20;

/// `top` / (`integer` · the powers of the `divisors`).
#[derive(Clone)]
pub struct Fraction {
    pub top: Wire,
    /// It is positive.
    pub integer: Integer,
    /// In order. None is 0.
    pub divisors: Vec<(Wire, u32)>,
}

impl From<Wire> for Fraction {
    fn from(top: Wire) -> Self {
        Self { top, integer: 1.into(), divisors: vec![] }
    }
}

fn too_large<T>() -> Outcome<T> {
    Err(format!("a denominator may have {MAX_BITS} bits, and an exponent of {MAX_DEGREE}"))
}

impl Fraction {
    pub fn is_whole(&self) -> bool {
        self.integer == 1 && self.divisors.is_empty()
    }

    /// `top` over the product of some powers of the fractions' denominators.
    pub fn over<'a>(
        top: Wire,
        powers: impl IntoIterator<Item = (&'a Self, usize)>,
    ) -> Outcome<Self> {
        let (mut integer, mut divisors) = (Integer::from(1), BTreeMap::<Wire, u32>::new());
        for (fraction, exponent) in powers.into_iter().filter(|it| it.1 > 0 && !it.0.is_whole()) {
            let bits = u64::from(fraction.integer.significant_bits() - 1) * exponent as u64;
            if bits + u64::from(integer.significant_bits()) > MAX_BITS {
                return too_large();
            }
            integer *= fraction.integer.clone().pow(exponent as u32);
            for &(divisor, power) in &fraction.divisors {
                let total = divisors.entry(divisor).or_default();
                *total = u32::try_from(u64::from(*total) + u64::from(power) * exponent as u64)
                    .ok()
                    .filter(|&it| it as usize <= MAX_DEGREE)
                    .map_or_else(too_large, Ok)?;
            }
        }
        Ok(Self { top, integer, divisors: divisors.into_iter().collect() })
    }
}

impl Compiler<'_> {
    /// The whole denominator, as one gate.
    pub(super) fn bottom(&mut self, fraction: &Fraction) -> Wire {
        let mut factors = vec![self.circuit.integer(&fraction.integer)];
        factors.extend(
            fraction.divisors.iter().map(|&(divisor, power)| self.circuit.power(divisor, power)),
        );
        self.circuit.product(factors)
    }

    /// Their tops over a common denominator, and 1 over that.
    pub(super) fn over_one_denominator(
        &mut self,
        fractions: &[&Fraction],
    ) -> Outcome<(Vec<Wire>, Fraction)> {
        let (mut integer, mut divisors) = (Integer::from(1), BTreeMap::<Wire, u32>::new());
        for fraction in fractions.iter().filter(|it| !it.is_whole()) {
            integer.lcm_mut(&fraction.integer);
            if u64::from(integer.significant_bits()) > MAX_BITS {
                return too_large();
            }
            fraction.divisors.iter().for_each(|&(divisor, power)| {
                _ = divisors.entry(divisor).and_modify(|it| *it = power.max(*it)).or_insert(power)
            });
        }
        let common = Fraction { top: ONE, integer, divisors: divisors.into_iter().collect() };
        let widened = |fraction: &&Fraction| {
            if common.is_whole() || self.circuit.is_too_large() {
                return fraction.top;
            }
            let own =
                |divisor| fraction.divisors.iter().find(|it| it.0 == divisor).map_or(0, |it| it.1);
            let divisors = common
                .divisors
                .iter()
                .map(|&(divisor, power)| (divisor, power - own(divisor)))
                .collect();
            let lacking = self.bottom(&Fraction {
                top: ONE,
                integer: common.integer.clone() / &fraction.integer,
                divisors,
            });
            self.circuit.product([fraction.top, lacking])
        };
        Ok((fractions.iter().map(widened).collect(), common))
    }

    pub(super) fn sum(&mut self, terms: &[&Fraction]) -> Outcome<Fraction> {
        let (tops, common) = self.over_one_denominator(terms)?;
        Ok(Fraction { top: self.circuit.sum(tops), ..common })
    }

    pub(super) fn product(&mut self, factors: &[&Fraction]) -> Outcome<Fraction> {
        Fraction::over(
            self.circuit.product(factors.iter().map(|it| it.top)),
            factors.iter().map(|&it| (it, 1)),
        )
    }

    pub(super) fn power(&mut self, base: &Fraction, exponent: u32) -> Outcome<Fraction> {
        Fraction::over(self.circuit.power(base.top, exponent), [(base, exponent as usize)])
    }

    /// `None` for 0. The factors of a product become divisors of their own.
    pub(super) fn reciprocal(&mut self, fraction: &Fraction) -> Outcome<Option<Fraction>> {
        if self.probe(&[fraction.top]).is_none_or(|zeros| zeros[0]) {
            return Ok(None);
        }
        let (mut unvisited, mut factors, mut sign) =
            (BTreeMap::from([(fraction.top, 1usize)]), Vec::new(), 1);
        while let Some((wire, power)) = unvisited.pop_last() {
            if power > MAX_DEGREE {
                return too_large();
            }
            match self.circuit.gate(wire).clone() {
                Gate { kind: Kind::Product, operands } => {
                    operands.into_iter().for_each(|it| *unvisited.entry(it).or_default() += power)
                }
                Gate { kind: Kind::Term(term), .. } => {
                    sign *= if term.coefficient < 0 && power % 2 == 1 { -1 } else { 1 };
                    let divisors = term
                        .powers
                        .iter()
                        .map(|&(symbol, exponent)| (self.circuit.symbol(symbol), exponent))
                        .collect();
                    factors.push((
                        Fraction { top: ONE, integer: term.coefficient.abs(), divisors },
                        power,
                    ));
                }
                _ => factors.push((Fraction { divisors: vec![(wire, 1)], ..ONE.into() }, power)),
            }
        }
        let bottom = self.bottom(fraction);
        Fraction::over(
            self.circuit.times(bottom, sign),
            factors.iter().map(|(factor, power)| (factor, *power)),
        )
        .map(Some)
    }
}

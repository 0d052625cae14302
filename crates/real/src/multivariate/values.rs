//! Putting values in place of variables.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::{Multivariate, Variable};
use crate::Interval;

impl Multivariate {
    /// A positive multiple of it with these values for the first variables.
    pub fn at(&self, point: &[Rational]) -> Self {
        let powers_of = |(variable, value): (Variable, &Rational)| {
            let degree = self.degree_in(variable);
            let power = |k| value.numer().clone().pow(k) * value.denom().clone().pow(degree - k);
            Vec::from_iter((0..=degree).map(power))
        };
        let powers = Vec::from_iter(point.iter().enumerate().map(powers_of));
        let terms = self.0.iter().map(|(monomial, coefficient)| {
            let factors =
                powers.iter().enumerate().map(|(it, of)| &of[monomial.exponent(it) as usize]);
            let rest = monomial.powers().filter(|&(variable, _)| variable >= point.len());
            (rest.collect(), factors.product::<Integer>() * coefficient)
        });
        terms.collect()
    }

    /// With `above`/`below` in place of `variable`, times `below` to its degree in that variable.
    pub fn substituted(&self, variable: Variable, above: &Self, below: &Self) -> Self {
        let (mut groups, degree) = (self.collected(&[variable]), self.degree_in(variable));
        groups.reverse();
        (0..=degree).fold(Self::default(), |sum, steps| {
            let next = groups.pop_if(|(power, _)| power.degree() == degree - steps);
            &(&sum * above) + &(&next.unwrap_or_default().1 * &below.pow(steps))
        })
    }

    /// An interval that holds its value at every point of a box.
    pub fn on(&self, sides: &[Interval]) -> Interval {
        let number = |value: &Integer| Interval::around(&value.into(), sides[0].bits);
        self.0.iter().fold(number(&Integer::new()), |sum, (monomial, coefficient)| {
            let factors = monomial.powers().flat_map(|(it, k)| (0..k).map(move |_| &sides[it]));
            sum + &factors.fold(number(coefficient), |product, factor| &product * factor)
        })
    }
}

//! Quotients and remainders.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

use super::{Monomial, Multivariate};

impl Multivariate {
    /// The quotient, if it has no remainder and integer coefficients.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let ((top, lead), tail) = divisor.0.split_first()?;
        let (mut rest, mut quotient) = (BTreeMap::from_iter(self.0.iter().cloned()), Vec::new());
        while let Some((monomial, coefficient)) = rest.pop_last() {
            if coefficient == 0 {
                continue;
            }
            let shift = monomial.over(top).filter(|_| coefficient.is_divisible(lead))?;
            let factor = coefficient.div_exact(lead);
            for (monomial, coefficient) in tail {
                *rest.entry(monomial.times(&shift)).or_default() -= &factor * coefficient;
            }
            quotient.push((shift, factor));
        }
        Some(Self(quotient))
    }

    /// The remainder, and the positive number that it is over. No divisor may be 0.
    pub fn remainder(&self, divisors: &[Self]) -> (Self, Integer) {
        let mut rest =
            BTreeMap::from_iter(self.0.iter().map(|(it, c)| (it.clone(), Rational::from(c))));
        let mut kept = Vec::new();
        while let Some((monomial, coefficient)) = rest.pop_last() {
            let fitting = |divisor| Some((divisor, monomial.over(&Self::terms(divisor)[0].0)?));
            match divisors.iter().find_map(fitting) {
                _ if coefficient == 0 => {}
                None => kept.push((monomial, coefficient)),
                Some((divisor, shift)) => {
                    let factor = coefficient / divisor.lead();
                    for (monomial, coefficient) in &divisor.0[1..] {
                        *rest.entry(monomial.times(&shift)).or_default() -=
                            Rational::from(&factor * coefficient);
                    }
                }
            }
        }
        Self::clearing(kept)
    }

    /// A rational polynomial, as a whole one over the least positive number.
    pub(super) fn clearing(terms: Vec<(Monomial, Rational)>) -> (Self, Integer) {
        let common = terms.iter().fold(Integer::from(1), |lcm, (_, c)| lcm.lcm(c.denom()));
        let whole = |(monomial, c): (_, Rational)| (monomial, (c * &common).into_numer_denom().0);
        (terms.into_iter().map(whole).collect(), common)
    }
}

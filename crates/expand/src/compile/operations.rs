//! The language's functions, on fractions.

use super::fractions::Fraction;
use super::{Compiler, Outcome};
use crate::circuit::{ONE, Symbol, Wire, ZERO};

impl Compiler<'_> {
    /// The same, with a denominator that is free of x.
    fn polynomial_in(&mut self, fraction: &Fraction, x: Symbol) -> Outcome<Fraction> {
        let dividing = |compiler: &Self, it: &Fraction| {
            it.divisors.iter().map(|it| it.0).find(|&it| compiler.circuit.depends(it, x))
        };
        if dividing(self, fraction).is_none() {
            return Ok(fraction.clone());
        }
        let reduced = self.lowest_terms(fraction.clone())?;
        match dividing(self, &reduced) {
            None => Ok(reduced),
            Some(divisor) => Err(format!(
                "this needs a polynomial in {}, but its operand divides by {}; put numerator(…) around the operand",
                self.name(x).to_owned(),
                self.shown(divisor)
            )),
        }
    }

    /// The same, and its top's coefficients up to the true degree.
    fn coefficients_of(
        &mut self,
        fraction: &Fraction,
        x: Symbol,
    ) -> Outcome<(Fraction, Vec<Wire>)> {
        let fraction = self.polynomial_in(fraction, x)?;
        let coefficients = self.trimmed_coefficients(fraction.top, x)?;
        Ok((fraction, coefficients))
    }

    /// Σ coefficient · x^power.
    fn assembled(&mut self, terms: impl IntoIterator<Item = (u32, Wire)>, x: Symbol) -> Wire {
        let variable = self.circuit.symbol(x);
        let term = |(power, coefficient)| {
            let power = self.circuit.power(variable, power);
            self.circuit.product([coefficient, power])
        };
        let terms = Vec::from_iter(terms.into_iter().map(term));
        self.circuit.sum(terms)
    }

    /// Each row has its own common denominator.
    pub(super) fn determinant(&mut self, entries: &[&Fraction]) -> Outcome<Fraction> {
        let rows =
            entries.chunks(entries.len().isqrt().max(1)).map(|row| self.over_one_denominator(row));
        let (tops, scales): (Vec<_>, Vec<_>) = rows.collect::<Outcome<_>>()?;
        Fraction::over(
            self.circuit.determinant(tops.concat()),
            scales.iter().map(|scale| (scale, 1)),
        )
    }

    pub(super) fn resultant(&mut self, f: &Fraction, g: &Fraction, x: Symbol) -> Outcome<Fraction> {
        let ((f, first), (g, second)) = (self.coefficients_of(f, x)?, self.coefficients_of(g, x)?);
        if first.is_empty() || second.is_empty() {
            return Ok(ZERO.into());
        }
        Fraction::over(
            self.circuit.resultant(&first, &second),
            [(&f, second.len() - 1), (&g, first.len() - 1)],
        )
    }

    pub(super) fn discriminant(&mut self, f: &Fraction, x: Symbol) -> Outcome<Fraction> {
        match self.coefficients_of(f, x)? {
            (f, all) if all.len() > 1 => {
                Fraction::over(self.circuit.discriminant(&all), [(&f, 2 * all.len() - 4)])
            }
            _ => Ok(ZERO.into()),
        }
    }

    pub(super) fn coefficient(
        &mut self,
        f: &Fraction,
        x: Symbol,
        power: usize,
    ) -> Outcome<Fraction> {
        let f = self.polynomial_in(f, x)?;
        let top = self
            .coefficients(f.top, x)?
            .iter()
            .find(|it| it.0 as usize == power)
            .map_or(ZERO, |it| it.1);
        Ok(Fraction { top, ..f })
    }

    fn differentiated(&mut self, wire: Wire, x: Symbol) -> Outcome<Wire> {
        let terms = self.coefficients(wire, x)?;
        let lowered = Vec::from_iter(
            terms
                .iter()
                .filter(|it| it.0 > 0)
                .map(|&(power, it)| (power - 1, self.circuit.times(it, power))),
        );
        Ok(self.assembled(lowered, x))
    }

    /// With f = t / Π qᵐ, it is t′ / Π qᵐ − f · Σ m·q′/q.
    pub(super) fn derivative(&mut self, f: &Fraction, x: Symbol) -> Outcome<Fraction> {
        let mut terms = vec![Fraction { top: self.differentiated(f.top, x)?, ..f.clone() }];
        for &(divisor, power) in &f.divisors {
            if self.circuit.depends(divisor, x) {
                let slope = self.differentiated(divisor, x)?;
                let share = Fraction {
                    divisors: vec![(divisor, 1)],
                    ..self.circuit.times(slope, -i64::from(power)).into()
                };
                terms.push(self.product(&[f, &share])?);
            }
        }
        self.sum(&Vec::from_iter(&terms))
    }

    pub(super) fn substitute(
        &mut self,
        f: &Fraction,
        x: Symbol,
        value: &Fraction,
    ) -> Outcome<Fraction> {
        // The value may bring in a variable whose stand-ins are in `f` already.
        self.series.clear();
        if let Some(found) = self.substitute_as_it_is(f, x, value)? {
            return Ok(found);
        }
        let reduced = self.lowest_terms(f.clone())?;
        self.substitute_as_it_is(&reduced, x, value)?
            .ok_or_else(|| format!("at this value of {}, a denominator is 0", self.name(x)))
    }

    /// `None` if a divisor becomes 0.
    fn substitute_as_it_is(
        &mut self,
        f: &Fraction,
        x: Symbol,
        value: &Fraction,
    ) -> Outcome<Option<Fraction>> {
        let mut factors =
            vec![self.at(f.top, x, value)?, Fraction { integer: f.integer.clone(), ..ONE.into() }];
        for &(divisor, power) in &f.divisors {
            let divisor = self.at(divisor, x, value)?;
            let Some(reciprocal) = self.reciprocal(&divisor)? else { return Ok(None) };
            factors.push(self.power(&reciprocal, power)?);
        }
        self.product(&Vec::from_iter(&factors)).map(Some)
    }

    /// A copy of the gate will do, unless the value is a fraction, or makes 0/0 of a quotient inside the gate.
    fn at(&mut self, wire: Wire, x: Symbol, value: &Fraction) -> Outcome<Fraction> {
        if value.is_whole() {
            let copy = self.circuit.substitute(wire, &[(x, value.top)]);
            if !self.has_cancelled || self.probe(&[copy]).is_some() {
                return Ok(copy.into());
            }
        }
        let (terms, bottom) = (self.coefficients(wire, x)?, self.bottom(value));
        let degree = terms.last().map_or(0, |last| last.0);
        let term = |&(power, coefficient): &(u32, Wire)| {
            let factors = [
                coefficient,
                self.circuit.power(value.top, power),
                self.circuit.power(bottom, degree - power),
            ];
            self.circuit.product(factors)
        };
        let terms = Vec::from_iter(terms.iter().map(term));
        self.series.clear();
        Fraction::over(self.circuit.sum(terms), [(value, degree as usize)])
    }

    pub(super) fn remainder(&mut self, f: &Fraction, g: &Fraction, x: Symbol) -> Outcome<Fraction> {
        let ((f, dividend), (_, divisor)) =
            (self.coefficients_of(f, x)?, self.coefficients_of(g, x)?);
        let leading =
            divisor.last().map(|&leading| self.reciprocal(&leading.into())).transpose()?;
        let scale = leading.flatten().ok_or("this is a remainder modulo 0")?;
        let steps = (dividend.len() + 1).saturating_sub(divisor.len());
        let (rest, scale) =
            (self.pseudo_remainder(dividend, &divisor), self.power(&scale, steps as u32)?);
        let rest = Fraction { top: self.assembled((0..).zip(rest), x), ..f };
        self.product(&[&rest, &scale])
    }

    /// The remainder of `a` times one leading coefficient of `b` for each step of the division.
    pub(super) fn pseudo_remainder(&mut self, mut a: Vec<Wire>, b: &[Wire]) -> Vec<Wire> {
        let (n, mut scale) = (b.len() - 1, ONE);
        while a.len() > n && !self.circuit.is_too_large() {
            // A coefficient is scaled only once the steps reach it.
            let low = a.len() - 1 - n;
            a[low] = self.circuit.product([a[low], scale]);
            let factor = self.circuit.times(a.pop().unwrap_or(ZERO), -1);
            for (own, &other) in a[low..].iter_mut().zip(b) {
                let products =
                    [self.circuit.product([*own, b[n]]), self.circuit.product([factor, other])];
                *own = self.circuit.sum(products);
            }
            scale = self.circuit.product([scale, b[n]]);
        }
        a
    }
}

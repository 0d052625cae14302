//! Bringing a fraction to lowest terms, without expanding its top.
//!
//! On a random line, polynomials have a common factor only if they have one in all their variables. So each
//! divisor is written out, and compared with the top on a line. A divisor that divides the top only in part is
//! split, by a greatest common divisor that is itself a gate.

use circum_algebra::kernel::Kernel;
use rug::Integer;
use rug::ops::Pow;

use super::explicit::primitive_part;
use super::fractions::Fraction;
use super::{Compiler, Outcome};
use crate::circuit::{LINE, ONE, Symbol, Term, Wire, ZERO};
use crate::graph::{MAX_DEGREE, Variables, members};
use crate::interpolation::shape::along;
use crate::primes;
use crate::program::{Evaluator, Program};
use crate::scalar::{are_coprime, divide, trimmed};

impl Compiler<'_> {
    /// With divisors that are written out, have no content, lead with a positive term, and are coprime to the top.
    pub(super) fn lowest_terms(&mut self, fraction: Fraction) -> Outcome<Fraction> {
        if fraction.divisors.is_empty() {
            return Ok(fraction);
        }
        self.has_cancelled = true;
        let Fraction { mut top, mut integer, divisors } = fraction;
        let (mut pending, mut kept, mut cancelled) = (Vec::new(), Vec::new(), Vec::new());
        for (divisor, power) in divisors {
            let (content, primitive) = self.primitive(divisor, divisor)?;
            let content = Fraction {
                integer: content.clone().abs(),
                ..self.circuit.integer(content.signum().pow(power % 2)).into()
            };
            top = self.circuit.product([top, content.top]);
            integer *= Fraction::over(ONE, [(&content, power as usize)])?.integer;
            pending.push((primitive, power));
        }
        let (line, field) = (self.circuit.new_series(), primes::for_probe(self.salt, 0));
        let mut image = self.on_line(top, line)?;
        if image.is_empty() {
            return Ok(ZERO.into());
        }
        while let Some((divisor, power)) = pending.pop() {
            let (own, mut times) = (self.on_line(divisor, line)?, 0);
            while times < power
                && let (quotient, rest) = divide(field, image.clone(), &own)
                && rest.is_empty()
            {
                (image, times) = (quotient, if own.len() == 1 { power } else { times + 1 });
            }
            cancelled.push(self.circuit.power(divisor, times));
            if times == power {
                continue;
            }
            if are_coprime(field, image.clone(), own) {
                kept.push((
                    Fraction { divisors: vec![(divisor, 1)], ..ONE.into() },
                    (power - times) as usize,
                ));
                continue;
            }
            let so_far = self.circuit.product(cancelled.clone());
            let rest = self.circuit.quotient(top, so_far);
            let common = self.common_divisor(divisor, rest)?;
            let cofactor = self.circuit.quotient(divisor, common);
            pending.extend(
                [self.primitive(cofactor, divisor)?.1, common]
                    .map(|factor| (factor, power - times)),
            );
        }
        let cancelled = self.circuit.product(cancelled);
        let reduced = Fraction::over(
            self.circuit.quotient(top, cancelled),
            kept.iter().map(|(it, power)| (it, *power)),
        )?;
        Ok(Fraction { integer, ..reduced })
    }

    /// The same, with no integer common to its top and its denominator either.
    pub(super) fn coprime(&mut self, fraction: Fraction) -> Outcome<Fraction> {
        let reduced = self.lowest_terms(fraction)?;
        if reduced.integer == 1 {
            return Ok(reduced);
        }
        let terms = self.written_out(reduced.top, reduced.top)?;
        let common = terms
            .iter()
            .fold(reduced.integer.clone(), |common, term| common.gcd(&term.coefficient));
        let top = self.gate_of(
            terms.into_iter().map(|term| Term { coefficient: term.coefficient / &common, ..term }),
        );
        Ok(Fraction { top, integer: reduced.integer / common, divisors: reduced.divisors })
    }

    /// Its content, with the sign of its leading term, and its quotient by that. No degree may exceed that of `cap`.
    fn primitive(&mut self, wire: Wire, cap: Wire) -> Outcome<(Integer, Wire)> {
        let (content, terms) =
            primitive_part(self.written_out(wire, cap)?).ok_or("this divides by 0")?;
        Ok((content, self.gate_of(terms)))
    }

    /// Each of the `variables` as a point on a line: `end` gives its value at 0 and its slope.
    fn line(
        &mut self,
        variables: Variables,
        end: impl Fn(&mut Self, Symbol) -> [Wire; 2],
    ) -> Vec<(Symbol, Wire)> {
        let parameter = self.circuit.symbol(LINE);
        let value = |variable| {
            let [start, slope] = end(self, variable as Symbol);
            let moved = self.circuit.product([slope, parameter]);
            (variable as Symbol, self.circuit.sum([start, moved]))
        };
        members(variables).map(value).collect()
    }

    /// Its coefficients on the line that a `series` of stand-ins fixes, each times a power of one random number.
    fn on_line(&mut self, wire: Wire, series: Symbol) -> Outcome<Vec<u64>> {
        let weights = Vec::from_iter(
            members(self.circuit.free(wire)).map(|variable| (variable as Symbol, 1.0)),
        );
        let degree = self.circuit.degree_bound(wire, &weights).max(0.0) as usize;
        if degree > MAX_DEGREE {
            return Err(format!(
                "a quotient's total degree may be {degree} here, and the limit is {MAX_DEGREE}"
            ));
        }
        // Consecutive stand-ins would make a special line, so they are raised to powers that look random.
        let end = |compiler: &mut Self, variable| {
            let stand_in = compiler.circuit.symbol(series + variable);
            [0, 1].map(|k| {
                compiler
                    .circuit
                    .power(stand_in, (primes::scrambled([2, variable, k]) >> 50) as u32 + 1)
            })
        };
        let values = self.line(self.circuit.free(wire), end);
        let copy = self.circuit.substitute(wire, &values);
        let program = Program::new(&self.circuit, &[copy], &[LINE]);
        let evaluator = Evaluator::new(&program, Kernel::best(), primes::for_probe(self.salt, 0));
        Ok(trimmed(along(&evaluator, 1, 0, degree, 0).map_err(|_| "this divides by 0")?.concat()))
    }

    /// Euclid's algorithm on the line from a fixed point b to the point x gives G(x)/G(b), for the greatest common
    /// divisor G. Since G(b) divides the `divisor` at b, that value clears the fractions.
    fn common_divisor(&mut self, divisor: Wire, other: Wire) -> Outcome<Wire> {
        let end = |compiler: &mut Self, variable| {
            let start = (primes::scrambled([3, variable, compiler.salt]) >> 32) as i64;
            let difference = [compiler.circuit.symbol(variable), compiler.circuit.integer(-start)];
            [compiler.circuit.integer(start), compiler.circuit.sum(difference)]
        };
        let values = self.line(self.circuit.free(divisor) | self.circuit.free(other), end);
        let [first, second] = [divisor, other].map(|wire| self.circuit.substitute(wire, &values));
        let (mut a, mut b) =
            (self.trimmed_coefficients(first, LINE)?, self.trimmed_coefficients(second, LINE)?);
        let at_start = a.first().copied().unwrap_or(ZERO);
        while !b.is_empty() {
            let mut rest = self.pseudo_remainder(a, &b);
            self.trim(&mut rest)?;
            (a, b) = (b, rest);
        }
        let (below, at_end) = (a.first().copied().unwrap_or(ONE), self.circuit.sum(a));
        let above = self.circuit.product([at_end, at_start]);
        let multiple = self.circuit.quotient(above, below);
        let common = self.primitive(multiple, divisor)?.1;
        if common == ONE || common == divisor {
            Err("this quotient could not be cancelled".into())
        } else {
            Ok(common)
        }
    }
}

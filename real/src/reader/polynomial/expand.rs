//! What a syntax tree means as a polynomial, or as a condition on polynomials.

use std::cmp::Ordering;

use crate::Polynomial;
use crate::{Condition, Formula};

use super::quotient::Quotient;
use crate::reader::syntax::{Node, Tree};
use crate::reader::{Mistake, mistake};

const MAX_COMPARISONS: usize = 100;

/// In bits of intermediate results: a few seconds.
const MAX_WORK: usize = 10_000_000_000;

const INFINITY: [&str; 4] = ["∞", "inf", "infinity", "oo"];

type Result<T> = std::result::Result<T, Mistake>;

pub struct Expander<'a> {
    variable: &'a mut Option<String>,
    compared: Vec<Polynomial>,
    work: usize,
}

impl<'a> Expander<'a> {
    pub fn new(variable: &'a mut Option<String>) -> Self {
        Self { variable, compared: Vec::new(), work: 0 }
    }

    pub fn condition(&mut self, tree: &Tree) -> Result<Condition> {
        let formula = self.statement(tree)?;
        Ok(Condition { formula, polynomials: std::mem::take(&mut self.compared) })
    }

    fn statement(&mut self, tree: &Tree) -> Result<Formula> {
        let mut each =
            |parts: &[Tree]| parts.iter().map(|part| self.statement(part)).collect::<Result<_>>();
        match &tree.node {
            Node::All(parts) => each(parts).map(Formula::All),
            Node::Any(parts) => each(parts).map(Formula::Any),
            Node::Not(inner) => Ok(Formula::Not(self.statement(inner)?.into())),
            Node::Chain(first, links) => {
                let lefts = [&**first].into_iter().chain(links.iter().map(|(_, right)| right));
                let compare = |(left, (signs, right)): (&Tree, &(&'static [Ordering], Tree))| {
                    if self.compared.len() == MAX_COMPARISONS {
                        return mistake(
                            right.place,
                            format!("there are over {MAX_COMPARISONS} comparisons"),
                        );
                    }
                    let difference = self.compared_difference(left, right)?;
                    self.compared.push(difference);
                    Ok(Formula::Sign(self.compared.len() - 1, signs))
                };
                lefts.zip(links).map(compare).collect::<Result<_>>().map(Formula::All)
            }
            _ => mistake(tree.place, "this needs a comparison, such as > 0"),
        }
    }

    /// A polynomial with the sign of `left` − `right`, either of which may be infinite.
    fn compared_difference(&mut self, left: &Tree, right: &Tree) -> Result<Polynomial> {
        let infinities = [left, right].map(|side| self.infinity(side));
        if infinities == [0, 0] {
            return self.difference(left, right);
        }
        for (finite, _) in [left, right].into_iter().zip(infinities).filter(|&(_, sign)| sign == 0)
        {
            self.quotient(finite)?;
        }
        Ok(Polynomial::from_iter([infinities[0] - infinities[1]]))
    }

    /// ±1 for ±∞, and 0 for anything else.
    fn infinity(&self, tree: &Tree) -> i32 {
        match &tree.node {
            Node::Name(name) if self.variable.as_ref() != Some(name) => {
                INFINITY.contains(&name.to_lowercase().as_str()).into()
            }
            Node::Negated(inner) => -self.infinity(inner),
            _ => 0,
        }
    }

    /// A positive multiple of `left` − `right`.
    pub fn difference(&mut self, left: &Tree, right: &Tree) -> Result<Polynomial> {
        let difference = self.quotient(left)?.plus(&self.quotient(right)?.negated());
        Ok(self.worked(right.place, 1, difference)?.above)
    }

    /// `higher` times the variable, plus `coefficient`.
    pub fn horner_step(&mut self, higher: &Quotient, coefficient: &Tree) -> Result<Quotient> {
        let constant = self.quotient(coefficient)?;
        let step = higher.times(&Quotient::variable()).and_then(|raised| raised.plus(&constant));
        self.worked(coefficient.place, 2, step)
    }

    pub fn quotient(&mut self, &Tree { place, ref node }: &Tree) -> Result<Quotient> {
        match node {
            Node::Number(value) => Ok(Quotient::constant(value.clone())),
            Node::Name(name) => self.name(place, name),
            Node::Negated(inner) => Ok(self.quotient(inner)?.negated()),
            Node::Reciprocal(divisor) => reciprocal(place, &self.quotient(divisor)?),
            Node::Power { base, exponent } => self.power(place, base, exponent),
            Node::Sum(terms) => terms.iter().try_fold(Quotient::constant(0.into()), |sum, term| {
                let sum = sum.plus(&self.quotient(term)?);
                self.worked(term.place, 1, sum)
            }),
            Node::Product(factors) => {
                factors[1..].iter().try_fold(self.quotient(&factors[0])?, |product, tree| {
                    let factor = self.quotient(tree)?;
                    let passes = 1 + product.above.degree().min(factor.above.degree());
                    self.worked(tree.place, passes, product.times(&factor))
                })
            }
            Node::SquareRoot(_) => mistake(
                place,
                "there are no functions or roots here: the coefficients must be rational",
            ),
            Node::Chain(..) => mistake(place, "this is a comparison, where a polynomial is needed"),
            Node::Not(_) | Node::All(_) | Node::Any(_) => {
                mistake(place, "and, or and not join comparisons; write a power with ^, as in x^2")
            }
        }
    }

    fn power(&mut self, caret: usize, base: &Tree, exponent: &Tree) -> Result<Quotient> {
        let (mut base, place) = (self.quotient(base)?, exponent.place);
        let exponent = self.quotient(exponent)?.as_constant();
        let is_allowed = |exponent: &rug::Rational| {
            exponent.is_integer() && (*exponent >= 0 || base.above.degree() == 0)
        };
        let Some(exponent) = exponent.filter(is_allowed) else {
            return mistake(
                place,
                "an exponent must be a whole number, and 0 or more on the variable",
            );
        };
        if exponent < 0 {
            base = reciprocal(caret, &base)?;
        }
        let Some(exponent) = exponent.numer().as_abs().to_u32() else {
            return mistake(place, "the exponent is too large");
        };
        self.worked(caret, 1 + base.above.degree() * exponent as usize / 4, base.power(exponent))
    }

    fn name(&mut self, place: usize, name: &str) -> Result<Quotient> {
        match name {
            "I" => {
                return mistake(
                    place,
                    "I is the imaginary unit, and the coefficients must be rational",
                );
            }
            "∞" => return mistake(place, "∞ can only stand alone on one side of a comparison"),
            _ => {}
        }
        let variable = self.variable.get_or_insert_with(|| name.into());
        if variable == name {
            return Ok(Quotient::variable());
        }
        let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        let hint =
            if stem(variable) == stem(name) { "; write a power with ^, as in x^2" } else { "" };
        mistake(place, format!("there can be only one variable, and that is {variable:.20}{hint}"))
    }

    /// The result of an operation that has gone over it about so many times.
    fn worked(
        &mut self,
        place: usize,
        passes: usize,
        outcome: std::result::Result<Quotient, String>,
    ) -> Result<Quotient> {
        let result = outcome.or_else(|message| mistake(place, message))?;
        self.work += passes * result.size();
        if self.work > MAX_WORK {
            return mistake(place, "this takes too much arithmetic to expand");
        }
        Ok(result)
    }
}

fn reciprocal(place: usize, divisor: &Quotient) -> Result<Quotient> {
    match divisor.as_constant() {
        None => mistake(place, "a polynomial can be divided only by a number"),
        Some(divisor) if divisor == 0 => mistake(place, "this is a division by zero"),
        Some(divisor) => Ok(Quotient::constant(divisor.recip())),
    }
}

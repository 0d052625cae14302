//! What a syntax tree means as a polynomial, or as a statement about polynomials.

mod cases;
mod functions;

use std::cmp::Ordering;

use crate::reader::names::{self, Names, Unknown};
use crate::reader::quotient::Quotient;
use crate::reader::tree::{Node, Tree};
use crate::reader::{Mistake, mistake, root};
use crate::{Multivariate, Quantifier, Signs, Statement, Variable, interrupt};
use functions::{Angle, circle, mixed_angle, on_circle};

/// In a condition, and in a first-order formula.
pub const MAX_COMPARISONS: usize = 100;
pub const MAX_ATOMS: usize = 5000;

/// In bits of intermediate results: a few seconds.
const MAX_WORK: usize = 10_000_000_000;

/// Of a sum. More would take memory, and fewer would copy the sum more often.
const TERMS_AT_ONCE: usize = 64;

type Result<T> = std::result::Result<T, Mistake>;

pub struct Expander {
    pub names: Names,
    pub allows_quantifiers: bool,
    /// Whether something has been read that may have no value.
    pub is_partial: bool,
    angles: Vec<Angle>,
    max_comparisons: usize,
    comparisons: usize,
    work: usize,
}

impl Expander {
    pub fn new(names: Names, max_comparisons: usize) -> Self {
        let (allows_quantifiers, is_partial, angles) = Default::default();
        Self {
            names,
            allows_quantifiers,
            is_partial,
            angles,
            max_comparisons,
            comparisons: 0,
            work: 0,
        }
    }

    pub fn statement(&mut self, &Tree { place, ref node }: &Tree) -> Result<Statement> {
        let mut each = |parts: &[Tree]| {
            parts.iter().map(|part| self.statement(part)).collect::<Result<Vec<_>>>()
        };
        match node {
            Node::All(parts) => each(parts).map(Statement::all),
            Node::Any(parts) => each(parts).map(Statement::any),
            Node::Not(inner) => Ok(!self.statement(inner)?),
            Node::Truth(holds) => Ok((*holds).into()),
            Node::Iff(left, right) => {
                let before = self.comparisons;
                let (left, right) = (self.statement(left)?, self.statement(right)?);
                self.count(place, self.comparisons - before).map(|()| left.iff(right))
            }
            Node::Quantified(quantifier, names, body) => {
                self.quantified(place, *quantifier, names, body)
            }
            Node::Chain(first, links) => {
                let lefts = [&**first].into_iter().chain(links.iter().map(|(_, right)| right));
                let compare = |(left, (signs, right)): (&Tree, &(&'static [Ordering], Tree))| {
                    self.count(right.place, 1)?;
                    let is_infinite = [left, right].iter().any(|side| self.infinity(side) != 0);
                    // In SMT-LIB, a quotient by 0 is some number, so that notation keeps to polynomials.
                    let may_rewrite = self.names.has_constants
                        && !(left.is_polynomial() && right.is_polynomial());
                    let atom = match self.compared_difference(left, right) {
                        Err(_) if may_rewrite => self.rewritten(left, right, Signs::of(signs))?,
                        difference => Statement::sign(&difference?, Signs::of(signs)),
                    };
                    // Where any name can be a variable, that is what was meant.
                    if is_infinite && self.names.unknown == Unknown::New && atom == false.into() {
                        let why = "with infinity this never holds; put a variable of that name in quotes, as in \"inf\"";
                        return mistake(left.place, why);
                    }
                    Ok(atom)
                };
                lefts.zip(links).map(compare).collect::<Result<Vec<_>>>().map(Statement::all)
            }
            &Node::BesideRoot { ref variable, signs, index, ref polynomial } => {
                let Node::Name(name) = &variable.node else {
                    return mistake(place, "only a variable can be compared with a root");
                };
                let variable = self.variable(place, name)?;
                let polynomial = self.quotient(polynomial)?.above;
                let count = index.unsigned_abs() as usize;
                if polynomial.degree_in(variable) == 0 {
                    return mistake(
                        place,
                        format!("this polynomial has no {name:.20}, so it has no such root"),
                    );
                } else if count > polynomial.degree_in(variable) as usize {
                    return Ok(false.into());
                }
                self.count(place, 4 * count)?;
                let roots = (1..=count).map(|k| self.names.bind(&format!("{name}_root{k}")));
                let roots = roots.collect::<std::result::Result<Vec<_>, _>>();
                let roots = roots.or_else(|why| mistake(place, why))?;
                self.names.release(count);
                let root = root::Indexed { polynomial, variable, roots, is_from_top: index < 0 };
                Ok(root.compared(Signs::of(signs)))
            }
            _ => mistake(place, "this needs a comparison, such as > 0"),
        }
    }

    fn quantified(
        &mut self,
        place: usize,
        quantifier: Quantifier,
        names: &[String],
        body: &Tree,
    ) -> Result<Statement> {
        if !self.allows_quantifiers {
            return mistake(place, "only eliminate takes quantifiers");
        }
        let (mut block, mut circles) = (Vec::new(), Vec::new());
        for name in names {
            let occurs = |in_angle| body.has_name(&|it| it == name, in_angle);
            let own = match occurs(true) {
                true if occurs(false) => return mistake(place, mixed_angle(name)),
                true => on_circle(name).into(),
                false => vec![name.clone()],
            };
            let own =
                own.iter().map(|name| self.names.bind(name).or_else(|why| mistake(place, why)));
            let own = own.collect::<Result<Vec<_>>>()?;
            circles.extend((own.len() == 2).then(|| Statement::sign(&circle(&own), Signs::ZERO)));
            block.extend(own);
        }
        let (body, circles) = (self.statement(body)?, Statement::all(circles));
        self.names.release(block.len());
        let body = match quantifier {
            _ if circles == true.into() => body,
            Quantifier::Exists => Statement::all([circles, body]),
            Quantifier::Forall => Statement::any([!circles, body]),
        };
        Ok(Statement::quantified(quantifier, &block, body))
    }

    fn count(&mut self, place: usize, comparisons: usize) -> Result<()> {
        self.comparisons += comparisons;
        if self.comparisons > self.max_comparisons {
            return mistake(place, format!("there are over {} comparisons", self.max_comparisons));
        }
        Ok(())
    }

    /// A polynomial with the sign of `left` − `right`, either of which may be infinite.
    fn compared_difference(&mut self, left: &Tree, right: &Tree) -> Result<Multivariate> {
        let infinities = [left, right].map(|side| self.infinity(side));
        if infinities == [0, 0] {
            return self.difference(left, right);
        }
        for (finite, _) in [left, right].into_iter().zip(infinities).filter(|&(_, sign)| sign == 0)
        {
            self.quotient(finite)?;
        }
        Ok(Multivariate::constant(infinities[0] - infinities[1]))
    }

    /// ±1 for ±∞, and 0 for anything else.
    fn infinity(&self, tree: &Tree) -> i32 {
        match &tree.node {
            Node::Name(name) if self.names.can_be_constant(name) => names::is_infinity(name).into(),
            Node::Negated(inner) => -self.infinity(inner),
            _ => 0,
        }
    }

    /// A positive multiple of `left` − `right`.
    pub fn difference(&mut self, left: &Tree, right: &Tree) -> Result<Multivariate> {
        let difference = Quotient::sum(&[self.quotient(left)?, self.quotient(right)?.negated()]);
        Ok(self.worked(right.place, 1, difference)?.above)
    }

    /// `higher` times the variable, plus `coefficient`.
    pub fn horner_step(&mut self, higher: &Quotient, coefficient: &Tree) -> Result<Quotient> {
        let constant = self.quotient(coefficient)?;
        let step =
            higher.times(&Quotient::variable(0)).and_then(|it| Quotient::sum(&[it, constant]));
        self.worked(coefficient.place, 2, step)
    }

    pub fn quotient(&mut self, &Tree { place, ref node }: &Tree) -> Result<Quotient> {
        match node {
            Node::Number(value) => Ok(Quotient::constant(value.clone())),
            Node::Name(name) => self.name(place, name),
            Node::Variable(name) => self.variable(place, name).map(Quotient::variable),
            Node::Negated(inner) => Ok(self.quotient(inner)?.negated()),
            Node::Reciprocal(divisor) => reciprocal(place, &self.quotient(divisor)?),
            Node::Power { base, exponent } => self.power(place, base, exponent),
            Node::Sum(terms) => {
                terms.chunks(TERMS_AT_ONCE).try_fold(Quotient::constant(0.into()), |sum, terms| {
                    let all = terms.iter().map(|term| self.quotient(term)).chain([Ok(sum)]);
                    let sum = Quotient::sum(&all.collect::<Result<Vec<_>>>()?);
                    self.worked(terms[terms.len() - 1].place, 1, sum)
                })
            }
            Node::Product(factors) => {
                factors[1..].iter().try_fold(self.quotient(&factors[0])?, |product, tree| {
                    let factor = self.quotient(tree)?;
                    let passes = product.terms().min(factor.terms());
                    self.worked(tree.place, passes, product.times(&factor))
                })
            }
            Node::SquareRoot(_) | Node::Call(..) => mistake(
                place,
                "there are no functions or roots here: the coefficients must be rational",
            ),
            Node::Chain(..)
            | Node::BesideRoot { .. }
            | Node::Truth(_)
            | Node::Iff(..)
            | Node::Quantified(..) => {
                mistake(place, "this is a comparison, where a polynomial is needed")
            }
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
        let power = base.power(exponent);
        self.worked(caret, 1 + power.as_ref().map_or(0, Quotient::terms) / 4, power)
    }

    fn name(&mut self, place: usize, name: &str) -> Result<Quotient> {
        match name {
            "∞" if self.names.can_be_constant(name) => {
                mistake(place, "∞ can only stand alone on one side of a comparison")
            }
            names::IMAGINARY_UNIT if self.names.can_be_constant(name) => {
                mistake(place, "I is the imaginary unit, and the coefficients must be rational")
            }
            _ => self.variable(place, name).map(Quotient::variable),
        }
    }

    fn variable(&mut self, place: usize, name: &str) -> Result<Variable> {
        self.names.variable(name).or_else(|why| mistake(place, why))
    }

    /// The result of an operation that has gone over it about so many times.
    fn worked(
        &mut self,
        place: usize,
        passes: usize,
        outcome: std::result::Result<Quotient, String>,
    ) -> Result<Quotient> {
        let result = outcome.or_else(|message| mistake(place, message))?;
        interrupt::check();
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

//! From factors on the base line to gates that are primitive, with a positive leading term.
//!
//! A *piece* is a product of factors with one multiplicity. It is lifted from the line, or else it is the *rest* of
//! the whole, once the other factors are written out. A piece is written out too if that is quick.

use std::collections::BTreeMap;
use std::sync::Arc;

use circum_real::Polynomial;
use rug::Integer;

use super::{Factor, Factored, SPURIOUS};
use crate::circuit::{Lift, Term, Wire};
use crate::claims::{Denominator, Piece};
use crate::compile::explicit::{Effort, Rows, primitive_part};
use crate::compile::{Compiler, Outcome};
use crate::program::Program;
use crate::scalar::content_of;

/// The work of writing a piece out: about a second, or a minute for one that would be evaluated over and over.
const QUICK_WORK: f64 = 2e9;
const WORTHWHILE_WORK: f64 = 1e11;

/// Finding a gate's sign, content and rows takes about so many of its values, which writing it out may take instead.
const POINTS_TO_SCALE: f64 = 2000.0;

/// A piece with more terms is written out only if those are quicker to evaluate.
const FEW_TERMS: f64 = 2000.0;
const WORK_OF_A_TERM: f64 = 2.0;

/// A piece's gate, its claim and its exponent.
type Power = (Wire, Piece, u32);

/// Polynomials that are written out, and their exponents.
type Written = Vec<(Vec<Term>, u32)>;

/// The product of some factors on the line, which have one multiplicity and are to have one exponent.
struct Group {
    image: Polynomial,
    multiplicity: usize,
    exponent: u32,
    is_irreducible: bool,
}

/// Of the factors whose `exponents` are not 0.
fn grouped(factors: &[Factor], exponents: impl Iterator<Item = usize>) -> Vec<Group> {
    let mut groups = BTreeMap::<_, Vec<&Factor>>::new();
    for (factor, exponent) in factors.iter().zip(exponents).filter(|it| it.1 > 0) {
        groups.entry((factor.multiplicity, exponent as u32)).or_default().push(factor);
    }
    let group = |((multiplicity, exponent), members): (_, Vec<&Factor>)| {
        let image = members.iter().fold(Polynomial::from_iter([1]), |all, it| &all * &it.image);
        Group {
            image,
            multiplicity,
            exponent,
            is_irreducible: matches!(members[..], [only] if only.is_irreducible),
        }
    };
    groups.into_iter().map(group).collect()
}

/// A whole without its factors that are variables. Dividing those out lowers the degree at no cost.
struct Reduced {
    factored: Factored,
    /// Of the factors that are left.
    exponents: Vec<usize>,
    /// What the whole was divided by, and how much of that is wanted.
    monomial: Written,
    wanted: Written,
}

impl Compiler<'_> {
    /// Their product has the factors with these `exponents`. The whole is the text's times its `denominator`.
    /// `is_copied` says that the product will be evaluated at many values for each point.
    pub(super) fn pieces(
        &mut self,
        factored: &Factored,
        exponents: &[usize],
        denominator: &Integer,
        is_copied: bool,
    ) -> Outcome<Vec<Power>> {
        let Reduced { factored, exponents, monomial, wanted } =
            self.reduced(factored, exponents)?;
        let mut pieces = Vec::from_iter(
            wanted.into_iter().map(|(terms, exponent)| self.piece_of(terms, exponent)),
        );
        let kept = grouped(&factored.factors, exponents.iter().copied());
        let others = grouped(
            &factored.factors,
            factored.factors.iter().zip(exponents).map(|(it, own)| it.multiplicity - own),
        );
        if kept.is_empty() {
            return Ok(pieces);
        }
        let (mut maker, work) =
            (Maker::new(self, &factored)?, if is_copied { WORTHWHILE_WORK } else { QUICK_WORK });
        let [kept_degree, other_degree] =
            [&kept, &others].map(|all| all.iter().map(|it| it.image.degree()).sum::<usize>());
        if other_degree < kept_degree
            && factored.whole.variables.len() > 1
            && let Some(others) = maker.quickly(&others)?
        {
            pieces.push(maker.rest(others, monomial, denominator, work)?);
        } else {
            for group in &kept {
                pieces.push(maker.lifted(group, work)?);
            }
        }
        Ok(pieces)
    }

    fn reduced(
        &mut self,
        Factored { whole, line, image, factors }: &Factored,
        exponents: &[usize],
    ) -> Outcome<Reduced> {
        let (mut monomial, mut wanted, mut image) = (Written::new(), Written::new(), image.clone());
        let mut left = Vec::from_iter(factors.iter().cloned().zip(exponents.iter().copied()));
        for (&variable, own) in whole.variables.iter().zip(line.as_curve()) {
            let own = Polynomial::from_iter(own);
            for (factor, exponent) in &mut left {
                let Some(rest) = factor.image.divided_by(&own.primitive()) else { continue };
                let terms = vec![Term { coefficient: 1.into(), powers: vec![(variable, 1)] }];
                wanted.extend((*exponent > 0).then(|| (terms.clone(), *exponent as u32)));
                monomial.push((terms, factor.multiplicity as u32));
                image = (0..factor.multiplicity)
                    .try_fold(image, |it, _| it.divided_by(&own))
                    .ok_or(SPURIOUS)?;
                factor.image = rest;
            }
        }
        let (factors, exponents) = left.into_iter().filter(|it| it.0.image.degree() > 0).unzip();
        let quotient = self.over(whole.wire, &monomial);
        let factored =
            Factored { whole: self.box_like(quotient, whole)?, line: line.clone(), image, factors };
        Ok(Reduced { factored, exponents, monomial, wanted })
    }

    fn piece_of(&mut self, terms: Vec<Term>, exponent: u32) -> Power {
        (self.gate_of(terms.clone()), Piece::Written(terms), exponent)
    }

    /// A gate over some of its `factors`.
    fn over(&mut self, wire: Wire, factors: &Written) -> Wire {
        let power = |(terms, exponent): &(Vec<Term>, u32)| {
            let base = self.gate_of(terms.clone());
            self.circuit.power(base, *exponent)
        };
        let powers = Vec::from_iter(factors.iter().map(power));
        let divisor = self.circuit.product(powers);
        self.has_cancelled = true;
        self.circuit.quotient(wire, divisor)
    }
}

/// It makes the pieces of one whole.
struct Maker<'c, 'g> {
    compiler: &'c mut Compiler<'g>,
    factored: &'c Factored,
    /// The whole's.
    content: Integer,
    /// A multiple of any piece's content on the line. A lift from this times an image has no fractions.
    spare: Polynomial,
}

impl<'c, 'g> Maker<'c, 'g> {
    fn new(compiler: &'c mut Compiler<'g>, factored: &'c Factored) -> Outcome<Self> {
        let on_line = content_of(factored.image.coefficients());
        let content = if factored.whole.variables.len() == 1 || on_line == 1 {
            on_line.clone()
        } else {
            factored.whole.content()?.gcd(&on_line)
        };
        Ok(Self { compiler, factored, spare: Polynomial::from_iter([on_line / &content]), content })
    }

    /// The terms of the primitive part of a gate, if they are worth that `work`.
    fn primitive_terms(
        &mut self,
        multiple: Wire,
        rows: Option<Rows>,
        work: f64,
    ) -> Option<Vec<Term>> {
        let own_work = Program::new(&self.compiler.circuit, &[multiple], &[]).work();
        let effort = Effort {
            terms: FEW_TERMS.max(own_work / WORK_OF_A_TERM),
            work: work.max(POINTS_TO_SCALE * own_work),
        };
        Some(
            primitive_part(self.compiler.written_within(
                multiple,
                rows,
                self.factored.whole.wire,
                effort,
            )?)?
            .1,
        )
    }

    /// A multiple of a `group`, and the terms of its primitive part if they are worth that `work`.
    fn attempt(&mut self, group: &Group, work: f64) -> Outcome<(Wire, Option<Vec<Term>>)> {
        let whole = &self.factored.whole;
        let multiple = self.compiler.multiple(
            self.factored,
            &(&group.image * &self.spare),
            group.multiplicity,
        )?;
        let mut rows = None;
        // Rows begin with the factor on one more line, modulo about as many primes as it has degrees.
        let are_rows_cheap =
            (2..=(POINTS_TO_SCALE as usize / 2).isqrt()).contains(&group.image.degree());
        if group.is_irreducible && whole.variables.len() > 1 && are_rows_cheap {
            let own = self.compiler.box_like(multiple, whole)?;
            rows = Some(self.compiler.rows_of(&own, whole, group.multiplicity)?);
        }
        Ok((multiple, self.primitive_terms(multiple, rows, work)))
    }

    /// The `groups` written out, if that is quick for all of them.
    fn quickly(&mut self, groups: &[Group]) -> Outcome<Option<Written>> {
        let written = |group: &Group| {
            Ok(self.attempt(group, QUICK_WORK)?.1.map(|terms| (terms, group.exponent)))
        };
        groups.iter().map(written).collect()
    }

    /// What is left of the whole without the `others`. The text's whole has a `monomial` too, and a `denominator`.
    fn rest(
        &mut self,
        others: Written,
        monomial: Written,
        denominator: &Integer,
        work: f64,
    ) -> Outcome<Power> {
        let multiple = self.compiler.over(self.factored.whole.wire, &others);
        if let Some(terms) = self.primitive_terms(multiple, None, work) {
            return Ok(self.compiler.piece_of(terms, 1));
        }
        let is_negative = self.compiler.box_like(multiple, &self.factored.whole)?.is_negative()?;
        let integer = if is_negative { -self.content.clone() } else { self.content.clone() };
        let content = self.compiler.circuit.integer(&integer);
        let divisor = Denominator { integer, factors: [others, monomial].concat() };
        Ok((
            self.compiler.circuit.quotient(multiple, content),
            Piece::Rest(denominator.clone(), divisor),
            1,
        ))
    }

    fn lifted(&mut self, group: &Group, work: f64) -> Outcome<Power> {
        let (multiple, terms) = self.attempt(group, work)?;
        let (compiler, Factored { whole, line, image, .. }) = (&mut *self.compiler, self.factored);
        if let Some(terms) = terms {
            return Ok(compiler.piece_of(terms, group.exponent));
        }
        let (own, spare) = (compiler.box_like(multiple, whole)?, self.spare.lead());
        let content = if spare == 1 { 1.into() } else { own.content()? };
        let scale = spare / if own.is_negative()? { -content } else { content };
        let lift = Arc::new(Lift::new(
            whole,
            line,
            image,
            &(&group.image * &Polynomial::from_iter([scale])),
            group.multiplicity,
        )?);
        let wire = compiler.lifted(Arc::clone(&lift), &whole.variables, None)[0];
        if group.is_irreducible {
            let own = compiler.box_like(wire, whole)?;
            compiler.irreducible = Some((wire, compiler.rows_of(&own, whole, group.multiplicity)?));
        }
        Ok((
            wire,
            Piece::Lifted(lift, whole.variables.iter().map(|&it| it as usize).collect()),
            group.exponent,
        ))
    }
}

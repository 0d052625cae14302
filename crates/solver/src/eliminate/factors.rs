//! The irreducible polynomials that diagrams ask about, and the sign of any polynomial in their terms.

use std::cmp::Ordering::{self, Equal, Greater};

use circum_real::reader::Problem;
use circum_real::{Multivariate, Signs, Statement, Variable};
use foldhash::HashMap;

use super::assumptions::Assumptions;
use super::diagram::{Diagram, Level, Truth};
use crate::signature::evident_signs;
use crate::{Deadline, Factoring, Result};

pub type Sign = Diagram<Ordering>;

pub struct Factors {
    pub factoring: Factoring,
    /// A variable beyond the problem's, which is positive and as small as need be.
    pub epsilon: Variable,
    assumptions: Assumptions,
    /// By level.
    pub polynomials: Vec<Multivariate>,
    /// Of primitive polynomials.
    signs: HashMap<Multivariate, Sign>,
}

impl Factors {
    pub fn new(problem: &Problem, deadline: &Deadline) -> Self {
        Self {
            factoring: Factoring::new(problem.names.len(), deadline),
            epsilon: problem.names.len(),
            assumptions: Assumptions::of(&problem.statement),
            polynomials: vec![],
            signs: HashMap::default(),
        }
    }

    pub fn deadline(&self) -> &Deadline {
        self.factoring.deadline()
    }

    /// How much a polynomial adds to an answer.
    pub fn cost(&self, level: Level) -> (usize, u32, Level) {
        (self.polynomials[level].terms().len(), self.polynomials[level].degree(), level)
    }

    /// The polynomial may have `epsilon`. Its lowest coefficient in that which is not 0 then decides.
    pub fn sign(&mut self, polynomial: &Multivariate) -> Result<Sign> {
        if polynomial.degree_in(self.epsilon) > 0 {
            let mut sign = Sign::constant(Equal);
            for (_, coefficient) in polynomial.collected(&[self.epsilon]).iter().rev() {
                if sign.leaves().any(|it| it.is_eq()) {
                    sign =
                        sign.zip(&self.sign(coefficient)?, |&lower, &own| Some(lower.then(own)))?;
                }
            }
            return Ok(sign);
        }
        let (lead, primitive) = (polynomial.lead().cmp0(), polynomial.primitive());
        if !self.signs.contains_key(&primitive) {
            let mut sign = Sign::constant(Greater);
            for factor in self.factoring.of(&primitive)? {
                sign = sign.zip(&self.irreducible(factor)?, |&a, &b| Some(product(a, b)))?;
            }
            self.signs.insert(primitive.clone(), sign);
        }
        Ok(self.signs[&primitive].map(|&sign| Some(product(sign, lead))))
    }

    fn irreducible(&mut self, factor: Multivariate) -> Result<Sign> {
        if let Some(known) = self.signs.get(&factor) {
            return Ok(known.clone());
        }
        let sign = match evident_signs(&factor, self.deadline())? {
            _ if self.assumptions.make_positive(&factor) => Sign::constant(Greater),
            Signs::POSITIVE => Sign::constant(Greater),
            possible => {
                self.polynomials.push(factor.clone());
                Sign::fork(self.polynomials.len() - 1, |sign| {
                    possible.contains(sign).then_some(sign)
                })
            }
        };
        self.signs.insert(factor, sign.clone());
        Ok(sign)
    }

    /// The same where the assumptions hold, and with the formula's value elsewhere.
    pub fn completed(&mut self, truth: &Truth) -> Result<Truth> {
        let assumed = self.truth(&self.assumptions.statement())?;
        match self.assumptions.elsewhere {
            false => assumed.then(truth),
            true => Ok(assumed.then(&truth.negated())?.negated()),
        }
    }

    /// For a statement with no quantifier.
    pub fn truth(&mut self, statement: &Statement) -> Result<Truth> {
        self.truth_by(statement, &mut Self::sign)
    }

    /// The same, with another way to the sign of each polynomial.
    pub fn truth_by(
        &mut self,
        statement: &Statement,
        sign: &mut impl FnMut(&mut Self, &Multivariate) -> Result<Sign>,
    ) -> Result<Truth> {
        self.deadline().check()?;
        match statement {
            Statement::Sign(polynomial, signs) => {
                Ok(sign(self, polynomial)?.map(|&it| Some(signs.contains(it))))
            }
            Statement::All(parts) => Truth::all(parts.iter().map(|it| self.truth_by(it, sign))),
            Statement::Any(parts) => Truth::any(parts.iter().map(|it| self.truth_by(it, sign))),
            Statement::Quantified(..) => unreachable!("inner quantifiers are eliminated first"),
        }
    }
}

pub fn product(a: Ordering, b: Ordering) -> Ordering {
    (a as i8 * b as i8).cmp(&0)
}

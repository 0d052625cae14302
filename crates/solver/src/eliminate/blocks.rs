//! Eliminating the blocks of quantifiers, the innermost first.
//!
//! ```text
//! ∀ is ¬∃¬, and ∃ splits over `or` and over parts that share no unknown. Then, for a conjunction:
//!
//!   `hurwitz` or a rule of `cases` applies ─────▶ each case
//!   no equation ────────────────────────────────▶ QEPCAD
//!   fewer equations than unknowns ──────────────▶ QEPCAD if it is quick; else some unknowns first
//!   an unknown in just one equation ────────────▶ that unknown first
//!   many conditions ────────────────────────────▶ QEPCAD if it is quick
//!   otherwise ──────────────────────────────────▶ `segments`
//! ```

use std::collections::BTreeSet;
use std::time::Duration;

use circum_real::Quantifier::{Exists, Forall};
use circum_real::{Multivariate, Signs, Statement, Variable};

use super::conjunction::Conjunction;
use super::diagram::Truth;
use super::factors::Factors;
use super::{Method, Step, simplify};
use crate::programs::qepcad::{self, Order};
use crate::{Deadline, Error, Result};

/// What QEPCAD gets for a block that Hermite forms can take, but do not suit.
const QUICK: Duration = Duration::from_secs(1);

/// Each condition doubles the number of forms.
const FEW_CONDITIONS: usize = 3;

/// A diagram with more forks would make an answer that nobody could read.
const BULKY: usize = 1000;

pub struct Eliminator {
    pub factors: Factors,
    pub steps: Vec<Step>,
    pub is_singular_slow: bool,
}

impl Eliminator {
    pub fn new(factors: Factors) -> Self {
        Self { factors, steps: vec![], is_singular_slow: false }
    }

    pub fn truth(&mut self, statement: &Statement) -> Result<Truth> {
        match statement {
            Statement::Sign(..) => self.factors.truth(statement),
            Statement::All(parts) => Truth::all(parts.iter().map(|it| self.truth(it))),
            Statement::Any(parts) => Truth::any(parts.iter().map(|it| self.truth(it))),
            // QEPCAD does best with all the blocks at once.
            Statement::Quantified(.., body)
                if body.has_quantifier() && !has_equation(statement) =>
            {
                self.by_qepcad(statement, self.factors.deadline().clone())
            }
            Statement::Quantified(kind, block, body) => {
                match (kind, self.without_quantifiers(body)?) {
                    (Exists, body) => self.exists(block, body),
                    (Forall, body) => Ok(self.exists(block, !body)?.negated()),
                }
            }
        }
    }

    fn without_quantifiers(&mut self, statement: &Statement) -> Result<Statement> {
        let mut each = |parts: &[Statement]| {
            parts.iter().map(|it| self.without_quantifiers(it)).collect::<Result<Vec<_>>>()
        };
        match statement {
            Statement::Sign(..) => Ok(statement.clone()),
            Statement::All(parts) => each(parts).map(Statement::all),
            Statement::Any(parts) => each(parts).map(Statement::any),
            Statement::Quantified(..) => {
                let truth = self.truth(statement)?;
                simplify::shortest(&truth, &mut self.factors, &mut self.steps)
            }
        }
    }

    /// Removes the quantifiers that have none inside them. It leaves out what the earlier parts make needless.
    pub fn without_innermost(&mut self, statement: &Statement) -> Result<Statement> {
        let mut each = |parts: &[Statement], deciding: bool| {
            let mut freed = Vec::new();
            for part in parts {
                if freed.last() != Some(&deciding.into()) {
                    freed.push(self.without_innermost(part)?);
                }
            }
            Ok(freed)
        };
        match statement {
            Statement::Sign(..) => Ok(statement.clone()),
            Statement::All(parts) => each(parts, false).map(Statement::all),
            Statement::Any(parts) => each(parts, true).map(Statement::any),
            Statement::Quantified(kind, block, body) if body.has_quantifier() => {
                Ok(Statement::quantified(*kind, block, self.without_innermost(body)?))
            }
            Statement::Quantified(..) => self.without_quantifiers(statement),
        }
    }

    /// `body` has no quantifier.
    fn exists(&mut self, block: &[Variable], body: Statement) -> Result<Truth> {
        let (outside, parts) = Conjunction::independent_parts(block, body);
        let mut truth = self.factors.truth(&outside)?;
        for part in parts {
            if truth.can_hold() {
                truth = truth.then(&self.conjunction(&part, &outside, &truth)?)?;
            }
        }
        Ok(truth)
    }

    /// The result need only be right where `known` holds, which implies `given`.
    pub fn conjunction(
        &mut self,
        part: &Conjunction,
        given: &Statement,
        known: &Truth,
    ) -> Result<Truth> {
        let Conjunction { unknowns, equations, .. } = part;
        if let Some(cases) = self.cases(part)? {
            let bodies = cases.into_iter().map(|body| Statement::all([given.clone(), body]));
            return Truth::any(bodies.map(|body| self.exists(unknowns, body)));
        }
        let (whole, deadline) = (part.given(given), self.factors.deadline().clone());
        if equations.is_empty() {
            return self.by_qepcad(&whole, deadline);
        }
        let lacks_equations = equations.len() < unknowns.len();
        let is_qepcad_first = lacks_equations
            || (part.others.len() > FEW_CONDITIONS && part.loose_unknown().is_none());
        if is_qepcad_first && let Ok(truth) = self.by_qepcad(&whole, deadline.at_most(QUICK)) {
            return Ok(truth);
        }
        let outcome = if lacks_equations {
            let inner = self.without_quantifiers(&part.for_dependent_unknowns(given));
            inner.and_then(|inner| self.exists(unknowns, inner))
        } else if let Some((inner, rest)) = part.without_a_loose_unknown(given) {
            let inner = self.without_quantifiers(&inner);
            inner.and_then(|inner| self.exists(unknowns, Statement::all([rest, inner])))
        } else {
            self.by_groebner_system(part, given, known)
        };
        match outcome {
            Err(Error::TooLarge(_)) => self.by_qepcad(&whole, deadline),
            Ok(truth) if !is_qepcad_first && truth.levels().count() > BULKY => {
                Ok(self.by_qepcad(&whole, deadline.at_most(QUICK)).unwrap_or(truth))
            }
            outcome => outcome,
        }
    }

    fn cases(&mut self, part: &Conjunction) -> Result<Option<Vec<Statement>>> {
        if let Some(answer) = part.by_hurwitz(self.factors.deadline())? {
            self.record(&part.unknowns, Method::Hurwitz);
            return Ok(Some(vec![answer]));
        } else if let Some((unknown, cases)) = part.by_substitution() {
            self.record(&[unknown], Method::Substitution);
            return Ok(Some(cases));
        }
        match part.by_alternatives() {
            None if part.equations.len() >= part.unknowns.len() => {
                Ok(part.by_factor(&mut self.factors)?.or_else(|| part.by_bounds()))
            }
            cases => Ok(cases),
        }
    }

    pub fn by_qepcad(&mut self, statement: &Statement, deadline: Deadline) -> Result<Truth> {
        let answer = qepcad::eliminate(statement, Order::ByDegree, &deadline)?;
        self.record(&bound_variables(statement), Method::Qepcad);
        self.factors.truth(&answer)
    }

    pub fn record(&mut self, variables: &[Variable], method: Method) {
        Step::record(&mut self.steps, variables, method);
    }
}

fn bound_variables(statement: &Statement) -> Vec<Variable> {
    let all = statement.atoms().into_iter().flat_map(|(it, _)| Multivariate::variables(it));
    BTreeSet::from_iter(all).difference(&statement.variables()).copied().collect()
}

/// Whether some block could have an equation in its own variables.
fn has_equation(statement: &Statement) -> bool {
    match statement {
        Statement::Sign(..) => false,
        Statement::All(parts) | Statement::Any(parts) => parts.iter().any(has_equation),
        Statement::Quantified(kind, block, body) => {
            let wanted = if *kind == Exists { Signs::ZERO } else { Signs::NONZERO };
            body.atoms().into_iter().any(|(it, signs)| signs == wanted && it.has_any(block))
                || has_equation(body)
        }
    }
}

//! Virtual substitution with each strategy in turn, for ever longer times, since one may end at once where another
//! never would. The other methods take the quantifiers that every strategy leaves stuck.

use std::time::Duration;

use circum_real::Statement;
use circum_real::reader::Problem;

use super::blocks::Eliminator;
use super::factors::Factors;
use super::{Found, Method, Step, simplify};
use crate::substitution::{Audit, Outcome, STRATEGIES, Substitution, members};
use crate::{Deadline, Error, Result};

const FIRST_TURN: Duration = Duration::from_millis(150);
const GROWTH: u32 = 4;

/// For writing an answer with fewer comparisons.
const TIDYING: Duration = Duration::from_millis(200);

pub struct Restarts<'a> {
    problem: &'a Problem,
    deadline: Deadline,
    steps: Vec<Step>,
    audit: Audit,
}

impl<'a> Restarts<'a> {
    pub fn new(problem: &'a Problem, deadline: &Deadline) -> Self {
        Self { problem, deadline: deadline.clone(), steps: vec![], audit: Audit::default() }
    }

    pub fn by_substitution_alone(mut self) -> Result<Found> {
        match self.substituted(&self.problem.statement)? {
            stuck if stuck.statement.has_quantifier() => Err(too_high()),
            outcome => Ok(self.found(outcome)),
        }
    }

    pub fn by_any_means(mut self) -> Result<Found> {
        let mut outcome = self.substituted(&self.problem.statement)?;
        if outcome.statement.has_quantifier() && self.steps.is_empty() {
            // The other methods are at work on the same problem already.
            return Err(too_high());
        }
        while outcome.statement.has_quantifier() {
            let mut eliminator = Eliminator::new(Factors::new(self.problem, &self.deadline));
            let freed = eliminator.without_innermost(&outcome.statement)?;
            self.steps.extend(eliminator.steps);
            outcome = Outcome { values: None, ..self.substituted(&freed)? };
        }
        Ok(self.found(outcome))
    }

    fn found(self, Outcome { statement, values, .. }: Outcome) -> Found {
        let mut factors = Factors::new(self.problem, &self.deadline.for_extra_work(TIDYING));
        Found {
            audit: self.audit,
            values,
            ..Found::new(simplify::tidied(statement, &mut factors), self.steps)
        }
    }

    /// The first outcome with no quantifier, or else the one that leaves the least to do.
    fn substituted(&mut self, statement: &Statement) -> Result<Outcome> {
        let fresh = || Substitution::new(self.problem.names.len(), &self.deadline);
        let (mut substitution, mut open, mut stuck) = (fresh()?, STRATEGIES.to_vec(), Vec::new());
        let mut turn = FIRST_TURN;
        let outcome = 'turns: loop {
            for strategy in std::mem::take(&mut open) {
                if substitution.is_full() {
                    substitution = fresh()?;
                }
                match substitution.attempt(statement, strategy, &self.deadline.at_most(turn)) {
                    Ok(outcome) if outcome.statement.has_quantifier() => stuck.push(outcome),
                    Ok(outcome) => break 'turns outcome,
                    Err(Error::Timeout) => self.deadline.check().map(|()| open.push(strategy))?,
                    Err(Error::TooLarge(_)) => {}
                    Err(other) => return Err(other),
                }
            }
            match stuck
                .drain(..)
                .min_by(|a, b| burden(&a.statement).total_cmp(&burden(&b.statement)))
            {
                Some(best) => break best,
                None if open.is_empty() => {
                    return Err(Error::TooLarge("substitution makes too many terms".into()));
                }
                None => turn = turn.saturating_mul(GROWTH).min(self.deadline.left()),
            }
        };
        let Audit { steps, confirmed, removed, fixed } = outcome.audit;
        for (set, method) in [(fixed, Method::Symmetry), (removed, Method::Virtual)] {
            if set != 0 {
                Step::record(&mut self.steps, &Vec::from_iter(members(set)), method);
            }
        }
        (self.audit.steps, self.audit.confirmed) =
            (self.audit.steps + steps, self.audit.confirmed + confirmed);
        Ok(outcome)
    }
}

fn too_high() -> Error {
    Error::TooLarge("substitution takes only degrees up to 2".into())
}

/// A guess at the work of the other methods.
fn burden(statement: &Statement) -> f64 {
    match statement {
        Statement::Sign(..) => 0.0,
        Statement::All(parts) | Statement::Any(parts) => parts.iter().map(burden).sum(),
        Statement::Quantified(.., body) => {
            let degrees: u32 = body.atoms().iter().map(|(it, _)| it.degree()).sum();
            burden(body) + f64::from(degrees).powi(body.variables().len() as i32)
        }
    }
}

//! Quantifier elimination, by three methods that [`race`].
//!
//! ```text
//!          ┌─ restarts ─ virtual substitution ─────────────┐
//! problem ─┼─ blocks ─ cases ─ segments ─ finite ─ forms ──┼─▶ diagram ─ cover ─ simplify ─▶ answer ─ samples
//!          └─ QEPCAD ──────────────────────────────────────┘
//! ```
//!
//! The second is the method of Fukasaku (2018), by Hermite forms. It suits a block with equations of any degree.

mod assumptions;
mod blocks;
mod cases;
mod conjunction;
mod cover;
mod diagram;
mod factors;
mod finite;
mod forms;
mod hurwitz;
mod race;
mod restarts;
mod samples;
mod segments;
mod simplify;

use circum_real::reader::Problem;
use circum_real::{Quantifier, Statement, Variable};
use rug::Rational;

use crate::substitution::Audit;
use crate::{Deadline, Result};
pub use race::run as unchecked;
pub use samples::{Check, points as sample_points};

/// An equivalent statement with no quantifier, and how it was found.
#[derive(Clone, Debug)]
pub struct Answer {
    /// In the problem's free variables.
    pub statement: Statement,
    /// In the order in which each first ended.
    pub steps: Vec<Step>,
    /// What confirms it.
    pub check: Check,
}

/// What one method did for some variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Step {
    pub variables: Vec<Variable>,
    pub method: Method,
    /// How many times: once for each segment, and for each case of an `or`.
    pub cases: usize,
}

/// What removed some variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// An equation gave the variable outright, or nothing constrained it.
    Substitution,
    /// Virtual substitution.
    Virtual,
    /// A shift, a turn or a scaling that keeps the formula let the variable be fixed.
    Symmetry,
    /// Minimal Hermite forms.
    Hermite,
    /// Hurwitz's criterion, for the two parts of a complex root.
    Hurwitz,
    /// QEPCAD, for too few equations or too large a form.
    Qepcad,
    /// QEPCAD on the whole problem, when the other methods had no answer.
    Overtaken,
    /// QEPCAD made an answer shorter.
    Shortened,
}

impl Method {
    fn is_qepcads(self) -> bool {
        matches!(self, Self::Qepcad | Self::Overtaken)
    }

    /// Whether a fault in one could show in both.
    fn shares_code_with(self, other: Self) -> bool {
        let source = |method| match method {
            Self::Virtual | Self::Symmetry => 0,
            Self::Substitution | Self::Hermite | Self::Hurwitz => 1,
            Self::Qepcad | Self::Overtaken | Self::Shortened => 2,
        };
        source(self) == source(other)
    }
}

/// An answer that is not yet checked.
#[derive(Clone, Debug)]
pub struct Found {
    pub statement: Statement,
    pub steps: Vec<Step>,
    /// Values of all the variables that may be a witness or a counterexample.
    pub values: Option<Vec<Rational>>,
    audit: Audit,
    /// Whether substitution found it before any other method began.
    is_quick: bool,
    /// Whether QEPCAD has written it, so that no shorter one is likely to come.
    is_final: bool,
    /// Whether another method gave an answer that agrees.
    is_seconded: bool,
}

impl Found {
    fn new(statement: Statement, steps: Vec<Step>) -> Self {
        Self {
            statement,
            steps,
            values: None,
            audit: Audit::default(),
            is_quick: false,
            is_final: false,
            is_seconded: false,
        }
    }

    fn is_qepcads(&self) -> bool {
        self.steps.iter().any(|it| it.method.is_qepcads())
    }

    pub fn checked(self, problem: &Problem, deadline: &Deadline) -> Result<Answer> {
        let check = samples::check(problem, &self, deadline)?;
        Ok(Answer { statement: self.statement, steps: self.steps, check })
    }
}

impl Step {
    fn record(steps: &mut Vec<Self>, variables: &[Variable], method: Method) {
        match steps.iter_mut().find(|it| it.variables == variables && it.method == method) {
            Some(step) => step.cases += 1,
            None => steps.push(Self { variables: variables.to_vec(), method, cases: 1 }),
        }
    }
}

/// Finds an answer, and checks it.
pub fn eliminate(problem: &Problem, deadline: &Deadline) -> Result<Answer> {
    unchecked(problem, deadline)?.checked(problem, deadline)
}

/// Where the `kept` variables have values that some values of the others complete. The kept ones are numbered from 0.
pub fn projected(
    statement: &Statement,
    kept: &[Variable],
    names: &[String],
    deadline: &Deadline,
) -> Result<Statement> {
    let (statement, names) = with_first(statement, kept, names);
    let others = Vec::from_iter(kept.len()..names.len());
    let statement = Statement::quantified(Quantifier::Exists, &others, statement);
    if !statement.has_quantifier() {
        return Ok(statement);
    }
    Ok(unchecked(&Problem { names, free: kept.len(), statement }, deadline)?.statement)
}

/// A statement and its `names`, numbered so that these variables come `first`, in their order.
pub fn with_first(
    statement: &Statement,
    first: &[Variable],
    names: &[String],
) -> (Statement, Vec<String>) {
    let others = (0..names.len()).filter(|it| !first.contains(it));
    let order = Vec::from_iter(first.iter().copied().chain(others));
    let statement = statement.renamed(&|it| order.iter().position(|&own| own == it).unwrap_or(it));
    (statement, order.iter().map(|&it| names[it].clone()).collect())
}

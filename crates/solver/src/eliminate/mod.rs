//! Quantifier elimination, by the method of Fukasaku (2018) wherever a block has equations.
//!
//! ```text
//! problem ─ blocks ─ cases ─┬─ segments ─ finite ─ forms ─┬─▶ diagram ─ cover ─ simplify ─▶ answer
//!                           └────────── QEPCAD ───────────┘
//! ```
//!
//! Each method has problems that only the other can do, or do well. So QEPCAD works on the whole problem
//! beside this one. Its answer is taken if it is shorter, or if this one takes long.

mod assumptions;
mod blocks;
mod cases;
mod conjunction;
mod cover;
mod diagram;
mod factors;
mod finite;
mod forms;
mod samples;
mod segments;
mod simplify;

use std::sync::mpsc;
use std::time::{Duration, Instant};

use circum_real::interrupt::Interrupt;
use circum_real::reader::Problem;
use circum_real::{Quantifier, Statement, Variable};

use crate::programs::qepcad::{self, Order};
use crate::{Deadline, Error, Program, Result};
use blocks::Eliminator;
use cover::size;
use factors::Factors;
pub use samples::{Check, points as sample_points};

/// Until then, an answer from QEPCAD stops nothing.
const HEAD_START: Duration = Duration::from_millis(1500);

/// An answer with more atoms than `SHORT` waits until then for a shorter one.
const SECOND_OPINION: Duration = Duration::from_millis(400);
const SHORT: usize = 3;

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
    /// Minimal Hermite forms.
    Hermite,
    /// QEPCAD, for too few equations or too large a form.
    Qepcad,
    /// QEPCAD on the whole problem, when the other methods had no answer.
    Overtaken,
    /// QEPCAD made an answer shorter.
    Shortened,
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
    let (statement, steps) = unchecked(problem, deadline)?;
    let is_qepcads = steps.iter().any(|it| matches!(it.method, Method::Qepcad | Method::Overtaken));
    let check = samples::check(problem, &statement, is_qepcads, deadline)?;
    Ok(Answer { statement, steps, check })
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
    Ok(unchecked(&Problem { names, free: kept.len(), statement }, deadline)?.0)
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

fn unchecked(problem: &Problem, deadline: &Deadline) -> Result<(Statement, Vec<Step>)> {
    let (started, own, rival) = (Instant::now(), &deadline.inner(), &deadline.inner());
    let (running, has_ended) = mpsc::channel::<()>();
    let (answered, rivals_answer) = mpsc::channel();
    // A plain thread would start the global pool, which a process that forks later does not survive.
    let interrupt = Interrupt::of_this_thread();
    let rivals_thread = rayon::ThreadPoolBuilder::new().start_handler(move |_| interrupt.obey());
    let rivals_thread = rivals_thread.num_threads(1).build();
    let rivals_thread = rivals_thread.map_err(|why| Program::Qepcad.failure(why))?;
    rivals_thread.in_place_scope(|scope| {
        scope.spawn(move |_| {
            if let Ok(answer) = qepcad::eliminate(&problem.statement, Order::AsGiven, rival) {
                let mut factors = Factors::new(problem, &rival.at_most(HEAD_START));
                let _ = answered.send(simplify::tidied(answer, &mut factors));
                let _ = has_ended.recv_timeout(HEAD_START.saturating_sub(started.elapsed()));
                own.stop();
            }
        });
        let outcome = by_blocks(problem, own);
        drop(running);
        let patience = match &outcome {
            Ok((statement, _)) if size(statement).0 > SHORT => SECOND_OPINION,
            Ok(_) | Err(Error::Missing(_)) => Duration::ZERO,
            Err(_) => Duration::MAX,
        };
        let other = rivals_answer.recv_timeout(patience.saturating_sub(started.elapsed()));
        rival.stop();
        if let (Ok((statement, _)), Ok(other)) = (&outcome, &other) {
            samples::compare(problem, statement, other)?;
        }
        match (outcome, other) {
            (Ok((statement, mut steps)), Ok(other)) if size(&other) < size(&statement) => {
                Step::record(&mut steps, &[], Method::Shortened);
                Ok((other, steps))
            }
            (Err(error), Ok(other)) if !matches!(error, Error::Missing(_)) => {
                Ok((other, vec![Step { variables: vec![], method: Method::Overtaken, cases: 1 }]))
            }
            (outcome, _) => outcome,
        }
    })
}

fn by_blocks(problem: &Problem, deadline: &Deadline) -> Result<(Statement, Vec<Step>)> {
    let mut eliminator = Eliminator::new(Factors::new(problem, deadline));
    let truth = eliminator.truth(&problem.statement)?;
    let Eliminator { mut factors, mut steps, .. } = eliminator;
    Ok((simplify::shortest(&truth, &mut factors, &mut steps)?, steps))
}

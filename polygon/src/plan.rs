//! The seam between the methods and whatever runs them.
//!
//! A plan has one round of tasks for each prime. Tasks are pulled, not listed: a runner asks where
//! the residues of the degrees that it still lacks are, and follows the inputs from there.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use circum_algebra::{Exponents, PrimeField, ZeroDivisor};

use crate::{Control, Degrees, Job};

/// A job, cut into tasks. Every answer depends on the job alone, so two machines always agree.
pub trait Plan: Send + Sync {
    /// What it computes.
    fn job(&self) -> Job;

    /// One of [`crate::PLAN_NAMES`]. Programs that know a plan by one name make the same blocks.
    fn name(&self) -> &'static str;

    /// What `task` does, makes and costs.
    fn describe(&self, task: TaskId) -> Result<Description, TaskError>;

    /// What `task` reads: blocks of earlier stages, or of earlier rounds.
    fn inputs(&self, task: TaskId) -> Vec<Input>;

    /// Computes the block of `task` from its inputs, on the threads of the current pool.
    fn run(&self, task: TaskId, inputs: Vec<Block>, control: &Control) -> Result<Block, TaskError>;

    /// How many parts the coefficient of y^degree comes in.
    fn parts(&self, degree: usize) -> u64;

    /// The monomials that can occur in `part`, in order.
    fn monomials(&self, part: Part) -> Vec<Exponents>;

    /// Where their coefficients are, modulo the prime of `round`.
    fn residues(&self, part: Part, round: Round) -> Vec<Input>;

    /// The work of lifting and checking `degrees` once, in the units of [`Description::work`].
    fn lift_work(&self, degrees: Degrees) -> f64;

    /// How many rounds `degrees` are all but certain to need. Only scheduling depends on it.
    fn certain_rounds(&self, degrees: Degrees) -> u32 {
        // Widths grow at least in step with the degree, to about T bits at the top.
        let polygon = self.job().polygon;
        let bits = polygon.total_weight() * degrees.highest / polygon.degree();
        bits as u32 / PrimeField::BITS + 1
    }
}

impl dyn Plan + '_ {
    /// The tasks whose blocks hold the residues of `degrees` in `round`.
    pub fn sources(
        &self,
        degrees: impl IntoIterator<Item = usize>,
        round: Round,
    ) -> BTreeSet<TaskId> {
        let parts = degrees
            .into_iter()
            .flat_map(|degree| (0..self.parts(degree)).map(move |index| Part { degree, index }));
        parts.flat_map(|part| self.residues(part, round)).map(|input| input.task).collect()
    }

    /// What must be run to have `wanted`, given which tasks are done. Inputs sort before readers.
    pub fn upstream(
        &self,
        wanted: &BTreeSet<TaskId>,
        is_done: impl Fn(TaskId) -> bool,
    ) -> BTreeSet<TaskId> {
        let (mut found, mut unvisited) = (BTreeSet::new(), Vec::from_iter(wanted.iter().copied()));
        while let Some(task) = unvisited.pop() {
            if !found.contains(&task) && !is_done(task) {
                found.insert(task);
                unvisited.extend(self.inputs(task).into_iter().map(|input| input.task));
            }
        }
        found
    }
}

/// The work for one prime, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Round(pub u32);

impl Round {
    /// No job needs more. One that has not passed its check by then never will.
    pub const LIMIT: u32 = 64;

    /// The round's field: round k has the k-th prime below 2^44.
    pub fn field(self) -> PrimeField {
        PrimeField::descending().nth(self.0 as usize).expect("primes outnumber rounds")
    }
}

/// What a scheduler needs to know of a task.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// What it does, in one word. The tasks of a stage share it.
    pub phase: &'static str,
    /// How many residues each section of its block has.
    pub sections: Vec<u64>,
    /// The most bytes that it holds at once, its inputs and output included.
    pub memory: u64,
    /// Its time, as a number of vectorised multiplications that would take as long.
    pub work: f64,
}

/// A task, and so also the block that it makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskId {
    /// Its prime.
    pub round: Round,
    /// Its step in the round. Tasks of one stage are independent of each other.
    pub stage: usize,
    /// Its place in that stage.
    pub index: u64,
}

impl fmt::Display for TaskId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{}-{}", self.round.0, self.stage, self.index)
    }
}

/// The output of a task: lists of residues that can be read separately.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    /// The lists. Their meaning is the plan's business.
    pub sections: Vec<Vec<u64>>,
}

/// Some sections of a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The task that made the block.
    pub task: TaskId,
    /// The sections.
    pub sections: Range<usize>,
}

/// A run of consecutive terms in one coefficient, small enough to hold in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    /// The power of y.
    pub degree: usize,
    /// Its place among the coefficient's parts.
    pub index: u64,
}

/// Why a task has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TaskError {
    /// The plan has no such task.
    #[error("the plan has no task {0}")]
    Unknown(TaskId),
    /// The inputs are not the ones that the plan names.
    #[error("the inputs of task {0} have the wrong shape")]
    Inputs(TaskId),
    /// Its [`Control`] said to stop.
    #[error("the task was cancelled")]
    Cancelled,
    /// Two nodes coincide modulo this prime.
    #[error(transparent)]
    Degenerate(#[from] ZeroDivisor),
}

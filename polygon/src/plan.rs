//! The seam between the methods and whatever runs them.
//!
//! A plan repeats the same stages in each round, one round for each prime. A stage's tasks are
//! independent of each other and read only the stage before. The last stage's blocks hold the
//! residues of the result.

use std::fmt;
use std::ops::Range;

use circum_algebra::kernel::Kernel;
use circum_algebra::{Exponents, PrimeField, ZeroDivisor};

use crate::Job;

/// A job, cut into tasks. Every answer depends on the job alone, so two machines always agree.
pub trait Plan: Send + Sync {
    /// What it computes.
    fn job(&self) -> Job;

    /// The stages of a round, in order.
    fn stages(&self) -> &[Stage];

    /// What `task` reads.
    fn inputs(&self, task: TaskId) -> Vec<Input>;

    /// Computes the block of `task` from its inputs, on the threads of the current pool.
    fn run(&self, task: TaskId, inputs: Vec<Block>, kernel: Kernel) -> Result<Block, TaskError>;

    /// How many parts the coefficient of y^degree comes in.
    fn parts(&self, degree: usize) -> u64;

    /// The monomials that can occur in `part`, in order.
    fn monomials(&self, part: Part) -> Vec<Exponents>;

    /// Where their coefficients are, modulo the prime of `round`.
    fn residues(&self, part: Part, round: Round) -> Vec<Input>;

    /// How many rounds the job will probably need. Only estimates of time depend on it.
    fn expected_rounds(&self) -> u32 {
        // Coefficients have turned out to be a few bits wider than the total weight.
        (self.job().polygon.total_weight() as u32 + 8).div_ceil(PrimeField::BITS)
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

/// Tasks of one kind that can run at the same time.
#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    /// What they do, in one word.
    pub phase: &'static str,
    /// How many there are.
    pub tasks: u64,
    /// Their work together, in multiplications modulo the prime.
    pub work: f64,
}

/// A task, and so also the block that it makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskId {
    /// Its prime.
    pub round: Round,
    /// Its index into [`Plan::stages`].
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
    /// Two nodes coincide modulo this prime.
    #[error(transparent)]
    Degenerate(#[from] ZeroDivisor),
}

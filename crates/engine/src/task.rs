//! Tasks, what they read and the blocks that they make.

use std::fmt;
use std::ops::Range;

use circum_algebra::ZeroDivisor;

use crate::{Monomials, Terms, Work};

/// The work for one prime, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Round(pub u32);

/// What a scheduler needs to know of a task.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// What it does, in one word. The tasks of a stage share it.
    pub phase: &'static str,
    /// About how many residues its block has.
    pub residues: u64,
    /// The degree whose terms it takes from the job's [prerequisite](crate::Job::prerequisite).
    pub known_degree: Option<usize>,
    /// The most bytes that it holds at once, its inputs and output included.
    pub memory: u64,
    /// Its time.
    pub work: Work,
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

impl Block {
    /// Of a residue in the store.
    pub const STORED_BYTES: usize = 6;
}

/// What a task is given.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// One for each of [`Plan::inputs`](crate::Plan::inputs).
    pub blocks: Vec<Block>,
    /// The parts of its [`Description::known_degree`].
    pub known: Vec<Terms>,
}

/// The size of one coefficient's problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unknowns {
    /// The monomials that can occur.
    pub candidates: u64,
    /// Those of them that the prerequisite does not settle.
    pub solved_for: u64,
}

impl Unknowns {
    /// When none is settled beforehand.
    pub fn all(candidates: u64) -> Self {
        Self { candidates, solved_for: candidates }
    }
}

/// Some sections of a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The task that made the block.
    pub task: TaskId,
    /// The sections.
    pub sections: Range<usize>,
}

impl Input {
    /// One section alone.
    pub fn section(task: TaskId, section: usize) -> Self {
        Self { task, sections: section..section + 1 }
    }
}

/// A run of consecutive terms in one coefficient, small enough to hold in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    /// The power of the main variable.
    pub degree: usize,
    /// Its place among the coefficient's parts.
    pub index: u64,
}

/// The monomials of a part, with their integers modulo some primes.
pub struct Images {
    /// In the order of [`Terms::order`].
    pub monomials: Monomials,
    /// For each prime, one for each monomial.
    pub residues: Vec<Vec<u64>>,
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
    /// No polynomial on the candidates fits the values.
    #[error("the solution of task {0} fails its confirming equations")]
    Inconsistent(TaskId),
    /// The job's problem cannot be computed as its fields state it.
    #[error("{0}")]
    Refused(String),
    /// Its [`Control`](crate::Control) said to stop.
    #[error("the task was cancelled")]
    Cancelled,
    /// Two nodes coincide modulo this prime.
    #[error(transparent)]
    Degenerate(#[from] ZeroDivisor),
}

//! The seam between the strategies and whatever runs them.
//!
//! A plan has one round of tasks for each prime. Tasks are pulled, not listed: a runner asks where
//! the residues of the degrees that it still lacks are, and follows the inputs from there.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use circum_algebra::circles::ROOTS_OF_UNITY;
use circum_algebra::{Exponents, PrimeField, ZeroDivisor};

use crate::{Control, Degrees, Job, Terms, Work};

/// A job, cut into tasks. Every answer depends on the job alone, so two machines always agree.
pub trait Plan: Send + Sync {
    /// What it computes.
    fn job(&self) -> Job;

    /// One of [`crate::PLAN_NAMES`]. Programs that know a plan by one name make the same blocks.
    fn name(&self) -> &'static str;

    /// Its *bands*: the runs of degrees whose residues come from the same tasks, and so are lifted
    /// together. They are in the order in which to do them.
    fn bands(&self) -> Vec<Degrees> {
        self.job().bands()
    }

    /// Whether each band is worth finishing before the next is begun. They then come highest first.
    fn finishes_by_band(&self) -> bool {
        false
    }

    /// How many coefficients there are to find at y^degree.
    fn unknowns(&self, degree: usize) -> Unknowns;

    /// What `task` does, makes and costs.
    fn describe(&self, task: TaskId) -> Result<Description, TaskError>;

    /// How many residues each section of its block has.
    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError>;

    /// What `task` reads: blocks of earlier stages, or of earlier rounds.
    fn inputs(&self, task: TaskId) -> Vec<Input>;

    /// The indices of all the tasks of the stage before, if `task` is to wait for them as a whole.
    /// That spares a runner from keeping track of inputs that go with the square of the tasks.
    fn barrier(&self, _task: TaskId) -> Option<Range<u64>> {
        None
    }

    /// What a user may want to hear as `task` starts.
    fn remark(&self, _task: TaskId, _inputs: &Inputs) -> Option<String> {
        None
    }

    /// Computes the block of `task` from its inputs, on the threads of the current pool.
    fn run(&self, task: TaskId, inputs: Inputs, control: &Control) -> Result<Block, TaskError>;

    /// How many parts the coefficient of y^degree comes in.
    fn parts(&self, _degree: usize) -> u64 {
        1
    }

    /// The monomials that can occur in `part`, in order.
    fn monomials(&self, part: Part) -> Vec<Exponents>;

    /// Where their coefficients are, modulo the prime of `round`.
    fn residues(&self, part: Part, round: Round) -> Vec<Input>;

    /// A task of `round` whose block later rounds read on their way to y^degree.
    fn reread(&self, _degree: usize, _round: Round) -> Option<TaskId> {
        None
    }

    /// How many primes y^degree takes even if fewer would pass the check.
    fn fewest_rounds(&self, _degree: usize) -> u32 {
        1
    }
}

impl dyn Plan + '_ {
    /// How many rounds `degrees` are expected to need. No result depends on it.
    pub fn expected_rounds(&self, degrees: Degrees) -> u32 {
        let by_width = self.job().expected_rounds(degrees);
        degrees.iter().map(|degree| self.required_rounds(degree)).fold(by_width, u32::max)
    }

    /// How many primes y^degree must have, for its strategy or for its proof.
    pub fn required_rounds(&self, degree: usize) -> u32 {
        let request = self.job().request;
        let to_prove = if request.is_proved { request.rounds_past_bound(degree) } else { 0 };
        self.fewest_rounds(degree).max(to_prove)
    }

    /// The bands that one machine takes on together. It finishes each batch, and deletes its blocks,
    /// before it begins the next.
    pub fn batches(&self) -> Vec<Vec<Degrees>> {
        match self.finishes_by_band() {
            true => self.bands().into_iter().map(|band| vec![band]).collect(),
            false => vec![self.bands()],
        }
    }

    /// The tasks of `round` whose blocks outlast it: mainly those with the residues of `degrees`.
    pub fn sources(
        &self,
        degrees: impl IntoIterator<Item = usize>,
        round: Round,
    ) -> BTreeSet<TaskId> {
        let of_degree = |degree| {
            let parts = (0..self.parts(degree)).map(move |index| Part { degree, index });
            let residues = parts.flat_map(move |part| self.residues(part, round));
            residues.map(|input| input.task).chain(self.reread(degree, round))
        };
        degrees.into_iter().flat_map(of_degree).collect()
    }

    /// What must be run to have `wanted`, given which tasks are done. Inputs sort before readers.
    pub fn upstream(
        &self,
        wanted: &BTreeSet<TaskId>,
        is_done: impl Fn(TaskId) -> bool,
    ) -> BTreeSet<TaskId> {
        let (mut found, mut unvisited) = (BTreeSet::new(), Vec::from_iter(wanted.iter().copied()));
        let mut barriers = BTreeSet::new();
        while let Some(task) = unvisited.pop() {
            if found.contains(&task) || is_done(task) {
                continue;
            }
            found.insert(task);
            match self.barrier(task) {
                None => unvisited.extend(self.inputs(task).into_iter().map(|input| input.task)),
                Some(before) if barriers.insert((task.round, task.stage, before.start)) => {
                    unvisited.extend(before.map(|index| TaskId {
                        stage: task.stage - 1,
                        index,
                        ..task
                    }));
                }
                Some(_) => {}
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

    /// The k-th prime below 2^44, for round k. [`Job::field`] tells which primes a job has.
    pub fn field(self) -> PrimeField {
        static FIELDS: Fields = [const { OnceLock::new() }; _];
        self.among(&FIELDS, 2)
    }

    /// The same among the primes that have the roots of unity for a fast Fourier transform.
    pub(crate) fn field_with_roots(self) -> PrimeField {
        static FIELDS: Fields = [const { OnceLock::new() }; _];
        self.among(&FIELDS, ROOTS_OF_UNITY)
    }

    /// The k-th prime that is 1 modulo `order`.
    fn among(self, known: &Fields, order: usize) -> PrimeField {
        let candidates = (0..=(1 << PrimeField::BITS) - order as u64 + 1).rev().step_by(order);
        let find = || {
            candidates
                .filter_map(PrimeField::new)
                .nth(self.0 as usize)
                .expect("primes outnumber rounds")
        };
        match known.get(self.0 as usize) {
            Some(field) => *field.get_or_init(find),
            None => find(),
        }
    }
}

type Fields = [OnceLock<PrimeField>; Round::LIMIT as usize];

/// What a scheduler needs to know of a task.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// What it does, in one word. The tasks of a stage share it.
    pub phase: &'static str,
    /// About how many residues its block has.
    pub residues: u64,
    /// The power of y whose terms it takes from the job's [prerequisite](Job::prerequisite).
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

/// Of a residue in memory, and of one whose block is being saved.
pub(crate) const RESIDUE_BYTES: usize = size_of::<u64>();
pub(crate) const SAVING_BYTES: usize = RESIDUE_BYTES + Block::STORED_BYTES;

/// In a plan with bands, a task's index is its band's number times this, plus its place in the stage.
pub(crate) const BAND_STRIDE: u64 = 1 << 32;

/// What a task is given.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// One for each of [`Plan::inputs`].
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
    /// No polynomial on the candidates fits the values.
    #[error("the solution of task {0} fails its confirming equations")]
    Inconsistent(TaskId),
    /// Its [`Control`] said to stop.
    #[error("the task was cancelled")]
    Cancelled,
    /// Two nodes coincide modulo this prime.
    #[error(transparent)]
    Degenerate(#[from] ZeroDivisor),
}

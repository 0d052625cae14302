//! The seam between a problem and whatever runs its tasks.
//!
//! A plan has one round of tasks for each prime. Tasks are pulled, not listed: a runner asks where
//! the residues of the degrees that it still lacks are, and follows the inputs from there.
//!
//! A problem that cannot tell its terms beforehand begins with a *survey*, which is stage 0 of round 0.
//! What the survey finds becomes the job's cut, and the job is planned again with that cut:
//!
//! ```text
//!   job ──▶ plan ──▶ survey ──Plan::settle──▶ job with a cut ──▶ plan ──▶ rounds of later stages
//!                      └──────────── its blocks may list the monomials ──────────▶ lift
//! ```
//!
//! The new cut may call for more of a survey. Its tasks then join those that are done, and settle it again.

use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::Value;

use crate::{
    Block, Control, Degrees, Description, Images, Input, Inputs, Job, JobError, Monomials, Part,
    Round, TaskError, TaskId, Unknowns,
};

/// A job, cut into tasks. Every answer depends on the job alone, so two machines always agree.
pub trait Plan: Send + Sync {
    /// What it computes, with its own name and cut. Programs that know a plan by one name make the same
    /// blocks.
    fn job(&self) -> &Job;

    /// What its route does, in a few words.
    fn summary(&self) -> &'static str {
        "the problem's one plan"
    }

    /// The sections of the survey's blocks that decide the cut, if its problem has a survey.
    fn survey(&self) -> Vec<Input> {
        vec![]
    }

    /// The cut that those sections call for.
    fn settle(&self, _findings: Vec<Block>) -> Result<Value, TaskError> {
        Ok(Value::Null)
    }

    /// Its *bands*: the runs of degrees whose residues come from the same tasks, and so are lifted
    /// together. They are in the order in which to do them.
    fn bands(&self) -> Vec<Degrees> {
        vec![self.job().degrees()]
    }

    /// Whether each band is worth finishing before the next is begun. They then come highest first.
    fn finishes_by_band(&self) -> bool {
        false
    }

    /// How many integers there are to find in the coefficient of `degree`.
    fn unknowns(&self, degree: usize) -> Unknowns;

    /// What `task` does, makes and costs.
    fn describe(&self, task: TaskId) -> Result<Description, TaskError>;

    /// How many residues each section of its block has, unless the task [decides](Self::most_residues) that.
    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError>;

    /// The most residues that its block may have, if the task decides the block's shape, as a survey does.
    fn most_residues(&self, task: TaskId) -> Result<Option<u64>, TaskError> {
        self.job().is_survey(task).then(|| Ok(self.describe(task)?.residues)).transpose()
    }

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

    /// Whether a run on one machine should save the block of `task`, and not just keep it in memory.
    fn is_worth_saving(&self, _task: TaskId) -> bool {
        true
    }

    /// How many parts the coefficient of `degree` comes in.
    fn parts(&self, _degree: usize) -> u64 {
        1
    }

    /// The sections of earlier blocks that list the monomials of `part`, if the plan cannot.
    fn listing(&self, _part: Part) -> Vec<Input> {
        vec![]
    }

    /// The monomials that can occur in `part`, in order, given its [listing](Self::listing).
    fn monomials(&self, part: Part, listing: &[Block]) -> Monomials;

    /// Where their integers are, modulo the prime of `round`.
    fn residues(&self, part: Part, round: Round) -> Vec<Input>;

    /// Pairs the monomials of `part` with its [residues](Self::residues) in some rounds. `None` if the blocks
    /// are malformed. A plan whose residues are not in the order of its monomials sorts them here.
    fn images(&self, part: Part, listing: &[Block], rounds: Vec<Vec<Block>>) -> Option<Images> {
        let joined = |blocks: Vec<Block>| {
            let mut sections = Vec::from_iter(blocks.into_iter().flat_map(|block| block.sections));
            if sections.len() == 1 { sections.swap_remove(0) } else { sections.concat() }
        };
        let residues = rounds.into_iter().map(joined).collect();
        Some(Images { monomials: self.monomials(part, listing), residues })
    }

    /// A task of `round` whose block later rounds read on their way to `degree`.
    fn reread(&self, _degree: usize, _round: Round) -> Option<TaskId> {
        None
    }

    /// How many primes `degree` takes even if fewer would pass the check.
    fn fewest_rounds(&self, _degree: usize) -> u32 {
        1
    }

    /// How many rounds share their tasks, which belong to the first of them. Only whole groups are lifted.
    fn rounds_at_once(&self) -> u32 {
        1
    }
}

impl Job {
    /// Lists its tasks. It fails if the job was begun by a plan that this release does not have.
    pub fn plan(&self) -> Result<Box<dyn Plan>, JobError> {
        let plan = self.label.problem.plan(self)?;
        match &self.way.plan {
            Some(name) if name != plan.name() => Err(JobError::UnknownPlan(name.clone())),
            _ => Ok(plan),
        }
    }
}

impl dyn Plan + '_ {
    /// One of its family's [plans](crate::Family::plans).
    pub fn name(&self) -> &str {
        self.job().way.plan.as_deref().unwrap_or_default()
    }

    /// The tasks of its survey.
    pub fn survey_tasks(&self) -> BTreeSet<TaskId> {
        self.survey().into_iter().map(|input| input.task).collect()
    }

    /// Its job, with the cut that the survey's blocks call for.
    pub fn settled<E: From<TaskError>>(
        &self,
        read: impl Fn(&Input) -> Result<Block, E>,
    ) -> Result<Job, E> {
        let (findings, mut job) =
            (self.survey().iter().map(read).collect::<Result<_, E>>()?, self.job().clone());
        job.way.cut = Some(self.settle(findings)?);
        Ok(job)
    }

    /// How many rounds `degrees` are expected to need. No result depends on it.
    pub fn expected_rounds(&self, degrees: Degrees) -> u32 {
        let by_width = self.job().expected_rounds(degrees);
        let rounds =
            degrees.iter().map(|degree| self.required_rounds(degree)).fold(by_width, u32::max);
        rounds.next_multiple_of(self.rounds_at_once())
    }

    /// How many primes `degree` must have, for its plan or for its proof.
    pub fn required_rounds(&self, degree: usize) -> u32 {
        let to_prove = self.job().label.problem.rounds_to_prove(degree).unwrap_or(0);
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

    /// The tasks whose blocks outlast `round`: mainly those with the residues of `degrees`.
    pub fn sources(
        &self,
        degrees: impl IntoIterator<Item = usize>,
        round: Round,
    ) -> BTreeSet<TaskId> {
        let of_degree = |degree| {
            let parts = (0..self.parts(degree)).map(move |index| Part { degree, index });
            let inputs =
                parts.flat_map(move |part| [self.listing(part), self.residues(part, round)]);
            inputs.flatten().map(|input| input.task).chain(self.reread(degree, round))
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

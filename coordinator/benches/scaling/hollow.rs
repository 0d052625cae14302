//! The real plan with nothing in its blocks.

use std::ops::Range;
use std::sync::OnceLock;

use circum_engine::*;

struct Hollow(&'static dyn Plan);

/// All the machines share one, which real ones would each make while the others do.
pub fn real_plan(job: &Job) -> &'static dyn Plan {
    static PLAN: OnceLock<Box<dyn Plan>> = OnceLock::new();
    &**PLAN.get_or_init(|| job.plan().unwrap())
}

pub fn planner(job: &Job) -> Result<Box<dyn Plan>, JobError> {
    Ok(Box::new(Hollow(real_plan(job))))
}

impl Plan for Hollow {
    fn sections(&self, _: TaskId) -> Result<Vec<u64>, TaskError> {
        Ok(vec![])
    }
    fn run(&self, _: TaskId, _: Inputs, _: &Control) -> Result<Block, TaskError> {
        Ok(Block::default())
    }
    fn monomials(&self, _: Part, _: &[Block]) -> Monomials {
        Monomials::new(1, vec![])
    }
    fn job(&self) -> &Job {
        self.0.job()
    }

    fn bands(&self) -> Vec<Degrees> {
        self.0.bands()
    }
    fn unknowns(&self, degree: usize) -> Unknowns {
        self.0.unknowns(degree)
    }
    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        self.0.describe(task)
    }
    fn inputs(&self, task: TaskId) -> Vec<Input> {
        self.0.inputs(task)
    }
    fn barrier(&self, task: TaskId) -> Option<Range<u64>> {
        self.0.barrier(task)
    }
    fn parts(&self, degree: usize) -> u64 {
        self.0.parts(degree)
    }
    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        self.0.residues(part, round)
    }
}

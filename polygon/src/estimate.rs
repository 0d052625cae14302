//! What a job will take, before any of it is done.

use std::collections::BTreeSet;

use crate::{Degrees, Job, JobError, Method, Plan, Polygon, Round, TaskError, TaskId};

/// As stored in a block.
const RESIDUE_BYTES: u64 = 6;

/// A term's share of a saved formula: the octagon's take about half the width of their widest.
const SAVED_BYTES_PER_BIT: f64 = 0.08;

/// The cost of one job, leaving out its prerequisite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Estimate {
    /// The most primes that a coefficient is expected to need.
    pub primes: u32,
    /// The tasks of each phase, over all those primes.
    pub tasks: Vec<(&'static str, u64)>,
    /// The bytes of the largest task.
    pub memory: u64,
    /// The bytes of blocks on disk at the fullest moment.
    pub block_bytes: u64,
    /// The bytes of the saved formula.
    pub formula_bytes: u64,
    /// In the units of [`crate::Description::work`].
    pub work: f64,
}

impl Estimate {
    /// Adds up a plan's tasks.
    pub fn of(plan: &dyn Plan) -> Result<Self, TaskError> {
        let (job, mut estimate) = (plan.job(), Self::default());
        let mut sources = BTreeSet::new();
        for batch in job.batches() {
            let rounds = plan.expected_rounds(batch);
            sources.extend((0..rounds).flat_map(|round| plan.sources(batch.iter(), Round(round))));
            estimate.primes = estimate.primes.max(rounds);
            estimate.work += f64::from(rounds) * plan.lift_work(batch);
        }
        for task in plan.upstream(&sources, |_| false) {
            let description = plan.describe(task)?;
            match estimate.tasks.iter_mut().find(|(phase, _)| *phase == description.phase) {
                Some((_, count)) => *count += 1,
                None => estimate.tasks.push((description.phase, 1)),
            }
            // Residues are kept to the end. Other blocks go when their round is over.
            if sources.contains(&task) || task.round == Round(0) {
                estimate.block_bytes += RESIDUE_BYTES * description.residues;
            }
            estimate.memory = estimate.memory.max(description.memory);
            estimate.work += description.work;
        }
        let bits = |degree| plan.unknowns(degree).candidates as f64 * job.expected_bits(degree);
        estimate.formula_bytes =
            (SAVED_BYTES_PER_BIT * job.degrees.iter().map(bits).sum::<f64>()) as u64;
        Ok(estimate)
    }

    /// A task with no inputs, typical of a method's work and short enough to time.
    pub fn yardstick(method: Method) -> Result<(Box<dyn Plan>, TaskId), JobError> {
        let mut job = Job { method, ..Job::whole(Polygon::try_from(8)?) };
        let mut task = TaskId { round: Round(0), stage: 0, index: 0 };
        if method == Method::Dense {
            (job.degrees, job.options.odd_formula, task.index) = (Degrees::only(1), false, 1);
        }
        Ok((job.plan()?, task))
    }
}

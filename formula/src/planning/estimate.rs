//! What a job will take, before any of it is done.

use std::collections::BTreeSet;

use crate::{Degrees, DenseOptions, Job, JobError, Plan, Polygon, Round, Strategy, TaskId};

/// As stored in a block.
const RESIDUE_BYTES: u64 = 6;

/// A term's share of a saved formula: the octagon's take about half the width of their widest.
const SAVED_BYTES_PER_BIT: f64 = 0.08;

/// A lift holds each term's exponents, and for each prime its residue, its digit and its saved bytes.
const LIFT_BYTES_PER_TERM: u64 = 64;
const LIFT_BYTES_PER_PRIME: u64 = 32;

/// The cost of one job, leaving out its prerequisite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Estimate {
    /// The most primes that a coefficient is expected to need.
    pub primes: u32,
    /// The tasks of each phase, over all those primes.
    pub phases: Vec<(&'static str, u64)>,
    /// The bytes of the largest task.
    pub memory: u64,
    /// The bytes that one thread holds as it lifts the largest part.
    pub lift_memory: u64,
    /// The bytes of blocks on disk at the fullest moment.
    pub block_bytes: u64,
    /// The bytes of the saved formula.
    pub formula_bytes: u64,
    /// The bytes that pass between the store and those who run or lift the tasks.
    pub traffic_bytes: u64,
    /// In the units of [`crate::Description::work`].
    pub work: f64,
}

impl Estimate {
    /// Adds up a plan's tasks.
    pub fn of(plan: &dyn Plan) -> Self {
        let (job, mut estimate) = (plan.job(), Self::default());
        let mut sources = BTreeSet::new();
        for band in job.bands() {
            let rounds = plan.expected_rounds(band);
            sources.extend((0..rounds).flat_map(|round| plan.sources(band.iter(), Round(round))));
            estimate.primes = estimate.primes.max(rounds);
            estimate.work += f64::from(rounds) * plan.lift_work(band);
        }
        for task in plan.upstream(&sources, |_| false) {
            let description = plan.describe(task).expect("a plan knows its own tasks");
            match estimate.phases.iter_mut().find(|(phase, _)| *phase == description.phase) {
                Some((_, count)) => *count += 1,
                None => estimate.phases.push((description.phase, 1)),
            }
            // Residues are kept to the end. Other blocks go with their round, and two rounds overlap.
            if sources.contains(&task) || task.round <= Round(1) {
                estimate.block_bytes += RESIDUE_BYTES * description.residues;
            }
            // Each block is written and read. The last lift reads the residues once more.
            let transfers = 2 + u64::from(sources.contains(&task));
            estimate.traffic_bytes += transfers * RESIDUE_BYTES * description.residues;
            estimate.memory = estimate.memory.max(description.memory);
            estimate.work += description.work;
        }
        let bits =
            |degree| plan.unknowns(degree).candidates as f64 * job.target().expected_bits(degree);
        estimate.formula_bytes =
            (SAVED_BYTES_PER_BIT * job.degrees().iter().map(bits).sum::<f64>()) as u64;
        let part = |degree| plan.unknowns(degree).candidates.div_ceil(plan.parts(degree).max(1));
        let per_term = LIFT_BYTES_PER_TERM + LIFT_BYTES_PER_PRIME * u64::from(estimate.primes);
        estimate.lift_memory = job.degrees().iter().map(part).max().unwrap_or(0) * per_term;
        estimate.traffic_bytes += estimate.formula_bytes;
        estimate
    }

    /// The tasks of all phases.
    pub fn tasks(&self) -> u64 {
        self.phases.iter().map(|(_, tasks)| tasks).sum()
    }

    /// The bytes on disk at the fullest moment.
    pub fn disk_bytes(&self) -> u64 {
        self.block_bytes + self.formula_bytes
    }

    /// A task with no inputs, typical of a job's work and short enough to time.
    pub fn yardstick(like: Job) -> Result<(Box<dyn Plan>, TaskId), JobError> {
        let mut job = Job::whole(Polygon::try_from(8)?);
        let mut task = TaskId { round: Round(0), stage: 0, index: 0 };
        if let Strategy::Dense(_) | Strategy::Support = like.strategy {
            job.strategy =
                Strategy::Dense(DenseOptions { odd_formula: false, ..Default::default() });
            (job.request.degrees, task.index) = (Degrees::only(1), 1);
        }
        Ok((job.plan()?, task))
    }
}

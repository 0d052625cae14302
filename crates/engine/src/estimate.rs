//! What a job will take, before any of it is done.

use std::collections::BTreeSet;

use crate::{Degrees, Job, Plan, Round, Work, fold_work};

/// A term's share of a saved result: most take about half the width of their widest.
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
    /// The bytes of blocks and formula together at the fullest moment.
    pub disk_bytes: u64,
    /// The bytes of the saved result.
    pub formula_bytes: u64,
    /// The bytes that pass between the store and those who run or lift the tasks.
    pub traffic_bytes: u64,
    /// The time of the tasks and the folds.
    pub work: Work,
}

impl dyn Plan + '_ {
    /// About how large the saved coefficients of `degrees` are.
    pub fn saved_bytes(&self, degrees: Degrees) -> u64 {
        let Job { label, way } = self.job();
        let bits = |degree| {
            self.unknowns(degree).candidates as f64 * label.problem.expected_bits(way, degree)
        };
        (SAVED_BYTES_PER_BIT * degrees.iter().map(bits).sum::<f64>()) as u64
    }

    /// The bytes that one thread holds as it lifts the largest part of `degrees` from so many `primes`.
    pub fn lift_memory(&self, degrees: Degrees, primes: u32) -> u64 {
        let part = |degree| self.unknowns(degree).candidates.div_ceil(self.parts(degree).max(1));
        let per_term = LIFT_BYTES_PER_TERM + LIFT_BYTES_PER_PRIME * u64::from(primes);
        degrees.iter().map(part).max().unwrap_or(0) * per_term
    }
}

impl Estimate {
    /// Adds up a plan's tasks.
    pub fn of(plan: &dyn Plan) -> Self {
        let (job, mut estimate) = (plan.job(), Self::default());
        let (mut formula_bytes, mut fullest) = (0, 0);
        for batch in plan.batches() {
            let blocks = estimate.add(plan, &batch);
            formula_bytes += batch.iter().map(|&band| plan.saved_bytes(band)).sum::<u64>();
            estimate.block_bytes = estimate.block_bytes.max(blocks);
            fullest = fullest.max(formula_bytes + blocks);
        }
        (estimate.formula_bytes, estimate.disk_bytes) = (formula_bytes, fullest);
        estimate.lift_memory = plan.lift_memory(job.degrees(), estimate.primes);
        estimate.traffic_bytes += estimate.formula_bytes;
        estimate
    }

    /// Counts the tasks and folds of some bands, and returns the bytes of their blocks at the fullest moment.
    fn add(&mut self, plan: &dyn Plan, bands: &[Degrees]) -> u64 {
        let (mut sources, mut last, mut block_bytes) = (BTreeSet::new(), BTreeSet::new(), 0);
        for &band in bands {
            let rounds = plan.expected_rounds(band);
            sources.extend((0..rounds).flat_map(|round| plan.sources(band.iter(), Round(round))));
            last.extend(plan.sources(band.iter(), Round(rounds - 1)));
            self.primes = self.primes.max(rounds);
            self.work =
                self.work + (0..rounds).map(|round| fold_work(plan, band, Round(round))).sum();
        }
        for task in plan.upstream(&sources, |_| false) {
            circum_algebra::interrupt::check();
            let description = plan.describe(task).expect("a plan knows its own tasks");
            match self.phases.iter_mut().find(|(phase, _)| *phase == description.phase) {
                Some((_, count)) => *count += 1,
                None => self.phases.push((description.phase, 1)),
            }
            // Residues are kept to the end. Other blocks go with their round, and two rounds overlap.
            if sources.contains(&task) || task.round <= Round(1) {
                block_bytes += description.block_bytes();
            }
            // Each block is written and read. Residues are also checked, unless the lift comes at once.
            let transfers = 2 + u64::from(sources.contains(&task) && !last.contains(&task));
            self.traffic_bytes += transfers * description.block_bytes();
            self.memory = self.memory.max(description.memory);
            self.work = self.work + description.work;
        }
        block_bytes
    }

    /// The tasks of all phases.
    pub fn tasks(&self) -> u64 {
        self.phases.iter().map(|(_, tasks)| tasks).sum()
    }
}

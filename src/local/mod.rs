//! Runs a plan on this machine's threads.

mod store;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use circum_algebra::kernel::Kernel;
use circum_archive::{Draft, Manifest, PartRecord};
use circum_polygon::{Control, Degrees, Lifter, Plan, Round, TaskId, Verdict};
use rayon::prelude::*;

use crate::progress::Progress;
use store::Store;

/// The wall-clock time of each phase, in order of first appearance.
#[derive(Default)]
pub struct Timings(pub Vec<(&'static str, Duration)>);

impl Timings {
    pub fn measure<T>(&mut self, phase: &'static str, body: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = body();
        match self.0.iter_mut().find(|(name, _)| *name == phase) {
            Some((_, total)) => *total += started.elapsed(),
            None => self.0.push((phase, started.elapsed())),
        }
        result
    }
}

/// Adds primes until every coefficient passes its check, and saves the formula.
pub fn compute(
    plan: &dyn Plan,
    draft: Draft,
    kernel: Kernel,
    progress: &Progress,
    timings: &mut Timings,
) -> Result<Manifest> {
    let manifest = Store::scope(&draft, |store| {
        let manifest = Run { plan, draft: &draft, store, kernel, progress }.all_rounds(timings)?;
        timings.measure("save", || draft.publish(&manifest))?;
        Ok(manifest)
    })?;
    timings.measure("save", || draft.remove_checkpoint())?;
    Ok(manifest)
}

struct Run<'a> {
    plan: &'a dyn Plan,
    draft: &'a Draft,
    store: &'a Store<'a>,
    kernel: Kernel,
    progress: &'a Progress,
}

impl Run<'_> {
    fn all_rounds(&self, timings: &mut Timings) -> Result<Manifest> {
        let job = self.plan.job();
        let lifter = timings.measure("lift", || Lifter::new(self.plan, &mut rand::rng()));
        let mut pending: Vec<usize> = job.degrees.iter().collect();
        let (mut rounds, mut parts) = (Vec::new(), Vec::new());
        for round in (0..Round::LIMIT).map(Round) {
            let mut batches = job.batches();
            batches.retain(|batch| pending.iter().any(|&degree| batch.contains(degree)));
            self.progress.expect(self.work_from(round, &batches)?);
            self.run_tasks(round, &self.plan.sources(pending.iter().copied(), round), timings)?;

            self.begin(round, "lift");
            let fold = |&degree: &usize| self.fold(&lifter, degree, (&rounds, round));
            let folded: Result<Vec<_>> =
                timings.measure("lift", || pending.par_iter().with_max_len(1).map(fold).collect());
            let mut folded = folded?.into_iter();
            pending.retain(|_| folded.next().flatten().map(|exact| parts.extend(exact)).is_none());
            self.progress
                .advance(batches.into_iter().map(|batch| self.plan.lift_work(batch)).sum());
            rounds.push(round);
            if pending.is_empty() {
                return Ok(Manifest::new(job, &rounds, parts));
            }
        }
        bail!("{job} has not passed its check after {} primes", Round::LIMIT)
    }

    fn begin(&self, round: Round, phase: &str) {
        self.progress.begin(format!("prime {}: {phase}", round.0 + 1));
    }

    /// The tasks of `round` that go into `sources`, whether or not they are done.
    fn tasks(&self, round: Round, sources: &BTreeSet<TaskId>) -> Vec<TaskId> {
        self.plan.upstream(sources, |task| task.round != round).into_iter().collect()
    }

    fn work(&self, tasks: impl IntoIterator<Item = TaskId>) -> Result<f64> {
        tasks.into_iter().map(|task| Ok(self.plan.describe(task)?.work)).sum()
    }

    /// The work of this round, and of the later ones that are certain to follow.
    fn work_from(&self, first: Round, batches: &[Degrees]) -> Result<f64> {
        let mut total = 0.0;
        for &batch in batches {
            for round in (first.0..self.plan.certain_rounds(batch).max(first.0 + 1)).map(Round) {
                total += self.work(self.tasks(round, &self.plan.sources(batch.iter(), round)))?;
                total += self.plan.lift_work(batch);
            }
        }
        Ok(total)
    }

    /// Makes the blocks of `sources`, using those that an earlier run has finished.
    fn run_tasks(
        &self,
        round: Round,
        sources: &BTreeSet<TaskId>,
        timings: &mut Timings,
    ) -> Result<()> {
        let tasks = self.tasks(round, sources);
        let needed =
            self.plan.upstream(sources, |task| task.round != round || self.draft.has_block(task));
        for stage in tasks.chunk_by(|a, b| a.stage == b.stage) {
            let phase = self.plan.describe(stage[0])?.phase;
            let (missing, kept): (Vec<_>, Vec<_>) =
                stage.iter().partition(|task| needed.contains(task));
            if !kept.is_empty() {
                let (prime, done, all) = (round.0 + 1, kept.len(), stage.len());
                self.progress.note(&format!(
                    "resuming prime {prime}: {done} of {all} {phase} tasks are done"
                ));
                self.progress.skip(self.work(kept)?);
            }
            if !missing.is_empty() {
                self.begin(round, phase);
                timings.measure(phase, || {
                    missing.into_iter().par_bridge().try_for_each(|task| self.run_task(task))
                })?;
            }
        }
        self.store.remove(tasks.into_iter().filter(|task| !sources.contains(task)).collect())
    }

    fn run_task(&self, task: TaskId) -> Result<()> {
        let inputs = self.plan.inputs(task);
        let blocks =
            inputs.par_iter().map(|input| self.store.read(input)).collect::<Result<_, _>>()?;
        self.store.write(task, self.plan.run(task, blocks, &Control::new(self.kernel))?)?;
        self.progress.advance(self.work([task])?);
        Ok(())
    }

    /// The coefficient's saved parts, or `None` if it needs another prime.
    fn fold(
        &self,
        lifter: &Lifter,
        degree: usize,
        rounds: (&[Round], Round),
    ) -> Result<Option<Vec<PartRecord>>> {
        let mut records = Vec::new();
        let verdict = lifter.fold(
            self.plan,
            degree,
            rounds,
            |input| self.store.read(input),
            |part, terms| {
                let (record, bytes) = PartRecord::encode(part, terms);
                self.draft.write_part(&record, &bytes)?;
                records.push(record);
                Ok(())
            },
        )?;
        match verdict {
            Verdict::Exact => Ok(Some(records)),
            Verdict::NeedsAnotherPrime => Ok(None),
            Verdict::WrongResidues => bail!(
                "the coefficient of y^{degree} fails its check modulo {}, which points to a fault in \
                 circum or in this machine; delete {} to compute it afresh",
                rounds.1.field().prime(),
                self.draft.blocks_directory().display()
            ),
        }
    }
}

//! Runs a plan on this machine's threads.

mod store;

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use circum_algebra::kernel::Kernel;
use circum_archive::{Draft, Manifest, PartRecord};
use circum_polygon::{Lifter, Plan, Round, Stage, TaskId, Verdict};
use rayon::prelude::*;

use crate::progress::Progress;
use store::Store;

/// Lifting, checking and saving, as a share of the work of a round's tasks.
const LIFT_SHARE: f64 = 0.1;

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
        let task_work: f64 = self.plan.stages().iter().map(|stage| stage.work).sum();
        let mut pending: Vec<usize> = job.degrees.iter().collect();
        let (mut rounds, mut parts) = (Vec::new(), Vec::new());
        for round in (0..Round::LIMIT).map(Round) {
            let expected = self.plan.expected_rounds().max(round.0 + 1);
            self.progress.expect(f64::from(expected) * task_work * (1.0 + LIFT_SHARE));
            self.run_tasks(round, timings)?;

            self.begin(round, "lift");
            let fold = |&degree: &usize| self.fold(&lifter, degree, (&rounds, round));
            let folded: Result<Vec<_>> =
                timings.measure("lift", || pending.par_iter().with_max_len(1).map(fold).collect());
            let mut folded = folded?.into_iter();
            pending.retain(|_| folded.next().flatten().map(|exact| parts.extend(exact)).is_none());
            self.progress.advance(task_work * LIFT_SHARE);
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

    /// Runs the tasks of a round that no earlier run has finished.
    fn run_tasks(&self, round: Round, timings: &mut Timings) -> Result<()> {
        let stages = self.plan.stages();
        let tasks = |stage: usize| {
            (0..stages[stage].tasks).map(move |index| TaskId { round, stage, index })
        };
        // A finished stage has no more use for the ones before it.
        let is_finished = |stage: &usize| tasks(*stage).all(|task| self.draft.has_block(task));
        let first = (0..stages.len()).rfind(is_finished).map_or(0, |stage| stage + 1);
        for (stage, &Stage { phase, tasks: count, work }) in stages.iter().enumerate() {
            let missing: Vec<_> = tasks(stage)
                .filter(|&task| stage >= first && !self.draft.has_block(task))
                .collect();
            let (kept, task_work) = (count - missing.len() as u64, work / count as f64);
            if kept > 0 {
                self.progress.skip(kept as f64 * task_work);
                let prime = round.0 + 1;
                self.progress.note(&format!(
                    "resuming prime {prime}: {kept} of {count} {phase} tasks are done"
                ));
            }
            if !missing.is_empty() {
                self.begin(round, phase);
                let run = |task| self.run_task(task).inspect(|()| self.progress.advance(task_work));
                timings.measure(phase, || missing.into_iter().par_bridge().try_for_each(run))?;
            }
            if let Some(previous) = stage.checked_sub(1) {
                self.store.remove(tasks(previous).collect())?;
            }
        }
        Ok(())
    }

    fn run_task(&self, task: TaskId) -> Result<()> {
        let inputs = self.plan.inputs(task);
        let blocks =
            inputs.par_iter().map(|input| self.store.read(input)).collect::<Result<_, _>>()?;
        self.store.write(task, self.plan.run(task, blocks, self.kernel)?)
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

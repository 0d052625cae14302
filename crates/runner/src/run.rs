//! The rounds of one batch: its tasks stage by stage, then the lift.

use std::collections::BTreeSet;

use circum_archive::{Draft, Formula, Manifest, PartRecord, shown};
use circum_engine::{
    Degrees, Description, Inputs, Job, Lifter, Plan, Round, Tally, TaskId, Terms, Verdict,
    fold_work,
};
use rayon::prelude::*;

use crate::memory::SMALL_TASK;
use crate::store::Store;
use crate::{Error, Result, Runner, Timings};

pub struct Run<'a> {
    pub plan: &'a dyn Plan,
    /// The result of the job's prerequisite.
    pub known: Option<&'a Formula>,
    pub draft: &'a Draft,
    pub store: &'a Store<'a>,
    pub runner: &'a Runner<'a>,
}

/// Bands that are finished together.
pub struct Batch<'a> {
    pub bands: &'a [Degrees],
    /// Their degrees that an earlier run has not finished.
    pub pending: Vec<usize>,
    /// Of the batches after it.
    pub later_work: f64,
}

impl Run<'_> {
    /// Runs the job's survey, and returns the job with the cut that the survey decides.
    pub fn survey(&self, timings: &mut Timings) -> Result<Job> {
        let tasks = self.plan.survey_tasks();
        let later = self.work_from(Round(0), &self.plan.bands())?;
        self.runner.observer.expect(self.work(tasks.iter().copied())? + later);
        self.run_tasks(Round(0), Vec::from_iter(tasks.clone()), &tasks, timings)?;
        self.store.flush()?;
        self.plan.settled(|input| self.store.read(input))
    }

    /// Adds primes until every pending coefficient of a batch passes its check. Returns how many that
    /// took, and the parts.
    pub fn all_rounds(
        &self,
        lifter: &Lifter,
        batch: Batch<'_>,
        timings: &mut Timings,
    ) -> Result<(usize, Vec<PartRecord>)> {
        let (label, mut pending) = (&self.plan.job().label, batch.pending);
        let (mut rounds, mut parts) = (Vec::new(), Vec::new());
        let at_once = self.plan.rounds_at_once();
        for round in (0..label.problem.most_rounds()).step_by(at_once as usize).map(Round) {
            let mut bands = batch.bands.to_vec();
            bands.retain(|band| pending.iter().any(|&degree| band.contains(degree)));
            self.runner.observer.expect(self.work_from(round, &bands)? + batch.later_work);
            let sources = self.plan.sources(pending.iter().copied(), round);
            let newest = Round(round.0 + at_once - 1);
            rayon::join(
                || lifter.prepare(self.plan, newest),
                || self.run_tasks(round, self.tasks(round, &sources), &sources, timings),
            )
            .1?;

            self.begin(round, "lift");
            rounds.extend((round.0..round.0 + at_once).map(Round));
            let fold = |&degree: &usize| self.fold(lifter, degree, &rounds);
            let folded: Result<Vec<_>> =
                timings.measure("lift", || pending.par_iter().with_max_len(1).map(fold).collect());
            let mut folded = folded?.into_iter();
            pending.retain(|_| folded.next().flatten().map(|exact| parts.extend(exact)).is_none());
            let work = bands.into_iter().map(|band| fold_work(self.plan, band, newest).total());
            self.runner.observer.advance(work.sum());

            if pending.is_empty() {
                return Ok((rounds.len(), parts));
            }
        }
        Err(Error::Unconfirmed { title: label.title(), primes: rounds.len() as u32 })
    }

    /// Reads the saved parts as their users will, and holds them against a fresh trial.
    pub fn read_back(&self, manifest: &Manifest) -> Result<()> {
        let label = &manifest.label;
        self.runner.observer.begin(format!("{}: check", label.title()));
        let trial = label.problem.trial(None, &mut rand::make_rng());
        for records in manifest.parts.chunk_by(|a, b| a.degree == b.degree) {
            let tally = Tally::new(&*trial, records[0].degree);
            records.par_iter().with_max_len(1).try_for_each(|record| {
                self.runner.cancellation.check()?;
                tally.add(&self.draft.read_part(record)?);
                Ok::<_, Error>(())
            })?;
            if !tally.agrees() {
                return Err(Error::Misstored { title: label.title() });
            }
        }
        Ok(())
    }

    fn begin(&self, round: Round, phase: &str) {
        let title = self.plan.job().label.problem.names().title;
        self.runner.observer.begin(format!("{title}, prime {}: {phase}", round.0 + 1));
    }

    /// Deletes the blocks of some tasks. Those of the survey stay, since every round may read them.
    pub fn discard(&self, tasks: impl Iterator<Item = TaskId>) -> Result<()> {
        self.store.remove(tasks.filter(|&task| !self.plan.job().is_survey(task)).collect())
    }

    /// The tasks of `round` that go into `sources`, whether or not they are done. A survey goes apart.
    fn tasks(&self, round: Round, sources: &BTreeSet<TaskId>) -> Vec<TaskId> {
        let is_apart = |task: TaskId| task.round != round || self.plan.job().is_survey(task);
        self.plan.upstream(sources, is_apart).into_iter().collect()
    }

    fn work(&self, tasks: impl IntoIterator<Item = TaskId>) -> Result<f64> {
        tasks.into_iter().map(|task| Ok(self.plan.describe(task)?.work.total())).sum()
    }

    /// The work of this round, and of the later ones that are expected to follow.
    pub fn work_from(&self, first: Round, bands: &[Degrees]) -> Result<f64> {
        let mut total = 0.0;
        for &band in bands {
            let (rounds, at_once) = (self.plan.expected_rounds(band), self.plan.rounds_at_once());
            for round in (first.0..rounds.max(first.0 + 1)).step_by(at_once as usize).map(Round) {
                total += self.work(self.tasks(round, &self.plan.sources(band.iter(), round)))?;
                total += fold_work(self.plan, band, Round(round.0 + at_once - 1)).total();
            }
        }
        Ok(total)
    }

    /// Makes the blocks of `sources` by these `tasks`, using those that an earlier run has finished.
    fn run_tasks(
        &self,
        round: Round,
        tasks: Vec<TaskId>,
        sources: &BTreeSet<TaskId>,
        timings: &mut Timings,
    ) -> Result<()> {
        let needed =
            self.plan.upstream(sources, |task| task.round != round || self.draft.has_block(task));
        for stage in tasks.chunk_by(|a, b| a.stage == b.stage) {
            let phase = self.plan.describe(stage[0])?.phase;
            let (missing, kept): (Vec<_>, Vec<_>) =
                stage.iter().partition(|task| needed.contains(task));
            if !kept.is_empty() {
                let (prime, done, all) = (round.0 + 1, kept.len(), stage.len());
                self.runner.observer.note(&format!(
                    "resuming prime {prime}: {done} of {all} {phase} tasks are done"
                ));
                self.runner.observer.skip(self.work(kept)?);
            }
            if !missing.is_empty() {
                self.begin(round, phase);
                timings.measure(phase, || self.run_stage(missing))?;
            }
        }
        self.discard(tasks.into_iter().filter(|task| !sources.contains(task)))
    }

    /// Small tasks run side by side. Large ones take turns, each on all the threads.
    fn run_stage(&self, tasks: Vec<TaskId>) -> Result<()> {
        let is_small =
            |task: &TaskId| self.plan.describe(*task).is_ok_and(|task| task.memory <= SMALL_TASK);
        let (small, large): (Vec<_>, Vec<_>) = tasks.into_iter().partition(is_small);
        self.store.make_room()?;
        small.into_iter().par_bridge().try_for_each(|task| self.run_task(task))?;
        large
            .into_iter()
            .try_for_each(|task| self.store.make_room().and_then(|()| self.run_task(task)))
    }

    fn run_task(&self, task: TaskId) -> Result<()> {
        self.runner.cancellation.check()?;
        let Description { known_degree, memory, work, .. } = self.plan.describe(task)?;
        let known = self
            .known
            .iter()
            .zip(known_degree)
            .flat_map(|(formula, degree)| formula.coefficient(degree));
        let inputs = Inputs {
            blocks: self
                .plan
                .inputs(task)
                .par_iter()
                .map(|input| self.store.read(input))
                .collect::<Result<_, _>>()?,
            known: known.collect::<Result<_, _>>()?,
        };
        if let Some(remark) = self.plan.remark(task, &inputs) {
            self.runner.observer.note(&remark);
        }
        let block =
            self.runner.follow(work.total(), |control| self.plan.run(task, inputs, control))?;
        if !self.plan.is_worth_saving(task) {
            self.store.hold(task, block);
            return Ok(());
        }
        self.store.write(task, block, |bytes| {
            let primes = task.round.0 + self.plan.rounds_at_once();
            let each = self.plan.lift_memory(self.plan.job().degrees(), primes);
            bytes + rayon::current_num_threads() as u64 * each <= memory
        })
    }

    /// The coefficient's saved parts, or `None` if it needs another prime.
    fn fold(
        &self,
        lifter: &Lifter,
        degree: usize,
        rounds: &[Round],
    ) -> Result<Option<Vec<PartRecord>>> {
        let save = |part, terms: &Terms| {
            let (record, bytes) = PartRecord::encode(&self.plan.job().label, part, terms);
            self.runner.cancellation.check()?;
            self.draft.write_part(&record, &bytes)?;
            Ok(record)
        };
        let read =
            |input: &_| self.runner.cancellation.check().and_then(|()| self.store.read(input));
        let (verdict, records) = lifter.fold(self.plan, degree, rounds, read, save)?;
        match verdict {
            Verdict::Exact => Ok(Some(records)),
            Verdict::NeedsAnotherPrime => Ok(None),
            Verdict::WrongResidues => {
                let (prime, blocks) = (
                    self.plan.job().field(rounds[rounds.len() - 1]).prime(),
                    shown(&self.draft.blocks_directory()),
                );
                let power = self.plan.job().label.power(degree);
                Err(Error::WrongResidues { power, prime, blocks })
            }
        }
    }
}

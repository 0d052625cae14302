//! A plan's batches, one after another. The coefficients of each can be used as soon as it ends, and its
//! blocks are then deleted.

use std::cmp::Reverse;

use circum_archive::{Manifest, PartRecord};
use circum_engine::{Degrees, Job, Lifter, Round};

use crate::run::{Batch, Run};
use crate::{Result, Timings};

/// The coefficients that are finished. They are the job's highest.
#[derive(Default)]
struct Finished {
    /// The most that any of them took.
    primes: usize,
    parts: Vec<PartRecord>,
}

impl Finished {
    /// `None` if there are none.
    fn of(&self, job: &Job) -> Option<Job> {
        let degrees = Degrees { lowest: self.parts.last()?.degree, ..job.degrees() };
        Some(Job { label: job.label.at(degrees), way: job.way.clone() })
    }

    fn rounds(&self) -> Vec<Round> {
        (0..self.primes as u32).map(Round).collect()
    }
}

impl Run<'_> {
    /// Goes on from the coefficients that an earlier run has finished.
    pub fn all_batches(&self, timings: &mut Timings) -> Result<Manifest> {
        let (job, batches) = (self.plan.job(), self.plan.batches());
        let lifter = Lifter::new(self.runner.kernel, &mut rand::rng());
        let kept =
            self.draft.finished().map(|it| Finished { primes: it.primes.len(), parts: it.parts });
        let mut finished = kept.unwrap_or_default();
        if let Some(kept) = finished.of(job) {
            let kept = job.label.power(kept.degrees());
            self.runner.observer.note(&format!("resuming below {kept}, which is finished"));
        }
        let work: Vec<_> =
            batches.iter().map(|it| self.work_from(Round(0), it)).collect::<Result<_>>()?;
        for (number, batch) in batches.iter().enumerate() {
            let (degrees, later) = (batch.iter().flat_map(|band| band.iter()), &work[number + 1..]);
            let is_pending =
                |&degree: &usize| finished.parts.last().is_none_or(|last| degree < last.degree);
            let pending = Vec::from_iter(degrees.clone().filter(is_pending));
            let before = finished.parts.len();
            if !pending.is_empty() {
                let batch = Batch { bands: batch, pending, later_work: later.iter().sum() };
                let (primes, parts) = self.all_rounds(&lifter, batch, timings)?;
                finished.primes = finished.primes.max(primes);
                finished.parts.extend(parts);
                finished.parts[before..].sort_by_key(|part| Reverse(part.degree));
            }
            if !later.is_empty() {
                timings
                    .measure("save", || self.publish(&finished, finished.parts.len() - before))?;
                let sources = |round| self.plan.sources(degrees.clone(), round);
                self.discard(finished.rounds().into_iter().flat_map(sources))?;
            }
        }
        Ok(Manifest::new(job, &finished.rounds(), finished.parts))
    }

    /// Makes them a formula of their own, if their last `new` parts are any.
    fn publish(&self, finished: &Finished, new: usize) -> Result<()> {
        if let Some(job) = finished.of(self.plan.job()).filter(|_| new > 0) {
            let manifest = Manifest::new(&job, &finished.rounds(), finished.parts.clone());
            self.draft.publish_finished(&manifest, new)?;
            let folder = self.draft.finished_directory();
            self.runner.observer.note(&format!(
                "{} is finished, in {}",
                job.label.title(),
                folder.display()
            ));
        }
        Ok(())
    }
}

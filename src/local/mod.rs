//! Runs a plan on this machine's threads.

mod run;
mod store;

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use circum_algebra::kernel::Kernel;
use circum_archive::{Draft, Formula, Manifest, Opened};
use circum_polygon::{Conversion, Job, Plan, TaskError};

use crate::arguments::Usage;
use crate::progress::Progress;
use run::{Run, WrongResidues};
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

/// How to compute here.
pub struct Machine {
    pub kernel: Kernel,
    pub quiet: bool,
}

/// A directory's formula.
pub struct Obtained {
    pub manifest: Manifest,
    /// Whether it had to be computed.
    pub is_new: bool,
}

impl From<Formula> for Obtained {
    fn from(found: Formula) -> Self {
        Self { manifest: found.manifest().clone(), is_new: false }
    }
}

impl Machine {
    pub fn quiet() -> Self {
        Self { kernel: Kernel::best(), quiet: true }
    }

    /// Makes `directory` the formula of `job`, from the same coefficients in `source`.
    pub fn convert(
        &self,
        source: Formula,
        job: Job,
        directory: &Path,
        timings: &mut Timings,
    ) -> Result<Obtained> {
        job.validate().map_err(Usage::from)?;
        source.authenticate()?;
        let path = source.directory().to_owned();
        let plan = Conversion::of_saved(job, source.job().form);
        self.obtain(&plan, Some(source), directory, timings).map_err(|error| {
            match error.is::<WrongResidues>() || error.is::<TaskError>() {
                true => {
                    error.context(format!("{} may be wrong; try `circum verify`", path.display()))
                }
                false => error,
            }
        })
    }

    /// Makes `directory` the plan's formula. Unless they are `known`, it computes the terms that
    /// the plan's tasks read.
    pub fn obtain(
        &self,
        plan: &dyn Plan,
        mut known: Option<Formula>,
        directory: &Path,
        timings: &mut Timings,
    ) -> Result<Obtained> {
        let draft = match timings.measure("save", || Draft::open(directory, plan.job()))? {
            Opened::Finished(formula) => return Ok(formula.into()),
            Opened::Draft(draft) => draft,
        };
        if let (None, Some(first)) = (&known, plan.job().prerequisite()) {
            self.obtain(&*first.plan()?, None, &draft.prerequisite_directory(), timings)?;
            known = Some(Formula::open(&draft.prerequisite_directory())?);
        }
        let progress = &Progress::new(self.quiet);
        let manifest = Store::scope(&draft, |store| {
            let run = Run { plan, known, draft: &draft, store, kernel: self.kernel, progress };
            let manifest = run.all_rounds(timings)?;
            timings.measure("save", || draft.publish(&manifest))?;
            Ok(manifest)
        })?;
        timings.measure("save", || draft.remove_checkpoint())?;
        Ok(Obtained { manifest, is_new: true })
    }
}

//! Runs a job on this machine, on the threads of the current Rayon pool.
//!
//! A [`Runner`] tells its [`Observer`] how far it has come, and stops at its [`Cancellation`].

mod batches;
pub mod choose;
mod error;

pub mod memory;
mod observer;
mod run;
mod store;
mod timings;

use std::path::Path;

use circum_algebra::kernel::Kernel;
use circum_archive::{Draft, Formula, Manifest, Opened, ensure_room, used_space};
use circum_engine::{Catalog, Choice, Job, Plan};

pub use error::Error;

pub use observer::{Cancellation, Observer};
use run::Run;
use store::Store;
pub use timings::Timings;

type Result<T, E = Error> = std::result::Result<T, E>;

/// How to compute here.
pub struct Runner<'a> {
    /// The problems whose files it can read.
    pub catalog: Catalog,
    /// The vector instructions to use.
    pub kernel: Kernel,
    /// Whether to start a job that looks too large for the disk.
    pub ignore_disk: bool,
    /// Who hears of the progress.
    pub observer: &'a dyn Observer,
    /// A cancelled run keeps its finished blocks, and the same call resumes it.
    pub cancellation: Cancellation,
}

/// A directory's formula.
pub struct Outcome {
    /// Its description.
    pub manifest: Manifest,
    /// False if it was there already.
    pub is_new: bool,
    /// Where the time went.
    pub timings: Timings,
}

impl Outcome {
    fn found(formula: &Formula, timings: Timings) -> Self {
        Self { manifest: formula.manifest().clone(), is_new: false, timings }
    }
}

impl Runner<'_> {
    /// With the best kernel, and nobody listening.
    pub fn new(catalog: Catalog) -> Self {
        Self {
            catalog,
            kernel: Kernel::best(),
            ignore_disk: false,
            observer: &(),
            cancellation: Cancellation::default(),
        }
    }

    /// Makes `directory` the formula that was `asked` for, going on from whatever was saved there.
    pub fn compute(&self, asked: &Job, directory: &Path) -> Result<Outcome> {
        let (label, mut timings) = (&asked.label, Timings::default());
        // This spares a finished formula the planning and the checks of memory and disk.
        if Formula::open(directory, self.catalog).is_ok()
            && let Opened::Finished(formula) =
                Draft::open(directory, label.clone().into(), self.catalog)?
        {
            return Ok(Outcome::found(&formula, timings));
        }
        let begun = Draft::begun(directory, self.catalog).filter(|begun| begun.label == *label);
        let choice = timings.measure("plan", || match &begun {
            Some(begun) => choose::as_begun(asked, begun, directory),
            None => choose::afresh(asked),
        })?;
        if choice.plan.job().way.route.is_some() {
            self.observer.note(&format!("route {}", choice.explain()));
        }
        self.ensure_room(&choice, directory)?;
        self.obtain(choice.plan, None, directory, timings)
    }

    /// Counts what an earlier run has saved.
    fn ensure_room(&self, choice: &Choice, directory: &Path) -> Result<()> {
        if self.ignore_disk {
            return Ok(());
        }
        let saved = Draft::begun(directory, self.catalog).map_or(0, |_| used_space(directory));
        let title = choice.plan.job().label.title();
        ensure_room(directory, choice.estimate.disk_bytes.saturating_sub(saved))
            .map_err(|cause| Error::NoRoom { title, path: directory.into(), cause })
    }

    /// Makes `directory` the formula of a `plan` whose tasks read the terms of `source`.
    pub fn derive(
        &self,
        plan: Box<dyn Plan>,
        source: &Formula,
        directory: &Path,
    ) -> Result<Outcome> {
        source.authenticate()?;
        let path = source.directory().to_owned();
        self.obtain(plan, Some(source), directory, Timings::default()).map_err(
            |error| match error {
                Error::WrongResidues { .. } | Error::Task(_) => {
                    Error::Suspect { path, cause: error.into() }
                }
                other => other,
            },
        )
    }

    /// Runs a plan. Its tasks read the terms of `source`, or else of the job's prerequisite.
    fn obtain(
        &self,
        mut plan: Box<dyn Plan>,
        source: Option<&Formula>,
        directory: &Path,
        mut timings: Timings,
    ) -> Result<Outcome> {
        let mut draft = match timings
            .measure("save", || Draft::open(directory, plan.job().clone(), self.catalog))?
        {
            Opened::Finished(formula) => return Ok(Outcome::found(&formula, timings)),
            Opened::Draft(draft) => draft,
        };
        let inherited = source.map(|source| source.manifest().strategy.clone());
        let mut prerequisite = None;
        if let (None, Some(first)) = (source, plan.job().prerequisite()) {
            let directory = draft.prerequisite_directory();
            timings = self.obtain(first.plan()?, None, &directory, timings)?.timings;
            prerequisite = Some(Formula::open(&directory, self.catalog)?);
        }
        let known = source.or(prerequisite.as_ref());
        while plan.job().awaits_survey() {
            let job = Store::scope(&draft, |store| {
                Run { plan: &*plan, known, draft: &draft, store, runner: self }.survey(&mut timings)
            })?;
            plan = job.plan()?;
            self.ensure_room(&Choice::of(job.plan()?)?, directory)?;
            draft.settle(job)?;
        }
        let manifest = Store::scope(&draft, |store| {
            let run = Run { plan: &*plan, known, draft: &draft, store, runner: self };
            let mut manifest = run.all_batches(&mut timings)?;
            if manifest.label.problem.is_checked_as_stored() {
                timings.measure("check", || run.read_back(&manifest))?;
            }
            // Converted terms were found by whatever found the source's.
            manifest.strategy = inherited.unwrap_or(manifest.strategy);
            timings.measure("save", || draft.publish(&manifest))?;
            Ok(manifest)
        })?;
        timings.measure("save", || draft.remove_checkpoint())?;
        Ok(Outcome { manifest, is_new: true, timings })
    }
}

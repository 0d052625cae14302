//! Computes and inspects formulas on this machine, on the threads of the current Rayon pool.
//!
//! ```
//! use circum_formula::{Job, Polygon};
//! use circum_runner::Runner;
//!
//! let directory = tempfile::tempdir()?;
//! let pentagon = Job::whole(Polygon::try_from(5)?).label();
//! let outcome = Runner::default().compute(pentagon.into(), directory.path())?;
//! assert_eq!(outcome.manifest.terms, 81);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Runner`] tells its [`Observer`] how far it has come, and stops at its [`Cancellation`].

mod batches;
mod choose;
mod error;
mod evaluation;
mod forecast;
pub mod memory;
mod observer;
mod run;
mod scaling;
mod shape;
mod store;
mod timings;
mod verification;

use std::path::Path;

use circum_algebra::kernel::Kernel;
use circum_archive::{Draft, Formula, Manifest, Opened, ensure_room, used_space};
use circum_formula::{Conversion, Label, Plan, Request, Route, Spec};

pub use error::Error;
pub use evaluation::evaluate;
pub use forecast::Forecast;
pub use observer::{Cancellation, Observer};
use run::Run;
pub use scaling::{Bottleneck, Cluster, Scaling};
pub use shape::{CoefficientShape, Shape};
use store::Store;
pub use timings::Timings;
pub use verification::Verification;

type Result<T, E = Error> = std::result::Result<T, E>;

/// How to compute here.
pub struct Runner<'a> {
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

impl Default for Runner<'_> {
    fn default() -> Self {
        Self {
            kernel: Kernel::best(),
            ignore_disk: false,
            observer: &(),
            cancellation: Cancellation::default(),
        }
    }
}

impl Runner<'_> {
    /// Makes `directory` the formula that `spec` asks for, going on from whatever was saved there.
    pub fn compute(&self, spec: Spec, directory: &Path) -> Result<Outcome> {
        let (label, mut timings) = (spec.label()?, Timings::default());
        // This spares a finished formula the planning and the checks of memory and disk.
        if Formula::open(directory).is_ok()
            && let Opened::Finished(formula) = Draft::open(directory, label.stand_in()?)?
        {
            return Ok(Outcome::found(&formula, timings));
        }
        let begun = Draft::begun(directory).filter(|begun| begun.label() == label);
        let choice = timings.measure("plan", || match begun {
            Some(begun) => choose::as_begun(spec, begun, directory),
            None => choose::afresh(spec),
        })?;
        if choice.route() != Route::Direct {
            self.observer.note(&format!("route {}", choice.explain()));
        }
        if !self.ignore_disk {
            let saved = begun.map_or(0, |_| used_space(directory));
            ensure_room(directory, choice.estimate.disk_bytes.saturating_sub(saved)).map_err(
                |cause| Error::NoRoom { request: label.request, path: directory.into(), cause },
            )?;
        }
        self.obtain(&*choice.plan, None, directory, timings)
    }

    /// Makes `directory` the formula of `request`, from the same coefficients in `source`.
    pub fn convert(&self, source: Formula, request: Request, directory: &Path) -> Result<Outcome> {
        let job = Label { request, ..source.label() }.stand_in()?;
        source.authenticate()?;
        let (path, plan) =
            (source.directory().to_owned(), Conversion::of_saved(job, source.request().form));
        self.obtain(&plan, Some(source), directory, Timings::default()).map_err(|error| match error
        {
            Error::WrongResidues { .. } | Error::Task(_) => {
                Error::Suspect { path, cause: error.into() }
            }
            other => other,
        })
    }

    /// Runs a plan. Its tasks read the terms of `source`, or else of the job's prerequisite.
    fn obtain(
        &self,
        plan: &dyn Plan,
        source: Option<Formula>,
        directory: &Path,
        mut timings: Timings,
    ) -> Result<Outcome> {
        let draft = match timings.measure("save", || Draft::open(directory, plan.job()))? {
            Opened::Finished(formula) => return Ok(Outcome::found(&formula, timings)),
            Opened::Draft(draft) => draft,
        };
        let inherited = source.as_ref().map(|source| source.manifest().strategy.clone());
        let mut known = source;
        if let (None, Some(first)) = (&known, plan.job().prerequisite()) {
            let directory = draft.prerequisite_directory();
            timings = self.obtain(&*first.plan()?, None, &directory, timings)?.timings;
            known = Some(Formula::open(&directory)?);
        }
        let manifest = Store::scope(&draft, |store| {
            let mut manifest = Run { plan, known, draft: &draft, store, runner: self }
                .all_batches(&mut timings)?;
            // Converted terms were found by whatever found the source's.
            manifest.strategy = inherited.unwrap_or(manifest.strategy);
            timings.measure("save", || draft.publish(&manifest))?;
            Ok(manifest)
        })?;
        timings.measure("save", || draft.remove_checkpoint())?;
        Ok(Outcome { manifest, is_new: true, timings })
    }
}

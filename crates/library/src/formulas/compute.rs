//! Making a formula on this machine.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context as _, Result};
use circum_algebra::kernel::Kernel;
use circum_archive::Formula;
use circum_engine::{Degrees, Job, Label};
use circum_polygon::{Conversion, Form};
use circum_runner::{Outcome, Runner};
use tempfile::TempDir;

use crate::progress::Progress;
use crate::{CATALOG, Context, values};

/// Where and on what to compute.
pub struct Computing {
    /// The directory to fill. By default it is named after the job.
    pub out: Option<PathBuf>,
    /// 0 for one for each core.
    pub threads: usize,
    /// The vector instructions to use.
    pub kernel: Kernel,
    /// Whether to start a job that looks too large for the disk.
    pub ignore_disk: bool,
}

/// A formula that has been checked and saved.
#[allow(missing_docs)]
pub struct Computed {
    pub directory: PathBuf,
    pub outcome: Outcome,
    pub threads: usize,
    pub seconds: f64,
}

/// Computes the formula that is `asked` for, going on from whatever an earlier call has saved.
pub fn compute(asked: &Job, options: &Computing, context: &Context) -> Result<Computed> {
    options.run(&asked.label, context, &|runner, directory| runner.compute(asked, directory))
}

/// Rewrites some degrees of a saved formula in another `form`.
pub fn convert(
    source: &Formula,
    form: Form,
    degrees: Option<&str>,
    options: &Computing,
    context: &Context,
) -> Result<Computed> {
    super::request_of(source)?;
    let degrees = values::degrees(degrees, source.label().degrees)?;
    let plan = || Conversion::of_saved(&source.label().at(degrees), form);
    options.run(&plan()?.job().label, context, &|runner, directory| {
        runner.derive(plan()?, source, directory)
    })
}

/// A formula in another form, for as long as one operation needs it.
pub(crate) struct Converted(Option<(Formula, TempDir)>);

impl Converted {
    /// Nothing is converted if the `source` has that form already.
    pub fn to(form: Form, source: &Formula, degrees: Degrees, context: &Context) -> Result<Self> {
        if super::request_of(source)?.form == form {
            return Ok(Self(None));
        }
        let scratch = tempfile::tempdir().context("cannot create a temporary directory")?;
        let runner = Runner { cancellation: context.cancellation(), ..Runner::new(CATALOG) };
        let conversion = Conversion::of_saved(&source.label().at(degrees), form)?;
        runner.derive(conversion, source, scratch.path())?;
        Ok(Self(Some((super::open(scratch.path())?, scratch))))
    }

    /// The converted formula, or else its `source`.
    pub fn or<'a>(&'a self, source: &'a Formula) -> &'a Formula {
        self.0.as_ref().map_or(source, |(formula, _)| formula)
    }
}

type Obtain<'a> = &'a (dyn Fn(Runner<'_>, &Path) -> Result<Outcome, circum_runner::Error> + Sync);

impl Computing {
    fn run(&self, label: &Label, context: &Context, obtain: Obtain<'_>) -> Result<Computed> {
        let Self { kernel, ignore_disk, .. } = *self;
        let (started, pool) = (Instant::now(), context.pool(self.threads)?);
        let directory = self.out.clone().unwrap_or_else(|| label.directory_name().into());
        let (observer, cancellation) = (&Progress::new(context), context.cancellation());
        let runner = Runner { catalog: CATALOG, kernel, ignore_disk, observer, cancellation };
        let outcome = pool.install(|| obtain(runner, &directory))?;
        let (threads, seconds) = (pool.current_num_threads(), started.elapsed().as_secs_f64());
        Ok(Computed { directory, outcome, threads, seconds })
    }
}

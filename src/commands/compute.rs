use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, anyhow};
use circum_archive::Manifest;
use circum_polygon::Job;
use serde_json::json;

use crate::arguments::{JobArguments, Processor};
use crate::local::{Machine, Timings};
use crate::memory;
use crate::output::{self, counted};

/// Compute a formula on this machine, check it and save it
///
/// If it is interrupted, the same command resumes from the finished blocks.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum compute 8                            the whole octagon, into formula-8/
  circum compute 8 --degree 14                one coefficient, into formula-8-y14/
  circum compute 7 --degree 30..38 --out top  nine coefficients, into top/
  circum compute 8 --degree 0 --method dense  by the published linear solve")]
pub struct Compute {
    #[command(flatten)]
    job: JobArguments,

    /// The directory to save it in [default: named after the job, as in formula-8-y14]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    processor: Processor,

    /// Print the summary as JSON, with the time of each phase
    #[arg(long)]
    json: bool,

    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

impl Compute {
    pub fn run(self) -> Result<()> {
        let started = Instant::now();
        let job = self.job.job()?;
        let directory = self.out.clone().unwrap_or_else(|| job.directory_name().into());
        let pool = self.processor.thread_pool()?;
        let mut timings = Timings::default();
        let (manifest, is_new) =
            pool.install(|| self.obtain(job, &directory, &mut timings)).map_err(advise_on_space)?;

        let seconds = started.elapsed().as_secs_f64();
        if self.json {
            let phases = timings
                .0
                .iter()
                .map(|(phase, time)| (phase.to_string(), time.as_secs_f64().into()));
            return output::print_json(&json!({
                "directory": directory.to_string_lossy(),
                "terms": manifest.terms,
                "primes": manifest.primes,
                "computed": is_new,
                "kernel": self.processor.kernel.name(),
                "threads": pool.current_num_threads(),
                "seconds": seconds,
                "phases": serde_json::Map::from_iter(phases),
            }));
        }
        let (terms, directory) = (counted(manifest.terms, "term"), directory.display());
        output::print(|out| match is_new {
            true => {
                writeln!(out, "{job}: {terms}, checked and saved in {directory} ({seconds:.2} s)")
            }
            false => writeln!(out, "{job}: {terms}, already in {directory}"),
        })
    }

    /// The formula's manifest, and whether it had to be computed.
    fn obtain(
        &self,
        job: Job,
        directory: &Path,
        timings: &mut Timings,
    ) -> Result<(Manifest, bool)> {
        let plan = timings.measure("plan", || job.plan())?;
        memory::ensure_fit(&*plan, self.job.memory_here())?;
        Machine { kernel: self.processor.kernel, quiet: self.quiet }
            .obtain(&*plan, directory, timings)
    }
}

fn advise_on_space(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref::<circum_archive::Error>() {
        Some(cause) if cause.is_out_of_space() => {
            anyhow!("{cause}; the finished blocks are kept, so make room and repeat the command")
        }
        _ => error,
    }
}

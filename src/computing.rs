//! What the commands that make a formula on this machine share: their options and their summary.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, anyhow};
use circum_polygon::Job;
use serde_json::json;

use crate::arguments::Processor;
use crate::local::{Machine, Obtained, Timings};
use crate::output;

#[derive(clap::Args)]
pub struct Computing {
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

impl Computing {
    /// Has `obtain` fill the job's directory, and prints the summary.
    pub fn run(
        &self,
        job: Job,
        obtain: impl FnOnce(&Machine, &Path, &mut Timings) -> Result<Obtained> + Send,
    ) -> Result<()> {
        let started = Instant::now();
        let directory = self.out.clone().unwrap_or_else(|| job.directory_name().into());
        let machine = Machine { kernel: self.processor.kernel, quiet: self.quiet };
        let (pool, mut timings) = (self.processor.threads.pool()?, Timings::default());
        let Obtained { manifest, is_new } =
            pool.install(|| obtain(&machine, &directory, &mut timings)).map_err(advise_on_space)?;

        let seconds = started.elapsed().as_secs_f64();
        if self.json {
            let phases = timings.0.iter();
            let phases = phases.map(|(phase, time)| (phase.to_string(), time.as_secs_f64().into()));
            return output::print_json(&json!({
                "directory": directory.to_string_lossy(),
                "terms": manifest.terms,
                "primes": manifest.primes,
                "computed": is_new,
                "kernel": machine.kernel.name(),
                "threads": pool.current_num_threads(),
                "seconds": seconds,
                "phases": serde_json::Map::from_iter(phases),
            }));
        }
        let (terms, directory) = (output::terms_of(&manifest), directory.display());
        output::print(|out| match is_new {
            true => {
                writeln!(out, "{job}: {terms}, checked and saved in {directory} ({seconds:.2} s)")
            }
            false => writeln!(out, "{job}: {terms}, already in {directory}"),
        })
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

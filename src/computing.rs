//! What the commands that make a formula on this machine share: their options and their summary.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use circum_formula::Label;
use circum_runner::{Outcome, Runner};
use serde_json::json;

use crate::arguments::Processor;
use crate::progress::Progress;
use crate::{caller, output};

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
    /// Has `obtain` fill the directory for `label`, and prints the summary.
    pub fn run(
        &self,
        label: Label,
        obtain: impl FnOnce(Runner<'_>, &Path) -> Result<Outcome, circum_runner::Error> + Send,
    ) -> Result<()> {
        let started = Instant::now();
        let directory = self.out.clone().unwrap_or_else(|| label.directory_name().into());
        let (pool, kernel) = (self.processor.threads.pool()?, self.processor.kernel);
        let Outcome { manifest, is_new, timings } = pool.install(|| {
            let (observer, cancellation) = (&Progress::new(self.quiet), caller::cancellation());
            obtain(Runner { kernel, observer, cancellation, ignore_disk: false }, &directory)
        })?;
        let seconds = started.elapsed().as_secs_f64();
        if self.json {
            let phases = timings.0.iter();
            let phases = phases.map(|(phase, time)| (phase.to_string(), time.as_secs_f64().into()));
            return output::print_json(&json!({
                "directory": directory.to_string_lossy(),
                "terms": manifest.terms,
                "primes": manifest.primes,
                "computed": is_new,
                "kernel": kernel.name(),
                "threads": pool.current_num_threads(),
                "seconds": seconds,
                "phases": serde_json::Map::from_iter(phases),
            }));
        }
        let (terms, directory) = (output::terms_of(&manifest), directory.display());
        let request = label.request;
        output::print(|out| match is_new {
            true => {
                writeln!(
                    out,
                    "{request}: {terms}, {} and saved in {directory} ({seconds:.2} s)",
                    output::assurance(request)
                )
            }
            false => writeln!(out, "{request}: {terms}, already in {directory}"),
        })
    }
}

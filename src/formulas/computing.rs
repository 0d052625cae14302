//! What the commands that make a formula on this machine share: their options and their summary.

use std::path::PathBuf;

use anyhow::Result;
use circum_library::formulas::{self, Computed};
use circum_library::{Context, Input, expansions};
use circum_runner::Outcome;
use serde_json::json;

use crate::arguments::Processor;
use crate::{output, terminal};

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
    /// Calls an operation with these options, and prints its summary.
    pub fn run(
        self,
        ignore_disk: bool,
        operation: impl FnOnce(&formulas::Computing, &Context) -> Result<Computed>,
    ) -> Result<()> {
        let (threads, kernel) = (self.processor.threads.count(), self.processor.kernel);
        let options = formulas::Computing { out: self.out, threads, kernel, ignore_disk };
        let Computed { directory, outcome, threads, seconds } =
            operation(&options, &terminal::context_unless(self.quiet))?;
        let Outcome { manifest, is_new, timings } = outcome;
        let formula = manifest
            .label
            .problem
            .names()
            .main
            .is_none()
            .then(|| formulas::open(&directory))
            .transpose()?;
        let polynomial = formula.as_ref().map(expansions::in_one_line).transpose()?;
        let remarks = expansions::remarks(&manifest.label);
        if self.json {
            let phases = timings.0.iter();
            let phases = phases.map(|(phase, time)| (phase.to_string(), time.as_secs_f64().into()));
            let mut summary = json!({
                "directory": directory.to_string_lossy(),
                "terms": manifest.terms,
                "primes": manifest.primes,
                "computed": is_new,
                "kernel": kernel.name(),
                "threads": threads,
                "seconds": seconds,
                "phases": serde_json::Map::from_iter(phases),
            });
            if let Some(polynomial) = polynomial {
                (summary["variables"], summary["polynomial"]) =
                    (manifest.variables.into(), polynomial.into());
                summary["remarks"] = remarks.into();
            }
            return output::print_json(&summary);
        }
        let (terms, directory) = (formulas::terms_of(&manifest), directory.display());
        let (title, assurance) = (manifest.label.title(), formulas::assurance(&manifest.label));
        let summary = match is_new {
            true => {
                format!("{title}: {terms}, {assurance} and saved in {directory} ({seconds:.2} s)")
            }
            false => format!("{title}: {terms}, already in {directory}"),
        };
        let polynomial = polynomial.flatten();
        output::print(|out| writeln!(out, "{}", polynomial.as_ref().unwrap_or(&summary)))?;
        // Standard output is for other programs.
        if !self.quiet {
            polynomial.iter().for_each(|_| output::note(&summary));
            remarks.into_iter().for_each(output::note);
        }
        Ok(())
    }

    /// Lists the factors of a `text`.
    pub fn list_factors(self, text: &Input) -> Result<()> {
        let found = expansions::factors(
            text,
            self.processor.threads.count(),
            &terminal::context_unless(self.quiet),
        )?;
        if self.json {
            return output::print_json(&found);
        }
        output::print(|out| {
            writeln!(out, "degree  multiplicity")?;
            found
                .factors
                .iter()
                .try_for_each(|it| writeln!(out, "{:>6}  {:>12}", it.degree, it.multiplicity))
        })?;
        found.remarks.into_iter().filter(|_| !self.quiet).for_each(output::note);
        Ok(())
    }
}

use std::path::PathBuf;

use anyhow::{Result, bail};
use circum_archive::{Formula, part};
use circum_polygon::check::{self, Outcome, Suite};
use rayon::prelude::*;

use crate::output::{self, counted};

/// Check a saved formula, by routes that did not make it
///
/// Every run draws fresh sides and primes. The exit status is 1 if any check fails.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  circum verify formula-8")]
pub struct Verify {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,
}

impl Verify {
    pub fn run(self) -> Result<()> {
        let formula = Formula::open(&self.directory)?;
        let (job, manifest) = (formula.job(), formula.manifest());
        let suite = Suite::new(job, &mut rand::rng());
        let failures: Vec<_> = (job.degrees.iter().into_par_iter())
            .map(|degree| suite.failures(degree, |add| formula.map_parts(degree, add)))
            .collect::<Result<_, _>>()?;
        let outcomes = suite.outcomes(&failures);
        let is_failure = |outcome: &Outcome| matches!(outcome, Outcome::Failed(_));
        let failed: Vec<_> = outcomes
            .iter()
            .filter(|(_, outcome)| is_failure(outcome))
            .map(|(check, _)| check.name())
            .collect();

        let printed = output::print(|out| {
            let files = counted(manifest.parts.len() as u64 + 1, "file");
            writeln!(
                out,
                "ok       {:14} {files} match their checksums, and every term has its weight",
                "files"
            )?;
            for (check, outcome) in &outcomes {
                match outcome {
                    Outcome::Passed => writeln!(out, "ok       {check:14} {}", check.claim())?,
                    Outcome::NeedsDegree(degree) => {
                        writeln!(out, "skipped  {check:14} needs y^{degree}")?
                    }
                    Outcome::Failed(degrees) => {
                        let powers: Vec<_> =
                            degrees.iter().map(|degree| format!("y^{degree}")).collect();
                        writeln!(out, "FAILED   {check:14} at {}", powers.join(", "))?;
                    }
                }
            }
            if failed.is_empty() {
                let (terms, bound) = (
                    output::terms_of(manifest),
                    check::error_exponent(job.polygon, part::MAX_BITS, 1),
                );
                writeln!(
                    out,
                    "{job}: {terms} verified; a wrong formula passes with probability below 2^-{bound}"
                )?;
            }
            Ok(())
        });
        // A failed check outranks a closed pipe, which would exit with 0.
        if !failed.is_empty() {
            bail!("{} is wrong: it fails {}", self.directory.display(), failed.join(", "));
        }
        printed
    }
}

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use circum_archive::Formula;
use circum_formula::check::Outcome;
use circum_runner::Verification;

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
        let verification = Verification::of(&formula)?;
        let printed = output::print(|out| write(out, &formula, &verification));
        // A failed check outranks a closed pipe, which would exit with 0.
        let failed = Vec::from_iter(verification.failed().iter().map(ToString::to_string));
        if !failed.is_empty() {
            bail!("{} is wrong: it fails {}", self.directory.display(), failed.join(", "));
        }
        printed
    }
}

fn write(out: &mut dyn Write, formula: &Formula, verification: &Verification) -> io::Result<()> {
    let (request, manifest) = (formula.request(), formula.manifest());
    let files = counted(manifest.parts.len() as u64 + 1, "file");
    let power = |degree: &usize| request.quantity.power(degree);
    writeln!(
        out,
        "ok       {:14} {files} match their checksums, and every term has its weight",
        "files"
    )?;
    for (check, outcome) in &verification.outcomes {
        match outcome {
            Outcome::Passed => writeln!(out, "ok       {check:14} {}", check.claim())?,
            Outcome::NeedsDegree(degree) => {
                writeln!(out, "skipped  {check:14} needs {}", power(degree))?
            }
            Outcome::Failed(degrees) => {
                let powers = Vec::from_iter(degrees.iter().map(power));
                writeln!(out, "FAILED   {check:14} at {}", powers.join(", "))?;
            }
        }
    }
    if verification.failed().is_empty() {
        let (terms, bound) = (output::terms_of(manifest), verification.error_exponent);
        writeln!(
            out,
            "{request}: {terms} verified; a wrong formula passes with probability below 2^-{bound}"
        )?;
    }
    Ok(())
}

use std::path::PathBuf;

use anyhow::Result;
use circum_library::formulas::{self, Verification};

use crate::output;

/// Check a saved formula, against independent mathematics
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
        let formula = formulas::open(&self.directory)?;
        let verification = Verification::of(&formula)?;
        let printed = output::print(|out| write!(out, "{verification}"));
        // A failed check outranks a closed pipe, which would exit with 0.
        verification.verdict().and(printed)
    }
}

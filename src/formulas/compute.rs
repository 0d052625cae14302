use anyhow::Result;
use circum_library::formulas;

use super::computing::Computing;
use crate::arguments::JobArguments;

/// Compute a formula on this machine, check it and save it
///
/// If it is interrupted, the same command resumes from the finished blocks.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum compute 8                            the whole octagon, into formula-8/
  circum compute 8 --degree 14                one coefficient, into formula-8-y14/
  circum compute 7 --degree 30..38 --out top  nine coefficients, into top/
  circum compute 9 --degree 150               any coefficient of the nonagon
  circum compute 8 --form sides               in the sides, into formula-8-sides/
  circum compute 8 --quantity area            the area formula, into area-8/
  circum compute 8 --prove                    with a proof, into formula-8-proved/
  circum compute 8 --degree 0 --method dense  by the published linear solve")]
pub struct Compute {
    #[command(flatten)]
    job: JobArguments,

    /// Start even if the job looks too large for the disk
    #[arg(long)]
    ignore_disk: bool,

    #[command(flatten)]
    computing: Computing,
}

impl Compute {
    pub fn run(self) -> Result<()> {
        let job = self.job.job()?;
        self.computing
            .run(self.ignore_disk, |options, context| formulas::compute(&job, options, context))
    }
}

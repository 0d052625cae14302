use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::{Context, Result};
use circum_archive::Formula;
use circum_archive::export::{self, Format, Parity, Selection};

use crate::arguments::{DegreeArgument, Usage, one_of};

/// Write a formula as text, for an algebra system or a paper
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum export formula-8 --format gp > F8.gp            then, in gp:  \\r F8.gp
  circum export formula-8 --format singular > F8.sing    then, in Singular:  < \"F8.sing\";
  circum export formula-6 --format latex --degree 0
  circum export formula-8 --format table --parity 0      the heptagon's terms")]
pub struct Export {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// The notation
    #[arg(long, value_parser = one_of(Format::ALL, Format::name))]
    format: Format,

    #[command(flatten)]
    degrees: DegreeArgument,

    /// For even n: + holds the convex polygon, - replaces r by -r, and 0 sets r = 0 [default: +]
    #[arg(long, allow_hyphen_values = true, value_parser = one_of(Parity::ALL, Parity::name))]
    parity: Option<Parity>,

    /// A new file to write, in place of standard output
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let formula = Formula::open(&self.directory)?;
        let job = formula.job();
        let degrees = self.degrees.within(job.degrees)?;
        if !job.polygon.is_even() && self.parity.is_some_and(|parity| parity != Parity::Zero) {
            return Err(
                Usage(format!("{job} has no r: --parity + and - apply to even n only")).into()
            );
        }
        let selection = Selection { degrees, parity: self.parity.unwrap_or(Parity::Plus) };
        let Some(path) = &self.out else {
            return Ok(export::write(&formula, selection, self.format, std::io::stdout().lock())?);
        };
        let file =
            File::create_new(path).with_context(|| format!("cannot create {}", path.display()))?;
        // Half an export could load without complaint.
        Ok(export::write(&formula, selection, self.format, file)
            .inspect_err(|_| _ = fs::remove_file(path))?)
    }
}

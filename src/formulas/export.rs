use std::io::{IsTerminal, stdout};
use std::path::PathBuf;

use anyhow::Result;
use circum_export::{Format, Parity, TERMS_PER_PART};
use circum_library::Usage;
use circum_library::formulas::{self, Destination, Exporting};

use crate::arguments::{DegreeArgument, Exponents, by_name};
use crate::terminal;

/// Write a saved result for an algebra system, a table or a paper
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum export formula-8 --format gp > F8.gp            then, in gp:  \\r F8.gp
  circum export formula-8 --format singular > F8.sing    then, in Singular:  < \"F8.sing\";
  circum export formula-6 --format latex --degree 0
  circum export formula-8 --format text --exponents \"y = 1 and r >= 15\"
  circum export formula-8 --format parquet --out F8.parquet
  circum export formula-8 --format table --parity 0      the heptagon's terms
  circum export formula-7-sides --format table --expand --parts phi7")]
pub struct Export {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// What to write it in
    #[arg(long, value_parser = by_name::<Format>())]
    format: Format,

    #[command(flatten)]
    degrees: DegreeArgument,

    #[command(flatten)]
    exponents: Exponents,

    /// For even n: + holds the convex polygon, - negates r or the last side, and 0 sets it to 0
    /// [default: +]
    #[arg(long, allow_hyphen_values = true, value_parser = by_name::<Parity>())]
    parity: Option<Parity>,

    /// Write every monomial in the sides, after stating the size. A symmetric form is converted first
    #[arg(long)]
    expand: bool,

    /// A new file to write, in place of standard output
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,

    /// A directory to fill with compressed files, each of which loads alone. If it is interrupted, the same command resumes
    #[arg(long, value_name = "DIR", conflicts_with = "out")]
    parts: Option<PathBuf>,

    /// About how many terms each of those files has
    #[arg(
        long,
        value_name = "N",
        default_value_t = TERMS_PER_PART,
        requires = "parts",
        value_parser = clap::value_parser!(u64).range(1..)
    )]
    part_terms: u64,

    /// Make each file of json or of a table a whole export too. By default those files join into one
    #[arg(long, requires = "parts")]
    standalone: bool,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let Self { format, parity, expand, standalone, .. } = self;
        let destination = match (self.parts, self.out) {
            (Some(directory), _) => {
                Destination::Parts { directory, terms_each: self.part_terms, standalone }
            }
            (_, Some(path)) => Destination::File(path),
            _ if format == Format::Parquet && stdout().is_terminal() => {
                return Err(Usage("Parquet is not text; give --out FILE".into()).into());
            }
            _ => Destination::Stream,
        };
        let (degrees, exponents) = (self.degrees.degree, self.exponents.exponents);
        let options = Exporting { format, degrees, exponents, parity, expand, destination };
        formulas::export(
            &formulas::open(&self.directory)?,
            &options,
            &mut stdout(),
            &terminal::context(),
        )
    }
}

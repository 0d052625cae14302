use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bytesize::ByteSize;
use circum_archive::Formula;
use circum_archive::export::{self, Format, Parity, Selection, Size, Written};
use circum_formula::{Form, Request, grouped};
use circum_runner::{Observer, Runner};

use crate::arguments::{DegreeArgument, Usage, by_name};
use crate::caller;
use crate::output::{self, counted};
use crate::progress::Progress;

/// Algebra systems have no notation for orbits. They get up to this many terms without `--expand`.
const MAX_UNASKED_TERMS: u64 = 1_000_000;

/// Write a formula as text, for an algebra system or a paper
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum export formula-8 --format gp > F8.gp            then, in gp:  \\r F8.gp
  circum export formula-8 --format singular > F8.sing    then, in Singular:  < \"F8.sing\";
  circum export formula-6 --format latex --degree 0
  circum export formula-8 --format table --parity 0      the heptagon's terms
  circum export formula-7-sides --format table --expand --parts phi7")]
pub struct Export {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// The notation
    #[arg(long, value_parser = by_name::<Format>())]
    format: Format,

    #[command(flatten)]
    degrees: DegreeArgument,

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

    /// A directory to fill with Zstandard parts. If it is interrupted, the same command resumes
    #[arg(long, value_name = "DIR", conflicts_with = "out")]
    parts: Option<PathBuf>,

    /// About how many terms a part has
    #[arg(
        long,
        value_name = "N",
        default_value_t = export::TERMS_PER_PART,
        requires = "parts",
        value_parser = clap::value_parser!(u64).range(1..)
    )]
    part_terms: u64,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let mut formula = Formula::open(&self.directory)?;
        let request = Request {
            degrees: self.degrees.within(formula.request().degrees)?,
            ..formula.request()
        };
        if !request.polygon.is_even() && self.parity.is_some_and(|parity| parity != Parity::Zero) {
            let message =
                format!("{request} has one parity: --parity + and - apply to even n only");
            return Err(Usage(message).into());
        }
        let scratch;
        if self.expand && request.form == Form::Symmetric {
            scratch = tempfile::tempdir().context("cannot create a temporary directory")?;
            let target = Request { form: Form::Sides, ..request };
            let runner = Runner { cancellation: caller::cancellation(), ..Runner::default() };
            runner.convert(formula, target, scratch.path())?;
            formula = Formula::open(scratch.path())?;
        }

        let expand = self.expand || request.form == Form::Sides && !self.format.has_orbits();
        let parity = self.parity.unwrap_or_default();
        let selection = Selection { degrees: request.degrees, parity, expand };
        let export = export::Export::new(&formula, selection, self.format)?;
        let size = if expand || self.parts.is_some() { export.size()? } else { Size::default() };
        let amount =
            format!("{}, about {} of text", counted(size.terms, "term"), ByteSize(size.bytes));
        if self.expand {
            output::note(format_args!(
                "{} expands to {amount}",
                Request { form: Form::Sides, ..request }
            ));
        } else if expand && size.terms > MAX_UNASKED_TERMS {
            return Err(Usage(format!(
                "{} needs every monomial, and {request} has {amount}; pass --expand to write them, or \
                 use --format table or json for the orbits",
                self.format
            ))
            .into());
        }
        match (&self.parts, &self.out) {
            (Some(directory), _) => self.write_parts(&export, size, directory),
            (None, Some(path)) => {
                Ok(circum_archive::create_whole(path, |file| export.write(file))?)
            }
            (None, None) => Ok(export.write(output::stream())?),
        }
    }

    fn write_parts(&self, export: &export::Export<'_>, size: Size, directory: &Path) -> Result<()> {
        let progress = Progress::new(false);
        progress.expect(size.terms as f64);
        progress.begin("writing parts".into());
        let parts =
            export.write_parts(directory, self.part_terms, |Written { terms, was_there }| {
                if was_there { progress.skip(terms as f64) } else { progress.advance(terms as f64) }
            })?;
        drop(progress);
        let (terms, parts) = (grouped(size.terms), counted(parts as u64, "part"));
        output::print(|out| writeln!(out, "{terms} terms in {parts}, in {}", directory.display()))
    }
}

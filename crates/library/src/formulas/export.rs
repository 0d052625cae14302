//! Writing a saved formula as text.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use bytesize::ByteSize;
use circum_archive::Formula;
use circum_engine::{counted, grouped};
use circum_export::{Export, Format, Parity, Selection, Size, Written};
use circum_polygon::{Conversion, Form, Request};
use circum_runner::{Observer, Runner};

use super::{expansion_of, open, request_of};
use crate::progress::Progress;
use crate::{CATALOG, Context, Usage, values};

/// Algebra systems have no notation for orbits. They get up to this many terms without `--expand`.
const MAX_UNASKED_TERMS: u64 = 1_000_000;

/// What to write, and where.
#[allow(missing_docs)]
pub struct Exporting {
    pub format: Format,
    /// `D` or `A..B`. By default, all that the formula holds.
    pub degrees: Option<String>,
    pub parity: Option<Parity>,
    /// Whether to write every monomial in the sides, however many there are.
    pub expand: bool,
    pub destination: Destination,
}

/// Where an export goes.
#[allow(missing_docs)]
pub enum Destination {
    /// To the stream that the caller gives.
    Stream,
    /// To a new file.
    File(PathBuf),
    /// To a directory of compressed pieces. The stream gets one line that sums them up.
    Parts { directory: PathBuf, terms_each: u64 },
}

/// Writes `formula` as the options say.
pub fn export(
    formula: &Formula,
    options: &Exporting,
    stream: &mut dyn Write,
    context: &Context,
) -> Result<()> {
    let Exporting { format, parity, ref destination, .. } = *options;
    if let Some(expansion) = expansion_of(formula) {
        if options.degrees.is_some() || parity.is_some() {
            return Err(Usage("--degree and --parity apply to a polygon's formula; expand coefficient(e, x, k) for one coefficient".into()).into());
        }
        return write(
            &Export::of_expansion(formula, expansion, format)?,
            None,
            destination,
            stream,
            context,
        );
    }
    let degrees = values::degrees(options.degrees.as_deref(), formula.label().degrees)?;
    let request = Request { degrees, ..request_of(formula)? };
    if !request.polygon.is_even() && parity.is_some_and(|parity| parity != Parity::Zero) {
        let message = format!("{request} has one parity: --parity + and - apply to even n only");
        return Err(Usage(message).into());
    }
    let (scratch, converted);
    let formula = if options.expand && request.form == Form::Symmetric {
        scratch = tempfile::tempdir().context("cannot create a temporary directory")?;
        let runner = Runner { cancellation: context.cancellation(), ..Runner::new(CATALOG) };
        runner.derive(
            Conversion::of_saved(&formula.label().at(degrees), Form::Sides)?,
            formula,
            scratch.path(),
        )?;
        converted = open(scratch.path())?;
        &converted
    } else {
        formula
    };

    let expand = options.expand || request.form == Form::Sides && !format.has_orbits();
    let written = Request { degrees, ..request_of(formula)? };
    let export = Export::new(
        formula,
        Selection { request: written, parity: parity.unwrap_or_default(), expand },
        format,
    )?;
    let known = expand.then(|| export.size()).transpose()?;
    let size = known.unwrap_or_default();
    let amount = format!("{}, about {} of text", counted(size.terms, "term"), ByteSize(size.bytes));
    if options.expand {
        context.note(format_args!("{written} expands to {amount}"));
    } else if expand && size.terms > MAX_UNASKED_TERMS {
        return Err(Usage(format!(
            "{format} needs every monomial, and {request} has {amount}; pass --expand to write them, or \
             use --format table or json for the orbits"
        )).into());
    }
    write(&export, known, destination, stream, context)
}

/// The `size` may be known already.
fn write(
    export: &Export<'_>,
    size: Option<Size>,
    destination: &Destination,
    stream: &mut dyn Write,
    context: &Context,
) -> Result<()> {
    match destination {
        Destination::Stream => Ok(export.write(stream)?),
        Destination::File(path) => {
            Ok(circum_archive::create_whole(path, |file| export.write(file))?)
        }
        Destination::Parts { directory, terms_each } => {
            let size = size.map_or_else(|| export.size(), Ok)?;
            let parts = write_parts(export, size, directory, *terms_each, context)?;
            let (terms, parts) = (grouped(size.terms), counted(parts as u64, "part"));
            writeln!(stream, "{terms} terms in {parts}, in {}", directory.display())
                .context("cannot write the output")
        }
    }
}

fn write_parts(
    export: &Export<'_>,
    size: Size,
    directory: &Path,
    terms_each: u64,
    context: &Context,
) -> Result<usize> {
    let progress = Progress::new(context);
    progress.expect(size.terms as f64);
    progress.begin("writing parts".into());
    Ok(export.write_parts(directory, terms_each, |Written { terms, was_there }| {
        if was_there { progress.skip(terms as f64) } else { progress.advance(terms as f64) }
    })?)
}

//! Writing a saved result for another program.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use bytesize::ByteSize;
use circum_archive::Formula;
use circum_engine::{counted, grouped};
use circum_export::{Export, Format, Parity, Parts, Style, Written};
use circum_polygon::{Form, Request};
use circum_query::{Columns, Condition, Selection};
use circum_runner::Observer;

use super::terms::{condition, note_if_none, note_orbits};
use super::{Converted, expansion_of, request_of};
use crate::progress::Progress;
use crate::{Context, Usage, values};

/// Algebra systems have no notation for orbits. They get up to this many terms without `--expand`.
const MAX_UNASKED_TERMS: u64 = 1_000_000;

/// What to write, and where.
#[allow(missing_docs)]
pub struct Exporting {
    pub format: Format,
    /// `D` or `A..B`. By default, all that the formula holds.
    pub degrees: Option<String>,
    /// A condition on the exponents of the variables that are written.
    pub exponents: Option<String>,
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
    Parts { directory: PathBuf, terms_each: u64, standalone: bool },
}

/// Writes `formula` as the options say.
pub fn export(
    formula: &Formula,
    options: &Exporting,
    stream: &mut (dyn Write + Send),
    context: &Context,
) -> Result<()> {
    let Exporting { format, parity, ref destination, .. } = *options;
    let (exponents, mut style) = (
        options.exponents.as_deref(),
        Style { format, parity: parity.unwrap_or_default(), expand: false, is_list: false },
    );
    if expansion_of(formula).is_some() {
        if options.degrees.is_some() || parity.is_some() {
            let message =
                "--degree and --parity apply to a polygon's formula; select terms with --exponents";
            return Err(Usage(message.into()).into());
        }
        let condition = condition(formula, exponents)?;
        let export = Export::new(Selection::new(formula, condition.as_ref()), style)?;
        return write(&export, destination, stream, context);
    }
    let degrees = values::degrees(options.degrees.as_deref(), formula.label().degrees)?;
    let request = Request { degrees, ..request_of(formula)? };
    if !request.polygon.is_even() && parity.is_some_and(|parity| parity != Parity::Zero) {
        let message = format!("{request} has one parity: --parity + and - apply to even n only");
        return Err(Usage(message).into());
    }
    let written =
        Request { form: if options.expand { Form::Sides } else { request.form }, ..request };
    let columns =
        Columns { variables: written.form.variables(request.polygon), ..Columns::of(formula) };
    let condition = exponents.map(|text| Condition::read(text, &columns)).transpose()?;
    let converted = Converted::to(written.form, formula, degrees, context)?;
    let selection =
        Selection { degrees, ..Selection::new(converted.or(formula), condition.as_ref()) };

    style.expand = options.expand || request.form == Form::Sides && !format.has_orbits();
    let export = Export::new(selection, style)?;
    if style.expand {
        let size = export.size()?;
        let amount =
            format!("{}, about {} of text", counted(size.terms, "term"), ByteSize(size.bytes));
        if options.expand {
            context.note(format_args!("{written} expands to {amount}"));
        } else if size.terms > MAX_UNASKED_TERMS {
            return Err(Usage(format!(
                "{format} needs every monomial, and {request} has {amount}; pass --expand to write them, or \
                 use --format table or json for the orbits"
            )).into());
        }
    } else {
        note_orbits(selection, context);
    }
    write(&export, destination, stream, context)
}

fn write(
    export: &Export<'_>,
    destination: &Destination,
    stream: &mut (dyn Write + Send),
    context: &Context,
) -> Result<()> {
    note_if_none(export.is_empty(), export.selection, context);
    let (directory, parts, standalone) = match destination {
        Destination::Stream => return Ok(export.write(stream)?),
        Destination::File(path) => {
            return Ok(circum_archive::create_whole(path, |file| export.write(file))?);
        }
        Destination::Parts { directory, terms_each, standalone } => {
            (directory, Parts::new(export, *terms_each)?, *standalone)
        }
    };
    let progress = Progress::new(context);
    progress.expect(parts.terms() as f64);
    progress.begin("writing parts".into());
    parts.write(directory, standalone, |Written { terms, was_there }| {
        if was_there { progress.skip(terms as f64) } else { progress.advance(terms as f64) }
    })?;
    drop(progress);
    let (terms, parts) = (grouped(parts.terms()), counted(parts.count() as u64, "part"));
    writeln!(stream, "{terms} terms in {parts}, in {}", directory.display())
        .context("cannot write the output")
}

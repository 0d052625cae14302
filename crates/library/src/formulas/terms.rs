//! Asking about the terms of a saved result.

use std::io::Write;

use anyhow::Result;
use circum_archive::Formula;
use circum_export::{Export, Format, Parity, Style, write_rows};
use circum_query::{Columns, Condition, Selection};
use circum_syntax::text::quoted;
use rand::SeedableRng;
use rand::rngs::StdRng;
use serde::Serialize;

use crate::{Context, Usage};

/// Which of the selected terms to list.
#[derive(Clone, Copy)]
pub enum Pick {
    /// In their stored order.
    All,
    /// So many with the largest absolute values, largest first.
    Largest(usize),
    /// So many at random. The same seed gives the same terms.
    Sample(usize, Option<u64>),
}

/// How many terms have each exponent of one name.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Counts {
    pub name: String,
    /// By rising exponents. No count is 0.
    pub counts: Vec<Count>,
}

#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Count {
    pub exponent: usize,
    pub count: u64,
}

/// Reads a condition on the exponents of a saved result.
pub fn condition(formula: &Formula, text: Option<&str>) -> Result<Option<Condition>> {
    Ok(text.map(|text| Condition::read(text, &Columns::of(formula))).transpose()?)
}

/// Says how a condition applies to orbits, which is easily mistaken.
pub fn note_orbits(selection: Selection<'_>, context: &Context) {
    if selection.condition.is_some() && Columns::of(selection.formula).has_orbits {
        context.note(
            "note: a term stands for its orbit, and the condition is on its exponents in falling order; \
             with export --expand, the condition is on every monomial",
        );
    }
}

/// Writes some terms, one on each line, or else as the JSON of an export.
pub fn list_terms(
    selection: Selection<'_>,
    pick: Pick,
    as_json: bool,
    stream: &mut (dyn Write + Send),
    context: &Context,
) -> Result<()> {
    let format = if as_json { Format::Json } else { Format::Text };
    let style = Style { format, parity: Parity::default(), expand: false, is_list: true };
    let rows = match pick {
        Pick::All => {
            let export = Export::new(selection, style)?;
            note_if_none(export.is_empty(), selection, context);
            return Ok(export.write(stream)?);
        }
        Pick::Largest(count) => selection.largest(count)?,
        Pick::Sample(count, seed) => {
            selection.sample(count, &mut seed.map_or_else(rand::make_rng, StdRng::seed_from_u64))?
        }
    };
    note_if_none(rows.is_empty(), selection, context);
    Ok(write_rows(selection, &rows, style, stream)?)
}

pub(super) fn note_if_none(is_empty: bool, selection: Selection<'_>, context: &Context) {
    if let Some(condition) = selection.condition.filter(|_| is_empty) {
        context.note(format_args!(
            "note: no term of {} has {condition}",
            selection.formula.label().title()
        ));
    }
}

/// The `name` may be the main variable.
pub fn count_by(selection: Selection<'_>, name: &str) -> Result<Counts> {
    let (names, name) = (Columns::of(selection.formula).names(), name.replace(' ', ""));
    let Some(variable) = names.iter().position(|it| *it == name) else {
        let listed = if names.is_empty() { "it has none".into() } else { names.join(", ") };
        return Err(Usage(format!("{} is none of the variables: {listed}", quoted(&name))).into());
    };
    let counts = selection.count_by(variable)?.into_iter();
    Ok(Counts { name, counts: counts.map(|(exponent, count)| Count { exponent, count }).collect() })
}

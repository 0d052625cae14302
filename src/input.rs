//! What people type on the command line or pipe in, on its way to the reader.

use std::io::Read;

use anyhow::{Context, Result};
use circum_real::reader::{self, List, MAX_LIST_BYTES};
use circum_real::{Decimal, Surd};

use crate::arguments::Usage;
use crate::output::counted;

/// A longer list is said back by its ends.
const MAX_SIDES_SHOWN: usize = 12;

/// `argument` itself, or standard input if it is `-`.
pub fn text(argument: &str, max_bytes: usize) -> Result<String> {
    if argument != "-" {
        return Ok(argument.into());
    }
    let mut bytes = Vec::new();
    let mut input = std::io::stdin().take(max_bytes as u64 + 1);
    input.read_to_end(&mut bytes).context("cannot read standard input")?;
    if bytes.len() > max_bytes {
        return Err(
            Usage(format!("standard input is longer than the limit of {max_bytes} bytes")).into()
        );
    }
    Ok(reader::decode(&bytes)?)
}

/// The sides that these arguments give.
pub fn sides(arguments: &[String]) -> Result<List> {
    let text = text(&reader::join_arguments(arguments), MAX_LIST_BYTES)?;
    Ok(reader::lengths(&text)?)
}

/// One sentence that says what was read.
pub fn read_back(List { lengths, unit, skipped }: &List) -> String {
    let written = |lengths: &[Surd]| Vec::from_iter(lengths.iter().map(as_typed)).join(", ");
    let shown = match lengths.len() {
        ..=MAX_SIDES_SHOWN => written(lengths),
        len => format!(
            "{}, ..., {}",
            written(&lengths[..MAX_SIDES_SHOWN / 2]),
            written(&lengths[len - 2..])
        ),
    };
    let unit = unit.as_ref().map(|unit| format!(" (in {unit})")).unwrap_or_default();
    let skipped = if skipped.is_empty() {
        String::new()
    } else {
        format!("; skipped {}", skipped.join(" and "))
    };
    format!("Read {}{unit}: {shown}{skipped}", counted(lengths.len() as u64, "side"))
}

/// A decimal where that is exact and short: 0.1 is easier to recognise than 1/10.
fn as_typed(length: &Surd) -> String {
    const MAX_DIGITS: u32 = 40;
    let decimal = length.rational().filter(|value| !value.is_integer()).and_then(|value| {
        (1..=MAX_DIGITS)
            .map(|digits| Decimal::nearest(value, digits))
            .find(|it| it.value() == *value)
    });
    decimal.map_or_else(|| length.to_string(), |decimal| decimal.to_string())
}

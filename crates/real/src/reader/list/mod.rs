//! Lists of lengths, as people type them or paste them from a spreadsheet, a program or a paper.
//!
//! ```text
//!   Sides of plot 7        a heading       `frame` takes off headings and brackets
//!   a = 3 cm, b = 4 cm     a row of two    `rows` cuts the rest into entries, each with its label, its
//!   c = 2√3 cm             and one of one  unit and the gap before it; `length` gives each its value
//! ```
//!
//! `doubts` then looks for a second reading, such as a numbered column or the digits of one number
//! set apart. If that would make a polygon too, the list is refused.

mod doubts;
mod frame;
mod length;
mod rows;

use crate::Surd;

use crate::reader::text::{self, quoted};
use crate::reader::{Error, MAX_LIST_BYTES, unreadable};
use frame::Frame;
use rows::Row;
pub use rows::is_unit;

/// What a list holds.
#[derive(Clone, Debug)]
pub struct List {
    /// In their order. They may be 0 or negative.
    pub lengths: Vec<Surd>,
    /// The unit that they were all given in.
    pub unit: Option<String>,
    /// What was left out, in words: `the heading "Sides"`.
    pub skipped: Vec<String>,
}

/// Reads a list of lengths.
pub fn lengths(text: &str) -> Result<List, Error> {
    if text.len() > MAX_LIST_BYTES {
        return unreadable(format!("the list is over the limit of {MAX_LIST_BYTES} bytes"));
    }
    let text = text::plain(text);
    let frame = Frame::of(&text);
    let mut skipped =
        Vec::from_iter(frame.headings.first().map(|line| format!("the heading {}", quoted(line))));
    if frame.headings.len() > 1 {
        skipped[0] += &format!(" and {} more", frame.headings.len() - 1);
    }
    doubts::commas(&frame)?;
    let mut rows = rows::split(frame.body)?;
    if doubts::has_named_numbering(&frame, &rows) {
        rows.iter_mut().for_each(|row| _ = row.entries.remove(0));
        skipped.push("the column that numbers the rows".into());
    } else {
        doubts::tables(&frame, &rows)?;
        doubts::split_numbers(&frame, &rows)?;
    }
    doubts::labels(&rows)?;
    let unit = common_unit(&rows)?;
    let lengths = rows.into_iter().flat_map(|row| row.entries).map(|entry| entry.value).collect();
    Ok(List { lengths, unit, skipped })
}

/// The text of a list that a shell has split into arguments. One that has a space in it was quoted
/// as a whole, and stays apart from its neighbours.
pub fn join_arguments(arguments: &[String]) -> String {
    let is_open = |argument: &String| argument.contains([',', ';', '[', '=']);
    let has_space = arguments.iter().any(|argument| argument.trim().contains(' '));
    arguments.join(if has_space && !arguments.iter().any(is_open) { "\t" } else { " " })
}

/// Every length has the unit, or only the last one does, or none.
fn common_unit(rows: &[Row]) -> Result<Option<String>, Error> {
    let units = Vec::from_iter(rows.iter().flat_map(|row| &row.entries).map(|entry| entry.unit));
    let Some((last, others)) = units.split_last() else { return Ok(None) };
    if others.iter().all(Option::is_none) {
        return Ok(last.map(String::from));
    }
    match units.iter().position(|unit| *unit != units[0]) {
        None => Ok(last.map(String::from)),
        Some(place) => {
            let [first, other] = [units[0], units[place]].map(|unit| unit.unwrap_or("no unit"));
            unreadable(format!(
                "the units differ: side 1 has {first}, and side {} has {other}; give them all in one unit",
                place + 1
            ))
        }
    }
}

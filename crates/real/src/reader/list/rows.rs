//! Cutting a list into rows, and those into entries.

use crate::Surd;

use super::length;
use crate::reader::text::{TIE, is_letter, quoted};
use crate::reader::{Error, unreadable};

/// Two of these in a row have a missing value between them. Tabs and spaces do not.
pub const SEPARATORS: [char; 3] = [',', ';', '|'];

/// Longer names come before their endings.
const UNITS: [&str; 31] = [
    "millimetres",
    "millimeters",
    "centimetres",
    "centimeters",
    "metres",
    "meters",
    "inches",
    "inch",
    "units",
    "unit",
    "feet",
    "foot",
    "miles",
    "yards",
    "mm",
    "cm",
    "dm",
    "km",
    "µm",
    "μm",
    "um",
    "nm",
    "m",
    "in",
    "ft",
    "yd",
    "mi",
    "px",
    "pt",
    "\"",
    "'",
];

/// What stands before an entry, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// One [`TIE`].
    Tie,
    Space,
    SeveralSpaces,
    /// A separator or a tab.
    Cell,
    Line,
}

pub struct Entry {
    pub gap: Gap,
    pub label: Option<String>,
    pub text: String,
    pub unit: Option<&'static str>,
    pub value: Surd,
}

pub struct Row {
    pub entries: Vec<Entry>,
    pub ends_with_separator: bool,
}

/// A lone `""` is not blank: it is how a column marks a missing value.
pub fn is_blank(line: &str) -> bool {
    line.trim() != "\"\""
        && line.chars().all(|c| c.is_whitespace() || SEPARATORS.contains(&c) || c == '"')
}

/// Whether it starts as a name does, and not as a number.
pub fn is_label(word: &str) -> bool {
    word.starts_with(|c| is_letter(c) || c == char::REPLACEMENT_CHARACTER)
        && !word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("sqrt"))
}

pub fn split(body: &str) -> Result<Vec<Row>, Error> {
    let mut lines = Vec::from_iter(body.lines().filter(|line| !is_blank(line)).map(str::trim));
    let is_column = lines.len() > 1;
    for bullet in ["- ", "* ", "•"] {
        if is_column && lines.iter().all(|line| line.starts_with(bullet)) {
            lines.iter_mut().for_each(|line| *line = &line[bullet.len()..]);
        }
    }
    let has_label_column =
        is_column && lines.iter().all(|line| is_label(line.trim_start_matches(['"', '|', ' '])));
    let (mut rows, mut before) = (Vec::new(), 0);
    for line in lines {
        // Empty columns pad the rows of a table, but in a single row they are missing values.
        let line = if is_column || line.starts_with('|') {
            line.trim_start_matches(SEPARATORS)
        } else {
            line
        };
        rows.push(row(line, has_label_column, before)?);
        before += rows.last().map_or(0, |row: &Row| row.entries.len());
    }
    Ok(rows)
}

/// The line as a row that starts with a label, if it is one.
pub fn labelled(line: &str) -> Option<Row> {
    let row = row(line.trim().trim_start_matches(SEPARATORS), true, 0).ok()?;
    row.entries.first()?.label.is_some().then_some(row)
}

/// `before` is the number of sides in earlier rows.
fn row(line: &str, has_label_column: bool, before: usize) -> Result<Row, Error> {
    let line = without_quotes(line);
    let filled = line.trim_end_matches(|c: char| c.is_whitespace() || SEPARATORS.contains(&c));
    let mut row =
        Row { entries: vec![], ends_with_separator: line[filled.len()..].contains([',', ';']) };
    let mut words = Vec::new();
    for field in filled.split(SEPARATORS) {
        if field.trim().is_empty() {
            return unreadable(format!(
                "side {} is missing between two separators",
                before + words.len() + 1
            ));
        }
        field.split('\t').for_each(|cell| words.extend(words_of(cell)));
    }
    let mut label = take_label(&mut words, has_label_column);
    for (gap, word) in words {
        let (text, unit) = without_unit(&word);
        if is_label(&word) && word.ends_with(['=', ':']) && label.is_none() {
            label = Some(word);
        } else if let Some(last) =
            row.entries.last_mut().filter(|last| text.is_empty() && last.unit.is_none())
        {
            last.unit = unit;
        } else {
            let number = before + row.entries.len() + 1;
            let value = length::parse(text).or_else(|cause| {
                unreadable(format!("side {number}, {}, is not a number: {cause}", quoted(&word)))
            })?;
            let gap = if row.entries.is_empty() { Gap::Line } else { gap };
            row.entries.push(Entry { gap, label: label.take(), text: text.into(), unit, value });
        }
    }
    match label {
        Some(label) => unreadable(format!("{} has no number after it", quoted(&label))),
        None => Ok(row),
    }
}

/// Takes a row's first words, if they name it: `Side 1:` anywhere, and `AB` in a column of labels.
fn take_label(words: &mut Vec<(Gap, String)>, has_label_column: bool) -> Option<String> {
    words.first().filter(|(_, word)| is_label(word))?;
    let first_cell = words[1..].iter().position(|(gap, _)| *gap == Gap::Cell).map(|len| len + 1);
    let names = words.iter().take_while(|(_, word)| is_label(word)).count();
    let marked = words.iter().take(names + 1).position(|(_, word)| word.ends_with(['=', ':']));
    let len = match (marked, first_cell) {
        (Some(last), _) => last + 1,
        (None, _) if !has_label_column => return None,
        (None, Some(len)) if len <= names + 1 => len.max(names),
        (None, _) => names,
    };
    Some(Vec::from_iter(words.drain(..len).map(|(_, word)| word)).join(" "))
}

/// Puts tabs in place of the quotes around a cell. The " of 3" is a unit, and stays.
fn without_quotes(line: &str) -> String {
    let (mut plain, mut open) = (String::with_capacity(line.len()), None);
    for (place, c) in line.char_indices() {
        let starts_word = plain
            .chars()
            .last()
            .is_none_or(|last| last.is_whitespace() || SEPARATORS.contains(&last));
        if open == Some(c) {
            open = None;
            plain.extend((!line[place + 1..].starts_with(':')).then_some('\t'));
        } else if open.is_none() && starts_word && matches!(c, '"' | '\'') {
            open = Some(c);
            plain.push('\t');
        } else {
            plain.push(c);
        }
    }
    if open.is_some() { line.into() } else { plain }
}

/// Splits at spaces, but not those in `sqrt (2)` or `1.5 * 10^3`, and after the `=` of a label.
fn words_of(cell: &str) -> Vec<(Gap, String)> {
    let (mut words, mut depth) = (Vec::<(Gap, String)>::new(), 0usize);
    let mut rest = cell.trim();
    while !rest.is_empty() {
        let start = rest.trim_start();
        let gap = match &rest[..rest.len() - start.len()] {
            _ if words.is_empty() => Gap::Cell,
            spaces if spaces.chars().eq([TIE]) => Gap::Tie,
            " " => Gap::Space,
            _ => Gap::SeveralSpaces,
        };
        let end = start.find(|c: char| c.is_whitespace() || c == '=' || c == ':');
        let piece;
        (piece, rest) = start.split_at(match end {
            Some(end) => end + usize::from(start[end..].starts_with(['=', ':'])),
            None => start.len(),
        });
        let continues = |last: &str| {
            depth > 0
                || last.ends_with(['*', '/', '^', '√'])
                || last.eq_ignore_ascii_case("sqrt")
                || piece.starts_with(['*', '/', '^', '=', ':'])
        };
        match words.last_mut() {
            Some((_, last)) if continues(last) => last.extend([" ", piece]),
            _ => words.push((gap, piece.into())),
        }
        depth = (depth + piece.matches(['(', '[', '{']).count())
            .saturating_sub(piece.matches([')', ']', '}']).count());
    }
    words
}

pub fn is_unit(word: &str) -> bool {
    without_unit(word).0.is_empty()
}

fn without_unit(word: &str) -> (&str, Option<&'static str>) {
    let split = |unit: &'static str| {
        let (number, ending) = word.split_at_checked(word.len().checked_sub(unit.len())?)?;
        // A capital M is more likely a million than a metre.
        let is_same = ending == unit || unit.len() > 1 && ending.eq_ignore_ascii_case(unit);
        is_same.then_some((number, Some(unit)))
    };
    UNITS.into_iter().find_map(split).unwrap_or((word, None))
}

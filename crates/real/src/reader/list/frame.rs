//! What stands around a list: headings above it, and brackets or quotes about it.

use super::length;
use super::rows::{self, SEPARATORS};
use crate::reader::number;
use crate::reader::text::{enclosed, is_letter};

const BRACKETS: &[(&str, &str)] = &[("[", "]"), ("(", ")"), ("{", "}"), ("\"", "\""), ("'", "'")];

/// How programs start a list. Other functions, such as `range`, would change its meaning.
const CONSTRUCTORS: [&str; 6] = ["c", "array", "np.array", "numpy.array", "vector", "list"];

/// These stand for a number, or for a missing one. To skip one as a heading would lose a side.
const PLACEHOLDERS: [&str; 11] =
    ["nan", "na", "n/a", "#n/a", "null", "none", "inf", "pi", "π", "e", "?"];

/// A frame has at most so many layers, which keeps the work linear.
const MAX_LAYERS: usize = 50;

pub struct Frame<'a> {
    pub headings: Vec<&'a str>,
    /// Whether the list came in brackets, as one thing.
    pub is_bracketed: bool,
    pub body: &'a str,
}

impl<'a> Frame<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut frame = Self { headings: vec![], is_bracketed: false, body: text.trim() };
        for _ in 0..MAX_LAYERS {
            let (first, rest) = frame.body.split_once('\n').unwrap_or((frame.body, ""));
            if let Some(inside) = inside_brackets(frame.body) {
                (frame.body, frame.is_bracketed) = (inside, true);
            } else if !rest.is_empty() && is_heading(first, rest, frame.headings.is_empty()) {
                frame.headings.extend((!rows::is_blank(first)).then_some(first.trim()));
                frame.body = rest.trim();
            } else {
                break;
            }
        }
        frame
    }

    /// The names of the columns, if the last heading can be that.
    pub fn column_names(&self) -> Vec<&'a str> {
        let Some(heading) = self.headings.last() else { return vec![] };
        let names: Vec<_> = match heading.contains(is_delimiter) {
            true => heading.trim_matches('|').split(is_delimiter).collect(),
            false => heading.split_whitespace().collect(),
        };
        names.into_iter().map(|name| name.trim().trim_matches('"')).collect()
    }
}

/// The inside of `[3, 4, 5]`, `sides = c(3, 4, 5);` and the like.
fn inside_brackets(text: &str) -> Option<&str> {
    let text = text.trim_end_matches([';', '~', ':']).trim_end();
    let start = text.find(['[', '(', '{', '"', '\''])?;
    let (name, constructor) =
        match text[..start].rsplit_once(['=', ':']).or(text[..start].rsplit_once("<-")) {
            Some((name, constructor)) => (name.trim_end_matches(':').trim(), constructor.trim()),
            None => ("", text[..start].trim()),
        };
    let is_named =
        name.is_empty() || name.starts_with(is_letter) && !name.contains(['\n', '=', ':', ',']);
    let is_plain = constructor.is_empty() || CONSTRUCTORS.contains(&constructor);
    enclosed(&text[start..], BRACKETS).filter(|_| is_named && is_plain)
}

/// Whether `line` holds no side, given the lines after it.
fn is_heading(line: &str, rest: &str, is_first: bool) -> bool {
    let initial = line.trim_start_matches(|c: char| c.is_whitespace() || "\"'[({|,;".contains(c));
    let is_spreadsheet_error = initial.starts_with('#') && initial.trim_end().ends_with(['!', '?']);
    let is_placeholder =
        PLACEHOLDERS.contains(&initial.trim_end().trim_end_matches('"').to_lowercase().as_str());
    if is_spreadsheet_error || is_placeholder || line.trim() == "\"\"" {
        return false;
    }
    if !line.contains(|c: char| c.is_ascii_digit() || number::is_vulgar(c)) {
        return true;
    }
    if !rows::is_label(initial) {
        return ["%", "#", "//", "--"].iter().any(|mark| initial.starts_with(mark));
    }
    let next = rest.lines().find(|line| !rows::is_blank(line)).unwrap_or_default();
    let (is_next_labelled, mut cells) = (rows::labelled(next).is_some(), line.split(is_delimiter));
    match rows::labelled(line).as_ref().map(|row| &row.entries[..]) {
        // `a,3,checked` is a row, but `May 3, 2024` is a title.
        None => !cells.any(|cell| {
            length::parse(cell).is_ok() && (is_next_labelled || !cell.starts_with(' '))
        }),
        // `Triangle 1` is a title, but `about 3.5` and `n = 3` are not.
        Some([only]) => {
            let is_numbered =
                only.text.bytes().all(|byte| byte.is_ascii_digit()) && only.unit.is_none();
            is_first && is_numbered && !is_next_labelled && !line.contains(['=', ':'])
        }
        Some(_) => false,
    }
}

fn is_delimiter(c: char) -> bool {
    SEPARATORS.contains(&c) || c == '\t'
}

//! What stands around a list: headings above it, and brackets or quotes about it.

use super::rows::{self, SEPARATORS};
use crate::number;
use crate::text::{enclosed, is_letter};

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
            } else if !rest.is_empty() && is_heading(first, rest) {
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
        let is_delimiter = |c| SEPARATORS.contains(&c) || c == '\t';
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
fn is_heading(line: &str, rest: &str) -> bool {
    let initial = line.trim_start_matches(|c: char| c.is_whitespace() || "\"'[({|,;".contains(c));
    if initial
        .split(SEPARATORS)
        .any(|cell| PLACEHOLDERS.contains(&cell.trim().to_lowercase().as_str()))
        && !initial.contains(SEPARATORS)
        || initial.starts_with('#') && initial.trim_end().ends_with(['!', '?'])
    {
        return false;
    }
    if !line.contains(|c: char| c.is_ascii_digit() || number::is_vulgar(c)) {
        return true;
    }
    let is_comment = ["%", "#", "//", "--", "\\\\"].iter().any(|mark| initial.starts_with(mark));
    if !is_comment && !rows::is_label(initial) {
        return false;
    }
    // `Triangle 1` is a title, unless the next line is labelled in the same way.
    let next = rest.lines().find(|line| !rows::is_blank(line)).unwrap_or_default();
    match rows::labelled(line) {
        None => true,
        Some(row) => {
            row.entries.len() == 1 && !line.contains(['=', ':']) && rows::labelled(next).is_none()
        }
    }
}

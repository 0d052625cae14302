//! What all the readers of formulas do first and last: tidy the text, and show where a mistake is.

use crate::reader::{Error, MAX_EXPRESSION_BYTES, Mistake, text, unreadable};

/// An error shows this many characters on each side of its place.
const CONTEXT: usize = 36;

/// What shells, notebooks and LaTeX put around a formula.
const WRAPPERS: &[(&str, &str)] = &[
    ("\"", "\""),
    ("'", "'"),
    ("`", "`"),
    ("$$", "$$"),
    ("$", "$"),
    ("\\(", "\\)"),
    ("\\[", "\\]"),
];

/// Gives `rule` the plain text. `what` names that text in messages.
pub fn read<T>(
    what: &str,
    text: &str,
    rule: impl FnOnce(&str) -> Result<T, Mistake>,
) -> Result<T, Error> {
    ensure_short(what, text)?;
    let whole = text::plain(text);
    let text = bare(&whole);
    let start = text.as_ptr().addr() - whole.as_ptr().addr();
    rule(text).or_else(|mistake| match text.contains('\n') {
        true => explain(what, &whole, Mistake { place: start + mistake.place, ..mistake }),
        false => explain(what, text, mistake),
    })
}

pub fn ensure_short(what: &str, text: &str) -> Result<(), Error> {
    if text.len() > MAX_EXPRESSION_BYTES {
        return unreadable(format!("the {what} is over the limit of {MAX_EXPRESSION_BYTES} bytes"));
    }
    Ok(())
}

pub fn explain<T>(what: &str, text: &str, mistake: Mistake) -> Result<T, Error> {
    unreadable(explained(what, text, mistake))
}

/// The message, above an excerpt with a mark under the place. `what` names the text.
pub fn explained(what: &str, text: &str, Mistake { place, message }: Mistake) -> String {
    let start = text[..place].rfind('\n').map_or(0, |end| end + 1);
    let (line, column) = (text[start..].lines().next(), text[start..place].chars().count());
    let skipped = column.saturating_sub(CONTEXT);
    let shown = line.unwrap_or_default().chars().skip(skipped).take(2 * CONTEXT);
    let excerpt = String::from_iter(shown.map(text::visible));
    let (excerpt, indent) = (excerpt.trim_end(), " ".repeat(column - skipped));
    let line = match text.trim_end().contains('\n') {
        true => format!("line {}, ", text[..place].matches('\n').count() + 1),
        false => String::new(),
    };
    let column = column + 1;
    format!("in the {what}, at {line}character {column}: {message}\n  {excerpt}\n  {indent}^")
}

/// Without quotes, or the punctuation that ends a statement or a sentence.
fn bare(text: &str) -> &str {
    fn unpunctuated(text: &str) -> &str {
        let text = text.trim().trim_end_matches([';', ',', ':']).trim_end();
        text.strip_suffix('.').filter(|rest| !rest.ends_with('.')).unwrap_or(text)
    }
    let text = unpunctuated(text);
    text::enclosed(text, WRAPPERS).map_or(text, unpunctuated)
}

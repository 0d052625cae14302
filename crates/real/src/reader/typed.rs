//! What all the readers of formulas do first and last: tidy the text, and show where a mistake is.

use crate::reader::{Error, MAX_EXPRESSION_BYTES, Mistake, explained, text, unreadable};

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

/// A variable's name is `c[1,2]`, even if it is typed with a space after the comma.
pub fn with_tight_indices(text: &str) -> String {
    let (mut is_index, mut before) = (false, ' ');
    let is_kept = |&c: &char| {
        is_index = if c == '[' { before.is_alphanumeric() } else { is_index && c != ']' };
        (std::mem::replace(&mut before, c), c, is_index) != (',', ' ', true)
    };
    text.chars().filter(is_kept).collect()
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

/// Without quotes, or the punctuation that ends a statement or a sentence.
fn bare(text: &str) -> &str {
    fn unpunctuated(text: &str) -> &str {
        let text = text.trim().trim_end_matches([';', ',', ':']).trim_end();
        text.strip_suffix('.').filter(|rest| !rest.ends_with('.')).unwrap_or(text)
    }
    let text = unpunctuated(text);
    text::enclosed(text, WRAPPERS).map_or(text, unpunctuated)
}

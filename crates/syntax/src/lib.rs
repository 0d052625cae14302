//! What all the readers of typed text share: its encodings, its numbers, and showing where a mistake is.

pub mod number;
pub mod text;

/// An error shows this many characters on each side of its place.
const CONTEXT: usize = 36;

/// What is wrong with an expression, and at which byte.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Mistake {
    pub place: usize,
    pub message: String,
}

/// A refusal of the text at that byte.
pub fn mistake<T>(place: usize, message: impl Into<String>) -> Result<T, Mistake> {
    Err(Mistake { place, message: message.into() })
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

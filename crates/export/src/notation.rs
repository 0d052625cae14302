//! What the notations share. They keep no state, so any stretch of an export can be written alone.

use super::document::Document;

/// A term as it is to be written.
pub struct Term<'a> {
    pub degree: usize,
    pub exponents: &'a [u16],
    pub negative: bool,
    /// In decimal, or a fraction of two such.
    pub magnitude: &'a str,
    /// How many come before it with the same power of y.
    pub place: u64,
    /// Whether none at all does.
    pub is_first: bool,
}

/// One format's way with the events of an export. Degrees descend, and one may have no terms.
pub trait Notation: Sync {
    fn begin(&self, document: &Document, text: &mut String);

    fn term(&self, document: &Document, term: &Term<'_>, text: &mut String);

    fn end_degree(&self, _document: &Document, _degree: usize, _terms: u64, _text: &mut String) {}

    fn end(&self, _document: &Document, _text: &mut String) {}
}

impl Term<'_> {
    pub fn sign(&self) -> &'static str {
        if self.negative { "-" } else { "" }
    }

    /// Whether the magnitude must be written: a 1 is left out, unless it is all there is.
    pub fn shows_magnitude(&self) -> bool {
        self.magnitude != "1" || self.exponents.iter().all(|&exponent| exponent == 0)
    }

    /// The variables that occur, with their exponents.
    pub fn factors<'v>(&self, variables: &'v [String]) -> impl Iterator<Item = (&'v String, u16)> {
        variables.iter().zip(self.exponents.iter().copied()).filter(|&(_, exponent)| exponent > 0)
    }

    /// Appends the exponents, each but the first after a `separator`.
    #[inline]
    pub fn push_exponents(&self, separator: char, text: &mut String) {
        for &exponent in self.exponents {
            push_number(exponent.into(), text);
            text.push(separator);
        }
        if !self.exponents.is_empty() {
            text.pop();
        }
    }
}

/// Appends an exponent. `write!` would take most of an expansion's time.
#[inline]
pub fn push_number(number: usize, text: &mut String) {
    let digit = |value: usize| char::from(b'0' + (value % 10) as u8);
    match number {
        0..10 => {}
        10..100 => text.push(digit(number / 10)),
        _ => text.push_str(&(number / 10).to_string()),
    }
    text.push(digit(number));
}

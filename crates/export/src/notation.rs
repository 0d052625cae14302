//! What the formats that are text share.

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
///
/// A notation whose parts are stretches of one document must keep no state, since each is written apart.
pub trait Notation {
    fn begin(&mut self, _document: &Document, _text: &mut String) {}

    fn term(&mut self, document: &Document, term: &Term<'_>, text: &mut String);

    fn end_degree(
        &mut self,
        _document: &Document,
        _degree: usize,
        _terms: u64,
        _text: &mut String,
    ) {
    }

    fn end(&mut self, _document: &Document, _text: &mut String) {}
}

impl Term<'_> {
    pub fn sign(&self) -> &'static str {
        if self.negative { "-" } else { "" }
    }

    /// What joins it to the term before.
    pub fn operator(&self) -> &'static str {
        if self.negative { " - " } else { " + " }
    }

    /// The variables that occur, with their exponents.
    pub fn factors<'v>(&self, variables: &'v [String]) -> impl Iterator<Item = (&'v str, usize)> {
        let all = variables.iter().zip(self.exponents).map(|(name, &it)| (&**name, it.into()));
        all.filter(|&(_, exponent)| exponent > 0)
    }

    /// Appends it without its sign, as in `4*y*s2^3`. A 1 is left out, unless it is all there is.
    #[inline]
    pub fn push_product(&self, main: Option<&str>, variables: &[String], text: &mut String) {
        let power = main.filter(|_| self.degree > 0).map(|main| (main, self.degree));
        let mut factors = power.into_iter().chain(self.factors(variables)).peekable();
        if self.magnitude != "1" || factors.peek().is_none() {
            text.extend([self.magnitude, "*"]);
        }
        for (variable, exponent) in factors {
            *text += variable;
            if exponent > 1 {
                text.push('^');
                push_number(exponent, text);
            }
            text.push('*');
        }
        text.pop();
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

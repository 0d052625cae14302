//! What the notations share. They keep no state, so any stretch of an export can be written alone.

use circum_polygon::{Form, Request};

use super::Parity;

/// What is being written.
pub struct Document {
    /// With the selected degrees.
    pub request: Request,
    pub parity: Option<Parity>,
    pub variables: Vec<String>,
    /// Whether a term stands for its whole orbit.
    pub is_by_orbits: bool,
    /// No more terms than this will be written.
    pub max_terms: u64,
}

/// A term as it is to be written.
pub struct Term<'a> {
    pub degree: usize,
    pub exponents: &'a [u16],
    pub negative: bool,
    /// In decimal.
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

impl Document {
    /// The variable whose powers the degrees are.
    pub fn main(&self) -> &'static str {
        self.request.quantity.names().variable
    }

    /// What an algebra system is to call the formula.
    pub fn name(&self) -> &'static str {
        self.request.quantity.names().symmetric
    }

    /// Puts those two, and the other variables, into their places in a `template`.
    pub fn fill(&self, template: &str) -> String {
        let text = template.replace("{main}", self.main()).replace("{formula}", self.name());
        text.replace("{variables}", &self.variables.join(", "))
    }

    /// The formula's normalisation, and then what has been done to it.
    pub fn normalisation(&self) -> String {
        let last = &self.variables[self.request.polygon.sides() - 1];
        let mut facts = self.request.normalisation();
        let change = match self.parity {
            Some(Parity::Minus) => Some(format!("replaced by -{last}")),
            Some(Parity::Zero) => Some("set to 0".into()),
            Some(Parity::Plus) | None => None,
        };
        facts.extend(
            change.map(|how| format!("; in the formula so defined, {last} has then been {how}")),
        );
        if self.is_by_orbits {
            let sides = self.permuted();
            facts += &format!(
                "; each term stands for all the distinct permutations of a1, ..., a{sides}"
            );
        }
        facts
    }

    /// How many of the variables an orbit permutes.
    pub fn permuted(&self) -> usize {
        match self.request.form {
            Form::Symmetric => 1,
            Form::Sides => self.variables.len() - usize::from(self.parity == Some(Parity::Zero)),
        }
    }

    /// Says what the text is, in comments with these delimiters.
    pub fn introduce(&self, open: &str, close: &str, text: &mut String) {
        let noun = self.request.quantity.names().noun;
        let facts = format!("The {noun} formula {}.; {}", self.request, self.normalisation());
        text.extend(facts.split("; ").flat_map(|fact| [open, fact, close, "\n"]));
    }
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
        text.pop();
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

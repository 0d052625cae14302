//! Turning stored terms into text, a stretch at a time.

use std::io::Write;

use circum_archive::Formula;
use circum_expand::Expansion;
use circum_polygon::orbit_size;
use rug::{Integer, Rational};

use super::document::Document;
use super::notation::{Notation, Term};
use super::{Error, Format, Parity, Selection, identifiers};

const BUFFER: usize = 1 << 16;

/// Some of a formula, ready to be written in one notation.
pub struct Export<'a> {
    pub(super) formula: &'a Formula,
    pub(super) format: Format,
    pub(super) document: Document,
}

/// How much an export will write.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    /// Exactly.
    pub terms: u64,
    /// Nearly.
    pub bytes: u64,
}

/// The part that a stored term is in, and its place there.
pub(super) type Position = (usize, usize);

/// Consecutive stored terms of one power of y.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    pub degree: usize,
    pub start: Position,
    /// `None` if it goes to the end, and so closes its power of y.
    pub end: Option<Position>,
    /// The terms written before it: with this power of y, and in all.
    pub place: u64,
    pub before: u64,
}

impl Stretch {
    pub fn whole(degree: usize, before: u64) -> Self {
        Self { degree, start: (0, 0), end: None, place: 0, before }
    }
}

impl<'a> Export<'a> {
    /// Of a polygon's formula.
    pub fn new(formula: &'a Formula, selection: Selection, format: Format) -> Result<Self, Error> {
        let mut document = Document::of_polygon(selection);
        if format == Format::Latex {
            document.variables = identifiers::of(&document.variables, format);
        }
        Self::of(formula, document, format)
    }

    /// Of all of an `expansion`, whose terms the `formula` has.
    pub fn of_expansion(
        formula: &'a Formula,
        expansion: &Expansion,
        format: Format,
    ) -> Result<Self, Error> {
        Self::of(formula, Document::of_expansion(expansion, format), format)
    }

    /// Half an export could load without complaint, so this finds any damage first.
    fn of(formula: &'a Formula, mut document: Document, format: Format) -> Result<Self, Error> {
        formula.authenticate()?;
        let parts = formula.manifest().parts.iter();
        document.max_terms = parts
            .filter(|part| document.degrees.contains(part.degree))
            .map(|part| part.terms)
            .sum();
        let mut export = Self { formula, format, document };
        if export.document.permuted > 0 {
            export.document.max_terms = export.size()?.terms;
        }
        Ok(export)
    }

    fn notation(&self) -> &'static dyn Notation {
        self.format.notation()
    }

    /// How many terms one stored term becomes.
    pub(super) fn copies(&self, exponents: &[u16]) -> u64 {
        match self.document.permuted {
            0 => 1,
            permuted => orbit_size(&exponents[..permuted]),
        }
    }

    /// Reads the formula, but expands nothing.
    pub fn size(&self) -> Result<Size, Error> {
        let (mut size, mut text) = (Size::default(), String::new());
        for degree in self.document.degrees.iter() {
            self.for_each_stored(&Stretch::whole(degree, 0), |_, term| {
                text.clear();
                self.notation().term(&self.document, &term, &mut text);
                size.terms += self.copies(term.exponents);
                size.bytes += self.copies(term.exponents) * text.len() as u64;
                Ok(())
            })?;
        }
        Ok(size)
    }

    /// Writes all of it.
    pub fn write(&self, mut out: impl Write) -> Result<(), Error> {
        let mut before = 0;
        for degree in self.document.degrees.iter().rev() {
            before += self.write_stretch(&Stretch::whole(degree, before), &mut out)?;
        }
        Ok(out.flush()?)
    }

    /// Visits those of its terms that the parity keeps, each as if others came before it.
    pub(super) fn for_each_stored(
        &self,
        &Stretch { degree, start, end, .. }: &Stretch,
        mut visit: impl FnMut(Position, Term<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (n, mut value) = (self.document.variables.len(), Integer::new());
        for (part, terms) in (start.0..).zip(self.formula.parts_from(degree, start.0)) {
            for (place, term) in
                terms?.iter().enumerate().filter(|&(place, _)| (part, place) >= start)
            {
                if end == Some((part, place)) {
                    return Ok(());
                }
                let flips = match (self.document.parity, term.monomial[n.max(1) - 1]) {
                    (Some(Parity::Zero), 1..) => continue,
                    (Some(Parity::Minus), last_exponent) => last_exponent % 2 == 1,
                    _ => false,
                };
                term.coefficient.assign_to(&mut value);
                let magnitude = &match &self.document.denominator {
                    one if *one == 1 => value.as_abs().to_string(),
                    denominator => Rational::from((&*value.as_abs(), denominator)).to_string(),
                };
                visit(
                    (part, place),
                    Term {
                        degree,
                        exponents: &term.monomial[..n],
                        negative: term.coefficient.negative != flips,
                        magnitude,
                        place: 1,
                        is_first: false,
                    },
                )?;
            }
        }
        Ok(())
    }

    /// Writes a stretch, with whatever opens or closes there, and counts its terms.
    pub(super) fn write_stretch(
        &self,
        stretch: &Stretch,
        out: &mut impl Write,
    ) -> Result<u64, Error> {
        let (document, notation, degrees) =
            (&self.document, self.notation(), self.document.degrees);
        let mut text = String::with_capacity(2 * BUFFER);
        if stretch.start == (0, 0) && stretch.degree == degrees.highest {
            notation.begin(document, &mut text);
        }
        let (mut written, mut exponents) = (0, Vec::new());
        self.for_each_stored(stretch, |_, stored| {
            stored.exponents.clone_into(&mut exponents);
            loop {
                let (place, is_first) = (stretch.place + written, stretch.before + written == 0);
                let term = Term { exponents: &exponents, place, is_first, ..stored };
                notation.term(document, &term, &mut text);
                written += 1;
                if text.len() >= BUFFER {
                    out.write_all(text.as_bytes())?;
                    text.clear();
                }
                if !step_down(&mut exponents[..document.permuted]) {
                    return Ok(());
                }
            }
        })?;
        if stretch.end.is_none() {
            notation.end_degree(document, stretch.degree, stretch.place + written, &mut text);
            if stretch.degree == degrees.lowest {
                notation.end(document, &mut text);
            }
        }
        out.write_all(text.as_bytes())?;
        Ok(written)
    }
}

/// Moves to the permutation that comes before this one lexicographically, if there is one.
#[inline]
fn step_down(values: &mut [u16]) -> bool {
    let Some(pivot) = values.windows(2).rposition(|pair| pair[0] > pair[1]) else { return false };
    let smaller = values.iter().rposition(|&value| value < values[pivot]).unwrap_or(pivot);
    values.swap(pivot, smaller);
    values[pivot + 1..].reverse();
    true
}

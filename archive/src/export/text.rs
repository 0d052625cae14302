//! Turning stored terms into text, a stretch at a time.

use std::io::Write;
use std::ops::Range;

use circum_polygon::{Form, Job, orbit_size};
use rug::Integer;

use super::notation::{Document, Notation, Term};
use super::{Error, Format, Parity, Selection};
use crate::Formula;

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

/// Consecutive stored terms of one power of y, counting only those that the parity keeps.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    pub degree: usize,
    pub stored: Range<u64>,
    /// The terms written before it: with this power of y, and in all.
    pub place: u64,
    pub before: u64,
}

impl<'a> Export<'a> {
    /// Half an export could load without complaint, so this finds any damage first.
    pub fn new(formula: &'a Formula, selection: Selection, format: Format) -> Result<Self, Error> {
        formula.authenticate()?;
        let job = Job { degrees: selection.degrees, ..formula.job() };
        let parts = formula.manifest().parts.iter();
        let document = Document {
            job,
            parity: job.polygon.is_even().then_some(selection.parity),
            variables: job.form.variables(job.polygon),
            is_by_orbits: job.form == Form::Sides && !selection.expand,
            max_terms: parts
                .filter(|part| job.degrees.contains(part.degree))
                .map(|part| part.terms)
                .sum(),
        };
        let mut export = Self { formula, format, document };
        if export.expands() {
            export.document.max_terms = export.size()?.terms;
        }
        Ok(export)
    }

    fn expands(&self) -> bool {
        self.document.job.form == Form::Sides && !self.document.is_by_orbits
    }

    fn notation(&self) -> &'static dyn Notation {
        self.format.notation()
    }

    /// How many terms one stored term becomes.
    pub(super) fn copies(&self, exponents: &[u16]) -> u64 {
        if self.expands() { orbit_size(&exponents[..self.document.permuted()]) } else { 1 }
    }

    /// Reads the formula, but expands nothing.
    pub fn size(&self) -> Result<Size, Error> {
        let (mut size, mut text) = (Size::default(), String::new());
        for degree in self.document.job.degrees.iter() {
            self.for_each_stored(degree, |term| {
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
        for degree in self.document.job.degrees.iter().rev() {
            let whole = Stretch { degree, stored: 0..u64::MAX, place: 0, before };
            before += self.write_stretch(&whole, &mut out)?;
        }
        Ok(out.flush()?)
    }

    /// Visits the terms of y^degree that the parity keeps, each as if none of them came before it.
    pub(super) fn for_each_stored(
        &self,
        degree: usize,
        mut visit: impl FnMut(Term<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (n, mut value) = (self.document.variables.len(), Integer::new());
        for terms in self.formula.coefficient(degree) {
            for term in terms?.iter() {
                let flips = match (self.document.parity, term.monomial[n - 1]) {
                    (Some(Parity::Zero), 1..) => continue,
                    (Some(Parity::Minus), last_exponent) => last_exponent % 2 == 1,
                    _ => false,
                };
                term.coefficient.assign_to(&mut value);
                visit(Term {
                    degree,
                    exponents: &term.monomial[..n],
                    negative: term.coefficient.negative != flips,
                    magnitude: &value.as_abs().to_string(),
                    place: 1,
                    is_first: false,
                })?;
            }
        }
        Ok(())
    }

    /// Writes a stretch, with whatever opens or closes there, and counts its terms. A stretch closes
    /// its power of y if it reaches past the last term.
    pub(super) fn write_stretch(
        &self,
        stretch: &Stretch,
        out: &mut impl Write,
    ) -> Result<u64, Error> {
        let (document, notation, degrees) =
            (&self.document, self.notation(), self.document.job.degrees);
        let mut text = String::with_capacity(2 * BUFFER);
        if stretch.stored.start == 0 && stretch.degree == degrees.highest {
            notation.begin(document, &mut text);
        }
        let permuted = if self.expands() { document.permuted() } else { 0 };
        let (mut seen, mut written, mut exponents) = (0, 0, Vec::new());
        self.for_each_stored(stretch.degree, |stored| {
            seen += 1;
            stored.exponents.clone_into(&mut exponents);
            let mut has_more = stretch.stored.contains(&(seen - 1));
            while has_more {
                let (place, is_first) = (stretch.place + written, stretch.before + written == 0);
                let term = Term { exponents: &exponents, place, is_first, ..stored };
                notation.term(document, &term, &mut text);
                written += 1;
                if text.len() >= BUFFER {
                    out.write_all(text.as_bytes())?;
                    text.clear();
                }
                has_more = step_down(&mut exponents[..permuted]);
            }
            Ok(())
        })?;
        if stretch.stored.end > seen {
            notation.end_degree(stretch.degree, stretch.place + written, &mut text);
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

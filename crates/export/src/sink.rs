//! Where the terms of an export go: into text, or into Parquet's columns.

use std::io::Write;

use super::Error;
use super::document::Document;
use super::notation::{Notation, Term};

const BUFFER: usize = 1 << 16;

pub trait Sink {
    fn term(&mut self, term: &Term<'_>) -> Result<(), Error>;

    /// That degree had so many `terms`.
    fn end_degree(&mut self, _degree: usize, _terms: u64) {}

    /// Writes what it holds, and the end of the document if that `is_end`.
    fn close(self: Box<Self>, is_end: bool) -> Result<(), Error>;
}

pub struct Text<'a> {
    document: &'a Document,
    notation: Box<dyn Notation>,
    text: String,
    out: &'a mut (dyn Write + Send),
}

impl<'a> Text<'a> {
    /// It first writes the start of the document, if this `is_start`.
    pub fn new(
        document: &'a Document,
        mut notation: Box<dyn Notation>,
        is_start: bool,
        out: &'a mut (dyn Write + Send),
    ) -> Self {
        let mut text = String::with_capacity(2 * BUFFER);
        if is_start {
            notation.begin(document, &mut text);
        }
        Self { document, notation, text, out }
    }
}

impl Sink for Text<'_> {
    fn term(&mut self, term: &Term<'_>) -> Result<(), Error> {
        self.notation.term(self.document, term, &mut self.text);
        if self.text.len() >= BUFFER {
            circum_algebra::interrupt::check();
            self.out.write_all(self.text.as_bytes())?;
            self.text.clear();
        }
        Ok(())
    }

    fn end_degree(&mut self, degree: usize, terms: u64) {
        self.notation.end_degree(self.document, degree, terms, &mut self.text);
    }

    fn close(mut self: Box<Self>, is_end: bool) -> Result<(), Error> {
        if is_end {
            self.notation.end(self.document, &mut self.text);
        }
        Ok(self.out.write_all(self.text.as_bytes())?)
    }
}

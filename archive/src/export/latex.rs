//! A fragment for `\input` that needs no packages.
//!
//! Each power of y is a paragraph of inline mathematics, which TeX breaks across lines and pages.

use std::io::{self, Write};

use super::{Document, Notation, Term};

/// TeX holds a whole paragraph in memory, so long coefficients take several.
const TERMS_PER_PARAGRAPH: u64 = 500;

#[derive(Default)]
pub struct Latex {
    /// Terms of the current power of y so far.
    written: u64,
    has_begun: bool,
}

impl Notation for Latex {
    fn begin(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        document.introduce(("% ", ""))?;
        let relation = if document.job.is_whole() { "=" } else { "= \\cdots +" };
        let parity =
            document.parity.map(|parity| format!("^{{({})}}", parity.name())).unwrap_or_default();
        write!(
            document.out,
            "\\begin{{flushleft}}\n$F_{{{}}}{parity} {relation} ",
            document.job.polygon
        )
    }

    fn term(
        &mut self,
        Document { out, variables, .. }: &mut Document<'_>,
        term: &Term<'_>,
    ) -> io::Result<()> {
        const NEW_PARAGRAPH: &str = "$\n\n${}";
        match self.written {
            0 if self.has_begun => write!(out, "{NEW_PARAGRAPH} + ({}", term.sign())?,
            0 => write!(out, "({}", term.sign())?,
            written => {
                let gap = if written % TERMS_PER_PARAGRAPH == 0 { NEW_PARAGRAPH } else { "\n" };
                write!(out, "{gap} {} ", if term.negative { '-' } else { '+' })?;
            }
        }
        (self.written, self.has_begun) = (self.written + 1, true);
        if term.magnitude != "1" {
            write!(out, "{} ", term.magnitude)?;
        }
        for (variable, exponent) in term.factors(variables) {
            match variable.split_at(1) {
                (letter, "") => write!(out, "{letter}")?,
                (letter, index) => write!(out, "{letter}_{{{index}}}")?,
            }
            if exponent > 1 {
                write!(out, "^{{{exponent}}}")?;
            }
        }
        Ok(())
    }

    fn end_degree(
        &mut self,
        Document { out, .. }: &mut Document<'_>,
        degree: usize,
    ) -> io::Result<()> {
        match (std::mem::take(&mut self.written), degree) {
            (0, _) => Ok(()),
            (_, 0) => write!(out, ")"),
            (_, 1) => write!(out, ")\\,y"),
            _ => write!(out, ")\\,y^{{{degree}}}"),
        }
    }

    fn end(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        writeln!(document.out, "$\n\\end{{flushleft}}")
    }
}

//! Exports that list the terms as data.

use std::io::{self, Write};

use super::{Document, Notation, Term};

/// One term a line: the power of y, the exponents and the coefficient.
pub struct Table;

impl Notation for Table {
    fn begin(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        document.introduce(("# ", ""))?;
        writeln!(
            document.out,
            "# table version 1: exponents of y {}, then the coefficient",
            document.variables.join(" ")
        )
    }

    fn term(&mut self, Document { out, .. }: &mut Document<'_>, term: &Term<'_>) -> io::Result<()> {
        write!(out, "{}", term.degree)?;
        term.exponents.iter().try_for_each(|exponent| write!(out, " {exponent}"))?;
        writeln!(out, " {}{}", term.sign(), term.magnitude)
    }
}

/// The table in a string, and a loader. Python cannot parse a sum of thousands of terms.
pub struct Sage;

const SAGE_LOADER: &str = r#"from sage.all import ZZ, PolynomialRing

def _circum_load(table):
    rows = (line.split() for line in table.splitlines() if line)
    terms = {tuple(map(int, row[:-1])): ZZ(row[-1]) for row in rows}
    return PolynomialRing(ZZ, "y, {variables}")(terms)

F = _circum_load("""
"#;

impl Notation for Sage {
    fn begin(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        document.introduce(("# ", ""))?;
        write!(
            document.out,
            "{}",
            SAGE_LOADER.replace("{variables}", &document.variables.join(", "))
        )
    }

    fn term(&mut self, document: &mut Document<'_>, term: &Term<'_>) -> io::Result<()> {
        Table.term(document, term)
    }

    fn end(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        writeln!(document.out, "\"\"\")\ny, {} = F.parent().gens()", document.variables.join(", "))
    }
}

/// One JSON object, with a term on each line.
#[derive(Default)]
pub struct Json {
    separator: &'static str,
}

impl Notation for Json {
    fn begin(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        let normalisation = document.normalisation();
        let Document { out, job, parity, variables, .. } = document;
        let description = serde_json::json!({
            "format": "circum-terms",
            "version": 1,
            "n": job.polygon,
            "form": job.form,
            "degrees": job.degrees,
            "parity": parity.map(|parity| parity.name()),
            "variables": variables,
            "normalisation": normalisation,
        });
        write!(out, "{},\"terms\":[", description.to_string().trim_end_matches('}'))
    }

    fn term(&mut self, Document { out, .. }: &mut Document<'_>, term: &Term<'_>) -> io::Result<()> {
        let separator = std::mem::replace(&mut self.separator, ",");
        write!(out, "{separator}\n{{\"degree\":{},\"exponents\":", term.degree)?;
        serde_json::to_writer(&mut *out, term.exponents)?;
        write!(out, ",\"coefficient\":\"{}{}\"}}", term.sign(), term.magnitude)
    }

    fn end(&mut self, document: &mut Document<'_>) -> io::Result<()> {
        writeln!(document.out, "\n]}}")
    }
}

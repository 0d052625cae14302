//! Exports that list the terms as data.

use super::document::Document;
use super::notation::{Notation, Term, push_number};

/// One term a line: the power of y, the exponents and the coefficient.
pub struct Table;

impl Notation for Table {
    fn begin(&mut self, document: &Document, text: &mut String) {
        document.introduce("# ", "", text);
        let variables = Vec::from_iter(document.columns());
        *text += &format!(
            "# table version 1: exponents of {}, then the coefficient\n",
            variables.join(" ")
        );
    }

    fn term(&mut self, document: &Document, term: &Term<'_>, text: &mut String) {
        if document.main.is_some() {
            push_number(term.degree, text);
            text.push(' ');
        }
        term.push_exponents(' ', text);
        text.extend([
            if term.exponents.is_empty() { "" } else { " " },
            term.sign(),
            term.magnitude,
            "\n",
        ]);
    }
}

/// The table in a string, and a loader. Python cannot parse a sum of thousands of terms.
pub struct Sage;

const SAGE_LOADER: &str = r#"def _circum_load(table):
    # Imported here, in case these names have other values outside.
    from builtins import int, map, tuple
    from sage.all import {ring}, PolynomialRing
    rows = (line.split() for line in table.splitlines() if line)
    terms = {tuple(map(int, row[:-1])): {ring}(row[-1]) for row in rows}
    return PolynomialRing({ring}, "{variables}"{count})(terms)

{formula} = {before}_circum_load("""
"#;

impl Notation for Sage {
    fn begin(&mut self, document: &Document, text: &mut String) {
        if document.seams.follows {
            *text += &document.fill("{formula} = 0\n");
        }
        document.introduce("# ", "", text);
        let before = if document.seams.follows { "{formula} + " } else { "" };
        let ring = if document.denominator == 1 { "ZZ" } else { "QQ" };
        // Without their number, one variable makes a ring of another kind.
        let count = if document.all_variables().len() == 1 { ", 1" } else { "" };
        *text += &document
            .fill(&SAGE_LOADER.replace("{before}", before))
            .replace("{ring}", ring)
            .replace("{count}", count);
    }

    fn term(&mut self, document: &Document, term: &Term<'_>, text: &mut String) {
        let exponents = if term.exponents.is_empty() { &[0] } else { term.exponents };
        Table.term(document, &Term { exponents, ..*term }, text);
    }

    fn end(&mut self, document: &Document, text: &mut String) {
        let comma = if document.all_variables().len() == 1 { "," } else { "" };
        *text += &document
            .fill("\"\"\")\n{variables}{comma} = {formula}.parent().gens()\n")
            .replace("{comma}", comma);
        text.extend(document.seams.is_followed.then_some("# "));
    }
}

/// One JSON object, with a term on each line.
pub struct Json;

impl Notation for Json {
    fn begin(&mut self, document: &Document, text: &mut String) {
        text.extend([document.description.to_string().trim_end_matches('}'), ",\"terms\":["]);
    }

    fn term(&mut self, document: &Document, term: &Term<'_>, text: &mut String) {
        text.extend([if term.is_first { "" } else { "," }, "\n{"]);
        if document.main.is_some() {
            *text += "\"degree\":";
            push_number(term.degree, text);
            text.push(',');
        }
        *text += "\"exponents\":[";
        term.push_exponents(',', text);
        text.extend(["],\"coefficient\":\"", term.sign(), term.magnitude, "\"}"]);
    }

    fn end(&mut self, _: &Document, text: &mut String) {
        *text += "\n]}\n";
    }
}

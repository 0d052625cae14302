//! Exports that list the terms as data.

use circum_polygon::Form;

use super::notation::{Document, Notation, Term, push_number};

/// One term a line: the power of y, the exponents and the coefficient.
pub struct Table;

impl Notation for Table {
    fn begin(&self, document: &Document, text: &mut String) {
        document.introduce("# ", "", text);
        let (main, variables) = (document.main(), document.variables.join(" "));
        *text +=
            &format!("# table version 1: exponents of {main} {variables}, then the coefficient\n");
    }

    fn term(&self, _: &Document, term: &Term<'_>, text: &mut String) {
        push_number(term.degree, text);
        text.push(' ');
        term.push_exponents(' ', text);
        text.extend([" ", term.sign(), term.magnitude, "\n"]);
    }
}

/// The table in a string, and a loader. Python cannot parse a sum of thousands of terms.
pub struct Sage;

const SAGE_LOADER: &str = r#"def _circum_load(table):
    # Imported here, in case these names have other values outside.
    from builtins import int, map, tuple
    from sage.all import ZZ, PolynomialRing
    rows = (line.split() for line in table.splitlines() if line)
    terms = {tuple(map(int, row[:-1])): ZZ(row[-1]) for row in rows}
    return PolynomialRing(ZZ, "{main}, {variables}")(terms)

{formula} = _circum_load("""
"#;

impl Notation for Sage {
    fn begin(&self, document: &Document, text: &mut String) {
        document.introduce("# ", "", text);
        *text += &document.fill(SAGE_LOADER);
    }

    fn term(&self, document: &Document, term: &Term<'_>, text: &mut String) {
        Table.term(document, term, text);
    }

    fn end(&self, document: &Document, text: &mut String) {
        *text += &document.fill("\"\"\")\n{main}, {variables} = {formula}.parent().gens()\n");
    }
}

/// One JSON object, with a term on each line.
pub struct Json;

impl Notation for Json {
    fn begin(&self, document: &Document, text: &mut String) {
        let Document { request, parity, variables, .. } = document;
        let mut description = serde_json::json!({
            "format": "circum-terms",
            "version": 1,
            "n": request.polygon,
            "form": request.form,
            "degrees": request.degrees,
            "parity": parity.map(|parity| parity.to_string()),
            "variables": variables,
            "normalisation": document.normalisation(),
        });
        if !request.quantity.is_implied() {
            description["quantity"] = request.quantity.to_string().into();
        }
        if request.form == Form::Sides {
            description["expanded"] = (!document.is_by_orbits).into();
        }
        text.extend([description.to_string().trim_end_matches('}'), ",\"terms\":["]);
    }

    fn term(&self, _: &Document, term: &Term<'_>, text: &mut String) {
        text.extend([if term.is_first { "" } else { "," }, "\n{\"degree\":"]);
        push_number(term.degree, text);
        *text += ",\"exponents\":[";
        term.push_exponents(',', text);
        text.extend(["],\"coefficient\":\"", term.sign(), term.magnitude, "\"}"]);
    }

    fn end(&self, _: &Document, text: &mut String) {
        *text += "\n]}\n";
    }
}

//! A fragment for `\input` that needs no packages.
//!
//! Each power of y is a paragraph of inline mathematics, which TeX breaks across lines and pages.

use super::document::Document;
use super::notation::{Notation, Term, push_number};

/// TeX holds a whole paragraph in memory, so long coefficients take several.
const TERMS_PER_PARAGRAPH: u64 = 500;

pub struct Latex;

impl Notation for Latex {
    fn begin(&self, document: &Document, text: &mut String) {
        document.introduce("% ", "", text);
        text.extend(["\\begin{flushleft}\n$", &document.left_side, " "]);
    }

    fn term(&self, document: &Document, term: &Term<'_>, text: &mut String) {
        const NEW_PARAGRAPH: &str = "$\n\n${}";
        match term.place {
            0 if term.is_first => text.extend([document.main.map_or("", |_| "("), term.sign()]),
            0 => text.extend([NEW_PARAGRAPH, " + (", term.sign()]),
            place => text.extend([
                if place % TERMS_PER_PARAGRAPH == 0 { NEW_PARAGRAPH } else { "\n" },
                if term.negative { " - " } else { " + " },
            ]),
        }
        if term.shows_magnitude() {
            match term.magnitude.split_once('/') {
                Some((above, below)) => text.extend(["\\frac{", above, "}{", below, "} "]),
                None => text.extend([term.magnitude, " "]),
            }
        }
        if document.is_by_orbits && term.factors(&document.variables).next().is_some() {
            *text += "{\\textstyle\\sum} ";
        }
        for (variable, exponent) in term.factors(&document.variables) {
            *text += variable;
            if exponent > 1 {
                *text += "^{";
                push_number(exponent.into(), text);
                text.push('}');
            }
        }
    }

    fn end_degree(&self, document: &Document, degree: usize, terms: u64, text: &mut String) {
        let Some(main) = document.main else {
            return text.push_str(if terms == 0 { "0" } else { "" });
        };
        match (terms, degree) {
            (0, _) => {}
            (_, 0) => *text += ")",
            (_, 1) => text.extend([")\\,", main]),
            _ => *text += &format!(")\\,{main}^{{{degree}}}"),
        }
    }

    fn end(&self, _: &Document, text: &mut String) {
        *text += "$\n\\end{flushleft}\n";
    }
}

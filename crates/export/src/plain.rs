//! The bare polynomial, or a list of its terms.

use super::document::Document;
use super::notation::{Notation, Term};

/// One line such as `y*s1^2 - 4*y*s2 + s3`. A list has one term on each line.
#[derive(Default)]
pub struct Plain {
    has_terms: bool,
}

impl Notation for Plain {
    fn term(&mut self, document: &Document, term: &Term<'_>, text: &mut String) {
        *text += if document.is_list || term.is_first { term.sign() } else { term.operator() };
        term.push_product(document.main, &document.variables, text);
        text.extend(document.is_list.then_some('\n'));
        self.has_terms = true;
    }

    fn end(&mut self, document: &Document, text: &mut String) {
        if !document.is_list {
            *text += if self.has_terms { "\n" } else { "0\n" };
        }
    }
}

//! A small expansion as people write a polynomial.

use circum_archive::{Error, Formula};
use circum_expand::Expansion;
use rug::Rational;

use super::notation::Term;

/// Beyond so many terms, or so many stored bytes, an expansion is not small.
const MAX_TERMS: u64 = 250;
const MAX_BYTES: u64 = 1 << 16;

/// With the highest powers of its first variables first. `None` unless the formula is a small expansion.
pub fn in_one_line(formula: &Formula) -> Result<Option<String>, Error> {
    let (manifest, mut terms, mut text) = (formula.manifest(), Vec::new(), String::new());
    let is_small = manifest.terms <= MAX_TERMS
        && manifest.parts.iter().map(|part| part.bytes).sum::<u64>() <= MAX_BYTES;
    let Some(expansion) = formula.label().problem_as::<Expansion>().filter(|_| is_small) else {
        return Ok(None);
    };
    for part in formula.coefficient(0) {
        terms.extend(
            part?.iter().map(|term| (term.monomial.to_vec(), term.coefficient.to_integer())),
        );
    }
    terms.sort_unstable();
    for (exponents, integer) in terms.iter().rev() {
        let magnitude = &Rational::from((&*integer.as_abs(), expansion.denominator())).to_string();
        let term = Term {
            degree: 0,
            exponents,
            negative: *integer < 0,
            magnitude,
            place: 0,
            is_first: text.is_empty(),
        };
        text += if term.is_first { term.sign() } else { term.operator() };
        term.push_product(None, expansion.variables(), &mut text);
    }
    Ok(Some(if text.is_empty() { "0".into() } else { text }))
}

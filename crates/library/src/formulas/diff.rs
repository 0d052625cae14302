//! Comparing two saved results.

use anyhow::Result;
use circum_archive::Formula;
use circum_polygon::Request;
use circum_query::{Comparison, Selection, compare};
use serde::Serialize;

use super::{condition, request_of};
use crate::Usage;

/// How the terms of two results differ.
#[derive(Default, Serialize)]
pub struct Diff {
    /// Whether they have the same terms.
    pub same: bool,
    /// Why no term was compared, if the two are formulas of different kinds.
    pub unlike: Option<String>,
    /// How many terms are the same in both.
    pub equal: u64,
    /// How many monomials have different coefficients, or are in only one result.
    pub different: u64,
    /// The names that go with a difference's exponents.
    pub variables: Vec<String>,
    /// The first of those monomials.
    pub differences: Vec<Difference>,
}

#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Difference {
    pub exponents: Vec<usize>,
    /// In the first result and in the second.
    pub coefficients: [String; 2],
}

/// Compares the terms that meet each result's condition on the `exponents`, and lists up to `shown` differences.
pub fn diff(both: [&Formula; 2], exponents: [Option<&str>; 2], shown: usize) -> Result<Diff> {
    if let [Ok(first), Ok(second)] = both.map(request_of)
        && let Some(why) = unlike(first, second)
    {
        return Ok(Diff { unlike: Some(why), ..Diff::default() });
    }
    let read = |side: usize| {
        let place = both[side].directory().display();
        condition(both[side], exponents[side])
            .map_err(|error| Usage(format!("for {place}, {error}")))
    };
    let conditions = [read(0)?, read(1)?];
    let selections = [0, 1].map(|side| Selection::new(both[side], conditions[side].as_ref()));
    let Comparison { variables, same, different, first } = compare(selections, shown)?;
    let written = |it: circum_query::Difference| Difference {
        exponents: it.exponents,
        coefficients: it.coefficients.map(|value| value.to_string()),
    };
    let differences = first.into_iter().map(written).collect();
    Ok(Diff { same: different == 0, unlike: None, equal: same, different, variables, differences })
}

fn unlike(first: Request, second: Request) -> Option<String> {
    if first.target() != second.target() {
        return Some(format!("{first} and {second} are different formulas"));
    }
    (first.form != second.form).then(|| {
        format!("{first} and {second} are in different forms; convert one to compare their terms")
    })
}

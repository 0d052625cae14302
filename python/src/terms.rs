//! The operations that ask about the terms of a saved result.

use std::path::PathBuf;

use circum_library::formulas::{self, Pick};
use circum_library::values;
use circum_query::Selection;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::to_string as json;

use crate::call::Call;
use crate::keywords::Keywords;

/// Without a question, the report has each part that holds selected terms, and their number.
#[pyfunction]
pub fn terms(directory: PathBuf, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("terms", options)?;
    let (exponents, name) = (keywords.text("exponents")?, keywords.text("count_by")?);
    let seed = keywords.value("seed", str::parse)?;
    let sample = keywords.value("sample", values::terms)?.map(|count| Pick::Sample(count, seed));
    let pick = keywords.value("largest", values::terms)?.map(Pick::Largest).or(sample);
    Call::start(move |context| {
        let (formula, mut listing) = (formulas::open(&directory)?, Vec::new());
        let condition = formulas::condition(&formula, exponents.as_deref())?;
        let selection = Selection::new(&formula, condition.as_ref());
        formulas::note_orbits(selection, context);
        Ok(match (pick, name) {
            (Some(pick), _) => {
                formulas::list_terms(selection, pick, true, &mut listing, context)?;
                String::from_utf8(listing)?
            }
            (_, Some(name)) => json(&formulas::count_by(selection, &name)?)?,
            _ => json(&selection.counts()?)?,
        })
    })
}

/// Each result is a directory, with its own condition on the exponents.
#[pyfunction]
pub fn diff(both: [(PathBuf, Option<String>); 2], options: Bound<'_, PyDict>) -> PyResult<Call> {
    let shown = Keywords::of("diff", options)?.required("show", values::terms)?;
    Call::start(move |_| {
        let (first, second) = (formulas::open(&both[0].0)?, formulas::open(&both[1].0)?);
        Ok(json(&formulas::diff(
            [&first, &second],
            both.each_ref().map(|it| it.1.as_deref()),
            shown,
        )?)?)
    })
}

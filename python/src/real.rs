//! The operations that read typed mathematics.

use std::path::PathBuf;

use circum_geometry::{Report, svg};
use circum_library::real::diagram::Drawing;
use circum_library::real::{self, Equation, Equations, Input, Polygons};
use circum_library::values;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::to_string as json;

use crate::call::Call;
use crate::keywords::Keywords;

#[pyfunction]
pub fn eval(directory: PathBuf, sides: String, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("eval", options)?;
    let (modulus, timeout) =
        (keywords.value("modulus", values::modulus)?, keywords.value("timeout", values::timeout)?);
    Call::start(move |context| {
        let found = real::eval(directory, Input::Text(sides), modulus, timeout, context)?.answer;
        Ok(json(&Vec::from_iter(found.coefficients.iter().map(|(_, value)| value.to_string())))?)
    })
}

#[pyfunction]
pub fn value(directory: PathBuf, point: String, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("eval", options)?;
    let (modulus, timeout) =
        (keywords.value("modulus", values::modulus)?, keywords.value("timeout", values::timeout)?);
    Call::start(move |context| {
        Ok(real::value(directory, Input::Text(point), modulus, timeout, context)?.to_string())
    })
}

/// With `svg`, the report is a drawing.
#[pyfunction]
pub fn radii(sides: String, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("radii", options)?;
    let (digits, timeout) =
        (keywords.required("digits", values::digits)?, keywords.value("timeout", values::timeout)?);
    let (is_convex, is_drawn) = (keywords.flag("convex")?, keywords.flag("svg")?);
    Call::start(move |context| {
        let Polygons { sides, solutions } =
            real::radii(Input::Text(sides), digits, is_convex, timeout, context)?.answer;
        Ok(if is_drawn {
            svg::sheet(&sides, &solutions)
        } else {
            json(&Report::new(&sides, &solutions))?
        })
    })
}

#[pyfunction]
pub fn roots(polynomial: String, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("roots", options)?;
    let (digits, timeout) =
        (keywords.required("digits", values::digits)?, keywords.value("timeout", values::timeout)?);
    let equation = Equation {
        polynomial: Input::Text(polynomial),
        condition: keywords.text("where")?,
        timeout,
    };
    Call::start(move |context| Ok(json(&real::roots(equation, digits, context)?.answer)?))
}

#[pyfunction]
pub fn solve(system: String, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("solve", options)?;
    let (digits, timeout) =
        (keywords.required("digits", values::digits)?, keywords.value("timeout", values::timeout)?);
    let equations = Equations {
        inputs: vec![Input::Text(system)],
        condition: keywords.text("where")?,
        timeout,
    };
    Call::start(move |context| Ok(json(&real::solve(equations, digits, context)?.answer)?))
}

#[pyfunction]
pub fn eliminate(statement: String, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("eliminate", options)?;
    let (notation, timeout) =
        (keywords.required_choice("format")?, keywords.value("timeout", values::timeout)?);
    Call::start(move |context| real::eliminate(Input::Text(statement), notation, timeout, context))
}

/// With `svg`, the report is a drawing.
#[pyfunction]
pub fn diagram(construction: Option<String>, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("diagram", options)?;
    let places =
        keywords.texts("at")?.into_iter().map(|text| keywords.parsed("at", &text, str::parse));
    let drawing = Drawing {
        input: construction.map(Input::Text),
        problem: keywords.text("problem")?,
        at: places.collect::<PyResult<_>>()?,
        timeout: keywords.value("timeout", values::timeout)?,
    };
    let (seed, is_drawn) = (keywords.required("seed", str::parse)?, keywords.flag("svg")?);
    Call::start(move |context| {
        let diagram = drawing.diagram(seed, context)?;
        Ok(if is_drawn { diagram.svg() } else { json(&diagram.report)? })
    })
}

//! The operations that read typed mathematics.

use std::path::PathBuf;

use circum_geometry::{Report, svg};
use circum_library::real::diagram::Drawing;
use circum_library::real::{
    self, Answer, Equation, Equations, Evaluating, Evaluation, Input, Polygons,
};
use circum_library::values;
use circum_real::reader::Problem;
use circum_real::{Monomial, Statement};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Value, json, to_string as json};

use crate::call::Call;
use crate::keywords::Keywords;

/// The report has the factors, or else the coefficients if they are numbers, or else the polynomial.
#[pyfunction]
pub fn eval(directory: PathBuf, values: String, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("eval", options)?;
    let wanted = Evaluating {
        directory,
        values: Input::Text(values),
        modulus: keywords.value("modulus", values::modulus)?,
        factor: keywords.flag("factor")?,
        timeout: keywords.value("timeout", values::timeout)?,
    };
    Call::start(move |context| {
        let Evaluation { request, values, coefficients, whole, factored } =
            real::eval(wanted, context)?.answer;
        let is_number = |it: &Answer| it.polynomial.as_constant().is_some();
        let report = match factored {
            Some(factored) => {
                let factors =
                    factored.factors.iter().map(|it| (described(&it.polynomial), it.multiplicity));
                let (text, content) = (factored.to_string(), factored.content.to_string());
                json!({"text": text, "content": content, "factors": Vec::from_iter(factors)})
            }
            None if request.map_or(is_number(&whole), |_| values.iter().all(is_number)) => {
                json!({"coefficients": Vec::from_iter(coefficients.iter().map(|it| it.1.to_string()))})
            }
            None => described(&whole),
        };
        Ok(report.to_string())
    })
}

fn described(polynomial: &Answer) -> Value {
    let terms =
        polynomial.terms().into_iter().map(|(exponents, value)| (exponents, value.to_string()));
    json!({"text": polynomial.to_string(), "variables": polynomial.names, "terms": Vec::from_iter(terms)})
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
    let find = if keywords.flag("sample")? { real::sample_solutions } else { real::solve };
    Call::start(move |context| Ok(json(&find(equations, digits, context)?.answer)?))
}

#[pyfunction]
pub fn eliminate(statement: String, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("eliminate", options)?;
    let (notation, timeout) =
        (keywords.required_choice("format")?, keywords.value("timeout", values::timeout)?);
    Call::start(move |context| {
        Ok(json(&real::eliminate(Input::Text(statement), notation, timeout, context)?)?)
    })
}

/// Reads an answer of `eliminate` back, into a tree.
#[pyfunction]
pub fn condition(text: String) -> PyResult<Call> {
    Call::start(move |_| {
        let Problem { names, statement, .. } = Problem::read(&text)?;
        Ok(json!({"statement": tree(&statement, names.len())?, "variables": names}).to_string())
    })
}

/// `and` or `or` with its parts, or a comparison with the terms of the polynomial that it compares with 0.
fn tree(statement: &Statement, variables: usize) -> anyhow::Result<Value> {
    let each = |parts: &[Statement]| {
        parts.iter().map(|it| tree(it, variables)).collect::<Result<Vec<_>, _>>()
    };
    Ok(match statement {
        Statement::All(parts) => json!(["and", each(parts)?]),
        Statement::Any(parts) => json!(["or", each(parts)?]),
        Statement::Sign(polynomial, signs) => {
            let exponents =
                |it: &Monomial| Vec::from_iter((0..variables).map(|own| it.exponent(own)));
            let terms =
                polynomial.terms().iter().map(|(it, integer)| (exponents(it), integer.to_string()));
            json!([signs.relation(), Vec::from_iter(terms)])
        }
        Statement::Quantified(..) => anyhow::bail!("SymPy has no quantifiers"),
    })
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
        proves: keywords.flag("prove")?,
        timeout: keywords.value("timeout", values::timeout)?,
    };
    let (seed, is_drawn) = (keywords.required("seed", str::parse)?, keywords.flag("svg")?);
    Call::start(move |context| {
        let diagram = drawing.diagram(seed, context)?;
        Ok(if is_drawn { diagram.svg() } else { json(&diagram.report)? })
    })
}

//! The operations on formulas.

use std::path::PathBuf;

use anyhow::Result;
use circum::OF_POLYGONS;
use circum_engine::Job;
use circum_export::Format;
use circum_library::expansions::{self, Expanding};
use circum_library::formulas::{
    self, Computing, Destination, Exporting, Planning, Shape, Verification,
};
use circum_library::{Context, Input, values};
use circum_polygon::{DenseOptions, Spec, Target};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::Call;
use crate::keywords::Keywords;
use crate::{UsageError, raised};

/// What is to be planned or submitted. A text is compiled once the operation has begun.
pub enum Asked {
    Polygon(Job),
    Expansion(Expanding),
}

impl Asked {
    /// `subject` is a number of sides, or else the text of an expansion.
    pub fn of(subject: &str, keywords: &Keywords<'_>) -> PyResult<Self> {
        if subject.parse::<i128>().is_ok() {
            return job(subject, keywords).map(Self::Polygon);
        }
        for option in OF_POLYGONS {
            if keywords.has(option)? {
                return Err(UsageError::new_err(format!(
                    "{option} applies to a polygon, not to an expansion"
                )));
            }
        }
        expanding(subject, keywords).map(Self::Expansion)
    }

    pub fn job(self, context: &Context) -> Result<Job> {
        match self {
            Self::Polygon(job) => Ok(job),
            Self::Expansion(wanted) => wanted.job(0, context),
        }
    }
}

fn expanding(text: &str, keywords: &Keywords<'_>) -> PyResult<Expanding> {
    let (is_proved, memory) = (keywords.flag("prove")?, keywords.value("memory", values::size)?);
    Ok(Expanding { text: Input::Text(text.into()), is_proved, memory })
}

/// The job of the polygon with `n` sides.
fn job(n: &str, keywords: &Keywords<'_>) -> PyResult<Job> {
    let (polygon, quantity) =
        (keywords.parsed("polygon", n, str::parse)?, keywords.required_choice("quantity")?);
    let degrees = values::degrees(
        keywords.text("degree")?.as_deref(),
        Target { quantity, polygon }.degrees(),
    );
    let spec = Spec {
        quantity,
        polygon,
        degrees: Some(degrees.map_err(raised)?),
        form: keywords.required_choice("form")?,
        method: keywords.required_choice("method")?,
        options: DenseOptions {
            candidates: keywords.required_choice("candidates")?,
            odd_formula: !keywords.flag("no_odd_formula")?,
            pruning: !keywords.flag("no_pruning")?,
            incremental_crt: !keywords.flag("no_incremental_crt")?,
        },
        route: keywords.choice("route")?,
        task_memory: keywords.value("memory", values::size)?,
        is_proved: keywords.flag("prove")?,
    };
    spec.asked().map_err(raised)
}

fn computing(keywords: &Keywords<'_>) -> PyResult<Computing> {
    Ok(Computing {
        out: keywords.path("out")?,
        threads: keywords.value("threads", values::threads)?.unwrap_or(0),
        kernel: keywords.required("kernel", str::parse)?,
        ignore_disk: keywords.flag("ignore_disk")?,
    })
}

/// The report of an operation that saves a formula.
pub fn saved_in(directory: PathBuf) -> Result<String> {
    Ok(directory.to_string_lossy().into())
}

#[pyfunction]
pub fn compute(n: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("compute", options)?;
    let (job, options) = (job(n, &keywords)?, computing(&keywords)?);
    Call::start(move |context| saved_in(formulas::compute(&job, &options, context)?.directory))
}

#[pyfunction]
pub fn expand(text: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("expand", options)?;
    let (wanted, options) = (expanding(text, &keywords)?, computing(&keywords)?);
    Call::start(move |context| saved_in(expansions::expand(&wanted, &options, context)?.directory))
}

#[pyfunction]
pub fn factors(text: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let (text, threads) =
        (Input::Text(text.into()), computing(&Keywords::of("expand", options)?)?.threads);
    Call::start(move |context| {
        Ok(serde_json::to_string(&expansions::factors(&text, threads, context)?)?)
    })
}

#[pyfunction]
pub fn convert(directory: PathBuf, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("convert", options)?;
    let (form, degrees) = (keywords.required_choice("form")?, keywords.text("degree")?);
    let options = computing(&keywords)?;
    Call::start(move |context| {
        let source = formulas::open(&directory)?;
        saved_in(formulas::convert(&source, form, degrees.as_deref(), &options, context)?.directory)
    })
}

#[pyfunction]
pub fn plan(subject: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("plan", options)?;
    let (asked, Computing { out, threads, kernel, .. }) =
        (Asked::of(subject, &keywords)?, computing(&keywords)?);
    let options = Planning {
        disk: out.unwrap_or_default(),
        threads,
        kernel,
        nodes: keywords.value("nodes", values::nodes)?,
        cores: keywords.value("cores", values::threads)?,
        link: keywords.value("link", values::rate)?,
        coordinators: keywords.value("coordinators", values::nodes)?,
        direct: keywords.flag("direct")?,
        store: keywords.value("store", values::rate)?,
    };
    Call::start(move |context| {
        Ok(serde_json::to_string(&formulas::plan(&asked.job(context)?, &options, context)?)?)
    })
}

#[pyfunction]
pub fn shape(directory: PathBuf) -> PyResult<Call> {
    Call::start(move |_| {
        let formula = formulas::open(&directory)?;
        Ok(match formulas::expansion_of(&formula) {
            Some(expansion) => serde_json::to_string(&expansions::Shape::of(&formula, expansion)?),
            None => serde_json::to_string(&Shape::of(&formula)?),
        }?)
    })
}

#[pyfunction]
pub fn verify(directory: PathBuf) -> PyResult<Call> {
    Call::start(move |_| {
        let formula = formulas::open(&directory)?;
        let verification = Verification::of(&formula)?;
        verification.verdict().map(|()| verification.to_string())
    })
}

#[pyfunction]
pub fn export(directory: PathBuf, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("export", options)?;
    for option in ["part_terms", "standalone"] {
        if keywords.has(option)? && !keywords.has("parts")? {
            return Err(UsageError::new_err(format!("{option} goes with parts")));
        }
    }
    let (format, standalone) = (keywords.required_choice("format")?, keywords.flag("standalone")?);
    let terms_each = keywords.required("part_terms", str::parse::<std::num::NonZero<u64>>)?.get();
    let options = Exporting {
        format,
        degrees: keywords.text("degree")?,
        exponents: keywords.text("exponents")?,
        parity: keywords.choice("parity")?,
        expand: keywords.flag("expand")?,
        destination: match (keywords.path("out")?, keywords.path("parts")?) {
            (None, None) if format == Format::Parquet => {
                return Err(UsageError::new_err("Parquet is not text; give out or parts"));
            }
            (None, None) => Destination::Stream,
            (Some(path), None) => Destination::File(path),
            (None, Some(directory)) => Destination::Parts { directory, terms_each, standalone },
            (Some(_), Some(_)) => return Err(UsageError::new_err("give out or parts, not both")),
        },
    };
    Call::start(move |context| {
        let mut text = Vec::new();
        formulas::export(&formulas::open(&directory)?, &options, &mut text, context)?;
        Ok(String::from_utf8(text)?)
    })
}

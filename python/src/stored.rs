//! A saved formula, one part at a time.

use std::path::PathBuf;

use circum_algebra::IntegerRef;
use circum_archive::Formula;
use circum_engine::{Term, Terms};
use circum_library::{expansions, formulas, values};
use pyo3::exceptions::PyIndexError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyTuple};

use crate::{nested, raised};

#[pyclass(frozen)]
pub struct Stored(Formula);

#[pyclass(frozen)]
pub struct Part {
    terms: Terms,
    degree: usize,
    /// How many variables a monomial has.
    width: usize,
}

#[pymethods]
impl Stored {
    #[new]
    fn open(py: Python<'_>, directory: PathBuf) -> PyResult<Self> {
        py.detach(|| formulas::open(&directory)).map(Self).map_err(raised)
    }

    /// As JSON.
    fn manifest(&self) -> Vec<u8> {
        self.0.manifest().encode()
    }

    fn title(&self) -> String {
        self.0.label().title()
    }

    /// A small expansion, written out.
    fn in_one_line(&self) -> PyResult<Option<String>> {
        expansions::in_one_line(&self.0).map_err(raised)
    }

    /// The lowest and the highest that `text` asks for, or else that it holds.
    fn degrees(&self, text: Option<&str>) -> PyResult<(usize, usize)> {
        let degrees = values::degrees(text, self.0.label().degrees).map_err(raised)?;
        Ok((degrees.lowest, degrees.highest))
    }

    /// `index` is its place in the manifest.
    fn part(&self, py: Python<'_>, index: usize) -> PyResult<Part> {
        let record = self.0.manifest().parts.get(index).ok_or(PyIndexError::new_err(index))?;
        let terms = py.detach(|| self.0.terms(record)).map_err(raised)?;
        Ok(Part {
            terms,
            degree: record.degree,
            width: self.0.label().problem.names().variables.len(),
        })
    }
}

type PythonTerm<'py> = (usize, Bound<'py, PyTuple>, Bound<'py, PyAny>);

#[pymethods]
impl Part {
    fn terms<'py>(
        &self,
        py: Python<'py>,
        start: usize,
        count: usize,
    ) -> PyResult<Vec<PythonTerm<'py>>> {
        let converted = |Term { monomial, coefficient }| {
            Ok((self.degree, PyTuple::new(py, &monomial[..self.width])?, integer(py, coefficient)?))
        };
        self.terms.iter().skip(start).take(count).map(converted).collect()
    }

    /// One row of native 16-bit numbers for each term.
    fn exponents(&self) -> Vec<u8> {
        let exponents = self.terms.iter().flat_map(|term| &term.monomial[..self.width]);
        exponents.flat_map(|exponent| exponent.to_ne_bytes()).collect()
    }

    /// `None` if it has no such term.
    fn coefficient<'py>(
        &self,
        py: Python<'py>,
        exponents: Vec<u16>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let found = self.terms.iter().find(|term| term.monomial[..self.width] == exponents);
        found.map(|term| integer(py, term.coefficient)).transpose()
    }

    /// As an expression in these variables.
    fn nested(&self, py: Python<'_>, names: Vec<String>) -> String {
        py.detach(|| nested::written(&self.terms, &names))
    }
}

fn integer<'py>(py: Python<'py>, value: IntegerRef<'_>) -> PyResult<Bound<'py, PyAny>> {
    let bytes = Vec::from_iter(value.limbs.iter().flat_map(|limb| limb.to_le_bytes()));
    let arguments = (PyBytes::new(py, &bytes), intern!(py, "little"));
    let magnitude = py.get_type::<PyInt>().call_method1(intern!(py, "from_bytes"), arguments)?;
    if value.negative { magnitude.neg() } else { Ok(magnitude) }
}

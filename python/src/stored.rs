//! A saved formula, one part at a time.

use std::path::PathBuf;

use circum_algebra::IntegerRef;
use circum_archive::Formula;
use circum_engine::{Term, Terms};
use circum_library::{expansions, formulas, values};
use circum_query::Selection;
use pyo3::exceptions::PyIndexError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyTuple};

use crate::{nested, raised};

#[pyclass(frozen)]
pub struct Stored(Formula);

#[pyclass(frozen)]
pub struct Part {
    pub terms: Terms,
    #[pyo3(get)]
    pub degree: usize,
    /// How many variables a monomial has.
    #[pyo3(get)]
    pub width: usize,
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

    fn check_condition(&self, text: &str) -> PyResult<()> {
        formulas::condition(&self.0, Some(text)).map(drop).map_err(raised)
    }

    /// The terms that meet the `condition`, of the part at this place in the manifest.
    fn part(&self, py: Python<'_>, index: usize, condition: Option<&str>) -> PyResult<Part> {
        let record = self.0.manifest().parts.get(index).ok_or(PyIndexError::new_err(index))?;
        let condition = formulas::condition(&self.0, condition).map_err(raised)?;
        let selection = Selection::new(&self.0, condition.as_ref());
        let terms = py.detach(|| selection.part(index)).map_err(raised)?;
        Ok(Part { terms, degree: record.degree, width: selection.width })
    }

    /// How many monomials its orbits have.
    fn count_written_out(&self, part: &Part) -> u64 {
        let selection = Selection::new(&self.0, None).written_out();
        part.terms.iter().map(|term| selection.count_of(part.degree, term)).sum()
    }

    /// With each of those monomials as a term.
    fn written_out(&self, py: Python<'_>, part: &Part) -> Part {
        let selection = Selection::new(&self.0, None).written_out();
        Part { terms: py.detach(|| selection.among(part.degree, &part.terms)), ..*part }
    }
}

type PythonTerm<'py> = (usize, Bound<'py, PyTuple>, Bound<'py, PyAny>);

#[pymethods]
impl Part {
    fn __len__(&self) -> usize {
        self.terms.lists().1.len()
    }

    /// The terms at `count` of its places.
    fn sliced(&self, start: isize, step: isize, count: isize) -> Self {
        let mut terms = Terms::empty(self.width, self.terms.bits());
        (0..count).for_each(|k| terms.push(self.terms.at((start + k * step) as usize)));
        Self { terms, ..*self }
    }

    fn integers<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.terms.iter().map(|term| integer(py, term.coefficient)).collect()
    }

    fn terms<'py>(
        &self,
        py: Python<'py>,
        start: usize,
        count: usize,
    ) -> PyResult<Vec<PythonTerm<'py>>> {
        let converted = |Term { monomial, coefficient }| {
            Ok((self.degree, PyTuple::new(py, &monomial[..self.width])?, integer(py, coefficient)?))
        };
        (start..self.__len__().min(start + count)).map(|it| converted(self.terms.at(it))).collect()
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
    if value.bits() < 64 {
        let magnitude = value.word_at(0) as i64;
        return Ok(PyInt::new(py, if value.negative { -magnitude } else { magnitude }).into_any());
    }
    let bytes = Vec::from_iter(value.limbs.iter().flat_map(|limb| limb.to_le_bytes()));
    let arguments = (PyBytes::new(py, &bytes), intern!(py, "little"));
    let magnitude = py.get_type::<PyInt>().call_method1(intern!(py, "from_bytes"), arguments)?;
    if value.negative { magnitude.neg() } else { Ok(magnitude) }
}

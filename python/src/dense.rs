//! Terms as the nested lists that SymPy keeps a polynomial in.
//!
//! A list has the coefficients in the first variable, highest power first, and each of those is such a list in the
//! other variables. Most are 0, so all the zeros of one depth are one object:
//!
//! ```text
//!   3·x²·y + 5   →   [[3, 0], [], [5]]
//! ```

use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::stored::Part;

type Object<'py> = Bound<'py, PyAny>;

/// The `values` are the coefficients of all the terms of the `parts`, in order. With a `main` variable, that is the
/// first. There must be a variable.
#[pyfunction]
pub fn dense<'py>(
    parts: Vec<Bound<'py, Part>>,
    main: bool,
    variables: usize,
    values: Vec<Object<'py>>,
    zero: Object<'py>,
) -> PyResult<Object<'py>> {
    let mut exponents = Vec::with_capacity(values.len() * variables);
    for part in parts.iter().map(Bound::get) {
        for term in part.terms.iter() {
            exponents.extend(main.then_some(part.degree as u16));
            exponents.extend(&term.monomial[..part.width]);
        }
    }
    let mut terms = Vec::from_iter(exponents.chunks_exact(variables).zip(&values));
    terms.sort_unstable_by(|a, b| b.0.cmp(a.0));

    // `zeros[k]` is 0 in the last k variables.
    let mut zeros = vec![zero.clone(), PyList::empty(zero.py()).into_any()];
    for depth in 1..variables {
        zeros.push(PyList::new(zero.py(), [&zeros[depth]])?.into_any());
    }
    nested(&terms, &zeros)
}

/// Of `terms` that differ only in the variables for which there are `zeros`.
fn nested<'py>(terms: &[(&[u16], &Object<'py>)], zeros: &[Object<'py>]) -> PyResult<Object<'py>> {
    let (zero, inner) = zeros.split_last().expect("there is a zero for no variables");
    let (Some(&(first, value)), Some(gap)) = (terms.first(), inner.last()) else {
        return Ok(terms.first().map_or(zero, |term| term.1).clone());
    };
    let variable = first.len() - inner.len();
    let mut list = vec![gap.clone(); usize::from(first[variable]) + 1];
    for group in terms.chunk_by(|a, b| a.0[variable] == b.0[variable]) {
        list[usize::from(first[variable] - group[0].0[variable])] = nested(group, inner)?;
    }
    Ok(PyList::new(value.py(), list)?.into_any())
}

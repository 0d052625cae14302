//! `circum._native`: the command's library and saved formulas, as Python sees them.
//!
//! `circum/_native.pyi` lists the same names. Whatever can take long lets go of the interpreter's lock.

mod call;
mod nested;
mod stored;

use std::ffi::OsString;

use circum::Failure;
use pyo3::prelude::*;

pyo3::import_exception!(circum, Error);
pyo3::import_exception!(circum, UsageError);

fn raised(Failure { message, is_usage }: Failure) -> PyErr {
    if is_usage { UsageError::new_err(message) } else { Error::new_err(message) }
}

/// Runs a command line as the whole work of this process, and returns the exit status.
#[pyfunction]
fn main(py: Python<'_>, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| circum::main(program, arguments))
}

#[pyfunction]
fn options_of(command: &str) -> Vec<String> {
    circum::options_of(command)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(options_of, module)?)?;
    module.add_class::<call::Call>()?;
    module.add_class::<call::News>()?;
    module.add_class::<stored::Stored>()?;
    module.add_class::<stored::Part>()
}

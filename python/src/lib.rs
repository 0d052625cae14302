//! `circum._native`: the library's operations and saved formulas, as Python sees them.
//!
//! `circum/_native.pyi` lists the same names. Whatever can take long lets go of the interpreter's lock.

mod call;
mod cluster;
mod dense;
mod formulas;
mod keywords;
mod nested;
mod real;
mod stored;
mod terms;

use circum_library::Failure;
use pyo3::prelude::*;

pyo3::import_exception!(circum, Error);
pyo3::import_exception!(circum, UsageError);

fn raised(error: impl Into<anyhow::Error>) -> PyErr {
    exception(Failure::of(error))
}

fn exception(Failure { message, is_usage }: Failure) -> PyErr {
    if is_usage { UsageError::new_err(message) } else { Error::new_err(message) }
}

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::call::{Call, News};
    #[pymodule_export]
    use crate::cluster::{cancel, fetch, pause, priority, resume, status, submit, watch};
    #[pymodule_export]
    use crate::dense::dense;
    #[pymodule_export]
    use crate::formulas::{compute, convert, expand, export, factors, plan, shape, verify};
    #[pymodule_export]
    use crate::real::{condition, diagram, eliminate, eval, radii, roots, solve};
    #[pymodule_export]
    use crate::stored::{Part, Stored};
    #[pymodule_export]
    use crate::terms::{diff, terms};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs a command line as the whole work of this process, and returns the exit status.
    #[pyfunction]
    fn main(py: Python<'_>, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| circum::main(program, arguments))
    }

    /// For a process that does one operation and nothing else.
    #[pyfunction]
    fn prepare_process() {
        circum::prepare_process();
        crate::call::IS_ALONE.store(true, std::sync::atomic::Ordering::Relaxed);
    }
}

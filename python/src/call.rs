//! A running command.

use std::ffi::OsString;
use std::time::Duration;

use pyo3::prelude::*;

use crate::raised;

/// Python notices Ctrl-C and redraws its bar between two waits.
const PATIENCE: Duration = Duration::from_millis(100);

#[pyclass(frozen)]
pub struct Call(circum::Call);

#[pyclass(frozen, get_all)]
pub struct News {
    output: Vec<u8>,
    notes: Vec<String>,
    stage: Option<(String, f64, String)>,
    has_ended: bool,
    error: Option<Py<PyAny>>,
}

#[pymethods]
impl Call {
    #[new]
    fn start(arguments: Vec<OsString>, input: String) -> PyResult<Self> {
        circum::Call::start(arguments, input).map(Self).map_err(raised)
    }

    fn wait(&self, py: Python<'_>) -> News {
        let circum::News { output, notes, stage, outcome } = py.detach(|| self.0.wait(PATIENCE));
        News {
            output,
            notes,
            stage: stage.map(|stage| (stage.phase, stage.fraction, stage.left)),
            has_ended: outcome.is_some(),
            error: outcome.and_then(Result::err).map(|it| raised(it).into_value(py).into_any()),
        }
    }

    fn stop(&self) -> bool {
        self.0.stop()
    }
}

//! The operations of a cluster's client.

use circum_library::cluster::{Client, Connection, Fetching, Submission};
use circum_library::values;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::Call;
use crate::formulas::{Asked, saved_in};
use crate::keywords::Keywords;

fn connection(keywords: &Keywords<'_>) -> PyResult<Connection> {
    Ok(Connection {
        coordinators: keywords.texts("coordinator")?,
        token: keywords.text("token")?,
        token_file: keywords.path("token_file")?,
        tls_ca: keywords.path("tls_ca")?,
    })
}

fn start(
    keywords: &Keywords<'_>,
    operation: impl FnOnce(Client) -> anyhow::Result<String> + Send + 'static,
) -> PyResult<Call> {
    let connection = connection(keywords)?;
    Call::start(move |context| operation(Client::new(&connection, context)?))
}

#[pyfunction]
pub fn status(id: Option<&str>, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("status", options)?;
    let id = id.map(|id| keywords.parsed("id", id, str::parse)).transpose()?;
    start(&keywords, move |client| Ok(serde_json::to_string(&client.status(id)?)?))
}

/// Each update is a status.
#[pyfunction]
pub fn watch(id: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("status", options)?;
    let (id, connection) = (keywords.parsed("id", id, str::parse)?, connection(&keywords)?);
    Call::with_updates(move |context, update| {
        let show = |status: &_| Ok(serde_json::to_string(status).map(update)?);
        Client::new(&connection, context)?.watch(Some(id), show).map(|()| String::new())
    })
}

#[pyfunction]
pub fn submit(subject: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("submit", options)?;
    let (asked, wait) = (Asked::of(subject, &keywords)?, keywords.flag("wait")?);
    let submission = Submission {
        priority: keywords.value("priority", str::parse)?,
        nodes: keywords.value("nodes", values::nodes)?,
        key: keywords.text("key")?,
        ignore_disk: keywords.flag("ignore_disk")?,
    };
    let connection = connection(&keywords)?;
    Call::start(move |context| {
        let (job, client) = (asked.job(context)?, Client::new(&connection, context)?);
        let id = client.submit(&job, submission)?;
        wait.then(|| client.wait(id)).transpose().map(|_| id.to_string())
    })
}

/// An operation on one job that has no answer.
fn steer<T>(
    command: &'static str,
    id: &str,
    options: Bound<'_, PyDict>,
    operation: impl FnOnce(&Client, i64) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<Call> {
    let keywords = Keywords::of(command, options)?;
    let id = keywords.parsed("id", id, str::parse)?;
    start(&keywords, move |client| operation(&client, id).map(|_| String::new()))
}

#[pyfunction]
pub fn cancel(id: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    steer("cancel", id, options, Client::cancel)
}

#[pyfunction]
pub fn pause(id: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    steer("pause", id, options, Client::pause)
}

#[pyfunction]
pub fn resume(id: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    steer("resume", id, options, Client::resume)
}

#[pyfunction]
pub fn priority(id: &str, priority: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let priority =
        Keywords::of("priority", options.clone())?.parsed("priority", priority, str::parse)?;
    steer("priority", id, options, move |client, id| client.set_priority(id, priority))
}

#[pyfunction]
pub fn fetch(id: &str, options: Bound<'_, PyDict>) -> PyResult<Call> {
    let keywords = Keywords::of("fetch", options)?;
    let options = Fetching {
        id: keywords.parsed("id", id, str::parse)?,
        degrees: keywords.text("degree")?,
        out: keywords.path("out")?,
        ignore_disk: keywords.flag("ignore_disk")?,
        wait: keywords.flag("wait")?,
    };
    start(&keywords, move |client| saved_in(client.fetch(&options)?.directory))
}

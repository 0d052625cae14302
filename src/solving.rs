//! What `solve` and `eliminate` share: a file to read, and a time limit.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Result, anyhow};
use circum_real::reader::MAX_EXPRESSION_BYTES;
use circum_solver::{Deadline, Error};

use crate::caller::{self, Caller};
use crate::{input, progress};

const MAX_SECONDS: f64 = 1e7;

/// For work that is deep in one long calculation when its time is up.
const GRACE: Duration = Duration::from_millis(500);

/// The recursion goes with the size of the problem.
const STACK_BYTES: usize = 256 << 20;

#[derive(clap::Args)]
pub struct Source {
    /// Read this file instead
    #[arg(long)]
    file: Option<PathBuf>,
}

impl Source {
    /// The file's text, or else that of each argument.
    pub fn texts(&self, arguments: &[String]) -> Result<Vec<String>> {
        match &self.file {
            Some(path) => Ok(vec![input::file(path, MAX_EXPRESSION_BYTES)?]),
            None => arguments.iter().map(|it| input::text(it, MAX_EXPRESSION_BYTES)).collect(),
        }
    }
}

#[derive(clap::Args)]
pub struct Timeout {
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    timeout: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&it| 0.0 < it && it <= MAX_SECONDS);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("give a number of seconds, above 0 and up to 10000000")
}

impl Timeout {
    pub fn run<T: Send + 'static>(
        &self,
        phase: &'static str,
        work: impl FnOnce(&Deadline) -> Result<T, Error> + Send + 'static,
    ) -> Result<T> {
        let (deadline, (done, outcome)) = (Deadline::after(self.timeout), mpsc::channel());
        let shared = deadline.clone();
        caller::on_stop(move || shared.stop());
        let finish = move || _ = done.send(work(&deadline));
        if Caller::current().is_some() {
            // Its process may fork later, which the global pool would not survive.
            caller::pool().stack_size(STACK_BYTES).build()?.spawn(finish);
        } else {
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn(finish)?;
        }
        match progress::if_slow(phase, |_| outcome.recv_timeout(self.timeout + GRACE)) {
            Ok(Err(Error::Timeout)) | Err(RecvTimeoutError::Timeout) => Err(anyhow!(
                "timed out: there is no answer after {} s; --timeout sets the limit",
                self.timeout.as_secs_f64()
            )),
            outcome => Ok(outcome??),
        }
    }
}

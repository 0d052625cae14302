//! An operation that runs on threads of its own, while Python waits for its news.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow};
use circum_library::{Context, Failure, Reporter, Stage};
use pyo3::prelude::*;

use crate::{exception, raised};

/// Python notices Ctrl-C and redraws its bar between two waits.
const PATIENCE: Duration = Duration::from_millis(100);

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Whether this process does one operation and then ends, as it does under a limit on memory.
pub static IS_ALONE: AtomicBool = AtomicBool::new(false);

/// It is stopped if it is dropped.
#[pyclass(frozen)]
pub struct Call {
    context: Context,
    mailbox: Arc<Mailbox>,
}

/// What an operation has said since Python last asked.
#[pyclass(frozen, get_all)]
pub struct News {
    notes: Vec<String>,
    /// The reports so far of an operation that makes several.
    updates: Vec<String>,
    /// The phase, the share that is done, and the time left in words.
    stage: Option<(String, f64, String)>,
    has_ended: bool,
}

#[derive(Default)]
struct Mailbox {
    unread: Mutex<Unread>,
    ended: Condvar,
}

#[derive(Default)]
struct Unread {
    notes: Vec<String>,
    updates: Vec<String>,
    stage: Option<Stage>,
    outcome: Option<Result<String, Failure>>,
}

impl Mailbox {
    fn unread(&self) -> MutexGuard<'_, Unread> {
        self.unread.lock().expect("no holder of the lock panics")
    }
}

impl Reporter for Mailbox {
    fn note(&self, message: &str) {
        self.unread().notes.push(message.into());
    }

    fn show(&self, stage: Option<Stage>) {
        self.unread().stage = stage;
    }
}

impl Call {
    /// The operation's report is text, or else JSON.
    pub fn start(
        operation: impl FnOnce(&Context) -> Result<String> + Send + 'static,
    ) -> PyResult<Self> {
        Self::with_updates(|context, _| operation(context))
    }

    /// The operation is also given a function that takes its updates.
    pub fn with_updates(
        operation: impl FnOnce(&Context, &dyn Fn(String)) -> Result<String> + Send + 'static,
    ) -> PyResult<Self> {
        let mailbox = Arc::new(Mailbox::default());
        let context = Context::new(mailbox.clone());
        let call = Self { context: context.clone(), mailbox: mailbox.clone() };
        let run = move || {
            let work = || operation(&context, &|update| mailbox.unread().updates.push(update));
            let in_pool = || {
                if IS_ALONE.load(Ordering::Relaxed) {
                    work()
                } else {
                    context.own_pool(STACK_BYTES)?.install(work)
                }
            };
            let outcome = catch_unwind(AssertUnwindSafe(in_pool))
                .unwrap_or_else(|_| Err(anyhow!("the work broke off")));
            mailbox.unread().outcome = Some(outcome.map_err(Failure::of));
            mailbox.ended.notify_all();
        };
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(run)
            .context("cannot start a thread")
            .map_err(raised)?;
        Ok(call)
    }
}

#[pymethods]
impl Call {
    /// Returns as soon as the operation has ended, or after a moment.
    fn wait(&self, py: Python<'_>) -> News {
        py.detach(|| {
            let is_running = |unread: &mut Unread| unread.outcome.is_none();
            let waited =
                self.mailbox.ended.wait_timeout_while(self.mailbox.unread(), PATIENCE, is_running);
            let mut unread = waited.expect("no holder of the lock panics").0;
            let stage = unread
                .stage
                .take()
                .map(|it| (it.phase.clone(), it.fraction, circum::time_left(&it)));
            News {
                notes: std::mem::take(&mut unread.notes),
                updates: std::mem::take(&mut unread.updates),
                stage,
                has_ended: unread.outcome.is_some(),
            }
        })
    }

    /// The report of an operation that has ended, or its error. The report is given out once.
    fn report(&self) -> PyResult<String> {
        match &mut self.mailbox.unread().outcome {
            Some(Ok(report)) => Ok(std::mem::take(report)),
            Some(Err(failure)) => Err(exception(failure.clone())),
            None => Err(raised(anyhow!("the operation has not ended"))),
        }
    }

    /// Returns whether the operation will end soon, and must be waited for.
    fn stop(&self) -> bool {
        self.context.stop()
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.stop();
    }
}

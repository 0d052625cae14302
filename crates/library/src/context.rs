//! The line between an operation and its caller: news one way, and a stop the other.

use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use anyhow::{Context as _, Result};
use circum_algebra::interrupt::Interrupt;
use circum_runner::Cancellation;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Hears the news of an operation, from any of its threads.
pub trait Reporter: Send + Sync {
    /// Something that a person would want to know.
    fn note(&self, message: &str);

    /// How far the work has come, or `None` once there is nothing more to show.
    fn show(&self, stage: Option<Stage>);
}

/// What a progress bar shows.
pub struct Stage {
    /// What happens now.
    pub phase: String,
    /// The share of all the work that is done.
    pub fraction: f64,
    /// An estimate of the time left.
    pub left: Option<Duration>,
}

/// What every operation is given. Its clones are all the same.
#[derive(Clone)]
pub struct Context {
    pub(crate) reporter: Arc<dyn Reporter>,
    /// For the calculations that have no brake, such as planning.
    interrupt: Interrupt,
    /// What stops the operation's work. `None` once they have been used.
    brakes: Arc<Mutex<Option<Vec<Brake>>>>,
}

type Brake = Box<dyn FnOnce() + Send>;

impl Context {
    /// For one operation.
    pub fn new(reporter: Arc<dyn Reporter>) -> Self {
        Self {
            reporter,
            interrupt: Interrupt::default(),
            brakes: Arc::new(Mutex::new(Some(vec![]))),
        }
    }

    /// Asks the operation to end. Returns whether it will do so soon, with its files in order. If not, it
    /// has no files and need not be waited for.
    pub fn stop(&self) -> bool {
        let brakes = self.brakes().take().unwrap_or_default();
        let can_stop = !brakes.is_empty();
        self.interrupt.raise();
        brakes.into_iter().for_each(|brake| brake());
        can_stop
    }

    /// Threads whose calculations unwind at a stop. 0 means one for each core.
    pub fn pool(&self, threads: usize) -> Result<ThreadPool> {
        self.threads().num_threads(threads).build().context("cannot start the threads")
    }

    /// The same for an operation itself, in a process that may be forked later: the global pool would have
    /// no threads there.
    pub fn own_pool(&self, stack_bytes: usize) -> Result<ThreadPool> {
        self.threads().stack_size(stack_bytes).build().context("cannot start the threads")
    }

    fn threads(&self) -> ThreadPoolBuilder {
        let interrupt = self.interrupt.clone();
        // By default, a panic in a detached job would abort the process.
        ThreadPoolBuilder::new().start_handler(move |_| interrupt.obey()).panic_handler(drop)
    }

    pub(crate) fn note(&self, message: impl Display) {
        self.reporter.note(&message.to_string());
    }

    pub(crate) fn on_stop(&self, brake: impl FnOnce() + Send + 'static) {
        match &mut *self.brakes() {
            Some(brakes) => brakes.push(Box::new(brake)),
            None => brake(),
        }
    }

    /// One that a stop cancels.
    pub(crate) fn cancellation(&self) -> Cancellation {
        let cancellation = Cancellation::default();
        let shared = cancellation.clone();
        self.on_stop(move || shared.cancel());
        cancellation
    }

    fn brakes(&self) -> MutexGuard<'_, Option<Vec<Brake>>> {
        self.brakes.lock().expect("no holder of the lock panics")
    }
}

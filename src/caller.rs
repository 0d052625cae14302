//! The program that has started a command as a [`Call`](crate::Call), and stands in for its terminal.
//!
//! Each thread of the command knows it, so that the commands themselves need not.

use std::cell::RefCell;
use std::io::{self, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::Duration;

use circum_real::interrupt::Interrupt;
use circum_runner::Cancellation;

use crate::Failure;

thread_local! {
    static CURRENT: RefCell<Option<Caller>> = const { RefCell::new(None) };
}

/// What a command has said since it was last asked.
#[derive(Default)]
pub struct News {
    /// Its standard output.
    pub output: Vec<u8>,
    /// The lines of its standard error.
    pub notes: Vec<String>,
    /// How far it has come.
    pub stage: Option<Stage>,
    /// How it ended. This is told every time.
    pub outcome: Option<Result<(), Failure>>,
}

/// What a progress bar shows.
pub struct Stage {
    /// What happens now.
    pub phase: String,
    /// The share of all the work that is done.
    pub fraction: f64,
    /// An estimate of the time left, in words.
    pub left: String,
}

#[derive(Clone)]
pub struct Caller(Arc<Shared>);

struct Shared {
    input: String,
    news: Mutex<News>,
    ended: Condvar,
    /// For the calculations that have no brake, such as planning.
    interrupt: Interrupt,
    /// What stops the command's work. `None` once they have been used.
    brakes: Mutex<Option<Vec<Brake>>>,
}

type Brake = Box<dyn FnOnce() + Send>;

impl Caller {
    pub fn new(input: String) -> Self {
        Self(Arc::new(Shared {
            input,
            news: Mutex::default(),
            ended: Condvar::new(),
            interrupt: Interrupt::default(),
            brakes: Mutex::new(Some(vec![])),
        }))
    }

    /// `None` on the command line.
    pub fn current() -> Option<Self> {
        CURRENT.with_borrow(Clone::clone)
    }

    /// The command's standard input.
    pub fn input(&self) -> &str {
        &self.0.input
    }

    pub fn news(&self) -> MutexGuard<'_, News> {
        self.0.news.lock().expect("no holder of the lock panics")
    }

    pub fn end(&self, outcome: Result<(), Failure>) {
        self.news().outcome = Some(outcome);
        self.0.ended.notify_all();
    }

    /// Takes the news, when the command ends or the time is up.
    pub fn wait(&self, patience: Duration) -> News {
        let is_running = |news: &mut News| news.outcome.is_none();
        let waited = self.0.ended.wait_timeout_while(self.news(), patience, is_running);
        let mut news = waited.expect("no holder of the lock panics").0;
        let next = News { outcome: news.outcome.clone(), ..News::default() };
        std::mem::replace(&mut news, next)
    }

    /// Returns whether the command was at work that can stop.
    pub fn stop(&self) -> bool {
        let brakes = self.brakes().take().unwrap_or_default();
        let can_stop = !brakes.is_empty();
        self.0.interrupt.raise();
        brakes.into_iter().for_each(|brake| brake());
        can_stop
    }

    fn is_stopped(&self) -> bool {
        self.brakes().is_none()
    }

    fn brakes(&self) -> MutexGuard<'_, Option<Vec<Brake>>> {
        self.0.brakes.lock().expect("no holder of the lock panics")
    }
}

impl Write for Caller {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_stopped() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.news().output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Makes `caller` that of this thread.
pub fn adopt(caller: Option<Caller>) {
    caller.iter().for_each(|caller| caller.0.interrupt.obey());
    CURRENT.set(caller);
}

/// A pool whose threads have the caller of this one.
pub fn pool() -> rayon::ThreadPoolBuilder {
    let caller = Caller::current();
    // By default, a panic in a detached job would abort the process.
    rayon::ThreadPoolBuilder::new()
        .start_handler(move |_| adopt(caller.clone()))
        .panic_handler(drop)
}

/// Has `brake` run when the caller stops the command. On the command line, a signal does the stopping.
pub fn on_stop(brake: impl FnOnce() + Send + 'static) {
    let Some(caller) = Caller::current() else { return };
    match &mut *caller.brakes() {
        Some(brakes) => brakes.push(Box::new(brake)),
        None => brake(),
    }
}

/// One that the caller's stop cancels.
pub fn cancellation() -> Cancellation {
    let cancellation = Cancellation::default();
    let shared = cancellation.clone();
    on_stop(move || shared.cancel());
    cancellation
}

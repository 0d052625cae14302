//! A limit on all the work of an operation.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, anyhow};
use circum_algebra::interrupt::{self, Interrupt};
use circum_runner::memory::resource_limit;
use circum_solver::{Deadline, Error};
use rayon::ThreadBuilder;

use crate::Context;
use crate::progress::Progress;
use crate::values::MAX_TIMEOUT;

/// Work that ends sooner than this shows no progress.
const SLOW: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);

/// For work that hands in what it has when its time is up.
const GRACE: Duration = Duration::from_millis(250);

/// The recursion of the first thread goes with the size of the problem. The others only help it.
const FIRST_STACK_BYTES: usize = 256 << 20;
const STACK_BYTES: usize = 4 << 20;

/// The limit that has passed.
#[derive(Debug, thiserror::Error)]
#[error("timed out: there is no answer after {} s; --timeout sets the limit", .0.as_secs_f64())]
pub struct TimedOut(Duration);

/// What some work is doing, and the share of it that is done. Its clones are all the same.
#[derive(Clone)]
pub struct Phase(Arc<Mutex<(&'static str, f64)>>);

impl Phase {
    /// The work writes nothing, so it can be stopped here.
    pub fn report(&self, name: &'static str, share: f64) {
        interrupt::check();
        *self.latest() = (name, share);
    }

    fn latest(&self) -> MutexGuard<'_, (&'static str, f64)> {
        self.0.lock().expect("no holder of the lock panics")
    }
}

/// Runs `work` on threads of its own, and leaves it if its time is up or it is stopped. So it must write
/// no file.
pub fn within<T: Send + 'static>(
    limit: Option<Duration>,
    context: &Context,
    work: impl FnOnce(&Deadline, &Phase) -> Result<T> + Send + 'static,
) -> Result<T> {
    let limit = limit.unwrap_or(MAX_TIMEOUT);
    let (deadline, phase) = (Deadline::after(limit), Phase(Arc::new(Mutex::new(("reading", 0.0)))));
    let (interrupt, (done, ended)) = (Interrupt::default(), mpsc::channel());

    let stopped = done.clone();
    context.on_stop(move || _ = stopped.send(Err(anyhow!("stopped"))));
    let (own_deadline, own_phase) = (deadline.clone(), phase.clone());
    start(
        interrupt.clone(),
        Box::new(move || {
            let work = std::panic::AssertUnwindSafe(|| work(&own_deadline, &own_phase));
            let broken = |_| Err(anyhow!("the work broke off"));
            _ = done.send(std::panic::catch_unwind(work).unwrap_or_else(broken));
        }),
    )?;
    let (progress, end, mut pause) = (Progress::new(context), Instant::now() + limit + GRACE, SLOW);
    let outcome = loop {
        match ended.recv_timeout(pause.min(end.saturating_duration_since(Instant::now()))) {
            Err(RecvTimeoutError::Timeout) if Instant::now() < end => pause = TICK,
            outcome => break outcome,
        }
        let (name, share) = *phase.latest();
        progress.show(name.into(), share, None);
    };
    deadline.stop();
    interrupt.raise();
    match outcome {
        Ok(Ok(answer)) => Ok(answer),
        Ok(Err(error)) if !is_timeout(&error) => Err(error),
        _ => Err(TimedOut(limit).into()),
    }
}

fn is_timeout(error: &anyhow::Error) -> bool {
    #[cfg(feature = "diagram")]
    if let Some(circum_diagram::Error::Solver(Error::Timeout)) = error.downcast_ref() {
        return true;
    }
    error.downcast_ref() == Some(&Error::Timeout)
}

/// In a new pool, since the global one would have no threads in a process that is forked later.
fn start(interrupt: Interrupt, work: Box<dyn FnOnce() + Send>) -> Result<()> {
    // A stack counts against `ulimit -v` whether or not it is used.
    let share = resource_limit().map_or(usize::MAX, |limit| limit.bytes as usize / 8);
    let first_stack = FIRST_STACK_BYTES.min(share).max(STACK_BYTES);
    let spawn = |thread: ThreadBuilder| {
        let stack = if thread.index() == 0 { first_stack } else { STACK_BYTES };
        let interrupt = interrupt.clone();
        let run = move || {
            interrupt.obey();
            thread.run();
        };
        std::thread::Builder::new().stack_size(stack).spawn(run).map(drop)
    };
    let pool = rayon::ThreadPoolBuilder::new().spawn_handler(spawn).build();
    let work = Mutex::new(Some(work));
    pool.context("cannot start the threads")?.spawn_broadcast(move |thread| {
        if thread.index() == 0
            && let Some(work) = work.lock().ok().and_then(|mut work| work.take())
        {
            work();
        }
    });
    Ok(())
}

//! `--timeout`: a limit on all the work of a command that reads typed input, the reading included.

use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use circum_real::interrupt::Interrupt;
use circum_runner::memory::resource_limit;
use circum_solver::{Deadline, Error};
use rayon::ThreadBuilder;

use crate::caller::{self, Caller};
use crate::progress::{self, Phase};

const MAX_SECONDS: f64 = 1e7;

/// For work that hands in what it has when its time is up.
const GRACE: Duration = Duration::from_millis(250);

/// The recursion of the first thread goes with the size of the problem. The others only help it.
const FIRST_STACK_BYTES: usize = 256 << 20;
const STACK_BYTES: usize = 4 << 20;

/// A command gives it a default with `mut_arg`.
#[derive(clap::Args, Clone, Copy)]
pub struct Timeout {
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&it| 0.0 < it && it <= MAX_SECONDS);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("give a number of seconds, above 0 and up to 10000000")
}

impl Timeout {
    /// Runs `work` on threads of its own, and leaves it if its time is up or its caller stops it. So it
    /// must write no file.
    pub fn run<T: Send + 'static>(
        self,
        work: impl FnOnce(&Deadline, &Phase) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let limit = self.timeout.unwrap_or(Duration::from_secs_f64(MAX_SECONDS));
        let (deadline, phase) = (Deadline::after(limit), Phase::new("reading"));
        let (interrupt, (done, outcome)) = (Interrupt::default(), mpsc::channel());

        let stopped = done.clone();
        caller::on_stop(move || _ = stopped.send(Err(anyhow!("stopped"))));
        let (own_deadline, own_phase) = (deadline.clone(), phase.clone());
        start(interrupt.clone(), move || {
            let work = std::panic::AssertUnwindSafe(|| work(&own_deadline, &own_phase));
            let broken = |_| Err(anyhow!("the work broke off"));
            _ = done.send(std::panic::catch_unwind(work).unwrap_or_else(broken));
        })?;
        let outcome = progress::if_slow(&phase, || outcome.recv_timeout(limit + GRACE));
        deadline.stop();
        interrupt.raise();
        match outcome {
            Ok(Err(error)) if !is_timeout(&error) => Err(error),
            Ok(Ok(answer)) => Ok(answer),
            Ok(Err(_)) | Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => bail!(
                "timed out: there is no answer after {} s; --timeout sets the limit",
                limit.as_secs_f64()
            ),
        }
    }
}

fn is_timeout(error: &anyhow::Error) -> bool {
    #[cfg(feature = "network")]
    if let Some(circum_diagram::Error::Solver(Error::Timeout)) = error.downcast_ref() {
        return true;
    }
    error.downcast_ref() == Some(&Error::Timeout)
}

/// In a new pool, since the global one would have no threads in a process that is forked later.
fn start(interrupt: Interrupt, work: impl FnOnce() + Send + 'static) -> Result<()> {
    let caller = Caller::current();
    // A stack counts against `ulimit -v` whether or not it is used.
    let share = resource_limit().map_or(usize::MAX, |limit| limit.bytes as usize / 8);
    let first_stack = FIRST_STACK_BYTES.min(share).max(STACK_BYTES);
    let spawn = |thread: ThreadBuilder| {
        let stack = if thread.index() == 0 { first_stack } else { STACK_BYTES };
        let (caller, interrupt) = (caller.clone(), interrupt.clone());
        let run = move || {
            caller::adopt(caller);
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

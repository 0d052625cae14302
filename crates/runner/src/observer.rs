//! The line between a run and its caller: progress one way, cancellation the other.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use circum_engine::Control;

use crate::{Error, Result, Runner};

/// How often a long task's progress is passed on, and a cancellation noticed.
const TICK: Duration = Duration::from_millis(200);

/// Hears how far a run has come, from any of its threads. Amounts of *work* are estimates, in
/// multiplications. `()` hears nothing.
#[allow(unused_variables)]
pub trait Observer: Sync {
    /// This much work is left. The figure grows if another prime turns out to be needed.
    fn expect(&self, work: f64) {}

    /// This is what happens now.
    fn begin(&self, phase: String) {}

    /// This much was just done.
    fn advance(&self, work: f64) {}

    /// This much was done by an earlier run.
    fn skip(&self, work: f64) {}

    /// Something that a person would want to know.
    fn note(&self, message: &str) {}
}

impl Observer for () {}

/// Stops a run from another thread. Its clones all stop the same one.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Has the run return [`Error::Cancelled`] soon.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl Runner<'_> {
    /// Runs a task of this much `work`, while another thread passes its progress out and a
    /// cancellation in.
    pub(crate) fn follow<T>(&self, work: f64, task: impl FnOnce(&Control) -> T) -> T {
        let (control, (running, ended)) = (&Control::new(self.kernel), mpsc::channel::<()>());
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut counted = 0.0;
                while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    if self.cancellation.check().is_err() {
                        control.cancel();
                    }
                    let now = work * f64::from(control.progress());
                    self.observer.advance(now - std::mem::replace(&mut counted, now));
                }
                self.observer.advance(work - counted);
            });
            let _running = running;
            task(control)
        })
    }
}

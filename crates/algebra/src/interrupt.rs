//! Stopping long calculations that write nothing, from another thread.
//!
//! Such a calculation calls [`check`] in its loops. Once its thread's [`Interrupt`] is raised, that call
//! unwinds the thread's stack, which frees what the calculation holds. Whoever started the thread catches
//! the unwinding. A thread that obeys no interrupt is never stopped.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

thread_local! {
    static OBEYED: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// A signal to stop. Its clones are all the same signal.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// The one that this thread obeys, for the threads that it starts.
    pub fn of_this_thread() -> Self {
        OBEYED.with_borrow(Clone::clone).unwrap_or_default()
    }

    /// Makes this thread obey it.
    pub fn obey(&self) {
        OBEYED.set(Some(self.clone()));
    }

    /// Stops each thread that obeys it, at that thread's next [`check`].
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }
}

/// Unwinds, without a panic's message, if this thread is to stop.
pub fn check() {
    if OBEYED.with_borrow(|obeyed| obeyed.as_ref().is_some_and(|it| it.0.load(Relaxed))) {
        std::panic::resume_unwind(Box::new(()));
    }
}

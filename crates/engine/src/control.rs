//! The line between a running task and whoever started it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use circum_algebra::kernel::Kernel;

use crate::TaskError;

/// Tells a task which kernel to use and when to stop, and hears how far it has come.
#[derive(Debug)]
pub struct Control {
    /// The instructions to use.
    pub kernel: Kernel,
    cancelled: AtomicBool,
    /// The bits of an `f32`.
    progress: AtomicU32,
}

impl Control {
    /// For one task.
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, cancelled: AtomicBool::new(false), progress: AtomicU32::new(0) }
    }

    /// Asks the task to stop. One that takes well under a second may finish instead.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// The share of the task that is done, from 0 to 1.
    pub fn progress(&self) -> f32 {
        f32::from_bits(self.progress.load(Ordering::Relaxed))
    }

    /// Called by the task with the share that it has done. Fails if it is to stop.
    pub fn report(&self, progress: f32) -> Result<(), TaskError> {
        self.progress.store(progress.to_bits(), Ordering::Relaxed);
        self.ensure_wanted()
    }

    /// Fails if the task is to stop.
    pub fn ensure_wanted(&self) -> Result<(), TaskError> {
        if self.cancelled.load(Ordering::Relaxed) { Err(TaskError::Cancelled) } else { Ok(()) }
    }
}

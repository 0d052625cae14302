//! The right to work on one task or errand, and whether that work is getting anywhere.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use circum_engine::Control;
use circum_proto::{Attempt, PATIENCE};
use tokio_util::sync::CancellationToken;

/// An attempt that the heartbeat renews.
#[derive(Clone)]
pub struct Lease {
    pub attempt: Attempt,
    pub control: Arc<Control>,
    /// Cancelled when the coordinator says that the attempt is over.
    pub lost: CancellationToken,
    /// When the attempt's transfers began to fail, if none has succeeded since.
    failing_since: Arc<Mutex<Option<Instant>>>,
}

impl Lease {
    pub fn new(attempt: Attempt, control: Control) -> Self {
        Self {
            attempt,
            control: control.into(),
            lost: CancellationToken::new(),
            failing_since: Arc::default(),
        }
    }

    /// Hears how a transfer went.
    pub fn note_transfer(&self, has_succeeded: bool) {
        let mut since = self.failing_since();
        *since = (!has_succeeded).then(|| since.unwrap_or_else(Instant::now));
    }

    /// A stuck attempt is not renewed, so that another worker can have the task. It goes on trying,
    /// since no lease expires while the fault is the whole cluster's.
    pub fn is_stuck(&self) -> bool {
        self.failing_since().is_some_and(|since| since.elapsed() > PATIENCE)
    }

    fn failing_since(&self) -> MutexGuard<'_, Option<Instant>> {
        self.failing_since.lock().expect("no holder of the lock panics")
    }
}

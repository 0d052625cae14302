//! The claims that this coordinator has just made, so that a short task's upload needs no look-up.
//!
//! It is only a cache. Whether an upload counts is still for the database to say, when it finishes.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::queue::leased::{AttemptKey, Leased};

/// For a task that takes longer, the look-up costs nothing, and may save receiving a late block.
const FRESH: Duration = Duration::from_secs(1);
const CAPACITY: usize = 4096;

type Claims = HashMap<AttemptKey, (Instant, Leased)>;

#[derive(Default)]
pub struct RecentClaims(Mutex<Claims>);

impl RecentClaims {
    pub fn remember(&self, task: &Leased) {
        let mut claims = self.claims();
        if claims.len() >= CAPACITY {
            claims.clear();
        }
        claims.insert(task.key(), (Instant::now(), task.clone()));
    }

    /// Each claim is given out once.
    pub fn take(&self, attempt: AttemptKey) -> Option<Leased> {
        self.claims()
            .remove(&attempt)
            .filter(|(made, _)| made.elapsed() < FRESH)
            .map(|(_, task)| task)
    }

    fn claims(&self) -> MutexGuard<'_, Claims> {
        self.0.lock().expect("no holder of the lock panics")
    }
}

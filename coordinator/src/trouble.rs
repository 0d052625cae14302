//! What real work has lately run into, such as a full disk, which a probe would not notice.

use std::fmt;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

/// Something wrong with the database or the store.
#[derive(Clone, Debug)]
pub struct Ailment {
    /// It names no host, path or key, so anyone may hear it.
    pub summary: &'static str,
    pub detail: String,
}

impl fmt::Display for Ailment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.summary, circum_proto::printable(&self.detail, 500))
    }
}

/// The latest failure of some kind of work, until it is mended or forgotten.
pub struct Trouble {
    lasts: Duration,
    latest: Mutex<Option<(Instant, Ailment)>>,
}

impl Trouble {
    pub fn lasting(lasts: Duration) -> Self {
        Self { lasts, latest: Mutex::default() }
    }

    pub fn record(&self, ailment: Ailment) {
        *self.latest() = Some((Instant::now(), ailment));
    }

    pub fn clear(&self) {
        *self.latest() = None;
    }

    pub fn recent(&self) -> Option<Ailment> {
        self.latest()
            .clone()
            .filter(|(at, _)| at.elapsed() < self.lasts)
            .map(|(_, ailment)| ailment)
    }

    fn latest(&self) -> MutexGuard<'_, Option<(Instant, Ailment)>> {
        self.latest.lock().expect("no holder of the lock panics")
    }
}

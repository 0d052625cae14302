//! What keeps this coordinator from working, if anything does.
//!
//! There are two sources. *Probes* ask the database and the store a trivial question. *Trouble* is what
//! real work has lately run into, such as a full disk, which a probe would not notice.

use std::fmt;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::queue::cluster;
use crate::{Coordinator, database};

const DATABASE_PROBE_TIMEOUT: Duration = Duration::from_secs(2);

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

impl Coordinator {
    /// Why no task at all can finish here. Then the fault is nobody's who holds a lease.
    pub async fn outage(&self) -> Option<Ailment> {
        let probe = database::within(DATABASE_PROBE_TIMEOUT, cluster::try_writing(&self.database));
        probe.await.err().map(|error| database::ailment(&error)).or_else(|| self.store.outage())
    }

    /// The same, or else why some tasks cannot.
    pub async fn ailment(&self) -> Option<Ailment> {
        self.outage()
            .await
            .or_else(|| self.database.trouble())
            .or_else(|| self.store.read_trouble())
    }
}

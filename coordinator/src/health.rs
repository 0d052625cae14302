//! What keeps this coordinator from working, if anything does.
//!
//! There are two sources: *probes*, which ask the database and the store a trivial question, and
//! [trouble](crate::trouble).

use std::time::Duration;

use crate::queue::cluster;
use crate::trouble::Ailment;
use crate::{Coordinator, database};

const DATABASE_PROBE_TIMEOUT: Duration = Duration::from_secs(2);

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

//! The coordinator: it queues tasks in PostgreSQL, hands them to workers and folds their results.
//!
//! It holds no state of its own, so any number can serve one database and one block store.

mod access;
mod audit;
mod database;
mod duties;
mod error;
mod fold;
mod grpc;
mod health;
mod http;
mod intake;
mod metrics;
mod names;
mod parts;
mod private_postgres;
mod queue;
mod results;
mod saved_part;
mod server;
mod settings;
mod status;
mod store;
mod trouble;

use std::sync::Arc;
use std::time::Duration;

use circum_engine::{Catalog, Choice, Job, Plan, Plans};
use tokio_util::sync::CancellationToken;

pub use access::Tokens;
pub use error::StartError;
pub use private_postgres::PrivatePostgres;
pub use queue::sql::tasks::{CLAIM as CLAIM_SQL, FINISH as FINISH_SQL};
pub use server::Server;
pub use settings::{Settings, Tls};

use error::{Result, Shortage};

/// What the services and the duties share.
struct Coordinator {
    database: database::Database,
    store: store::Store,
    catalog: Catalog,
    plans: Plans,
    lease: Duration,
    trace_memory: u64,
    /// The most bytes that the blocks of all jobs may reserve.
    budget: Option<u64>,
    /// Whether workers use the store themselves, and do the large folds.
    is_direct: bool,
    signals: queue::signals::Signals,
    pools: fold::Pools,
    counters: metrics::Counters,
    recent_claims: intake::RecentClaims,
    resumable_uploads: intake::Resumable,
    status_cache: status::Cache,
    /// Each upload too large for one request holds buffers, so only so many run at once.
    large_uploads: tokio::sync::Semaphore,
    /// Blocks that workers report as unreadable are checked one at a time.
    block_checks: tokio::sync::Mutex<()>,
    stopping: CancellationToken,
}

impl Coordinator {
    async fn plan(self: &Arc<Self>, job: &Job) -> Result<Arc<dyn Plan>> {
        if let Some(plan) = self.plans.cached(job) {
            return Ok(plan);
        }
        // Not on the fold threads, which may be busy for minutes.
        let (this, job) = (Arc::clone(self), job.clone());
        Ok(tokio::task::spawn_blocking(move || this.plans.get(&job)).await??)
    }

    /// Why a job would not fit even if it had the store to itself, and went a band at a time.
    fn shortage(&self, choice: &Choice) -> Option<Shortage> {
        let over_budget = |budget| {
            let needed = queue::rounds::least_bytes(&*choice.plan);
            (needed > budget).then_some(Shortage::Budget { needed, budget })
        };
        let no_room = self.store.ensure_room(choice.estimate.disk_bytes).err();
        no_room.map(Shortage::Disk).or_else(|| self.budget.and_then(over_budget))
    }

    /// How long a signed URL lasts. A worker asks for another if it needs longer.
    fn url_lifetime(&self) -> Duration {
        (4 * self.lease).min(Duration::from_secs(3600))
    }
}

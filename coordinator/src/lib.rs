//! The coordinator: it queues tasks in PostgreSQL, hands them to workers and folds their results.
//!
//! It holds no state of its own, so any number can serve one database and one block store.

mod access;
mod database;
mod duties;
mod error;
mod fold;
mod grpc;
mod health;
mod http;
mod intake;
mod metrics;
mod parts;
mod private_postgres;
mod queue;
mod results;
mod server;
mod status;
mod store;

use std::sync::Arc;
use std::time::Duration;

use circum_formula::{Job, Plan, Plans};
use tokio_util::sync::CancellationToken;

pub use access::Tokens;
pub use error::StartError;
pub use private_postgres::PrivatePostgres;
pub use queue::transitions::{CLAIM_SQL, FINISH_SQL};
pub use server::{Server, Settings, Tls};

use error::Result;

/// What the services and the duties share.
struct Coordinator {
    database: database::Database,
    store: store::Store,
    plans: Plans,
    lease: Duration,
    trace_memory: u64,
    signals: queue::signals::Signals,
    /// The threads that folds run on.
    pool: rayon::ThreadPool,
    counters: metrics::Counters,
    recent_claims: intake::RecentClaims,
    status_cache: status::Cache,
    /// Each upload too large for one request holds buffers, so only so many run at once.
    large_uploads: tokio::sync::Semaphore,
    stopping: CancellationToken,
}

impl Coordinator {
    async fn plan(self: &Arc<Self>, job: Job) -> Result<Arc<dyn Plan>> {
        if let Some(plan) = self.plans.cached(job) {
            return Ok(plan);
        }
        // Not on the fold threads, which may be busy for hours.
        let this = Arc::clone(self);
        Ok(tokio::task::spawn_blocking(move || this.plans.get(job)).await??)
    }

    /// Runs `body` on the fold threads.
    async fn compute<T: Send + 'static>(
        self: &Arc<Self>,
        body: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> Result<T> {
        let this = Arc::clone(self);
        Ok(tokio::task::spawn_blocking(move || this.pool.install(|| body(&this))).await?)
    }
}

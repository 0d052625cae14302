//! The maintenance that every coordinator does. Each duty is safe to do twice at once.

pub mod admit;
mod reroute;
mod sweep;

use std::sync::Arc;
use std::time::{Duration, Instant};

use tracing::warn;

use crate::Coordinator;
use crate::error::Result;
use crate::queue::{backups, events, jobs, suspects, tasks, workers};

const SECOND: Duration = Duration::from_secs(1);
const PROBE_INTERVAL: Duration = Duration::from_secs(3);
const PRUNE_INTERVAL: Duration = Duration::from_secs(600);

pub async fn keep_house(coordinator: Arc<Coordinator>) {
    let Coordinator { database, lease, signals, store, stopping, .. } = &*coordinator;
    let reap = || async {
        // Whenever this coordinator has had an outage, so may those who hold leases.
        while coordinator.outage().await.is_some() {
            tokio::time::sleep(SECOND).await;
        }
        let well_since = Instant::now();
        while coordinator.outage().await.is_none() {
            if well_since.elapsed() >= *lease {
                tasks::reap(database, *lease).await?;
            }
            tokio::time::sleep(SECOND.min(*lease / 4)).await;
        }
        Ok(())
    };
    let prune = || async {
        jobs::prune(database).await?;
        workers::prune(database).await?;
        Ok(events::prune(database).await?)
    };
    let hurry = || async {
        backups::drop_needless(database).await?;
        backups::add(database).await?;
        Ok(suspects::lift_idle_bars(database).await?)
    };
    let expire = || async {
        coordinator.resumable_uploads.expire().await;
        Ok(())
    };
    let duties = async {
        tokio::join!(
            repeat("reap", SECOND / 10, reap),
            repeat("listen", SECOND, || async { Ok(signals.relay(database).await?) }),
            repeat("probe", PROBE_INTERVAL, || async { Ok(store.probe().await?) }),
            repeat("sweep", SECOND, || sweep::delete_garbage(&coordinator)),
            repeat("reroute", SECOND, || reroute::stranded_jobs(&coordinator)),
            repeat("admit", SECOND, || admit::due_rounds(&coordinator)),
            repeat("hurry", SECOND, hurry),
            repeat("expire", SECOND, expire),
            repeat("prune", PRUNE_INTERVAL, prune),
        )
    };
    stopping.run_until_cancelled(duties).await;
}

/// Does a duty for ever. A failure is logged once, however long it lasts.
async fn repeat<F: Future<Output = Result<()>>>(
    duty: &str,
    interval: Duration,
    body: impl Fn() -> F,
) {
    let mut was_failing = false;
    loop {
        let outcome = body().await;
        if let (Err(error), false) = (&outcome, was_failing) {
            warn!(duty, %error, "will keep trying");
        }
        was_failing = outcome.is_err();
        tokio::time::sleep(interval).await;
    }
}

//! The maintenance that every coordinator does. Each duty is safe to do twice at once.

mod sweep;

use std::sync::Arc;
use std::time::Duration;

use tracing::warn;

use crate::Coordinator;
use crate::error::Result;
use crate::queue::{self, cluster, events, jobs, tasks, workers};

const SECOND: Duration = Duration::from_secs(1);
const PRUNE_INTERVAL: Duration = Duration::from_secs(600);

pub async fn keep_house(coordinator: Arc<Coordinator>) {
    let Coordinator { database, lease, signals, stopping, .. } = &*coordinator;
    let reap = || async {
        // Whenever this coordinator has been without the database, workers may have been too.
        while !cluster::answers(database).await {
            tokio::time::sleep(SECOND).await;
        }
        tokio::time::sleep(*lease).await;
        loop {
            queue::promptly(tasks::reap(database, *lease)).await?;
            tokio::time::sleep(SECOND.min(*lease / 4)).await;
        }
    };
    let prune = || async {
        jobs::prune(database).await?;
        workers::prune(database).await?;
        Ok(events::prune(database).await?)
    };
    let duties = async {
        tokio::join!(
            repeat("reap", Duration::ZERO, reap),
            repeat("listen", SECOND, || async { Ok(signals.relay(database).await?) }),
            repeat("sweep", SECOND, || sweep::delete_garbage(&coordinator)),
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

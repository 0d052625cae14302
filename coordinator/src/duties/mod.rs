//! The maintenance that every coordinator does. Each duty is safe to do twice at once.

pub mod admit;
mod reroute;
mod sweep;

use std::sync::Arc;
use std::time::{Duration, Instant};

use tracing::warn;

use crate::error::Result;
use crate::queue::signals::Signal;
use crate::queue::{
    backups, cluster, demotion, endings, events, homes, jobs, suspects, tasks, workers,
};
use crate::{Coordinator, audit};

const SECOND: Duration = Duration::from_secs(1);
const PROBE_INTERVAL: Duration = Duration::from_secs(3);
const PRUNE_INTERVAL: Duration = Duration::from_secs(600);

pub async fn keep_house(coordinator: Arc<Coordinator>) {
    let Coordinator { database, lease, signals, store, stopping, .. } = &*coordinator;
    let answer_marks = || async {
        let look = || cluster::unanswered_marks(database);
        let marks = signals.poll(Signal::Marks, *lease, look, |marks| !marks.is_empty()).await?;
        store.answer(database, marks).await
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
            repeat("reap", SECOND / 10, || reap(&coordinator)),
            repeat("demote", SECOND, || demotion::update(database)),
            repeat("read jobs", SECOND, || endings::fail_unreadable(database, coordinator.catalog)),
            repeat("audit", SECOND, || audit::next_job(&coordinator)),
            repeat("answer marks", SECOND / 10, answer_marks),
            repeat("listen", SECOND, || async { Ok(signals.relay(database).await?) }),
            repeat("probe", PROBE_INTERVAL, || async { Ok(store.probe().await?) }),
            repeat("sweep", SECOND, || sweep::delete_garbage(&coordinator)),
            repeat("sweep uploads", SECOND, || sweep::delete_abandoned(&coordinator)),
            repeat("undo", SECOND, || suspects::undo_elsewhere(database)),
            repeat("reroute", SECOND, || reroute::stranded_jobs(&coordinator)),
            repeat("admit", SECOND, || admit::due_rounds(&coordinator)),
            repeat("hurry", SECOND, hurry),
            repeat("expire", SECOND, expire),
            repeat("prune", PRUNE_INTERVAL, prune),
        )
    };
    stopping.run_until_cancelled(duties).await;
}

/// Takes back the tasks and the bands of workers that have gone. Silence counts only once this coordinator has been well for a
/// whole lease. While it had an outage, or was itself stopped, nobody could renew through it.
async fn reap(coordinator: &Coordinator) -> Result<()> {
    let Coordinator { database, lease, .. } = coordinator;
    let (mut well_since, mut last_look) = (Instant::now(), Instant::now());
    loop {
        if coordinator.outage().await.is_some() || last_look.elapsed() > *lease / 2 {
            well_since = Instant::now();
        }
        last_look = Instant::now();
        let could_be_heard = well_since.elapsed() >= *lease;
        if could_be_heard {
            tasks::reap(database, *lease).await?;
        }
        homes::recall_at_risk(database, None).await?;
        homes::evict(database, could_be_heard, *lease).await?;
        tokio::time::sleep(SECOND.min(*lease / 4)).await;
    }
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

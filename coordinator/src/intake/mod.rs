//! Taking in a worker's block, however it arrives: it is checked against its task while it streams to
//! the store, and only then does the task count as done.

mod recent;

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;

use bytes::Bytes;
use circum_archive::block::{Inspector, Owner};
use futures::{Stream, TryStreamExt};
use tracing::debug;

use crate::error::{Error, Result};
use crate::queue::states::TaskState;
use crate::queue::tasks::{self, AttemptKey, Leased};
use crate::queue::transitions;
use crate::{Coordinator, store};
pub use recent::RecentClaims;

/// Finishes the attempt's task with the block in `pieces`. Doing so twice is harmless.
pub async fn accept(
    coordinator: &Arc<Coordinator>,
    key: AttemptKey,
    pieces: impl Stream<Item = Result<Bytes>>,
) -> Result<()> {
    let Coordinator { database, store, recent_claims, .. } = &**coordinator;
    let leased = match recent_claims.take(key) {
        Some(leased) => leased,
        None => match tasks::attempt(database, key).await?.ok_or(Error::AttemptOver)? {
            tasks::Attempt { state: TaskState::Done, .. } => return Ok(()),
            tasks::Attempt { leased, .. } => leased,
        },
    };

    let name = store::block_name(leased.job_id, leased.task);
    let stored = tokio::select! {
        stored = check_and_store(coordinator, &leased, &name, pieces) => stored,
        never = keep_lease(coordinator, key) => match never {},
    };
    if let Err(error) = stored {
        let _ = leased.subject().error(database, &format!("an upload failed: {error}")).await;
        return Err(error);
    }
    // If this call fails it may still have taken effect, so the block must then stay.
    if transitions::finish(database, &leased, Some(&name)).await? {
        debug!(job = leased.job_id, task = leased.id, "finished");
        return Ok(());
    }
    store.delete(&name).await?;
    // Either the attempt is over, or a duplicate of this upload got there first.
    tasks::attempt(database, key).await?.map(drop).ok_or(Error::AttemptOver)
}

/// A worker whose earlier uploads failed has stopped renewing. This one moves, or soon fails too.
async fn keep_lease(coordinator: &Coordinator, key: AttemptKey) -> Infallible {
    loop {
        tokio::time::sleep(coordinator.lease / 3).await;
        let _ = tasks::renew(&coordinator.database, key, coordinator.lease, None).await;
    }
}

/// What checks a block's owner, shape and checksums against those of this task.
async fn inspector(coordinator: &Arc<Coordinator>, leased: &Leased) -> Result<Inspector> {
    let (plan, task) = (coordinator.plan(leased.job).await?, leased.task);
    // Counting the sections after a barrier can take a second.
    let sections = match plan.barrier(task) {
        Some(_) => tokio::task::spawn_blocking(move || plan.sections(task)).await??,
        None => plan.sections(task)?,
    };
    Ok(Inspector::new(Owner::new(&leased.job, task), sections))
}

async fn check_and_store(
    coordinator: &Arc<Coordinator>,
    leased: &Leased,
    name: &str,
    pieces: impl Stream<Item = Result<Bytes>>,
) -> Result<()> {
    let mut inspector = inspector(coordinator, leased).await?;
    let _turn = match inspector.expected_len() > store::PIECE as u64 {
        true => coordinator.large_uploads.acquire().await.ok(),
        false => None,
    };
    let mut writer = coordinator.store.writer(name);
    let copy = async {
        let mut pieces = pin!(pieces);
        while let Some(piece) = pieces.try_next().await? {
            inspector.inspect(&piece).map_err(Error::Malformed)?;
            coordinator.counters.bytes_received.inc_by(piece.len() as u64);
            writer.put(piece).await?;
        }
        inspector.finish().map_err(Error::Malformed)
    };
    if let Err(error) = copy.await {
        writer.abandon().await;
        return Err(error);
    }
    Ok(writer.finish().await?)
}

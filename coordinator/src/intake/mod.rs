//! Taking in a worker's block, however it arrives: it is checked against its task while it streams to
//! the store, and only then does the task count as done.

pub mod direct;
mod partial;
mod recent;

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;

use bytes::Bytes;
use circum_archive::Inspector;
use circum_engine::{Job, TaskId};
use futures::{Stream, TryStreamExt};
use tonic::Status;
use tracing::debug;

use crate::error::{Error, Result};
use crate::queue::leased::{AttemptKey, Leased};
use crate::queue::states::TaskState;
use crate::queue::tasks;
use crate::queue::transitions::{self, Stored};
use crate::{Coordinator, names, store};
use partial::Partial;
pub use partial::Resumable;
pub use recent::RecentClaims;

/// Finishes the attempt's task with the block in `pieces`. Doing so twice is harmless. With an `offset`,
/// the pieces start there, and what they bring is kept if they break off.
pub async fn accept(
    coordinator: &Arc<Coordinator>,
    key: AttemptKey,
    offset: Option<u64>,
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

    let stored = tokio::select! {
        stored = check_and_store(coordinator, &leased, offset, pieces) => stored,
        never = keep_lease(coordinator, key) => match never {},
    };
    let stored = match stored {
        Ok(stored) => stored,
        Err(error) => {
            let _ = leased.subject().error(database, &format!("an upload failed: {error}")).await;
            return Err(error);
        }
    };
    // If this call fails it may still have taken effect, so the block must then stay.
    if transitions::finish(database, &leased, Some(&stored)).await? {
        debug!(job = leased.job_id, task = leased.id, "finished");
        return Ok(());
    }
    store.delete(&stored.name).await?;
    // Either the attempt is over, or a duplicate of this upload got there first.
    tasks::attempt(database, key).await?.map(drop).ok_or(Error::AttemptOver)
}

/// A worker whose earlier uploads failed has stopped renewing. This one moves, or soon fails too.
async fn keep_lease(coordinator: &Coordinator, key: AttemptKey) -> Infallible {
    loop {
        tokio::time::sleep(coordinator.lease / 3).await;
        let _ = tasks::renew(&coordinator.database, &[(key, None)], coordinator.lease).await;
    }
}

/// What checks a block's owner, shape and checksums against those of this task.
pub async fn inspector(
    coordinator: &Arc<Coordinator>,
    job: &Job,
    task: TaskId,
) -> Result<Inspector> {
    let plan = coordinator.plan(job).await?;
    // Counting the sections after a barrier can take a second.
    Ok(match plan.barrier(task) {
        Some(_) => tokio::task::spawn_blocking(move || Inspector::of(&*plan, task)).await??,
        None => Inspector::of(&*plan, task)?,
    })
}

async fn check_and_store(
    coordinator: &Arc<Coordinator>,
    leased: &Leased,
    offset: Option<u64>,
    pieces: impl Stream<Item = Result<Bytes>>,
) -> Result<Stored> {
    let Coordinator { store, resumable_uploads, large_uploads, counters, .. } = &**coordinator;
    let partial = match offset {
        Some(1..) => resumable_uploads.find(leased.key()).ok_or_else(partial::gone)?,
        _ => {
            let name = names::block_name(leased.job_id, leased.task);
            let job = leased.job(coordinator.catalog)?;
            Partial::new(store, name, inspector(coordinator, &job, leased.task).await?)
        }
    };
    let (_, len) = partial.extent().await.ok_or_else(partial::gone)?;
    let _turn = if len > store::PIECE as u64 { large_uploads.acquire().await.ok() } else { None };
    if offset == Some(0) {
        resumable_uploads.keep(leased.key(), &partial).await;
    }
    let copy = async {
        let (mut pieces, mut position) = (pin!(pieces), offset.unwrap_or(0));
        while let Some(piece) = pieces.try_next().await? {
            let piece_len = piece.len() as u64;
            counters.bytes_received.inc_by(piece_len);
            partial.feed(position, piece).await?;
            position += piece_len;
        }
        // A call that is cancelled looks like one that has ended. A survey's block has told its length by now.
        let is_short = partial.extent().await.is_some_and(|(_, len)| position < len);
        match offset.is_some() && is_short {
            true => Err(Status::unavailable("the upload broke off").into()),
            false => Ok(()),
        }
    };
    match copy.await {
        Ok(()) => partial.finish().await,
        Err(error) if offset.is_some() => Err(error),
        Err(error) => {
            partial.abandon().await;
            Err(error)
        }
    }
}

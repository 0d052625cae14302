//! Deleting the blocks and parts that nothing needs any more.

use std::collections::HashSet;

use futures::{StreamExt, TryStreamExt, stream};

use crate::Coordinator;
use crate::error::{Error, Result};
use crate::names::part_name;
use crate::queue::{coefficients, garbage, jobs, uploads};
use crate::saved_part::SavedPart;
use crate::store::{Listed, Staged};

const CONCURRENT_DELETIONS: usize = 8;

/// What cannot be deleted is reported and put off, so that it does not hold up the rest.
pub async fn delete_garbage(coordinator: &Coordinator) -> Result<()> {
    loop {
        let due = garbage::take_due(&coordinator.database).await?;
        if due.is_empty() {
            return Ok(());
        }
        let delete = |(id, name): (i64, String)| async move {
            match garbage::job_of_stray_parts(&name) {
                Some(job_id) => delete_stray_parts(coordinator, job_id).await?,
                None => coordinator.store.delete(&name).await?,
            }
            Ok(id)
        };
        let outcomes: Vec<Result<_>> =
            stream::iter(due).map(delete).buffer_unordered(CONCURRENT_DELETIONS).collect().await;
        let deleted: Vec<_> = outcomes.iter().flatten().copied().collect();
        garbage::forget(&coordinator.database, &deleted).await?;
        outcomes.into_iter().try_for_each(|outcome| outcome.map(drop))?;
    }
}

/// Deletes what workers wrote, or were about to write, for attempts that came to nothing.
pub async fn delete_abandoned(
    Coordinator { database, store, lease, .. }: &Coordinator,
) -> Result<()> {
    let delete = |object: Staged| async move {
        // In this order, an object that is being sealed cannot escape both.
        store.unstage(&object).await?;
        store.delete(&object.name).await?;
        Ok(uploads::forget(database, &[object.name]).await?)
    };
    let deletions = stream::iter(uploads::abandoned(database).await?).map(delete);
    let outcomes: Vec<Result<()>> =
        deletions.buffer_unordered(CONCURRENT_DELETIONS).collect().await;
    // A file is staged a moment before it is listed.
    let stale = store.stale_files(*lease).await?;
    if !stale.is_empty() {
        for file in uploads::unknown_among(database, &stale).await? {
            store.delete_stale(&file).await?;
        }
    }
    outcomes.into_iter().collect()
}

/// Only a job that has ended, since the folds of a running one save parts before they record them.
async fn delete_stray_parts(coordinator: &Coordinator, job_id: i64) -> Result<()> {
    let Coordinator { database, store, .. } = coordinator;
    let mut stray = store.parts(job_id).await?;
    let mut snapshot = database.snapshot().await?;
    let has_ended = match jobs::find(&mut snapshot, job_id).await {
        Err(Error::NoSuchJob(_)) => true,
        found => !found?.state.is_unfinished(),
    };
    let recorded = coefficients::parts(&mut snapshot, job_id).await?;
    snapshot.commit().await?;
    let recorded = HashSet::<_>::from_iter(recorded.iter().map(SavedPart::object));
    stray.retain(|file| has_ended && !recorded.contains(file.name.as_str()));
    let delete = |file: Listed| async move { store.delete(&part_name(job_id, &file.name)).await };
    stream::iter(stray).map(delete).buffer_unordered(CONCURRENT_DELETIONS).try_collect().await
}

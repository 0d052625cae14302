//! Deleting the blocks and parts that nothing needs any more.

use std::collections::HashSet;

use futures::{StreamExt, TryStreamExt, stream};

use crate::error::Result;
use crate::queue::{coefficients, garbage};
use crate::{Coordinator, store};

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

/// The job is cancelled, so no more parts can be recorded meanwhile.
async fn delete_stray_parts(coordinator: &Coordinator, job_id: i64) -> Result<()> {
    let recorded =
        HashSet::<_>::from_iter(coefficients::checksums(&coordinator.database, job_id).await?);
    let mut stray = coordinator.store.parts(job_id).await?;
    stray.retain(|sha256| !recorded.contains(sha256));
    let delete = |sha256: String| async move {
        coordinator.store.delete(&store::part_name(job_id, &sha256)).await
    };
    stream::iter(stray).map(delete).buffer_unordered(CONCURRENT_DELETIONS).try_collect().await
}

//! Deleting the blocks that nothing needs any more.

use futures::{StreamExt, stream};

use crate::Coordinator;
use crate::error::Result;
use crate::queue::garbage;

const CONCURRENT_DELETIONS: usize = 8;

/// What cannot be deleted is reported and put off, so that it does not hold up the rest.
pub async fn delete_garbage(coordinator: &Coordinator) -> Result<()> {
    loop {
        let due = garbage::take_due(&coordinator.database).await?;
        if due.is_empty() {
            return Ok(());
        }
        let delete = |(id, name): (i64, String)| async move {
            coordinator.store.delete(&name).await.map(|()| id)
        };
        let outcomes: Vec<_> =
            stream::iter(due).map(delete).buffer_unordered(CONCURRENT_DELETIONS).collect().await;
        let deleted: Vec<_> = outcomes.iter().flatten().copied().collect();
        garbage::forget(&coordinator.database, &deleted).await?;
        outcomes.into_iter().try_for_each(|outcome| outcome.map(drop))?;
    }
}

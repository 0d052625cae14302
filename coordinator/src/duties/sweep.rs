//! Deleting the blocks that nothing needs any more.

use futures::{StreamExt, TryStreamExt, stream};

use crate::Coordinator;
use crate::error::{Error, Result};
use crate::queue::garbage;

const CONCURRENT_DELETIONS: usize = 8;

pub async fn delete_garbage(coordinator: &Coordinator) -> Result<()> {
    loop {
        let due = garbage::due(&coordinator.database).await?;
        if due.is_empty() {
            return Ok(());
        }
        let delete = |(id, name): (i64, String)| async move {
            coordinator.store.delete(&name).await?;
            Ok::<_, Error>(id)
        };
        let deleted: Vec<_> = stream::iter(due)
            .map(delete)
            .buffer_unordered(CONCURRENT_DELETIONS)
            .try_collect()
            .await?;
        garbage::forget(&coordinator.database, &deleted).await?;
    }
}

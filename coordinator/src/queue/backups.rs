//! Second attempts at slow tasks, so that one slow node does not hold up the end of a job.
//!
//! A *backup* is a copy of a running task, at the very end of the queue and barred to the slow worker.
//! So only a worker with nothing else to do takes it. Whichever of the two finishes first counts.

use std::time::Duration;

use sqlx::{Result, query, query_scalar};

use super::locks;
use super::signals::Signal;
use super::sql;
use crate::database::Database;

/// No task counts as slow before it has run this long.
const GRACE: Duration = Duration::from_secs(5);

/// A task is slow once it has run for its usual time multiplied by this plus its progress. The usual time
/// comes from the finished tasks of its stage.
const SLOWNESS: f64 = 1.5;

/// If there are none, it is the time on one ordinary core.
const WORK_PER_SECOND: f64 = 3e9;

/// Backs up the slow tasks of the jobs that have no others to hand out.
pub async fn add(database: &Database) -> Result<()> {
    let ending = query_scalar(sql::jobs::NEAR_THEIR_END);
    for job_id in ending.bind(GRACE).fetch_all(database).await? {
        add_to(database, job_id).await?;
    }
    Ok(())
}

async fn add_to(database: &Database, job_id: i64) -> Result<()> {
    let mut transaction = locks::shared(database, job_id).await?;
    let added: i64 = query_scalar(sql::tasks::BACK_UP_SLOW)
        .bind(job_id)
        .bind(GRACE)
        .bind(SLOWNESS)
        .bind(WORK_PER_SECOND)
        .bind(i32::MIN)
        .fetch_one(&mut transaction)
        .await?;
    if added > 0 {
        Signal::Tasks.send(&mut transaction).await?;
    }
    transaction.commit().await
}

/// Deletes those whose originals are done, or are themselves waiting for a worker.
pub async fn drop_needless(database: &Database) -> Result<()> {
    query(sql::tasks::DROP_NEEDLESS_BACKUPS).execute(database).await.map(drop)
}

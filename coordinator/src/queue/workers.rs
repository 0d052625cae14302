//! The workers, and what they have declared.

use std::time::Duration;

use sqlx::{PgExecutor, Result, query, query_as, query_scalar};
use uuid::Uuid;

use super::states::Ending;
use super::{locks, sql, transitions};
use crate::database::Database;

/// What a worker says of itself.
pub struct Declaration {
    pub id: Uuid,
    pub name: String,
    pub version: String,
    pub plans: Vec<String>,
    pub kernel: String,
    pub threads: u32,
    pub memory: u64,
}

/// Keeps a worker alive, writing only when a good part of its `lease` has passed. Returns why it was
/// set aside, if it was.
pub async fn declare(
    database: &Database,
    worker: &Declaration,
    lease: Duration,
) -> Result<Option<String>> {
    query_scalar(sql::workers::DECLARE)
        .bind(worker.id)
        .bind(&worker.name)
        .bind(&worker.version)
        .bind(&worker.plans)
        .bind(&worker.kernel)
        .bind(i32::try_from(worker.threads).unwrap_or(i32::MAX))
        .bind(i64::try_from(worker.memory).unwrap_or(i64::MAX))
        .bind(lease)
        .fetch_one(database)
        .await
}

/// Gives a worker no more tasks, and takes back those that it holds.
pub async fn leave(database: &Database, id: Uuid) -> Result<()> {
    query(sql::workers::LEAVE).bind(id).execute(database).await?;
    take_back(database, id, &[]).await
}

/// Returns a worker's tasks to the queue, except for the attempts with these `tokens`.
pub async fn take_back(database: &Database, id: Uuid, tokens: &[Uuid]) -> Result<()> {
    let held: Vec<(i64, i64, Uuid)> =
        query_as(sql::tasks::HELD_BY_WORKER).bind(id).bind(tokens).fetch_all(database).await?;
    for (job, task, token) in held {
        let mut transaction = database.begin().await?;
        locks::share(&mut transaction, job).await?;
        // It may have gone to another worker since.
        let still = query_scalar(sql::tasks::LOCK_ATTEMPT);
        let still: Vec<i64> = still.bind(task).bind(token).fetch_all(&mut transaction).await?;
        transitions::release(&mut transaction, &still, Ending::HandedBack, None).await?;
        transaction.commit().await?;
    }
    Ok(())
}

pub async fn set_aside(
    database: impl PgExecutor<'_>,
    id: Option<Uuid>,
    reason: &str,
) -> Result<()> {
    query(sql::workers::SET_ASIDE).bind(id).bind(reason).execute(database).await.map(drop)
}

pub async fn prune(database: &Database) -> Result<()> {
    query(sql::workers::PRUNE).execute(database).await.map(drop)
}

/// The memory of each working worker, and whether it has the `plan`.
pub async fn capacities(database: &Database, plan: &str) -> Result<Vec<(i64, bool)>> {
    let all = query_as(sql::workers::CAPACITIES);
    all.bind(plan).fetch_all(database).await
}

//! The workers, and what they have declared.

use std::time::Duration;

use sqlx::{FromRow, PgExecutor, Result, query, query_as, query_scalar};
use uuid::Uuid;

use super::states::{Ending, Lane};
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
    pub reach: Reach,
}

/// Whether a worker uses the store itself.
#[derive(Default)]
pub enum Reach {
    /// It has not tried, or has not been asked to.
    #[default]
    Untried,
    /// With the cause.
    Blocked(String),
    /// With the bytes of blocks that it can keep.
    Direct { scratch: u64 },
}

/// The workers that are working.
#[derive(FromRow)]
pub struct Census {
    pub nodes: i64,
    /// How many use the store themselves.
    pub direct: i64,
    /// Their mean number of threads.
    pub cores: Option<i32>,
}

pub async fn census(database: &Database) -> Result<Census> {
    query_as(sql::workers::CENSUS).fetch_one(database).await
}

/// Keeps a worker alive, writing only when a good part of its `lease` has passed. Returns why it was
/// set aside, if it was.
pub async fn declare(
    database: &Database,
    worker: &Declaration,
    lease: Duration,
) -> Result<Option<String>> {
    let (obstacle, scratch) = match &worker.reach {
        Reach::Untried => (None, None),
        Reach::Blocked(cause) => (Some(cause), None),
        Reach::Direct { scratch } => (None, Some(i64::try_from(*scratch).unwrap_or(i64::MAX))),
    };
    query_scalar(sql::workers::DECLARE)
        .bind(worker.id)
        .bind(&worker.name)
        .bind(&worker.version)
        .bind(&worker.plans)
        .bind(&worker.kernel)
        .bind(i32::try_from(worker.threads).unwrap_or(i32::MAX))
        .bind(i64::try_from(worker.memory).unwrap_or(i64::MAX))
        .bind(lease)
        .bind(scratch.is_some())
        .bind(obstacle)
        .bind(scratch.unwrap_or(0))
        .fetch_one(database)
        .await
}

/// Gives a worker no more tasks, and takes back those that it holds.
pub async fn leave(database: &Database, id: Uuid) -> Result<()> {
    query(sql::workers::LEAVE).bind(id).execute(database).await?;
    take_back(database, id, None, &[]).await
}

/// Returns a worker's tasks of one `lane` to the queue, or of all, except for the attempts with these `tokens`.
pub async fn take_back(
    database: &Database,
    id: Uuid,
    lane: Option<Lane>,
    tokens: &[Uuid],
) -> Result<()> {
    let held = query_as(sql::tasks::HELD_BY_WORKER).bind(id).bind(tokens).bind(lane);
    let held: Vec<(i64, i64, Uuid)> = held.fetch_all(database).await?;
    for (job, task, token) in held {
        let mut transaction = locks::shared(database, job).await?;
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

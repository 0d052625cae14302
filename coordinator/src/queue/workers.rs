//! The workers, and what they have declared.

use std::time::Duration;

use sqlx::{PgExecutor, Result, query, query_as, query_scalar};
use uuid::Uuid;

use super::states::Ending;
use super::transitions;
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
    query_scalar(
        "WITH known AS (SELECT set_aside, live_until FROM workers WHERE id = $1), written AS (
             INSERT INTO workers (id, name, version, plans, kernel, threads, memory, live_until)
             SELECT $1, $2, $3, $4, $5, $6, $7, now() + $8
             WHERE NOT EXISTS (SELECT FROM known WHERE live_until > now() + $8 * 0.6)
             ON CONFLICT (id) DO UPDATE SET live_until = excluded.live_until)
         SELECT (SELECT set_aside FROM known)",
    )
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
    query("UPDATE workers SET has_left = true WHERE id = $1").bind(id).execute(database).await?;
    take_back(database, id, &[]).await
}

/// Returns a worker's tasks to the queue, except for the attempts with these `tokens`.
pub async fn take_back(database: &Database, id: Uuid, tokens: &[Uuid]) -> Result<()> {
    let held: Vec<(i64, i64, Uuid)> = query_as(
        "SELECT job_id, id, token FROM tasks WHERE state = 'running' AND worker_id = $1 AND token <> ALL($2)",
    )
    .bind(id)
    .bind(tokens)
    .fetch_all(database)
    .await?;
    for (job, task, token) in held {
        let mut transaction = database.begin().await?;
        super::jobs::share_lock(&mut transaction, job).await?;
        // It may have gone to another worker since.
        let still =
            query_scalar("SELECT id FROM tasks WHERE id = $1 AND token = $2 FOR NO KEY UPDATE");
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
    query("UPDATE workers SET set_aside = $2 WHERE id = $1")
        .bind(id)
        .bind(reason)
        .execute(database)
        .await
        .map(drop)
}

pub async fn prune(database: &Database) -> Result<()> {
    query("DELETE FROM workers WHERE live_until < now() - interval '7 days'")
        .execute(database)
        .await
        .map(drop)
}

/// The memory of each working worker, and whether it has the `plan`.
pub async fn capacities(database: &Database, plan: &str) -> Result<Vec<(i64, bool)>> {
    let all = query_as("SELECT memory, $1 = ANY (plans) FROM working_workers");
    all.bind(plan).fetch_all(database).await
}

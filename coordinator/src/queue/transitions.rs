//! Every change of a task's state. Each calls one function of `coordinator/schema.sql`.
//! `sql/tasks.sql` draws them all, and says which locks their callers hold.

use std::time::Duration;

use sqlx::{FromRow, PgExecutor, Result, Row, query, query_as, query_scalar};
use uuid::Uuid;

use super::leased::Leased;
use super::sql;
use super::states::{Ending, Kind, Lane, TaskState};
use crate::database::{Database, Transaction};

/// A task's third failure fails it. Lost leases do not count.
const MAX_FAILURES: i32 = 3;

/// Why finished tasks must be done again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blocks {
    /// What was made from them stands.
    Lost,
    /// What was made from them is done again too.
    Wrong,
}

/// A task after a failure.
#[derive(FromRow)]
pub struct Struck {
    pub job_id: i64,
    pub kind: Kind,
    pub phase: String,
    pub failures: i32,
    pub state: TaskState,
}

/// What a worker can take on beside the tasks that it has.
#[derive(Clone, Copy)]
pub struct Vacancy {
    /// `None` for all that it has.
    pub memory: Option<u64>,
    /// Whether it only wants to download ahead.
    pub is_ahead: bool,
}

/// What a coordinator can take on.
pub struct Wanted<'a> {
    pub kind: Kind,
    /// Those that it knows.
    pub plans: &'a [&'a str],
    /// Of the largest fold to take.
    pub most_bytes: Option<i64>,
    /// Of the smallest fold that it would share out.
    pub shared_bytes: Option<i64>,
}

/// What a worker is offered.
pub enum Claim {
    Task(Box<Leased>),
    /// Its next task must wait for some of its others to end.
    LacksMemory,
}

/// A block in the store.
pub struct Stored {
    pub name: String,
    pub digest: u64,
}

/// From pending to running, on a worker.
pub async fn claim(
    database: &Database,
    worker: Uuid,
    vacancy: Vacancy,
    lease: Duration,
) -> Result<Option<Claim>> {
    let memory = vacancy.memory.and_then(|bytes| i64::try_from(bytes).ok());
    let claim =
        query(sql::tasks::CLAIM).bind(worker).bind(lease).bind(memory).bind(vacancy.is_ahead);
    let Some(row) = claim.fetch_optional(database).await? else { return Ok(None) };
    Ok(match row.try_get::<Option<Uuid>, _>("token")? {
        Some(_) => Some(Claim::Task(Leased::from_row(&row)?.into())),
        None => Some(Claim::LacksMemory),
    })
}

/// From pending to running, on a worker. It also returns the memory of each of the errand's threads.
pub async fn claim_errand(
    database: &Database,
    worker: Uuid,
    lane: Lane,
    lease: Duration,
) -> Result<Option<(Leased, u64)>> {
    let claim = query(sql::tasks::CLAIM_ERRAND).bind(worker).bind(lease).bind(lane == Lane::Checks);
    let Some(row) = claim.fetch_optional(database).await? else { return Ok(None) };
    Ok(Some((Leased::from_row(&row)?, row.try_get::<i64, _>("memory")? as u64)))
}

/// From pending to running, on a coordinator.
pub async fn claim_own(
    database: &Database,
    wanted: &Wanted<'_>,
    lease: Duration,
) -> Result<Option<Leased>> {
    let claim = query_as(sql::tasks::CLAIM_OWN).bind(wanted.kind).bind(wanted.plans).bind(lease);
    claim.bind(wanted.most_bytes).bind(wanted.shared_bytes).fetch_optional(database).await
}

/// From running to done. False if the attempt is over.
pub async fn finish(
    database: impl PgExecutor<'_>,
    task: &Leased,
    block: Option<&Stored>,
) -> Result<bool> {
    query_scalar(if task.kind == Kind::Backup {
        sql::tasks::FINISH_BACKUP
    } else {
        sql::tasks::FINISH
    })
    .bind(task.job_id)
    .bind(task.id)
    .bind(task.token)
    .bind(block.map(|block| &block.name))
    .bind(block.map(|block| block.digest.cast_signed()))
    .fetch_one(database)
    .await
}

/// From running back to the queue. It passes over those of `ids` that are not running.
pub async fn release(
    transaction: &mut Transaction,
    ids: &[i64],
    ending: Ending,
    cause: Option<&str>,
) -> Result<()> {
    let release = query(sql::tasks::RELEASE).bind(ids).bind(ending).bind(cause);
    release.execute(transaction).await.map(drop)
}

/// From done back to the queue.
pub async fn reopen(transaction: &mut Transaction, ids: &[i64], blocks: Blocks) -> Result<()> {
    let reopen = query(sql::tasks::REOPEN).bind(ids).bind(blocks == Blocks::Wrong);
    reopen.execute(transaction).await.map(drop)
}

/// From pending to failed, once it has no chances left.
pub async fn strike(transaction: &mut Transaction, id: i64) -> Result<Struck> {
    let strike = query_as(sql::tasks::STRIKE);
    strike.bind(id).bind(MAX_FAILURES).fetch_one(transaction).await
}

/// Between pending and held, and from failed to pending, as the job's new state calls for.
pub async fn follow_job(transaction: &mut Transaction, job_id: i64) -> Result<()> {
    query(sql::tasks::FOLLOW_JOB).bind(job_id).execute(transaction).await.map(drop)
}

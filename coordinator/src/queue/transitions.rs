//! Every change of a task's state. Each calls one function of `migrations/0004_task_kinds.sql`, which
//! draws them all and says which locks their callers hold.

use std::time::Duration;

use sqlx::{FromRow, PgExecutor, Result, query, query_as, query_scalar};
use uuid::Uuid;

use super::states::{Ending, Kind, TaskState};
use super::tasks::Leased;
use crate::database::{Database, Transaction};

/// The statement that claims a task, given a worker's id and a lease. Benchmarks run it too.
pub const CLAIM_SQL: &str = "SELECT task.id, token, job_id, spec, kind, round, stage, index, worker_id \
    FROM claim_task($1, $2) task JOIN jobs ON jobs.id = job_id";

/// The statement that finishes one, given its job, id, token and block.
pub const FINISH_SQL: &str = "SELECT finish_task($1, $2, $3, $4)";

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
    pub phase: String,
    pub failures: i32,
    pub state: TaskState,
}

/// From pending to running, on a worker.
pub async fn claim(database: &Database, worker: Uuid, lease: Duration) -> Result<Option<Leased>> {
    query_as(CLAIM_SQL).bind(worker).bind(lease).fetch_optional(database).await
}

/// From pending to running, on a coordinator that knows these `plans`.
pub async fn claim_own(
    database: &Database,
    kind: Kind,
    plans: &[&str],
    lease: Duration,
) -> Result<Option<Leased>> {
    let claim = query_as(
        "SELECT task.id, token, job_id, spec, kind, round, stage, index, worker_id
         FROM claim_for_coordinator($1, $2, $3) task JOIN jobs ON jobs.id = job_id",
    );
    claim.bind(kind).bind(plans).bind(lease).fetch_optional(database).await
}

/// From running to done. False if the attempt is over.
pub async fn finish(
    database: impl PgExecutor<'_>,
    task: &Leased,
    block: Option<&str>,
) -> Result<bool> {
    let finish = query_scalar(FINISH_SQL).bind(task.job_id).bind(task.id).bind(task.token);
    finish.bind(block).fetch_one(database).await
}

/// From running back to the queue. It passes over those of `ids` that are not running.
pub async fn release(
    transaction: &mut Transaction,
    ids: &[i64],
    ending: Ending,
    cause: Option<&str>,
) -> Result<()> {
    let release = query("SELECT release_tasks($1, $2, $3)").bind(ids).bind(ending).bind(cause);
    release.execute(transaction).await.map(drop)
}

/// From done back to the queue.
pub async fn reopen(transaction: &mut Transaction, ids: &[i64], blocks: Blocks) -> Result<()> {
    let reopen = query("SELECT reopen_tasks($1, $2)").bind(ids).bind(blocks == Blocks::Wrong);
    reopen.execute(transaction).await.map(drop)
}

/// From pending to failed, once it has no chances left.
pub async fn strike(transaction: &mut Transaction, id: i64) -> Result<Struck> {
    let strike = query_as("SELECT job_id, phase, failures, state FROM strike_task($1, $2)");
    strike.bind(id).bind(MAX_FAILURES).fetch_one(transaction).await
}

/// Between pending and held, and from failed to pending, as the job's new state calls for.
pub async fn follow_job(transaction: &mut Transaction, job_id: i64) -> Result<()> {
    query("SELECT follow_job($1)").bind(job_id).execute(transaction).await.map(drop)
}

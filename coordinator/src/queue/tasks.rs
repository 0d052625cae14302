//! Claiming, renewing and finishing tasks.

use std::collections::HashMap;
use std::time::Duration;

use circum_polygon::{Job, Round, TaskId};
use sqlx::types::Json;
use sqlx::{FromRow, PgExecutor, Result, query, query_as, query_scalar};
use uuid::Uuid;

use super::events::Subject;
use crate::database::Database;

/// The statement that claims a task, given a worker's id and a lease. Benchmarks run it too.
pub const CLAIM_SQL: &str = "SELECT task.id, token, job_id, spec, round, stage, index, worker_id \
    FROM claim_task($1, $2) task JOIN jobs ON jobs.id = job_id";

/// The statement that finishes one, given its job, id, token and block.
pub const FINISH_SQL: &str = "SELECT finish_task($1, $2, $3, $4)";

/// A task's place in its plan, as columns.
#[derive(Clone, Copy, FromRow)]
pub struct Place {
    pub round: i32,
    pub stage: i32,
    pub index: i64,
}

impl From<Place> for TaskId {
    fn from(place: Place) -> Self {
        Self {
            round: Round(place.round as u32),
            stage: place.stage as usize,
            index: place.index as u64,
        }
    }
}

impl From<TaskId> for Place {
    fn from(task: TaskId) -> Self {
        Self { round: task.round.0 as i32, stage: task.stage as i32, index: task.index as i64 }
    }
}

/// A task and its current attempt.
#[derive(Clone, FromRow)]
pub struct Leased {
    pub id: i64,
    pub token: Uuid,
    pub job_id: i64,
    #[sqlx(rename = "spec", json)]
    pub job: Job,
    #[sqlx(flatten, try_from = "Place")]
    pub task: TaskId,
    pub worker_id: Option<Uuid>,
}

impl Leased {
    pub fn subject(&self) -> Subject {
        Subject { job: Some(self.job_id), task: Some(self.id), worker: self.worker_id }
    }
}

#[derive(FromRow)]
pub struct Attempt {
    #[sqlx(flatten)]
    pub leased: Leased,
    pub is_done: bool,
}

pub async fn claim(database: &Database, worker: Uuid, lease: Duration) -> Result<Option<Leased>> {
    query_as(CLAIM_SQL).bind(worker).bind(lease).fetch_optional(database).await
}

pub async fn claim_fold(
    database: &Database,
    plans: &[&str],
    lease: Duration,
) -> Result<Option<Leased>> {
    query_as(
        "SELECT task.id, token, job_id, spec, round, stage, index, worker_id
         FROM claim_fold($1, $2) task JOIN jobs ON jobs.id = job_id",
    )
    .bind(plans)
    .bind(lease)
    .fetch_optional(database)
    .await
}

/// The attempt with this token, if it is still running or was the one that finished the task.
pub async fn attempt(
    database: impl PgExecutor<'_>,
    (id, token): (i64, Uuid),
) -> Result<Option<Attempt>> {
    query_as(
        "SELECT tasks.id, token, job_id, spec, round, stage, index, worker_id,
             tasks.state = 'done' AS is_done
         FROM tasks JOIN jobs ON jobs.id = job_id WHERE tasks.id = $1 AND token = $2",
    )
    .bind(id)
    .bind(token)
    .fetch_optional(database)
    .await
}

/// False if the attempt is over. A lease that has run out still renews if nobody has taken it away.
pub async fn renew(
    database: &Database,
    (id, token): (i64, Uuid),
    lease: Duration,
    progress: Option<f32>,
) -> Result<bool> {
    let renewal = query(
        "UPDATE tasks SET lease_until = now() + $3, progress = coalesce($4, progress)
         WHERE id = $1 AND token = $2 AND state = 'running'",
    );
    Ok(renewal
        .bind(id)
        .bind(token)
        .bind(lease)
        .bind(progress)
        .execute(database)
        .await?
        .rows_affected()
        > 0)
}

/// False if the attempt is over.
pub async fn finish(
    database: impl PgExecutor<'_>,
    task: &Leased,
    block: Option<&str>,
) -> Result<bool> {
    query_scalar(FINISH_SQL)
        .bind(task.job_id)
        .bind(task.id)
        .bind(task.token)
        .bind(block)
        .fetch_one(database)
        .await
}

/// Returns a fold to the queue, with no mark against it, to be run again after a `pause`.
pub async fn hand_back(database: &Database, fold: &Leased, pause: Duration) -> Result<()> {
    let mut transaction = database.begin().await?;
    super::jobs::share_lock(&mut transaction, fold.job_id).await?;
    let ids: Vec<i64> = query_scalar(
        "UPDATE tasks SET not_before = now() + $3 WHERE id = $1 AND token = $2 RETURNING id",
    )
    .bind(fold.id)
    .bind(fold.token)
    .bind(pause)
    .fetch_all(&mut transaction)
    .await?;
    query("SELECT release_tasks($1, 'handed back', NULL)")
        .bind(ids)
        .execute(&mut transaction)
        .await?;
    transaction.commit().await
}

/// Returns to the queue the tasks whose leases have run out, unless the database has been up for
/// less than a `lease`: nobody could renew while it was down.
pub async fn reap(database: &Database, lease: Duration) -> Result<()> {
    let mut transaction = database.begin().await?;
    let lapsed: Vec<(i64, i64, Option<Uuid>)> = query_as(
        "SELECT id, job_id, worker_id FROM tasks
         WHERE state = 'running' AND lease_until < now() AND pg_postmaster_start_time() < now() - $1
             AND pg_try_advisory_xact_lock_shared(job_id)
         FOR NO KEY UPDATE SKIP LOCKED",
    )
    .bind(lease)
    .fetch_all(&mut transaction)
    .await?;
    for (task, job, worker) in lapsed {
        query("SELECT release_tasks(ARRAY[$1], 'lost', NULL)")
            .bind(task)
            .execute(&mut transaction)
            .await?;
        let subject = Subject { job: Some(job), task: Some(task), worker };
        subject.error(&mut transaction, "the lease ran out, so the task is queued again").await?;
    }
    transaction.commit().await
}

/// The names in the store of those blocks of `tasks` that are kept.
pub async fn blocks(
    database: &Database,
    job_id: i64,
    tasks: &[TaskId],
) -> Result<HashMap<TaskId, String>> {
    let wanted: Vec<_> = tasks
        .iter()
        .copied()
        .map(Place::from)
        .map(|place| (place.round, place.stage, place.index))
        .collect();
    let rows: Vec<(i32, i32, i64, String)> = query_as(
        "SELECT round, stage, index, block FROM jsonb_array_elements($2) wanted
         JOIN tasks ON (job_id, round, stage, index)
             = ($1, (wanted->0)::int, (wanted->1)::int, (wanted->2)::bigint)
         WHERE block IS NOT NULL",
    )
    .bind(job_id)
    .bind(Json(wanted))
    .fetch_all(database)
    .await?;
    Ok(rows
        .into_iter()
        .map(|(round, stage, index, block)| (Place { round, stage, index }.into(), block))
        .collect())
}

/// The rounds that have a fold for this batch of degrees, and whether each is done.
pub async fn folds(
    database: impl PgExecutor<'_>,
    job_id: i64,
    batch: u64,
) -> Result<Vec<(Round, bool)>> {
    let folds = query_as(
        "SELECT round, state = 'done' FROM tasks
         WHERE is_fold AND job_id = $1 AND index = $2 ORDER BY round",
    );
    let folds: Vec<(i32, bool)> = folds.bind(job_id).bind(batch as i64).fetch_all(database).await?;
    Ok(folds.into_iter().map(|(round, is_done)| (Round(round as u32), is_done)).collect())
}

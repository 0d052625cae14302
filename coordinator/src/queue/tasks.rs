//! Tasks, their attempts and their leases.

use std::collections::HashMap;
use std::time::Duration;

use circum_formula::{Job, Round, TaskId};
use sqlx::postgres::PgRow;
use sqlx::types::Json;
use sqlx::{FromRow, PgExecutor, Result, query, query_as, query_scalar};
use uuid::Uuid;

use super::events::Subject;
use super::states::{Ending, Kind, TaskState};
use super::transitions;
use crate::database::Database;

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
    pub kind: Kind,
    /// The index of a gate is the number of its band, and that of a fold the number of its lot.
    #[sqlx(flatten, try_from = "Place")]
    pub task: TaskId,
    pub worker_id: Option<Uuid>,
}

/// Names one attempt at a task. Only whoever claimed it knows the token.
#[derive(Clone, Copy, PartialEq, Eq, Hash, FromRow)]
pub struct AttemptKey {
    pub task_id: i64,
    pub token: Uuid,
}

impl Leased {
    pub fn key(&self) -> AttemptKey {
        AttemptKey { task_id: self.id, token: self.token }
    }

    pub fn subject(&self) -> Subject {
        Subject { job: Some(self.job_id), task: Some(self.id), worker: self.worker_id }
    }
}

/// The task of a row, unless its job is one that this release cannot read. A duty fails that job.
pub(super) fn unless_unreadable<T: for<'row> FromRow<'row, PgRow>>(
    row: Option<PgRow>,
) -> Result<Option<T>> {
    match row.as_ref().map(T::from_row).transpose() {
        Err(sqlx::Error::ColumnDecode { index, .. }) if index.contains("spec") => Ok(None),
        other => other,
    }
}

#[derive(FromRow)]
pub struct Attempt {
    #[sqlx(flatten)]
    pub leased: Leased,
    pub state: TaskState,
}

/// The attempt with this token, if it is still running or was the one that finished the task.
pub async fn attempt(
    database: impl PgExecutor<'_>,
    AttemptKey { task_id, token }: AttemptKey,
) -> Result<Option<Attempt>> {
    query(
        "SELECT tasks.id, token, job_id, spec, kind, round, stage, index, worker_id, tasks.state
         FROM tasks JOIN jobs ON jobs.id = job_id WHERE tasks.id = $1 AND token = $2",
    )
    .bind(task_id)
    .bind(token)
    .fetch_optional(database)
    .await
    .and_then(unless_unreadable)
}

/// Renews some attempts, each with its progress if that is known, and returns those that are over. A lease
/// that has run out still renews if nobody has taken it away.
pub async fn renew(
    database: &Database,
    attempts: &[(AttemptKey, Option<f32>)],
    lease: Duration,
) -> Result<Vec<AttemptKey>> {
    // A locked task is being changed, and waiting for several such could deadlock.
    query_as(
        "WITH reports AS (SELECT * FROM unnest($1, $2, $3) AS reports (task_id, token, progress)),
         renewed AS (
             UPDATE tasks SET lease_until = now() + $4, progress = coalesce(free.progress, tasks.progress)
             FROM (
                 SELECT id, reports.progress FROM reports JOIN tasks ON id = task_id
                 WHERE tasks.token = reports.token AND state = 'running'
                 FOR NO KEY UPDATE OF tasks SKIP LOCKED) free
             WHERE tasks.id = free.id)
         SELECT task_id, token FROM reports WHERE NOT EXISTS (
             SELECT FROM tasks WHERE id = task_id AND token = reports.token)",
    )
    .bind(Vec::from_iter(attempts.iter().map(|(key, _)| key.task_id)))
    .bind(Vec::from_iter(attempts.iter().map(|(key, _)| key.token)))
    .bind(Vec::from_iter(attempts.iter().map(|&(_, progress)| progress)))
    .bind(lease)
    .fetch_all(database)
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
    transitions::release(&mut transaction, &ids, Ending::HandedBack, None).await?;
    transaction.commit().await
}

/// Returns to the queue the tasks whose leases have run out, unless the database has been up for
/// less than a `lease`: nobody could renew while it was down.
pub async fn reap(database: &Database, lease: Duration) -> Result<()> {
    let mut transaction = database.begin().await?;
    let lapsed: Vec<(i64, i64, Option<Uuid>)> = query_as(
        "UPDATE tasks SET losses = losses + 1 WHERE id IN (
             SELECT id FROM tasks
             WHERE state = 'running' AND lease_until < now() AND pg_postmaster_start_time() < now() - $1
                 AND pg_try_advisory_xact_lock_shared(job_id)
             FOR NO KEY UPDATE SKIP LOCKED)
         RETURNING id, job_id, worker_id",
    )
    .bind(lease)
    .fetch_all(&mut transaction)
    .await?;
    for (task, job, worker) in lapsed {
        transitions::release(&mut transaction, &[task], Ending::Lost, None).await?;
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

/// The rounds of the other folds of a fold's lot whose residues are in, and whether each is done.
pub async fn other_folds(database: &Database, fold: &Leased) -> Result<Vec<(Round, bool)>> {
    let folds: Vec<(i32, bool)> = query_as(
        "SELECT round, state = 'done' FROM tasks
         WHERE kind = 'fold' AND job_id = $1 AND index = $2 AND id <> $3 AND waiting_on = 0 ORDER BY round",
    )
    .bind(fold.job_id)
    .bind(fold.task.index as i64)
    .bind(fold.id)
    .fetch_all(database)
    .await?;
    Ok(folds.into_iter().map(|(round, is_done)| (Round(round as u32), is_done)).collect())
}

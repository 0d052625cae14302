//! Tasks, their attempts and their leases.

use std::collections::HashMap;
use std::time::Duration;

use circum_engine::{Round, TaskId};

use sqlx::types::Json;
use sqlx::{FromRow, PgExecutor, Result, query_as, query_scalar};
use uuid::Uuid;

use super::events::Subject;
use super::leased::{AttemptKey, Leased, Place};
use super::states::{Ending, TaskState};
use super::{locks, sql, transitions};
use crate::database::Database;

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
    query_as(sql::tasks::ATTEMPT).bind(task_id).bind(token).fetch_optional(database).await
}

/// Renews some attempts, each with its progress if that is known, and returns those that are over. A lease
/// that has run out still renews if nobody has taken it away.
pub async fn renew(
    database: &Database,
    attempts: &[(AttemptKey, Option<f32>)],
    lease: Duration,
) -> Result<Vec<AttemptKey>> {
    // A locked task is being changed, and waiting for several such could deadlock.
    query_as(sql::tasks::RENEW)
        .bind(Vec::from_iter(attempts.iter().map(|(key, _)| key.task_id)))
        .bind(Vec::from_iter(attempts.iter().map(|(key, _)| key.token)))
        .bind(Vec::from_iter(attempts.iter().map(|&(_, progress)| progress)))
        .bind(lease)
        .fetch_all(database)
        .await
}

/// Returns a fold to the queue, with no mark against it, to be run again after a `pause`.
pub async fn hand_back(database: &Database, fold: &Leased, pause: Duration) -> Result<()> {
    let mut transaction = locks::shared(database, fold.job_id).await?;
    let ids: Vec<i64> = query_scalar(sql::tasks::POSTPONE)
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
    let lapsed: Vec<(i64, i64, Option<Uuid>)> =
        query_as(sql::tasks::COUNT_LOSSES).bind(lease).fetch_all(&mut transaction).await?;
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
    let rows: Vec<(i32, i32, i64, String)> =
        query_as(sql::tasks::BLOCKS).bind(job_id).bind(Json(wanted)).fetch_all(database).await?;
    Ok(rows
        .into_iter()
        .map(|(round, stage, index, block)| (Place { round, stage, index }.into(), block))
        .collect())
}

/// The rounds of the other folds of a fold's lot whose residues are in, and whether each is done.
pub async fn other_folds(database: &Database, fold: &Leased) -> Result<Vec<(Round, bool)>> {
    let folds: Vec<(i32, bool)> = query_as(sql::tasks::OTHER_FOLDS)
        .bind(fold.job_id)
        .bind(fold.task.index as i64)
        .bind(fold.id)
        .fetch_all(database)
        .await?;
    Ok(folds.into_iter().map(|(round, is_done)| (Round(round as u32), is_done)).collect())
}

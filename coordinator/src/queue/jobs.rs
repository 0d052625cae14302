//! How a job ends: done, failed or cancelled.

use circum_polygon::Job;
use sqlx::{FromRow, PgExecutor, query, query_as, query_scalar};
use tonic::Status;

use super::events::Subject;
use super::garbage;
use super::signals::Signal;
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

#[derive(FromRow)]
pub struct JobRow {
    #[sqlx(rename = "spec", json)]
    pub job: Job,
    pub state: String,
    pub error: Option<String>,
    pub needs_id: Option<i64>,
    is_requested: bool,
}

pub async fn find(database: impl PgExecutor<'_>, id: i64) -> Result<JobRow> {
    let row = query_as("SELECT spec, state, error, needs_id, is_requested FROM jobs WHERE id = $1")
        .bind(id)
        .fetch_optional(database);
    row.await?.ok_or(Error::NoSuchJob(id))
}

/// Begins a transaction in which none of the job's tasks can finish.
pub async fn lock(database: &Database, id: i64) -> Result<Transaction> {
    let mut transaction = database.begin().await?;
    acquire_lock(&mut transaction, id).await?;
    Ok(transaction)
}

pub(super) async fn acquire_lock(transaction: &mut Transaction, id: i64) -> Result<()> {
    Ok(query("SELECT pg_advisory_xact_lock($1)").bind(id).execute(transaction).await.map(drop)?)
}

/// Whoever ends one attempt shares the job's lock.
pub(super) async fn share_lock(transaction: &mut Transaction, id: i64) -> sqlx::Result<()> {
    query("SELECT pg_advisory_xact_lock_shared($1)").bind(id).execute(transaction).await.map(drop)
}

async fn set_state(
    transaction: &mut Transaction,
    id: i64,
    state: &str,
    error: Option<&str>,
) -> Result<()> {
    query(
        "UPDATE jobs
         SET state = $2, error = $3, ended_at = CASE WHEN $2 <> 'running' THEN now() END
         WHERE id = $1",
    )
    .bind(id)
    .bind(state)
    .bind(error)
    .execute(&mut *transaction)
    .await?;
    query(
        "UPDATE tasks SET state = idle_state($1)
         WHERE job_id = $1 AND state IN ('pending', 'held') AND state <> idle_state($1)",
    )
    .bind(id)
    .execute(&mut *transaction)
    .await?;
    Ok(Signal::Jobs.send(transaction).await?)
}

/// The jobs that wait for job `id` and are in one of these states, now locked as well.
async fn dependents(transaction: &mut Transaction, id: i64, states: &[&str]) -> Result<Vec<i64>> {
    // A job is newer than the one that it needs, so locks are always taken in the order of ids.
    query(
        "SELECT pg_advisory_xact_lock(id)
         FROM (SELECT id FROM jobs WHERE needs_id = $1 ORDER BY id) ordered",
    )
    .bind(id)
    .execute(&mut *transaction)
    .await?;
    let ids = query_scalar("SELECT id FROM jobs WHERE needs_id = $1 AND state = ANY ($2)");
    Ok(ids.bind(id).bind(states).fetch_all(transaction).await?)
}

/// Locks a job together with its prerequisite, and returns the latter if it is not done.
async fn lock_with_prerequisite(
    database: &Database,
    id: i64,
) -> Result<(Transaction, Option<(i64, JobRow)>)> {
    let Some(first) = find(database, id).await?.needs_id else {
        return Ok((lock(database, id).await?, None));
    };
    let mut transaction = lock(database, first).await?;
    acquire_lock(&mut transaction, id).await?;
    let row = find(&mut transaction, first).await?;
    Ok((transaction, (row.state != "done").then_some((first, row))))
}

/// Ends a job whose coefficients are all exact. The caller holds its lock.
pub async fn complete(transaction: &mut Transaction, id: i64) -> Result<()> {
    query("DELETE FROM tasks WHERE job_id = $1 AND state <> 'done'")
        .bind(id)
        .execute(&mut *transaction)
        .await?;
    set_state(transaction, id, "done", None).await?;
    garbage::add_job(transaction, id).await?;
    let waiting = dependents(transaction, id, &["running", "failed"]).await?;
    query("UPDATE tasks SET waiting_on = waiting_on - 1 WHERE job_id = ANY ($1)")
        .bind(waiting)
        .execute(&mut *transaction)
        .await?;
    Signal::Tasks.send(&mut *transaction).await?;
    Ok(Subject::job(id).note(transaction, "the job is done").await?)
}

/// Holds a job's tasks until it is retried. Running ones may finish. The caller holds its lock.
pub async fn fail(transaction: &mut Transaction, id: i64, cause: &str) -> Result<()> {
    if find(&mut *transaction, id).await?.state == "running" {
        set_state(transaction, id, "failed", Some(cause)).await?;
        Subject::job(id).error(&mut *transaction, &format!("the job failed: {cause}")).await?;
    }
    for dependent in dependents(transaction, id, &["running"]).await? {
        set_state(
            transaction,
            dependent,
            "failed",
            Some(&format!("job {id}, which it needs, failed: {cause}")),
        )
        .await?;
    }
    Ok(())
}

/// Cancels a job, those that need it, and a prerequisite that nobody else wants.
pub async fn cancel(database: &Database, id: i64) -> Result<Vec<i64>> {
    const UNFINISHED: &[&str] = &["running", "failed"];
    let (mut transaction, first) = lock_with_prerequisite(database, id).await?;
    match find(&mut transaction, id).await?.state.as_str() {
        "cancelled" => return Ok(vec![]),
        "done" => {
            return Err(Status::failed_precondition(format!("job {id} is already done")).into());
        }
        _ => {}
    }
    let mut doomed = [vec![id], dependents(&mut transaction, id, UNFINISHED).await?].concat();
    if let Some((first, JobRow { is_requested: false, .. })) = first
        && dependents(&mut transaction, first, UNFINISHED).await? == [id]
    {
        doomed.push(first);
    }
    for &id in &doomed {
        set_state(&mut transaction, id, "cancelled", None).await?;
        query(
            "SELECT release_tasks(
                 ARRAY(SELECT id FROM tasks WHERE state = 'running' AND job_id = $1),
                 'withdrawn', NULL)",
        )
        .bind(id)
        .execute(&mut transaction)
        .await?;
        garbage::add_job(&mut transaction, id).await?;
        garbage::add_stray_parts(&mut transaction, id).await?;
        Subject::job(id).note(&mut transaction, "the job was cancelled").await?;
    }
    transaction.commit().await?;
    Ok(doomed)
}

/// Resumes a failed job, together with the prerequisite or the dependents that failed with it.
pub async fn retry(database: &Database, id: i64) -> Result<Vec<i64>> {
    let (mut transaction, first) = lock_with_prerequisite(database, id).await?;
    match find(&mut transaction, id).await?.state.as_str() {
        "failed" => {}
        "cancelled" => {
            return Err(Status::failed_precondition(format!(
                "job {id} was cancelled; submit it again"
            ))
            .into());
        }
        _ => return Ok(vec![]),
    }
    let root = first.map_or(id, |(first, _)| first);
    let resumed = [vec![root], dependents(&mut transaction, root, &["failed"]).await?].concat();
    for &id in &resumed {
        set_state(&mut transaction, id, "running", None).await?;
        query(
            "UPDATE tasks SET failures = 0, not_before = now(),
                 state = CASE state WHEN 'failed' THEN 'pending' ELSE state END
             WHERE job_id = $1 AND failures > 0",
        )
        .bind(id)
        .execute(&mut transaction)
        .await?;
        Subject::job(id).note(&mut transaction, "the job was retried").await?;
    }
    Signal::Tasks.send(&mut transaction).await?;
    Signal::Folds.send(&mut transaction).await?;
    transaction.commit().await?;
    Ok(resumed)
}

/// Replaces the tasks of jobs that ended a day ago by their counts. Failed jobs keep theirs.
pub async fn prune(database: &Database) -> Result<()> {
    query(
        "WITH pruned AS (
             UPDATE jobs SET final_counts = (
                 SELECT coalesce(jsonb_agg(task_counts), '[]') FROM task_counts WHERE job_id = id)
             WHERE state IN ('done', 'cancelled') AND final_counts IS NULL
                 AND ended_at < now() - interval '1 day'
             RETURNING id)
         DELETE FROM tasks WHERE job_id IN (SELECT id FROM pruned)",
    )
    .execute(database)
    .await?;
    Ok(())
}

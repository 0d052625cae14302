//! A job's life: submitted, then done, failed or cancelled.

use circum_polygon::{Job, Plan, Round};
use circum_proto::SubmitResponse;
use sqlx::types::Json;
use sqlx::{FromRow, PgConnection, PgExecutor, PgPool, PgTransaction, query, query_as};
use tonic::Status;

use super::events::Subject;
use super::signals::Signal;
use super::{garbage, schedule};
use crate::error::{Error, Result};

#[derive(FromRow)]
pub struct JobRow {
    #[sqlx(rename = "spec", json)]
    pub job: Job,
    pub state: String,
    pub error: Option<String>,
}

pub async fn find(database: impl PgExecutor<'_>, id: i64) -> Result<JobRow> {
    let row = query_as("SELECT spec, state, error FROM jobs WHERE id = $1")
        .bind(id)
        .fetch_optional(database);
    row.await?.ok_or(Error::NoSuchJob(id))
}

/// Begins a transaction in which none of the job's tasks can finish.
pub async fn lock(database: &PgPool, id: i64) -> Result<PgTransaction<'static>> {
    let mut transaction = database.begin().await?;
    acquire_lock(&mut transaction, id).await?;
    Ok(transaction)
}

async fn acquire_lock(transaction: &mut PgConnection, id: i64) -> Result<()> {
    Ok(query("SELECT pg_advisory_xact_lock($1)").bind(id).execute(transaction).await.map(drop)?)
}

/// Creates a job with its first rounds, or finds the one that an earlier call created.
pub async fn submit(
    database: &PgPool,
    plan: &dyn Plan,
    key: &str,
    priority: Option<i32>,
) -> Result<SubmitResponse> {
    let mut transaction = database.begin().await?;
    // Submissions take turns, so that two equal ones make one job.
    query("SELECT FROM cluster FOR UPDATE").execute(&mut *transaction).await?;
    let existing = query_as(
        "SELECT id, state FROM jobs WHERE spec = $1 AND key = $2 AND state <> 'cancelled'",
    );
    let existing: Option<(i64, String)> =
        existing.bind(Json(plan.job())).bind(key).fetch_optional(&mut *transaction).await?;
    let is_new = existing.is_none();
    let (id, state) = match existing {
        Some(found) => found,
        None => {
            query_as(
                "INSERT INTO jobs (spec, key, priority) VALUES ($1, $2, 0) RETURNING id, state",
            )
            .bind(Json(plan.job()))
            .bind(key)
            .fetch_one(&mut *transaction)
            .await?
        }
    };
    acquire_lock(&mut transaction, id).await?;
    if let Some(priority) = priority {
        query(
            "WITH job AS (UPDATE jobs SET priority = $2 WHERE id = $1)
             UPDATE tasks SET priority = $2 WHERE job_id = $1 AND priority <> $2",
        )
        .bind(id)
        .bind(priority)
        .execute(&mut *transaction)
        .await?;
    }
    if is_new {
        for (batch, degrees) in (0..).zip(plan.job().batches()) {
            for round in (0..plan.certain_rounds(degrees)).map(Round) {
                schedule::add_round(&mut transaction, id, plan, batch, round).await?;
            }
        }
        Subject::job(id).note(&mut *transaction, &format!("submitted {}", plan.job())).await?;
    }
    transaction.commit().await?;
    Ok(SubmitResponse { id, is_new, state })
}

async fn set_state(
    transaction: &mut PgConnection,
    id: i64,
    state: &str,
    error: Option<&str>,
) -> Result<()> {
    query("UPDATE jobs SET state = $2, error = $3, ended_at = CASE WHEN $2 <> 'running' THEN now() END WHERE id = $1")
        .bind(id).bind(state).bind(error).execute(&mut *transaction).await?;
    query(
        "UPDATE tasks SET state = idle_state($1)
         WHERE job_id = $1 AND state IN ('pending', 'held') AND state <> idle_state($1)",
    )
    .bind(id)
    .execute(&mut *transaction)
    .await?;
    Ok(Signal::Jobs.send(transaction).await?)
}

/// Ends a job whose coefficients are all exact. The caller holds its lock.
pub async fn complete(transaction: &mut PgConnection, id: i64) -> Result<()> {
    query("DELETE FROM tasks WHERE job_id = $1 AND state <> 'done'")
        .bind(id)
        .execute(&mut *transaction)
        .await?;
    set_state(transaction, id, "done", None).await?;
    garbage::add_job(transaction, id).await?;
    Ok(Subject::job(id).note(transaction, "the job is done").await?)
}

/// Holds a job's tasks until it is retried. Running ones may finish. The caller holds its lock.
pub async fn fail(transaction: &mut PgConnection, id: i64, cause: &str) -> Result<()> {
    if find(&mut *transaction, id).await?.state == "running" {
        set_state(transaction, id, "failed", Some(cause)).await?;
        Subject::job(id).error(transaction, &format!("the job failed: {cause}")).await?;
    }
    Ok(())
}

pub async fn cancel(database: &PgPool, id: i64) -> Result<()> {
    let mut transaction = lock(database, id).await?;
    match find(&mut *transaction, id).await?.state.as_str() {
        "cancelled" => return Ok(()),
        "done" => {
            return Err(Status::failed_precondition(format!("job {id} is already done")).into());
        }
        _ => set_state(&mut transaction, id, "cancelled", None).await?,
    }
    query("SELECT release_tasks(ARRAY(SELECT id FROM tasks WHERE state = 'running' AND job_id = $1), 'withdrawn', NULL)")
        .bind(id).execute(&mut *transaction).await?;
    garbage::add_job(&mut transaction, id).await?;
    Subject::job(id).note(&mut *transaction, "the job was cancelled").await?;
    Ok(transaction.commit().await?)
}

pub async fn retry(database: &PgPool, id: i64) -> Result<()> {
    let mut transaction = lock(database, id).await?;
    match find(&mut *transaction, id).await?.state.as_str() {
        "failed" => set_state(&mut transaction, id, "running", None).await?,
        "cancelled" => {
            return Err(Status::failed_precondition(format!(
                "job {id} was cancelled; submit it again"
            ))
            .into());
        }
        _ => return Ok(()),
    }
    query(
        "UPDATE tasks SET failures = 0, not_before = now(), state = CASE state WHEN 'failed' THEN 'pending' ELSE state END
         WHERE job_id = $1 AND failures > 0",
    )
    .bind(id).execute(&mut *transaction).await?;
    Signal::Tasks.send(&mut *transaction).await?;
    Signal::Folds.send(&mut *transaction).await?;
    Subject::job(id).note(&mut *transaction, "the job was retried").await?;
    Ok(transaction.commit().await?)
}

/// Replaces the tasks of jobs that ended a day ago by their counts. Failed jobs keep theirs.
pub async fn prune(database: &PgPool) -> Result<()> {
    query(
        "WITH pruned AS (
             UPDATE jobs SET final_counts = (SELECT coalesce(jsonb_agg(task_counts), '[]') FROM task_counts WHERE job_id = id)
             WHERE state IN ('done', 'cancelled') AND final_counts IS NULL AND ended_at < now() - interval '1 day'
             RETURNING id)
         DELETE FROM tasks WHERE job_id IN (SELECT id FROM pruned)",
    )
    .execute(database).await?;
    Ok(())
}

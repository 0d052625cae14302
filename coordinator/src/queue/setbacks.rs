//! Tasks that fail, blocks that go missing and workers that are wrong.

use circum_polygon::TaskId;
use sqlx::{query, query_as, query_scalar};
use uuid::Uuid;

use super::events::Subject;
use super::tasks::{self, Leased, Place};
use super::{jobs, workers};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

/// A task's third failure fails its job. Lost leases do not count.
const MAX_FAILURES: i32 = 3;

/// Counts a failure against a task, and queues it again if it has any chances left.
pub async fn failed(database: &Database, task: &Leased, cause: &str) -> Result<()> {
    let mut transaction = end_attempt(database, task, "failed", cause).await?;
    strike(&mut transaction, task.subject(), cause).await?;
    Ok(transaction.commit().await?)
}

/// Has the block of `input` made again, because `reader` found it damaged or missing.
pub async fn unreadable(
    database: &Database,
    reader: &Leased,
    input: TaskId,
    cause: &str,
) -> Result<()> {
    let mut transaction = end_attempt(database, reader, "withdrawn", cause).await?;
    if let Some((id, _)) = finished(&mut transaction, reader.job_id, input).await? {
        query("SELECT reopen_tasks(ARRAY[$1], wrong => false)")
            .bind(id)
            .execute(&mut transaction)
            .await?;
        strike(&mut transaction, Subject { task: Some(id), ..Subject::job(reader.job_id) }, cause)
            .await?;
    }
    Ok(transaction.commit().await?)
}

/// Sets aside the worker that made the wrong block of `culprit`, and has others redo that block
/// and its other unchecked ones in this job.
pub async fn wrong(database: &Database, fold: &Leased, culprit: TaskId) -> Result<()> {
    let cause = format!("block {culprit} of job {} has wrong numbers", fold.job_id);
    let mut transaction = end_attempt(database, fold, "withdrawn", &cause).await?;
    if let Some((id, worker)) = finished(&mut transaction, fold.job_id, culprit).await? {
        workers::set_aside(&mut transaction, worker, &cause).await?;
        query(
            "UPDATE attempts SET outcome = 'wrong'
             WHERE (task_id, token) = (SELECT id, token FROM tasks WHERE id = $1)",
        )
        .bind(id)
        .execute(&mut transaction)
        .await?;
        let suspects: Vec<i64> = query_scalar(
            "WITH RECURSIVE checked (id) AS (
                 SELECT id FROM tasks WHERE is_fold AND phase = 'lift' AND job_id = $1 AND state = 'done'
                 UNION SELECT needs_id FROM checked JOIN dependencies ON task_id = checked.id)
             SELECT id FROM tasks
             WHERE job_id = $1 AND worker_id = $2 AND id NOT IN (SELECT id FROM checked)",
        )
        .bind(fold.job_id)
        .bind(worker)
        .fetch_all(&mut transaction)
        .await?;
        query("SELECT release_tasks($1, 'withdrawn', $2)")
            .bind(&suspects)
            .bind(&cause)
            .execute(&mut transaction)
            .await?;
        reopen(&mut transaction, &[&suspects[..], &[id]].concat()).await?;
        let subject = Subject { job: Some(fold.job_id), task: Some(id), worker };
        strike(&mut transaction, subject, &format!("{cause}, so its worker is set aside")).await?;
    }
    Ok(transaction.commit().await?)
}

/// Has all the `suspects` done again, when it is not known which of them is wrong.
pub async fn untraced(database: &Database, fold: &Leased, suspects: &[TaskId]) -> Result<()> {
    let (mut ids, mut workers) = (Vec::new(), Vec::new());
    let mut transaction = end_attempt(database, fold, "withdrawn", "a block is wrong").await?;
    for &suspect in suspects {
        if let Some((id, worker)) = finished(&mut transaction, fold.job_id, suspect).await? {
            ids.push(id);
            workers.push(worker);
        }
    }
    reopen(&mut transaction, &ids).await?;
    let names = query_scalar("SELECT name FROM workers WHERE id = ANY ($1) ORDER BY name");
    let names: Vec<String> = names.bind(workers).fetch_all(&mut transaction).await?;
    let cause = format!(
        "one of {} blocks has wrong numbers; they are too large to trace, so all are made again. \
         Their workers were {}",
        ids.len(),
        names.join(", ")
    );
    strike(&mut transaction, fold.subject(), &cause).await?;
    Ok(transaction.commit().await?)
}

/// Locks the job and takes the task from its attempt, which must still be running.
async fn end_attempt(
    database: &Database,
    task: &Leased,
    outcome: &str,
    cause: &str,
) -> Result<Transaction> {
    let mut transaction = jobs::lock(database, task.job_id).await?;
    // The job's lock does not keep a lease from running out, but the row's does.
    query("SELECT FROM tasks WHERE id = $1 FOR NO KEY UPDATE")
        .bind(task.id)
        .execute(&mut transaction)
        .await?;
    let attempt = tasks::attempt(&mut transaction, (task.id, task.token)).await?;
    attempt.filter(|attempt| !attempt.is_done).ok_or(Error::AttemptOver)?;
    query("SELECT release_tasks(ARRAY[$1], $2, $3)")
        .bind(task.id)
        .bind(outcome)
        .bind(cause)
        .execute(&mut transaction)
        .await?;
    Ok(transaction)
}

/// The id of a finished task, and its worker.
async fn finished(
    transaction: &mut Transaction,
    job_id: i64,
    task: TaskId,
) -> Result<Option<(i64, Option<Uuid>)>> {
    let Place { round, stage, index } = task.into();
    let row = query_as(
        "SELECT id, worker_id FROM tasks
         WHERE (job_id, round, stage, index) = ($1, $2, $3, $4) AND state = 'done' AND NOT is_fold",
    );
    Ok(row.bind(job_id).bind(round).bind(stage).bind(index).fetch_optional(transaction).await?)
}

async fn reopen(transaction: &mut Transaction, ids: &[i64]) -> Result<()> {
    Ok(query("SELECT reopen_tasks($1)").bind(ids).execute(transaction).await.map(drop)?)
}

async fn strike(transaction: &mut Transaction, subject: Subject, cause: &str) -> Result<()> {
    subject.error(&mut *transaction, cause).await?;
    let (job_id, phase, failures): (i64, String, i32) = query_as(
        "UPDATE tasks SET failures = failures + 1,
             not_before = now() + (failures + 1) * interval '1 second',
             state = CASE WHEN failures + 1 >= $2 THEN 'failed' ELSE state END
         WHERE id = $1 RETURNING job_id, phase, failures",
    )
    .bind(subject.task)
    .bind(MAX_FAILURES)
    .fetch_one(&mut *transaction)
    .await?;
    if failures >= MAX_FAILURES {
        jobs::fail(
            transaction,
            job_id,
            &format!("a {phase} task failed {failures} times: {cause}"),
        )
        .await?;
    }
    Ok(())
}

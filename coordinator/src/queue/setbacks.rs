//! Tasks that fail, blocks that go missing and workers that are wrong.

use circum_formula::TaskId;
use sqlx::{query, query_as, query_scalar};
use uuid::Uuid;

use super::events::Subject;
use super::states::{Ending, TaskState};
use super::tasks::{self, Leased, Place};
use super::transitions::{self, Blocks, Struck};
use super::{jobs, workers};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

/// Counts a failure against a task, and queues it again if it has any chances left.
pub async fn failed(database: &Database, task: &Leased, cause: &str) -> Result<()> {
    let mut transaction = end_attempt(database, task, Ending::Failed, cause).await?;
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
    let mut transaction = end_attempt(database, reader, Ending::Withdrawn, cause).await?;
    if let Some((id, _)) = finished(&mut transaction, reader.job_id, input).await? {
        transitions::reopen(&mut transaction, &[id], Blocks::Lost).await?;
        strike(&mut transaction, Subject { task: Some(id), ..Subject::job(reader.job_id) }, cause)
            .await?;
    }
    Ok(transaction.commit().await?)
}

/// Sets aside the worker that made the wrong block of `culprit`, and has others redo that block
/// and its other unchecked ones in this job.
pub async fn wrong(database: &Database, fold: &Leased, culprit: TaskId) -> Result<()> {
    let cause = format!("block {culprit} of job {} has wrong numbers", fold.job_id);
    let mut transaction = end_attempt(database, fold, Ending::Withdrawn, &cause).await?;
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
                 SELECT id FROM tasks WHERE kind = 'fold' AND job_id = $1 AND state = 'done'
                 UNION SELECT needs_id FROM checked JOIN dependencies ON task_id = checked.id)
             SELECT id FROM tasks
             WHERE job_id = $1 AND worker_id = $2 AND id NOT IN (SELECT id FROM checked)",
        )
        .bind(fold.job_id)
        .bind(worker)
        .fetch_all(&mut transaction)
        .await?;
        transitions::release(&mut transaction, &suspects, Ending::Withdrawn, Some(&cause)).await?;
        transitions::reopen(&mut transaction, &[&suspects[..], &[id]].concat(), Blocks::Wrong)
            .await?;
        let subject = Subject { job: Some(fold.job_id), task: Some(id), worker };
        strike(&mut transaction, subject, &format!("{cause}, so its worker is set aside")).await?;
    }
    Ok(transaction.commit().await?)
}

/// Has all the `suspects` done again, when it is not known which of them is wrong.
pub async fn untraced(database: &Database, fold: &Leased, suspects: &[TaskId]) -> Result<()> {
    let (mut ids, mut workers) = (Vec::new(), Vec::new());
    let mut transaction =
        end_attempt(database, fold, Ending::Withdrawn, "a block is wrong").await?;
    for &suspect in suspects {
        if let Some((id, worker)) = finished(&mut transaction, fold.job_id, suspect).await? {
            ids.push(id);
            workers.push(worker);
        }
    }
    transitions::reopen(&mut transaction, &ids, Blocks::Wrong).await?;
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
    ending: Ending,
    cause: &str,
) -> Result<Transaction> {
    let mut transaction = jobs::lock(database, task.job_id).await?;
    // The job's lock does not keep a lease from running out, but the row's does.
    query("SELECT FROM tasks WHERE id = $1 FOR NO KEY UPDATE")
        .bind(task.id)
        .execute(&mut transaction)
        .await?;
    let attempt = tasks::attempt(&mut transaction, task.key()).await?;
    attempt.filter(|attempt| attempt.state == TaskState::Running).ok_or(Error::AttemptOver)?;
    transitions::release(&mut transaction, &[task.id], ending, Some(cause)).await?;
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
         WHERE (job_id, round, stage, index) = ($1, $2, $3, $4) AND state = 'done' AND kind = 'compute'",
    );
    Ok(row.bind(job_id).bind(round).bind(stage).bind(index).fetch_optional(transaction).await?)
}

/// Records a failure of the subject's task. Its last one fails the job.
async fn strike(transaction: &mut Transaction, subject: Subject, cause: &str) -> Result<()> {
    subject.error(&mut *transaction, cause).await?;
    let Some(id) = subject.task else { return Ok(()) };
    let Struck { job_id, phase, failures, state } = transitions::strike(transaction, id).await?;
    if state == TaskState::Failed {
        let cause = format!("a {phase} task failed {failures} times: {cause}");
        jobs::fail(transaction, job_id, &cause).await?;
    }
    Ok(())
}

//! Tasks that fail and blocks that go missing.

use circum_engine::TaskId;
use sqlx::{query, query_as};
use uuid::Uuid;

use super::events::Subject;
use super::leased::{Leased, Place};
use super::states::{Ending, Kind, TaskState};
use super::tasks;
use super::transitions::{self, Blocks, Struck};
use super::{jobs, locks, sql};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

/// Counts a failure against a task, and queues it again if it has any chances left.
pub async fn failed(database: &Database, task: &Leased, cause: &str) -> Result<()> {
    let mut transaction = end_attempt(database, task, Ending::Failed, Some(cause)).await?;
    match task.worker_id.filter(|_| task.kind == Kind::Errand) {
        // Another worker takes it, and in the end a coordinator. Only that one's failures count.
        Some(worker) => {
            query(sql::tasks::BAR).bind(task.id).bind(worker).execute(&mut transaction).await?;
            task.subject().error(&mut transaction, cause).await?;
        }
        None => strike(&mut transaction, task.subject(), cause).await?,
    }
    Ok(transaction.commit().await?)
}

/// Has the block of `input` made again, because `reader` found it damaged or missing.
pub async fn unreadable(
    database: &Database,
    reader: &Leased,
    input: TaskId,
    cause: &str,
) -> Result<()> {
    // Its original may have finished, and the input been deleted as spent.
    if reader.kind == Kind::Backup {
        return failed(database, reader, cause).await;
    }
    let mut transaction = end_attempt(database, reader, Ending::Withdrawn, Some(cause)).await?;
    if let Some((id, _)) = finished(&mut transaction, reader.job_id, input).await? {
        transitions::reopen(&mut transaction, &[id], Blocks::Lost).await?;
        strike(&mut transaction, Subject { task: Some(id), ..Subject::job(reader.job_id) }, cause)
            .await?;
    }
    Ok(transaction.commit().await?)
}

/// Locks the job and takes the task from its attempt, which must still be running.
pub(super) async fn end_attempt(
    database: &Database,
    task: &Leased,
    ending: Ending,
    cause: Option<&str>,
) -> Result<Transaction> {
    let mut transaction = locks::lock(database, task.job_id).await?;
    // The job's lock does not keep a lease from running out, but the row's does.
    query(sql::tasks::LOCK).bind(task.id).execute(&mut transaction).await?;
    let attempt = tasks::attempt(&mut transaction, task.key()).await?;
    attempt.filter(|attempt| attempt.state == TaskState::Running).ok_or(Error::AttemptOver)?;
    transitions::release(&mut transaction, &[task.id], ending, cause).await?;
    Ok(transaction)
}

/// The id of a finished task, and its worker.
pub(super) async fn finished(
    transaction: &mut Transaction,
    job_id: i64,
    task: TaskId,
) -> Result<Option<(i64, Option<Uuid>)>> {
    let Place { round, stage, index } = task.into();
    let row = query_as(sql::tasks::FINISHED);
    Ok(row.bind(job_id).bind(round).bind(stage).bind(index).fetch_optional(transaction).await?)
}

/// Records a failure of the subject's task. Its last one fails the job, unless it is only a backup.
pub(super) async fn strike(
    transaction: &mut Transaction,
    subject: Subject,
    cause: &str,
) -> Result<()> {
    subject.error(&mut *transaction, cause).await?;
    let Some(id) = subject.task else { return Ok(()) };
    let Struck { job_id, kind, phase, failures, state } =
        transitions::strike(transaction, id).await?;
    if state == TaskState::Failed && kind != Kind::Backup {
        let cause = format!("a {phase} task failed {failures} times: {cause}");
        jobs::fail(transaction, job_id, &cause).await?;
    }
    Ok(())
}

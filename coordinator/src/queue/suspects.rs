//! Finding the worker that made a wrong block, among *suspects* that the coordinator cannot repeat.
//!
//! Two workers that disagree are one word against another, so the check decides. All the suspects are made
//! again, and once their round passes, the new blocks are known to be right. The earliest old ones that
//! differ from them had right inputs, so their makers are at fault.
//!
//! ```text
//!             sample   sample   join     check
//!   before    A: 17    B: 42    A: 95    fails
//!   again     C: 17    A: 40    C: 93    passes     B is at fault. A only read B's block.
//! ```
//!
//! A worker that is always wrong would spoil every repetition. So the half of the workers that have had a
//! part in the most failures is *barred* from it. A single such worker is barred by the second at the latest.

use std::time::Duration;

use circum_engine::TaskId;
use sqlx::{FromRow, PgExecutor, query, query_as, query_scalar};
use uuid::Uuid;

use super::events::Subject;
use super::leased::{Leased, Place};
use super::schedule::BandRound;
use super::setbacks::{end_attempt, finished, strike};
use super::signals::Signal;
use super::sql;
use super::states::Ending;
use super::transitions::{self, Blocks};
use super::{locks, tasks, workers};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

/// A bar is lifted once the workers that it leaves have done nothing for this long.
const BAR_PATIENCE: Duration = Duration::from_secs(5);

/// The attempt that made a wrong block.
#[derive(FromRow)]
struct Culprit {
    task_id: i64,
    token: Uuid,
    worker_id: Option<Uuid>,
    #[sqlx(flatten, try_from = "Place")]
    task: TaskId,
}

/// Hears from a fold that at least one of `suspects` was made wrongly from right inputs.
pub async fn accuse(database: &Database, fold: &Leased, suspects: &[TaskId]) -> Result<()> {
    let job_id = fold.job_id;
    let mut transaction =
        end_attempt(database, fold, Ending::Withdrawn, Some("a block is wrong")).await?;
    let (mut ids, mut makers) = (Vec::new(), Vec::new());
    for &suspect in suspects {
        if let Some((id, worker)) = finished(&mut transaction, job_id, suspect).await? {
            ids.push(id);
            makers.push(worker);
        }
    }
    makers.dedup();
    match makers[..] {
        _ if ids.len() < suspects.len() => {}
        [worker] => {
            let (subject, cause) = match ids[..] {
                [id] => {
                    let culprit =
                        query_as(sql::tasks::MAKER).bind(id).fetch_one(&mut transaction).await?;
                    convict(&mut transaction, job_id, culprit).await?
                }
                _ => {
                    let cause = format!(
                        "one of its {} blocks of job {job_id} has wrong numbers",
                        ids.len()
                    );
                    set_aside(&mut transaction, job_id, worker, &cause).await?;
                    (
                        Subject { worker, ..fold.subject() },
                        format!("{cause}, so the worker is set aside"),
                    )
                }
            };
            transitions::reopen(&mut transaction, &ids, Blocks::Wrong).await?;
            strike(&mut transaction, subject, &cause).await?;
        }
        _ => {
            have_repeated(&mut transaction, fold, &ids).await?;
            let cause = format!(
                "one of {} blocks has wrong numbers; workers repeat them to find it",
                ids.len()
            );
            strike(&mut transaction, fold.subject(), &cause).await?;
        }
    }
    Ok(transaction.commit().await?)
}

async fn have_repeated(transaction: &mut Transaction, fold: &Leased, ids: &[i64]) -> Result<()> {
    let record = query(sql::suspects::ADD);
    record.bind(fold.token).bind(ids).execute(&mut *transaction).await?;
    transitions::reopen(transaction, ids, Blocks::Wrong).await?;
    query(sql::suspects::BAR_WORKERS).bind(fold.job_id).bind(fold.id).execute(transaction).await?;
    Ok(())
}

/// Whether one band of a job has any, or any band.
pub async fn exist(
    database: impl PgExecutor<'_>,
    job_id: i64,
    band: Option<usize>,
) -> sqlx::Result<bool> {
    let any = query_scalar(sql::suspects::EXIST);
    any.bind(job_id).bind(band.map(|band| band as i32)).fetch_one(database).await
}

/// Settles the suspects of a round that has passed all its folds.
pub async fn judge(
    transaction: &mut Transaction,
    BandRound { job_id, band, round }: BandRound,
) -> Result<()> {
    // An earlier release kept no digests. Such a block may have differed, so no later one is blamed.
    let culprits: Vec<Culprit> = query_as(sql::suspects::JUDGE)
        .bind(job_id)
        .bind(band as i32)
        .bind(round.0 as i32)
        .fetch_all(&mut *transaction)
        .await?;
    for culprit in culprits {
        let (subject, cause) = convict(transaction, job_id, culprit).await?;
        subject.error(&mut *transaction, &cause).await?;
    }
    Ok(())
}

/// Returns what to report.
async fn convict(
    transaction: &mut Transaction,
    job_id: i64,
    culprit: Culprit,
) -> Result<(Subject, String)> {
    let Culprit { task_id, token, worker_id, task } = culprit;
    let mark = query(sql::suspects::MARK_ATTEMPT_WRONG);
    mark.bind(task_id).bind(token).execute(&mut *transaction).await?;
    let cause = format!("block {task} of job {job_id} has wrong numbers");
    set_aside(transaction, job_id, worker_id, &cause).await?;
    let subject = Subject { job: Some(job_id), task: Some(task_id), worker: worker_id };
    Ok((subject, format!("{cause}, so its worker is set aside")))
}

/// Sets aside the `worker` whose errand for a `fold` was wrong. The fold then begins anew, unless it is done.
pub async fn dismiss(database: &Database, fold: &Leased, worker: Uuid, cause: &str) -> Result<()> {
    let mut transaction = locks::lock(database, fold.job_id).await?;
    // If the attempt is over, the errand's blocks may have changed since it ran.
    tasks::attempt(&mut transaction, fold.key()).await?.ok_or(Error::AttemptOver)?;
    set_aside(&mut transaction, fold.job_id, Some(worker), cause).await?;
    let subject = Subject { worker: Some(worker), ..fold.subject() };
    subject.error(&mut transaction, &format!("{cause}, so the worker is set aside")).await?;
    Ok(transaction.commit().await?)
}

/// Gives a worker no more tasks, and has others redo what it did in this job.
async fn set_aside(
    transaction: &mut Transaction,
    job_id: i64,
    worker: Option<Uuid>,
    cause: &str,
) -> Result<()> {
    workers::set_aside(&mut *transaction, worker, cause).await?;
    undo(transaction, job_id, worker, cause).await
}

/// Does the same in all the other jobs. It is a duty of its own, since each job has its own lock.
pub async fn undo_elsewhere(database: &Database) -> Result<()> {
    let set_aside: Vec<(Uuid, String)> =
        query_as(sql::workers::YET_TO_UNDO).fetch_all(database).await?;
    for (worker, cause) in set_aside {
        let reserving: Vec<(i64,)> = query_as(sql::rounds::RESERVED).fetch_all(database).await?;
        for (job_id,) in reserving {
            let mut transaction = locks::lock(database, job_id).await?;
            undo(&mut transaction, job_id, Some(worker), &cause).await?;
            transaction.commit().await?;
        }
        query(sql::workers::MARK_UNDONE).bind(worker).execute(database).await?;
    }
    Ok(())
}

/// Queues again the tasks and errands of a worker whose rounds are still open. The other rounds have passed
/// their checks, which a faulty machine cannot make happen.
async fn undo(
    transaction: &mut Transaction,
    job_id: i64,
    worker: Option<Uuid>,
    cause: &str,
) -> Result<()> {
    let unchecked: Vec<i64> = query_scalar(sql::tasks::UNCHECKED_OF_WORKER)
        .bind(job_id)
        .bind(worker)
        .fetch_all(&mut *transaction)
        .await?;
    transitions::release(transaction, &unchecked, Ending::Withdrawn, Some(cause)).await?;
    Ok(transitions::reopen(transaction, &unchecked, Blocks::Wrong).await?)
}

/// Lifts the bars that would stall a job, because no other worker is there to take the tasks.
pub async fn lift_idle_bars(database: &Database) -> sqlx::Result<()> {
    let lifted = query(sql::suspects::LIFT_IDLE_BARS);
    match lifted.bind(BAR_PATIENCE).execute(database).await?.rows_affected() {
        0 => Ok(()),
        _ => Signal::Tasks.send(database).await,
    }
}

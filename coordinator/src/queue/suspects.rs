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

use circum_formula::{Round, TaskId};
use sqlx::{FromRow, PgExecutor, query, query_as, query_scalar};
use uuid::Uuid;

use super::events::Subject;
use super::setbacks::{end_attempt, finished, strike};
use super::signals::Signal;
use super::states::Ending;
use super::tasks::{Leased, Place};
use super::transitions::{self, Blocks};
use super::workers;
use crate::database::{Database, Transaction};
use crate::error::Result;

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
        end_attempt(database, fold, Ending::Withdrawn, "a block is wrong").await?;
    let (mut ids, mut makers) = (Vec::new(), Vec::new());
    for &suspect in suspects {
        if let Some((id, worker)) = finished(&mut transaction, job_id, suspect).await? {
            ids.push(id);
            makers.push(worker);
        }
    }
    makers.dedup();
    match (&ids[..], &makers[..]) {
        _ if ids.len() < suspects.len() => {}
        (&[id], _) => {
            let culprit = query_as(
                "SELECT id AS task_id, token, worker_id, round, stage, index FROM tasks WHERE id = $1",
            );
            let culprit = culprit.bind(id).fetch_one(&mut transaction).await?;
            let (subject, cause) = convict(&mut transaction, job_id, culprit).await?;
            transitions::reopen(&mut transaction, &ids, Blocks::Wrong).await?;
            strike(&mut transaction, subject, &cause).await?;
        }
        (_, &[worker]) => {
            let cause =
                format!("one of its {} blocks of job {job_id} has wrong numbers", ids.len());
            set_aside(&mut transaction, job_id, worker, &cause).await?;
            transitions::reopen(&mut transaction, &ids, Blocks::Wrong).await?;
            let cause = format!("{cause}, so the worker is set aside");
            strike(&mut transaction, Subject { worker, ..fold.subject() }, &cause).await?;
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
    let record = query(
        "INSERT INTO suspects (inquiry, task_id, token, worker_id, digest)
         SELECT $1, id, token, worker_id, digest FROM tasks WHERE id = ANY ($2)",
    );
    record.bind(fold.token).bind(ids).execute(&mut *transaction).await?;
    transitions::reopen(transaction, ids, Blocks::Wrong).await?;
    query(
        "UPDATE tasks SET not_before = now(), barred = ARRAY(
             SELECT suspects.worker_id FROM suspects JOIN tasks ON tasks.id = task_id
             WHERE job_id = $1 AND suspects.worker_id IN (SELECT id FROM working_workers)
             GROUP BY 1 ORDER BY count(DISTINCT inquiry) DESC, random()
             LIMIT (SELECT (count(*) + 1) / 2 FROM working_workers))
         WHERE (job_id, band, round) = (SELECT job_id, band, round FROM tasks WHERE id = $2)
             AND kind = 'compute' AND state IN ('pending', 'held')",
    )
    .bind(fold.job_id)
    .bind(fold.id)
    .execute(transaction)
    .await?;
    Ok(())
}

/// Whether one band of a job has any, or any band.
pub async fn exist(
    database: impl PgExecutor<'_>,
    job_id: i64,
    band: Option<usize>,
) -> sqlx::Result<bool> {
    let any = query_scalar(
        "SELECT EXISTS (
             SELECT FROM suspects JOIN tasks ON id = task_id WHERE job_id = $1 AND band = coalesce($2, band))",
    );
    any.bind(job_id).bind(band.map(|band| band as i32)).fetch_one(database).await
}

/// Settles the suspects of a round that has passed all its folds.
pub async fn judge(
    transaction: &mut Transaction,
    job_id: i64,
    (band, round): (usize, Round),
) -> Result<()> {
    // An earlier release kept no digests. Such a block may have differed, so no later one is blamed.
    let culprits: Vec<Culprit> = query_as(
        "WITH settled AS (
             DELETE FROM suspects USING tasks WHERE id = task_id AND (job_id, band, round) = ($1, $2, $3)
             RETURNING suspects.*, round, stage, index, suspects.digest <> tasks.digest AS differs
         ), ranked AS (
             SELECT *, rank() OVER (PARTITION BY inquiry ORDER BY stage) AS place FROM settled
             WHERE differs IS NOT false)
         SELECT DISTINCT ON (worker_id) task_id, token, worker_id, round, stage, index
         FROM ranked WHERE place = 1 AND differs ORDER BY worker_id, task_id",
    )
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
    let mark = query("UPDATE attempts SET outcome = 'wrong' WHERE (task_id, token) = ($1, $2)");
    mark.bind(task_id).bind(token).execute(&mut *transaction).await?;
    let cause = format!("block {task} of job {job_id} has wrong numbers");
    set_aside(transaction, job_id, worker_id, &cause).await?;
    let subject = Subject { job: Some(job_id), task: Some(task_id), worker: worker_id };
    Ok((subject, format!("{cause}, so its worker is set aside")))
}

/// Gives a worker no more tasks, and has others redo its blocks in this job whose rounds are still open.
async fn set_aside(
    transaction: &mut Transaction,
    job_id: i64,
    worker: Option<Uuid>,
    cause: &str,
) -> Result<()> {
    workers::set_aside(&mut *transaction, worker, cause).await?;
    let unchecked: Vec<i64> = query_scalar(
        "SELECT id FROM tasks JOIN reservations USING (job_id, band, round)
         WHERE job_id = $1 AND worker_id = $2 AND is_open",
    )
    .bind(job_id)
    .bind(worker)
    .fetch_all(&mut *transaction)
    .await?;
    transitions::release(transaction, &unchecked, Ending::Withdrawn, Some(cause)).await?;
    Ok(transitions::reopen(transaction, &unchecked, Blocks::Wrong).await?)
}

/// Lifts the bars that would stall a job, because no other worker is there to take the tasks.
pub async fn lift_idle_bars(database: &Database) -> sqlx::Result<()> {
    let lifted = query(
        "WITH bars AS MATERIALIZED (
             SELECT job_id, barred, plan, max(memory) AS memory FROM tasks
             WHERE barred IS NOT NULL AND kind = 'compute' AND state = 'pending' AND waiting_on = 0
             GROUP BY 1, 2, 3 HAVING max(not_before) < now() - $1
         ), idle AS (
             SELECT job_id, barred FROM bars WHERE NOT EXISTS (
                 SELECT FROM working_workers other
                 WHERE other.id <> ALL (barred) AND other.memory >= bars.memory AND plan = ANY (plans)
                     AND other.id IN (
                         SELECT worker_id FROM tasks WHERE state = 'running'
                         UNION SELECT worker_id FROM tasks
                         WHERE job_id = bars.job_id AND finished_at > now() - $1)))
         UPDATE tasks SET barred = NULL WHERE id IN (
             SELECT id FROM tasks JOIN idle USING (job_id, barred)
             WHERE barred IS NOT NULL AND kind = 'compute' AND pg_try_advisory_xact_lock_shared(job_id)
             FOR NO KEY UPDATE OF tasks SKIP LOCKED)",
    );
    match lifted.bind(BAR_PATIENCE).execute(database).await?.rows_affected() {
        0 => Ok(()),
        _ => Signal::Tasks.send(database).await,
    }
}

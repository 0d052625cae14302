//! How a job ends: done, failed or cancelled.

use circum_formula::{Job, Lot};
use sqlx::types::Json;
use sqlx::{FromRow, PgExecutor, query, query_as, query_scalar};

use super::events::Subject;
use super::readable::Readable;
use super::signals::Signal;
use super::states::{Ending, JobState};
use super::{demotion, garbage, rounds, schedule, transitions};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

#[derive(FromRow)]
pub struct JobRow {
    id: i64,
    #[sqlx(json)]
    spec: Readable<Job>,
    pub state: JobState,
    pub error: Option<String>,
    pub needs_id: Option<i64>,
    is_requested: bool,
}

impl JobRow {
    /// What it computes, if this release can read that.
    pub fn job(&self) -> Result<Job> {
        self.spec.0.clone().map_err(|cause| Error::UnreadableJob { id: self.id, cause })
    }
}

pub async fn find(database: impl PgExecutor<'_>, id: i64) -> Result<JobRow> {
    let row =
        query_as("SELECT id, spec, state, error, needs_id, is_requested FROM jobs WHERE id = $1");
    row.bind(id).fetch_optional(database).await?.ok_or(Error::NoSuchJob(id))
}

/// Fails the running jobs that this release cannot read. Their tasks would block the head of the queue.
pub async fn fail_unreadable(database: &Database) -> Result<()> {
    let running = query_as("SELECT id, spec FROM jobs WHERE state = 'running'");
    let running: Vec<(i64, Json<Readable<Job>>)> = running.fetch_all(database).await?;
    for (id, Json(Readable(job))) in running {
        if let Err(cause) = job {
            let mut transaction = lock(database, id).await?;
            fail(&mut transaction, id, &Error::UnreadableJob { id, cause }.to_string()).await?;
            withdraw_tasks(&mut transaction, id).await?;
            transaction.commit().await?;
        }
    }
    Ok(())
}

/// Takes a job's running tasks from their attempts.
async fn withdraw_tasks(transaction: &mut Transaction, id: i64) -> Result<()> {
    let running = query_scalar("SELECT id FROM tasks WHERE state = 'running' AND job_id = $1");
    let running: Vec<i64> = running.bind(id).fetch_all(&mut *transaction).await?;
    Ok(transitions::release(transaction, &running, Ending::Withdrawn, None).await?)
}

/// The degrees of each of its folds. They are those of the release that queued it.
pub async fn lots(database: impl PgExecutor<'_>, id: i64) -> Result<Vec<Lot>> {
    let lots = query_scalar("SELECT lots FROM jobs WHERE id = $1").bind(id);
    lots.fetch_optional(database).await?.map(|Json(lots)| lots).ok_or(Error::NoSuchJob(id))
}

/// Begins a transaction in which none of the job's tasks can finish.
pub async fn lock(database: &Database, id: i64) -> Result<Transaction> {
    let mut transaction = database.begin().await?;
    acquire_lock(&mut transaction, id).await?;
    Ok(transaction)
}

pub async fn acquire_lock(transaction: &mut Transaction, id: i64) -> Result<()> {
    Ok(query("SELECT pg_advisory_xact_lock($1)").bind(id).execute(transaction).await.map(drop)?)
}

/// Whoever ends one attempt shares the job's lock.
pub(super) async fn share_lock(transaction: &mut Transaction, id: i64) -> sqlx::Result<()> {
    query("SELECT pg_advisory_xact_lock_shared($1)").bind(id).execute(transaction).await.map(drop)
}

/// The one place where a job's state changes.
async fn set_state(
    transaction: &mut Transaction,
    id: i64,
    state: JobState,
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
    transitions::follow_job(transaction, id).await?;
    Ok(Signal::Jobs.send(transaction).await?)
}

/// The jobs that wait for job `id` and whose state is `wanted`, now locked as well.
pub(super) async fn dependents(
    transaction: &mut Transaction,
    id: i64,
    wanted: fn(JobState) -> bool,
) -> Result<Vec<i64>> {
    // A job is newer than the one that it needs, so locks are always taken in the order of ids.
    query(
        "SELECT pg_advisory_xact_lock(id)
         FROM (SELECT id FROM jobs WHERE needs_id = $1 ORDER BY id) ordered",
    )
    .bind(id)
    .execute(&mut *transaction)
    .await?;
    let all = query_as("SELECT id, state FROM jobs WHERE needs_id = $1");
    let all: Vec<(i64, JobState)> = all.bind(id).fetch_all(transaction).await?;
    Ok(all.into_iter().filter_map(|(id, state)| wanted(state).then_some(id)).collect())
}

/// Locks a job together with its prerequisite, and returns the latter if it is not done.
pub(super) async fn lock_with_prerequisite(
    transaction: &mut Transaction,
    id: i64,
) -> Result<Option<JobRow>> {
    let needs = find(&mut *transaction, id).await?.needs_id;
    for id in needs.into_iter().chain([id]) {
        acquire_lock(transaction, id).await?;
    }
    // The prerequisite may have been removed while we waited.
    let Some(first) = find(&mut *transaction, id).await?.needs_id else { return Ok(None) };
    Ok(Some(find(transaction, first).await?).filter(|first| first.state != JobState::Done))
}

/// Ends a job whose coefficients are all exact. The caller holds its lock.
pub async fn complete(transaction: &mut Transaction, id: i64) -> Result<()> {
    query("DELETE FROM tasks WHERE job_id = $1 AND state <> 'done'")
        .bind(id)
        .execute(&mut *transaction)
        .await?;
    set_state(transaction, id, JobState::Done, None).await?;
    free_storage(transaction, id).await?;
    // The tasks that were queued before this was done have waited on one thing more than their inputs.
    let waiting = dependents(transaction, id, JobState::is_unfinished).await?;
    let held = query_scalar("SELECT id FROM tasks WHERE job_id = ANY ($1)").bind(waiting);
    let held = held.fetch_all(&mut *transaction).await?;
    schedule::count_missing_inputs(transaction, &held).await?;
    Signal::Tasks.send(&mut *transaction).await?;
    Ok(Subject::job(id).note(transaction, "the job is done").await?)
}

/// Undoes [`complete`], for a job that has lost a coefficient. The caller holds its lock.
pub(super) async fn reopen(transaction: &mut Transaction, id: i64) -> Result<()> {
    set_state(transaction, id, JobState::Running, None).await?;
    query(
        "UPDATE jobs SET final_counts = NULL, expected_tasks = 0, expected_work = 0 WHERE id = $1",
    )
    .bind(id)
    .execute(&mut *transaction)
    .await?;
    garbage::spare_job(transaction, id).await?;
    for dependent in dependents(transaction, id, JobState::is_unfinished).await? {
        let hold = query("UPDATE tasks SET waiting_on = waiting_on + 1 WHERE job_id = $1");
        hold.bind(dependent).execute(&mut *transaction).await?;
        withdraw_tasks(transaction, dependent).await?;
    }
    Ok(())
}

/// All that an ended job has in the store is then its finished coefficients.
async fn free_storage(transaction: &mut Transaction, id: i64) -> Result<()> {
    garbage::add_job(transaction, id).await?;
    Ok(rounds::forget(transaction, id, None).await?)
}

/// Holds a job's tasks until it is retried. Running ones may finish. The caller holds its lock.
pub async fn fail(transaction: &mut Transaction, id: i64, cause: &str) -> Result<()> {
    if find(&mut *transaction, id).await?.state == JobState::Running {
        set_state(transaction, id, JobState::Failed, Some(cause)).await?;
        Subject::job(id).error(&mut *transaction, &format!("the job failed: {cause}")).await?;
    }
    for dependent in dependents(transaction, id, |state| state == JobState::Running).await? {
        set_state(
            transaction,
            dependent,
            JobState::Failed,
            Some(&format!("job {id}, which it needs, failed: {cause}")),
        )
        .await?;
    }
    Ok(())
}

/// Cancels a job, those that need it, and a prerequisite that nobody else wants.
pub async fn cancel(database: &Database, id: i64) -> Result<Vec<i64>> {
    let mut transaction = database.begin().await?;
    let cancelled = cancel_within(&mut transaction, id).await?;
    transaction.commit().await?;
    Ok(cancelled)
}

pub(super) async fn cancel_within(transaction: &mut Transaction, id: i64) -> Result<Vec<i64>> {
    let first = lock_with_prerequisite(transaction, id).await?;
    match find(&mut *transaction, id).await?.state {
        JobState::Cancelled => return Ok(vec![]),
        JobState::Done => return Err(Error::AlreadyDone(id)),
        _ => {}
    }
    let mut doomed =
        [vec![id], dependents(transaction, id, JobState::is_unfinished).await?].concat();
    if let Some(first) = first.filter(|first| !first.is_requested)
        && dependents(transaction, first.id, JobState::is_unfinished).await? == [id]
    {
        doomed.push(first.id);
    }
    for &id in &doomed {
        set_state(transaction, id, JobState::Cancelled, None).await?;
        withdraw_tasks(transaction, id).await?;
        free_storage(transaction, id).await?;
        Subject::job(id).note(&mut *transaction, "the job was cancelled").await?;
    }
    Ok(doomed)
}

/// Resumes a failed job, together with the prerequisite or the dependents that failed with it. A demoted
/// job gets its place back.
pub async fn retry(database: &Database, id: i64) -> Result<Vec<i64>> {
    let mut transaction = database.begin().await?;
    let first = lock_with_prerequisite(&mut transaction, id).await?;
    let was_demoted = demotion::forgive(&mut transaction, id).await?;
    let mut resumed = Vec::new();
    match find(&mut transaction, id).await?.state {
        JobState::Cancelled => return Err(Error::Cancelled(id)),
        JobState::Failed => {
            let root = first.map_or(id, |first| first.id);
            resumed.push(root);
            resumed.extend(dependents(&mut transaction, root, |it| it == JobState::Failed).await?);
        }
        JobState::Running if was_demoted => resumed.push(id),
        _ => {}
    }
    for &id in &resumed {
        set_state(&mut transaction, id, JobState::Running, None).await?;
        Subject::job(id).note(&mut transaction, "the job was retried").await?;
    }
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

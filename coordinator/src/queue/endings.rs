//! How a job ends as done or cancelled, and how an ended job runs again.

use circum_engine::Catalog;
use sqlx::{query, query_scalar};

use super::events::Subject;
use super::jobs::{self, dependents, find, lock_with_prerequisite, set_state};
use super::signals::Signal;
use super::states::{Ending, JobState};
use super::{demotion, garbage, locks, rounds, schedule, sql, transitions};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

/// Ends a job whose coefficients are all exact. The caller holds its lock.
pub async fn complete(transaction: &mut Transaction, id: i64) -> Result<()> {
    query(sql::tasks::DROP_UNFINISHED).bind(id).execute(&mut *transaction).await?;
    set_state(transaction, id, JobState::Done, None).await?;
    free_storage(transaction, id).await?;
    // The tasks that were queued before this was done have waited on one thing more than their inputs.
    let waiting = dependents(transaction, id, JobState::is_unfinished).await?;
    let held = query_scalar(sql::tasks::OF_JOBS).bind(waiting);
    let held = held.fetch_all(&mut *transaction).await?;
    schedule::count_missing_inputs(transaction, &held).await?;
    Signal::Tasks.send(&mut *transaction).await?;
    Ok(Subject::job(id).note(transaction, "the job is done").await?)
}

/// Undoes [`complete`], for a job that has lost a coefficient. The caller holds its lock.
pub(super) async fn reopen(transaction: &mut Transaction, id: i64) -> Result<()> {
    set_state(transaction, id, JobState::Running, None).await?;
    query(sql::jobs::FORGET_COUNTS).bind(id).execute(&mut *transaction).await?;
    garbage::spare_job(transaction, id).await?;
    for dependent in dependents(transaction, id, JobState::is_unfinished).await? {
        let hold = query(sql::tasks::WAIT_FOR_PREREQUISITE);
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

/// Fails the running jobs that this release cannot read. Their tasks would block the head of the queue.
pub async fn fail_unreadable(database: &Database, catalog: Catalog) -> Result<()> {
    for row in jobs::running(database).await? {
        if let Err(unreadable) = row.job(catalog) {
            let mut transaction = locks::lock(database, row.id).await?;
            jobs::fail(&mut transaction, row.id, &unreadable.to_string()).await?;
            withdraw_tasks(&mut transaction, row.id).await?;
            transaction.commit().await?;
        }
    }
    Ok(())
}

/// Takes a job's running tasks from their attempts.
async fn withdraw_tasks(transaction: &mut Transaction, id: i64) -> Result<()> {
    let running = query_scalar(sql::tasks::RUNNING_IN_JOB);
    let running: Vec<i64> = running.bind(id).fetch_all(&mut *transaction).await?;
    Ok(transitions::release(transaction, &running, Ending::Withdrawn, None).await?)
}

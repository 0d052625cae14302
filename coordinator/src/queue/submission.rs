//! Creating jobs, each at most once.

use circum_archive::NoRoom;
use circum_formula::{Estimate, Plan};
use sqlx::types::Json;
use sqlx::{query, query_scalar};

use super::events::Subject;
use super::states::JobState;
use super::{jobs, schedule};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

/// What is known of a job, beyond what to compute.
#[derive(Clone, Copy)]
pub struct Submission<'a> {
    pub key: &'a str,
    pub priority: Option<i32>,
    /// Whether the client has left the route and the memory open, so that any will do.
    pub takes_any_cut: bool,
    /// The bytes that its tasks are cut to fit, if the planner chose its route.
    pub planner_memory: Option<u64>,
    pub estimate: &'a Estimate,
    /// Why to refuse it, if it is new.
    pub no_room: Option<NoRoom>,
}

/// The job that a submission came to.
pub struct Submitted {
    pub id: i64,
    pub is_new: bool,
    pub state: JobState,
}

/// Creates a job and its prerequisite, or finds those that an earlier call created.
pub async fn submit(
    database: &Database,
    plan: &dyn Plan,
    prerequisite: Option<&dyn Plan>,
    submission: Submission<'_>,
) -> Result<Submitted> {
    let mut transaction = database.begin().await?;
    take_turn(&mut transaction).await?;
    let mut needs = None;
    if let Some(prerequisite) = prerequisite {
        needs = Some(find_or_create(&mut transaction, prerequisite, None, submission).await?.0);
    }
    let (id, is_new) = find_or_create(&mut transaction, plan, needs, submission).await?;
    if let Some(no_room) = submission.no_room.filter(|_| is_new) {
        return Err(Error::NoRoom(plan.job().request, no_room));
    }
    if let Some(priority) = submission.priority {
        // A prerequisite that somebody asked for can be hurried, but not held back.
        query(
            "WITH changed AS (
                 UPDATE jobs SET priority = $3
                 WHERE priority <> $3
                     AND (id = $1 OR id = $2 AND (priority < $3 OR NOT is_requested))
                 RETURNING id)
             UPDATE tasks SET priority = $3 WHERE job_id IN (SELECT id FROM changed)",
        )
        .bind(id)
        .bind(needs)
        .bind(priority)
        .execute(&mut transaction)
        .await?;
    }
    query("UPDATE jobs SET is_requested = true, may_reroute = may_reroute AND $2 WHERE id = $1")
        .bind(id)
        .bind(submission.planner_memory.is_some())
        .execute(&mut transaction)
        .await?;
    if let (Some(first), true) = (needs, is_new) {
        wait_for(&mut transaction, id, first).await?;
    }
    let state = jobs::find(&mut transaction, id).await?.state;
    transaction.commit().await?;
    Ok(Submitted { id, is_new, state })
}

/// Submissions take turns, so that two equal ones make one job.
pub(super) async fn take_turn(transaction: &mut Transaction) -> Result<()> {
    Ok(query("SELECT FROM cluster FOR UPDATE").execute(transaction).await.map(drop)?)
}

/// Returns the job's id, with its lock held, and whether it is new.
async fn find_or_create(
    transaction: &mut Transaction,
    plan: &dyn Plan,
    needs: Option<i64>,
    submission: Submission<'_>,
) -> Result<(i64, bool)> {
    let job = plan.job();
    let existing = query_scalar(
        "SELECT id FROM jobs
         WHERE key = $2 AND state <> 'cancelled' AND (
             spec = $1 OR spec - 'route' - 'task_memory' = $3 AND ($4 OR planner_memory = $5))
         ORDER BY spec = $1 DESC, id LIMIT 1",
    );
    let planner_memory =
        submission.planner_memory.map(|bytes| i64::try_from(bytes).unwrap_or(i64::MAX));
    if let Some(id) = existing
        .bind(Json(job))
        .bind(submission.key)
        .bind(Json(job.label()))
        .bind(submission.takes_any_cut)
        .bind(planner_memory)
        .fetch_optional(&mut *transaction)
        .await?
    {
        jobs::acquire_lock(transaction, id).await?;
        // It may have been cancelled while we waited for the lock.
        if jobs::find(&mut *transaction, id).await?.state != JobState::Cancelled {
            return Ok((id, false));
        }
    }
    let id = query_scalar(
        "INSERT INTO jobs (spec, key, priority, needs_id, planner_memory, may_reroute)
         VALUES ($1, $2, $3, $4, $5, $5 IS NOT NULL) RETURNING id",
    )
    .bind(Json(job))
    .bind(submission.key)
    .bind(submission.priority.unwrap_or(0))
    .bind(needs)
    .bind(planner_memory)
    .fetch_one(&mut *transaction)
    .await?;
    queue(transaction, id, plan, submission.estimate).await?;
    Subject::job(id).note(transaction, &format!("submitted {job}")).await?;
    Ok((id, true))
}

/// Queues the first tasks of each band of a job that has none.
pub(super) async fn queue(
    transaction: &mut Transaction,
    id: i64,
    plan: &dyn Plan,
    estimate: &Estimate,
) -> Result<()> {
    query("UPDATE jobs SET bands = $2 WHERE id = $1")
        .bind(id)
        .bind(Json(plan.bands()))
        .execute(&mut *transaction)
        .await?;
    let mut is_gated = false;
    for band in 0..plan.bands().len() as u64 {
        is_gated |= schedule::start(transaction, id, plan, band).await?;
    }
    if is_gated {
        query("UPDATE jobs SET expected_tasks = $2, expected_work = $3 WHERE id = $1")
            .bind(id)
            .bind(estimate.tasks() as i64)
            .bind(estimate.work.total())
            .execute(transaction)
            .await?;
    }
    Ok(())
}

/// Holds a new job's tasks back until job `first` is done.
async fn wait_for(transaction: &mut Transaction, id: i64, first: i64) -> Result<()> {
    let row = jobs::find(&mut *transaction, first).await?;
    if row.state != JobState::Done {
        query("UPDATE tasks SET waiting_on = waiting_on + 1 WHERE job_id = $1")
            .bind(id)
            .execute(&mut *transaction)
            .await?;
    }
    match row.error {
        Some(cause) => jobs::fail(transaction, first, &cause).await,
        None => Ok(()),
    }
}

//! Creating jobs, each at most once.

use circum_engine::{Estimate, Job, Plan};
use sqlx::types::Json;
use sqlx::{query, query_as, query_scalar};

use super::events::Subject;
use super::states::JobState;
use super::{damage, homes, jobs, locks, rounds, sql, steering};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result, Shortage};

/// What is known of a job, beyond what to compute.
#[derive(Clone, Copy)]
pub struct Submission<'a> {
    pub key: &'a str,
    pub submitter: &'a str,
    /// The job as its client gave it. A prerequisite has none.
    pub asked: Option<&'a Job>,
    pub priority: Option<i32>,
    /// Whether the client has left the route and the memory open, so that any will do.
    pub takes_any_cut: bool,
    /// The bytes that its tasks are cut to fit, if the planner chose its route.
    pub planner_memory: Option<u64>,
    pub estimate: &'a Estimate,
    /// Why to refuse it, if it is new.
    pub shortage: Option<Shortage>,
    /// The bytes that its own blocks may reserve, and those of all jobs together.
    pub storage_limit: Option<u64>,
    pub budget: Option<u64>,
}

impl Submission<'_> {
    fn planner_bytes(&self) -> Option<i64> {
        self.planner_memory.map(|bytes| i64::try_from(bytes).unwrap_or(i64::MAX))
    }
}

/// The job that a submission came to.
pub struct Submitted {
    pub id: i64,
    pub is_new: bool,
    pub state: JobState,
    pub priority: i32,
}

/// Creates a job and its prerequisite, or finds those that an earlier call created.
pub async fn submit(
    database: &Database,
    plan: &dyn Plan,
    prerequisite: Option<&dyn Plan>,
    submission: Submission<'_>,
) -> Result<Submitted> {
    let mut transaction = database.begin().await?;
    locks::take_turn(&mut transaction).await?;
    let mut needs = None;
    // A finished job may have outlived its prerequisite.
    let prerequisite = match find(&mut transaction, plan, submission).await? {
        Some(id) if jobs::find(&mut transaction, id).await?.needs_id.is_none() => None,
        _ => prerequisite,
    };
    if let Some(prerequisite) = prerequisite {
        let submission = Submission { shortage: None, asked: None, ..submission };
        needs = Some(find_or_create(&mut transaction, prerequisite, None, submission).await?.0);
    }
    let (id, is_new) = find_or_create(&mut transaction, plan, needs, submission).await?;
    if let Some(priority) = submission.priority {
        steering::change_priority(&mut transaction, id, needs, priority).await?;
    }
    query(sql::jobs::MARK_REQUESTED)
        .bind(id)
        .bind(submission.planner_memory.is_some())
        .execute(&mut transaction)
        .await?;
    if let Some((first, plan)) = needs.zip(prerequisite).filter(|_| is_new) {
        match jobs::find(&mut transaction, first).await?.error {
            Some(cause) => jobs::fail(&mut transaction, first, &cause).await?,
            None => rounds::begin_due(&mut transaction, first, plan, submission.budget).await?,
        }
    }
    if is_new {
        rounds::begin_due(&mut transaction, id, plan, submission.budget).await?;
        foresee(&mut transaction, id, submission.estimate).await?;
    }
    let standing = query_as(sql::jobs::STANDING);
    let (priority, state) = standing.bind(id).fetch_one(&mut transaction).await?;
    let (state, _) = damage::of(&mut transaction, id).await?.shown(state, None);
    transaction.commit().await?;
    Ok(Submitted { id, is_new, state, priority })
}

/// An earlier job that counts as the same.
async fn find(
    transaction: &mut Transaction,
    plan: &dyn Plan,
    submission: Submission<'_>,
) -> Result<Option<i64>> {
    let existing = query_scalar(sql::jobs::FIND_SAME);
    let existing =
        existing.bind(Json(plan.job().spec())).bind(submission.key).bind(Json(&plan.job().label));
    let existing = existing.bind(submission.takes_any_cut).bind(submission.planner_bytes());
    Ok(existing.bind(submission.asked.map(Json)).fetch_optional(transaction).await?)
}

/// Returns the job's id, with its lock held, and whether it is new.
async fn find_or_create(
    transaction: &mut Transaction,
    plan: &dyn Plan,
    needs: Option<i64>,
    submission: Submission<'_>,
) -> Result<(i64, bool)> {
    let job = plan.job();
    if let Some(id) = find(transaction, plan, submission).await? {
        locks::acquire(transaction, id).await?;
        // It may have been cancelled while we waited for the lock.
        if jobs::find(&mut *transaction, id).await?.state != JobState::Cancelled {
            return Ok((id, false));
        }
    }
    if let Some(shortage) = submission.shortage {
        return Err(Error::NoRoom(job.label.title(), shortage));
    }
    let id = query_scalar(sql::jobs::ADD)
        .bind(Json(job.spec()))
        .bind(submission.key)
        .bind(submission.priority.unwrap_or(0))
        .bind(needs)
        .bind(submission.planner_bytes())
        .bind(submission.storage_limit.and_then(|bytes| i64::try_from(bytes).ok()))
        .bind(plan.name())
        .bind(&job.way.cut)
        .bind(submission.asked.map(Json))
        .bind(submission.submitter)
        .fetch_one(&mut *transaction)
        .await?;
    line_up(transaction, id, plan).await?;
    Subject::job(id).note(transaction, &format!("submitted {job}")).await?;
    Ok((id, true))
}

/// Puts the expected rounds of a job that has none in line, or else the survey that they wait for.
pub(super) async fn line_up(transaction: &mut Transaction, id: i64, plan: &dyn Plan) -> Result<()> {
    if plan.job().awaits_survey() {
        return rounds::expect_survey(transaction, id, plan).await;
    }
    let lots = query(sql::jobs::SET_LOTS).bind(id).bind(Json(plan.lots()));
    lots.execute(&mut *transaction).await?;
    for band in 0..plan.bands().len() {
        rounds::expect(transaction, id, plan, band, 0).await?;
    }
    homes::add(transaction, id, plan).await
}

/// Records what a job is expected to come to, unless all its tasks are queued already.
pub(super) async fn foresee(
    transaction: &mut Transaction,
    id: i64,
    estimate: &Estimate,
) -> Result<()> {
    query(sql::jobs::FORESEE)
        .bind(id)
        .bind(estimate.tasks() as i64)
        .bind(estimate.work.total())
        .execute(transaction)
        .await?;
    Ok(())
}

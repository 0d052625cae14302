//! Jobs as they are stored, and their states.

use circum_engine::{Catalog, Job, Lot};
use sqlx::types::{Json, JsonValue};
use sqlx::{FromRow, PgExecutor, query, query_as, query_scalar};

use super::events::Subject;

use super::signals::Signal;
use super::states::JobState;
use super::{locks, sql, transitions};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

#[derive(FromRow)]
pub struct JobRow {
    pub id: i64,
    /// Left as JSON, so that a job of a newer release cannot spoil a query about many.
    job: JsonValue,
    pub state: JobState,
    pub error: Option<String>,
    pub needs_id: Option<i64>,
    pub is_requested: bool,
}

impl JobRow {
    /// What it computes, if this release can read that.
    pub fn job(&self, catalog: Catalog) -> Result<Job> {
        read(&self.job, self.id, catalog)
    }
}

/// The job with this `id`, from its column.
pub fn read(job: &JsonValue, id: i64, catalog: Catalog) -> Result<Job> {
    let describe = |cause: &dyn ToString| circum_proto::printable(&cause.to_string(), 500);
    catalog.job(job).map_err(|cause| Error::UnreadableJob { id, cause: describe(&cause) })
}

pub async fn running(database: &Database) -> sqlx::Result<Vec<JobRow>> {
    query_as(sql::jobs::RUNNING).fetch_all(database).await
}

pub async fn find(database: impl PgExecutor<'_>, id: i64) -> Result<JobRow> {
    let row = query_as(sql::jobs::FIND);
    row.bind(id).fetch_optional(database).await?.ok_or(Error::NoSuchJob(id))
}

/// The degrees of each of its folds. They are those of the release that queued it.
pub async fn lots(database: impl PgExecutor<'_>, id: i64) -> Result<Vec<Lot>> {
    let lots = query_scalar(sql::jobs::LOTS).bind(id);
    lots.fetch_optional(database).await?.map(|Json(lots)| lots).ok_or(Error::NoSuchJob(id))
}

/// The one place where a job's state changes.
pub(super) async fn set_state(
    transaction: &mut Transaction,
    id: i64,
    state: JobState,
    error: Option<&str>,
) -> Result<()> {
    query(sql::jobs::SET_STATE).bind(id).bind(state).bind(error).execute(&mut *transaction).await?;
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
    query(sql::jobs::LOCK_DEPENDENTS).bind(id).execute(&mut *transaction).await?;
    let all = query_as(sql::jobs::DEPENDENTS);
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
        locks::acquire(transaction, id).await?;
    }
    // The prerequisite may have been removed while we waited.
    let Some(first) = find(&mut *transaction, id).await?.needs_id else { return Ok(None) };
    Ok(Some(find(transaction, first).await?).filter(|first| first.state != JobState::Done))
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

/// Replaces the tasks of jobs that ended a day ago by their counts. Failed jobs keep theirs.
pub async fn prune(database: &Database) -> Result<()> {
    query(sql::jobs::PRUNE).execute(database).await?;
    Ok(())
}

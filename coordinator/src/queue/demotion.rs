//! Keeping a task that kills its workers from holding up the other jobs.
//!
//! To the coordinator such a task looks like one whose workers are pre-empted: its leases run out. So
//! neither fails its job. The job is *demoted* until that task is done: its tasks are handed out after
//! those of all other jobs, and never share a worker with them. A job that only shared a worker with the
//! killer may be demoted too, but its count of losses then stops rising, and the lower count goes first.

use sqlx::{FromRow, PgExecutor, query, query_as, query_scalar};

use super::events::Subject;
use super::locks;
use super::sql;
use crate::database::{Database, Transaction};
use crate::error::Result;

/// The loss that demotes a task's job.
const MAX_LOSSES: i32 = 3;

/// The unfinished task of a job that has lost the most leases, if those are too many.
#[derive(FromRow)]
pub struct Killer {
    pub job_id: i64,
    id: i64,
    phase: String,
    memory: i64,
    losses: i32,
    is_on_workers: bool,
}

impl Killer {
    pub fn describe(&self) -> String {
        let Self { id, phase, losses, .. } = self;
        let (size, who) = match self.is_on_workers {
            true => (format!(", {}", circum_engine::rounded_up(self.memory as u64)), "workers"),
            false => (String::new(), "coordinators"),
        };
        format!(
            "task {id} ({phase}{size}) has lost {losses} {who} in a row, so other jobs go first. \
             Unless they were pre-empted, look for the cause in their logs, such as a lack of memory"
        )
    }
}

/// Those of the running jobs.
pub async fn killers(database: impl PgExecutor<'_>) -> sqlx::Result<Vec<Killer>> {
    query_as(sql::tasks::KILLERS).bind(MAX_LOSSES).fetch_all(database).await
}

/// Demotes the jobs that have a killer, and restores those that no longer do.
pub async fn update(database: &Database) -> Result<()> {
    let killers = killers(database).await?;
    let demoted = query_as(sql::jobs::DEMOTED);
    let demoted: Vec<(i64, i32)> = demoted.fetch_all(database).await?;
    for killer in killers.iter().filter(|it| !demoted.contains(&(it.job_id, it.losses))) {
        let mut transaction = locks::lock(database, killer.job_id).await?;
        if set(&mut transaction, killer.job_id, killer.losses).await? == Some(0) {
            let subject = Subject { task: Some(killer.id), ..Subject::job(killer.job_id) };
            subject.error(&mut transaction, &killer.describe()).await?;
        }
        transaction.commit().await?;
    }
    for &(id, _) in demoted.iter().filter(|(id, _)| killers.iter().all(|it| it.job_id != *id)) {
        let mut transaction = locks::lock(database, id).await?;
        set(&mut transaction, id, 0).await?;
        transaction.commit().await?;
    }
    Ok(())
}

/// Forgets a job's losses, and says whether it was demoted. The caller holds the job's lock.
pub(super) async fn forgive(transaction: &mut Transaction, job_id: i64) -> sqlx::Result<bool> {
    let forget = query(sql::tasks::FORGET_LOSSES);
    forget.bind(job_id).execute(&mut *transaction).await?;
    Ok(set(transaction, job_id, 0).await?.is_some_and(|before| before > 0))
}

/// Returns the job's demotion before, unless the job is gone.
async fn set(
    transaction: &mut Transaction,
    job_id: i64,
    demotion: i32,
) -> sqlx::Result<Option<i32>> {
    query_scalar(sql::jobs::SET_DEMOTION)
        .bind(job_id)
        .bind(demotion)
        .fetch_optional(transaction)
        .await
}

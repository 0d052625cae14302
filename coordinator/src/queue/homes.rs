//! Keeping a band's blocks on the worker that makes them, so that only the band's result travels.
//!
//! A worker with a scratch directory becomes the *keeper* of a band as it claims the band's first task. It then
//! gets the band's other tasks, and the errands that read their blocks. `first_task_by_homes` in the schema
//! decides that. A worker with nothing else to do may *help*, and its block goes through the store.
//!
//! ```text
//!   keeper   sample, sample, … ──▶ scratch ──┐
//!                                            ├──lift──▶ store ──check──▶ another worker
//!   helper   sample ─────────────▶ store ────┘
//! ```
//!
//! Kept blocks die with their keeper. So a band is *recalled* when its keeper drains, when its job is paused or has
//! failed, and when the coordinator must read its blocks: the keeper *hands in* each block to the store, in an
//! errand, and keeps no more of that band.

use std::time::Duration;

use circum_engine::{Plan, Round};
use circum_proto::errand::Order;
use circum_proto::{Errand, Message};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{FromRow, PgExecutor, query, query_as, query_scalar};
use uuid::Uuid;

use super::events::Subject;
use super::leased::{AttemptKey, Leased};
use super::signals::Signal;
use super::transitions::{self, Blocks, Stored};
use super::{locks, sql};
use crate::database::{Database, Transaction};
use crate::error::Result;

/// A keeper loses its band once one task has failed or lost its lease there so often. The next would be the last.
const MOST_SETBACKS: i32 = 2;

#[derive(Serialize)]
struct Home {
    band: usize,
    bytes: u64,
    memory: u64,
    work: f64,
    spare_bytes: u64,
}

/// A block in a worker's scratch directory.
#[derive(FromRow)]
pub struct Kept {
    #[sqlx(flatten)]
    pub attempt: AttemptKey,
    pub worker_id: Uuid,
}

/// Lists the bands of a new job that may be kept.
pub(super) async fn add(transaction: &mut Transaction, job_id: i64, plan: &dyn Plan) -> Result<()> {
    let home = |(band, degrees)| {
        let (tasks, rounds) = (plan.tasks_of(degrees, Round(0)), plan.expected_rounds(degrees));
        let tasks = || tasks.iter().map(|(_, task)| task);
        Home {
            band,
            bytes: tasks().map(|task| task.block_bytes()).sum::<u64>() * u64::from(rounds),
            memory: tasks().map(|task| task.memory).max().unwrap_or(0),
            work: tasks().map(|task| task.work.total()).sum::<f64>() * f64::from(rounds),
            spare_bytes: circum_scaling::spare_bytes(plan, degrees),
        }
    };
    let homes = transaction
        .compute(|| Vec::from_iter(circum_scaling::keepable_bands(plan).into_iter().map(home)))?;
    query(sql::homes::ADD).bind(job_id).bind(Json(homes)).execute(transaction).await?;
    Ok(())
}

/// Whether a running task's worker is still the keeper of its band.
pub async fn is_keeper(transaction: &mut Transaction, task: &Leased) -> sqlx::Result<bool> {
    query_scalar(sql::homes::IS_KEEPER).bind(task.id).fetch_one(transaction).await
}

/// Those of one band.
pub async fn kept(
    database: impl PgExecutor<'_>,
    job_id: i64,
    band: usize,
) -> sqlx::Result<Vec<Kept>> {
    query_as(sql::tasks::KEPT).bind(job_id).bind(band as i32).fetch_all(database).await
}

/// Which of a worker's kept blocks nothing will read.
pub async fn unwanted(database: &Database, kept: &[AttemptKey]) -> sqlx::Result<Vec<AttemptKey>> {
    if kept.is_empty() {
        return Ok(vec![]);
    }
    query_as(sql::tasks::UNWANTED)
        .bind(Vec::from_iter(kept.iter().map(|key| key.task_id)))
        .bind(Vec::from_iter(kept.iter().map(|key| key.token)))
        .fetch_all(database)
        .await
}

/// Has a band's blocks go to the store, both the kept ones and later ones. False if none is kept.
pub async fn recall(database: &Database, job_id: i64, band: usize) -> sqlx::Result<bool> {
    let mut transaction = locks::lock(database, job_id).await?;
    let kept = kept(&mut transaction, job_id, band).await?;
    let close = query(sql::homes::CLOSE).bind(job_id).bind(band as i32);
    if close.execute(&mut transaction).await?.rows_affected() > 0 {
        let errand = |block: &Kept| Errand { order: Some(Order::HandIn(block.attempt.into())) };
        query(sql::tasks::ADD_HAND_INS)
            .bind(Vec::from_iter(kept.iter().map(|block| block.attempt.task_id)))
            .bind(Vec::from_iter(kept.iter().map(|block| errand(block).encode_to_vec())))
            .execute(&mut transaction)
            .await?;
        Signal::Errands.send(&mut transaction).await?;
    }
    transaction.commit().await?;
    Ok(!kept.is_empty())
}

/// Recalls the bands of the jobs that are held, and those of a worker that is `leaving`.
pub async fn recall_at_risk(database: &Database, leaving: Option<Uuid>) -> sqlx::Result<()> {
    let at_risk = query_as::<_, (i64, i32)>(sql::homes::AT_RISK).bind(leaving);
    for (job_id, band) in at_risk.fetch_all(database).await? {
        recall(database, job_id, band as usize).await?;
    }
    Ok(())
}

/// Puts a stored block in the place of the `kept` one. False unless the two are the same.
pub async fn hand_in(
    transaction: &mut Transaction,
    kept: AttemptKey,
    block: &Stored,
) -> sqlx::Result<bool> {
    let change = query(sql::tasks::HAND_IN).bind(kept.task_id).bind(kept.token);
    let change = change.bind(&block.name).bind(block.digest.cast_signed());
    Signal::Folds.send(&mut *transaction).await?;
    Ok(change.execute(transaction).await?.rows_affected() > 0)
}

/// For one band of a job that has ended, or for all its bands.
pub(super) async fn forget(
    transaction: &mut Transaction,
    job_id: i64,
    band: Option<usize>,
) -> sqlx::Result<()> {
    let change = match band {
        Some(band) => query(sql::homes::VACATE).bind(job_id).bind(band as i32).bind(false),
        None => query(sql::homes::DROP_JOB).bind(job_id),
    };
    change.execute(transaction).await.map(drop)
}

/// Takes the bands of keepers that have gone or keep failing, and has their kept blocks made again.
/// A silent keeper has gone only if it `could_be_heard`, and the database has been up for a `lease`.
pub async fn evict(database: &Database, could_be_heard: bool, lease: Duration) -> Result<()> {
    let forsaken =
        query_as(sql::homes::FORSAKEN).bind(MOST_SETBACKS).bind(could_be_heard).bind(lease);
    let forsaken: Vec<(i64, i32, Uuid, bool)> = forsaken.fetch_all(database).await?;
    for (job_id, band, keeper, is_gone) in forsaken {
        let mut transaction = locks::lock(database, job_id).await?;
        let still = query(sql::homes::LOCK).bind(job_id).bind(band).bind(keeper);
        if still.fetch_optional(&mut transaction).await?.is_none() {
            continue;
        }
        let lost = kept(&mut transaction, job_id, band as usize).await?;
        let lost = Vec::from_iter(lost.iter().map(|block| block.attempt.task_id));
        // A band is lost only once. If every keeper were pre-empted before its lift, the band would never end.
        let vacate = query(sql::homes::VACATE).bind(job_id).bind(band);
        vacate.bind(is_gone && lost.is_empty()).execute(&mut transaction).await?;
        transitions::reopen(&mut transaction, &lost, Blocks::Lost).await?;
        if !lost.is_empty() {
            let fate = if is_gone { "has gone" } else { "keeps failing" };
            let blocks = circum_engine::counted(lost.len() as u64, "block");
            let cause =
                format!("a worker that kept {blocks} {fate}, so their tasks are queued again");
            Subject { worker: Some(keeper), ..Subject::job(job_id) }
                .error(&mut transaction, &cause)
                .await?;
        }
        transaction.commit().await?;
    }
    Ok(())
}

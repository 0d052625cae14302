//! Changing when a job runs: pausing it, and its priority.

use sqlx::query;

use super::events::Subject;
use super::signals::Signal;
use super::states::JobState;
use super::{jobs, locks, sql, transitions};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

/// Holds a job's tasks, or lets them go again. Running tasks finish. False if the job was so before.
pub async fn set_paused(database: &Database, id: i64, is_paused: bool) -> Result<bool> {
    let mut transaction = locks::lock(database, id).await?;
    ensure_unfinished(&mut transaction, id).await?;
    let change = query(sql::jobs::SET_PAUSED).bind(id).bind(is_paused);
    if change.execute(&mut transaction).await?.rows_affected() == 0 {
        return Ok(false);
    }
    transitions::follow_job(&mut transaction, id).await?;
    Signal::Errands.send(&mut transaction).await?;
    let note = if is_paused { "the job was paused" } else { "the job was resumed" };
    Subject::job(id).note(&mut transaction, note).await?;
    transaction.commit().await?;
    Ok(true)
}

pub async fn set_priority(database: &Database, id: i64, priority: i32) -> Result<()> {
    let mut transaction = database.begin().await?;
    let first = jobs::lock_with_prerequisite(&mut transaction, id).await?;
    ensure_unfinished(&mut transaction, id).await?;
    change_priority(&mut transaction, id, first.map(|first| first.id), priority).await?;
    Ok(transaction.commit().await?)
}

/// A `prerequisite` that somebody asked for can be hurried, but not held back. The caller holds both locks.
pub(super) async fn change_priority(
    transaction: &mut Transaction,
    id: i64,
    prerequisite: Option<i64>,
    priority: i32,
) -> sqlx::Result<()> {
    let change = query(sql::jobs::SET_PRIORITY).bind(id).bind(prerequisite).bind(priority);
    change.execute(transaction).await.map(drop)
}

async fn ensure_unfinished(transaction: &mut Transaction, id: i64) -> Result<()> {
    match jobs::find(transaction, id).await?.state {
        JobState::Done => Err(Error::AlreadyDone(id)),
        JobState::Cancelled => Err(Error::Cancelled(id)),
        _ => Ok(()),
    }
}

//! The locks that order changes to the queue. Whoever takes both kinds takes the turn first.

use sqlx::{Result, query};

use super::sql;
use crate::database::{Database, Transaction};

/// Submissions take turns, so that two equal ones make one job. So do rounds as they reserve storage.
pub async fn take_turn(transaction: &mut Transaction) -> Result<()> {
    query(sql::cluster::TAKE_TURN).execute(transaction).await.map(drop)
}

/// Begins a transaction in which none of the job's tasks can finish.
pub async fn lock(database: &Database, job_id: i64) -> Result<Transaction> {
    let mut transaction = database.begin().await?;
    acquire(&mut transaction, job_id).await?;
    Ok(transaction)
}

pub async fn acquire(transaction: &mut Transaction, job_id: i64) -> Result<()> {
    query(sql::jobs::LOCK).bind(job_id).execute(transaction).await.map(drop)
}

/// Begins a transaction that may end one attempt of the job.
pub async fn shared(database: &Database, job_id: i64) -> Result<Transaction> {
    let mut transaction = database.begin().await?;
    query(sql::jobs::SHARE_LOCK).bind(job_id).execute(&mut transaction).await?;
    Ok(transaction)
}

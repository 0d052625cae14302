//! Deleting a job with all that it has made.

use sqlx::query;

use super::states::JobState;
use super::{garbage, jobs};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

/// Cancels it first, if it has not ended. It refuses a job whose result another has yet to read.
pub async fn remove(database: &Database, id: i64) -> Result<()> {
    lock_unneeded(database, id).await?.commit().await?;
    match jobs::cancel(database, id).await {
        Ok(_) | Err(Error::AlreadyDone(_)) => {}
        Err(error) => return Err(error),
    }
    let mut transaction = lock_unneeded(database, id).await?;
    for statement in [
        "UPDATE jobs SET needs_id = NULL WHERE needs_id = $1",
        "DELETE FROM tasks WHERE job_id = $1",
        "DELETE FROM coefficients WHERE job_id = $1",
        "DELETE FROM events WHERE job_id = $1",
        "DELETE FROM jobs WHERE id = $1",
    ] {
        query(statement).bind(id).execute(&mut transaction).await?;
    }
    garbage::add_everything(&mut transaction, id).await?;
    transaction.commit().await?;
    tracing::info!(job = id, "the job was removed");
    Ok(())
}

async fn lock_unneeded(database: &Database, id: i64) -> Result<Transaction> {
    let mut transaction = database.begin().await?;
    // A submission might otherwise come to need it meanwhile.
    super::submission::take_turn(&mut transaction).await?;
    jobs::acquire_lock(&mut transaction, id).await?;
    match jobs::dependents(&mut transaction, id, JobState::is_unfinished).await?.first() {
        Some(&reader) => Err(Error::Needed { id, reader }),
        None => Ok(transaction),
    }
}

//! Deleting a job with all that it has made.

use sqlx::query;

use super::states::JobState;
use super::{garbage, jobs};
use crate::database::Database;
use crate::error::{Error, Result};

/// Cancels it first, if it has not ended. It refuses a job whose result another has yet to read.
pub async fn remove(database: &Database, id: i64) -> Result<()> {
    // In one transaction, so that nobody who waits for the job sees it half gone.
    let mut transaction = database.begin().await?;
    // A submission might otherwise come to need it meanwhile.
    super::submission::take_turn(&mut transaction).await?;
    jobs::lock_with_prerequisite(&mut transaction, id).await?;
    if let [reader, ..] = jobs::dependents(&mut transaction, id, JobState::is_unfinished).await?[..]
    {
        return Err(Error::Needed { id, reader });
    }
    match jobs::cancel_within(&mut transaction, id).await {
        Ok(_) | Err(Error::AlreadyDone(_)) => {}
        Err(error) => return Err(error),
    }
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

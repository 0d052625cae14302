//! Deleting a job with all that it has made.

use sqlx::query;

use super::states::JobState;
use super::{endings, garbage, jobs, locks, sql};
use crate::database::Database;
use crate::error::{Error, Result};

/// Cancels it first, if it has not ended. It refuses a job whose result another has yet to read.
pub async fn remove(database: &Database, id: i64) -> Result<()> {
    // In one transaction, so that nobody who waits for the job sees it half gone.
    let mut transaction = database.begin().await?;
    // A submission might otherwise come to need it meanwhile.
    locks::take_turn(&mut transaction).await?;
    jobs::lock_with_prerequisite(&mut transaction, id).await?;
    if let [reader, ..] = jobs::dependents(&mut transaction, id, JobState::is_unfinished).await?[..]
    {
        return Err(Error::Needed { id, reader });
    }
    match endings::cancel_within(&mut transaction, id).await {
        Ok(_) | Err(Error::AlreadyDone(_)) => {}
        Err(error) => return Err(error),
    }
    for statement in [
        sql::jobs::DETACH_DEPENDENTS,
        sql::tasks::DROP_JOB,
        sql::coefficients::DROP_JOB,
        sql::events::DROP_JOB,
        sql::jobs::DELETE,
    ] {
        query(statement).bind(id).execute(&mut transaction).await?;
    }
    garbage::add_everything(&mut transaction, id).await?;
    transaction.commit().await?;
    tracing::info!(job = id, "the job was removed");
    Ok(())
}

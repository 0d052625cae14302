//! Jobs that have not begun, whose route was left open, and whose plan none of the workers has.

use circum_engine::Choice;
use sqlx::types::{Json, JsonValue};
use sqlx::{FromRow, PgExecutor, query, query_as};

use super::events::Subject;

use super::{locks, rounds, sql, submission};
use crate::database::Database;
use crate::error::Result;

#[derive(FromRow)]
pub struct Stranded {
    pub id: i64,
    pub spec: JsonValue,
    pub planner_memory: i64,
    /// Those that the workers have.
    pub plans: Vec<String>,
}

/// A worker that was there in the last few minutes may only be restarting, and still counts.
pub async fn all(database: impl PgExecutor<'_>) -> sqlx::Result<Vec<Stranded>> {
    query_as(sql::jobs::STRANDED).fetch_all(database).await
}

/// Queues a stranded job anew by `choice`, or without one leaves it to wait for a newer worker.
pub async fn settle(
    database: &Database,
    id: i64,
    choice: Option<&Choice>,
    budget: Option<u64>,
) -> Result<()> {
    let mut transaction = database.begin().await?;
    locks::take_turn(&mut transaction).await?;
    locks::acquire(&mut transaction, id).await?;
    // A claim takes no lock on its job.
    query(sql::tasks::LOCK_JOB).bind(id).execute(&mut transaction).await?;
    if all(&mut transaction).await?.iter().all(|stranded| stranded.id != id) {
        return Ok(());
    }
    query(sql::jobs::FIX_ROUTE).bind(id).execute(&mut transaction).await?;
    if let Some(choice @ Choice { plan, estimate, .. }) = choice {
        let change = query(sql::jobs::REROUTE);
        let change = change.bind(id).bind(Json(plan.job().spec())).bind(plan.name());
        if change.bind(&plan.job().way.cut).execute(&mut transaction).await?.rows_affected() > 0 {
            query(sql::tasks::DROP_JOB).bind(id).execute(&mut transaction).await?;
            rounds::forget(&mut transaction, id, None).await?;
            submission::line_up(&mut transaction, id, &**plan).await?;
            rounds::begin_due(&mut transaction, id, &**plan, budget).await?;
            submission::foresee(&mut transaction, id, estimate).await?;
            let note = format!("no worker has its route, so it goes by {}", choice.route());
            Subject::job(id).note(&mut transaction, &note).await?;
        }
    }
    Ok(transaction.commit().await?)
}

//! Jobs that have not begun, whose route was left open, and whose plan none of the workers has.

use circum_formula::{Choice, Job};
use sqlx::types::Json;
use sqlx::{FromRow, PgExecutor, query, query_as};

use super::events::Subject;
use super::readable::Readable;
use super::{jobs, rounds, submission};
use crate::database::Database;
use crate::error::Result;

#[derive(FromRow)]
pub struct Stranded {
    pub id: i64,
    #[sqlx(rename = "spec", json)]
    pub job: Readable<Job>,
    pub planner_memory: i64,
    /// Those that the workers have.
    pub plans: Vec<String>,
}

/// A worker that was there in the last few minutes may only be restarting, and still counts.
pub async fn all(database: impl PgExecutor<'_>) -> sqlx::Result<Vec<Stranded>> {
    query_as(
        "SELECT id, spec, planner_memory, plans
         FROM jobs, (
             SELECT array_agg(DISTINCT plan) AS plans FROM working_workers, unnest(plans) plan) able
         WHERE state = 'running' AND may_reroute AND plans IS NOT NULL
             AND EXISTS (SELECT FROM tasks WHERE job_id = jobs.id) AND NOT EXISTS (
             SELECT FROM tasks WHERE job_id = jobs.id AND (state <> 'pending' OR plan IN (
                 SELECT unnest(plans) FROM workers WHERE live_until > now() - interval '10 minutes')))",
    )
    .fetch_all(database)
    .await
}

/// Queues a stranded job anew by `choice`, or without one leaves it to wait for a newer worker.
pub async fn settle(
    database: &Database,
    id: i64,
    choice: Option<&Choice>,
    budget: Option<u64>,
) -> Result<()> {
    let mut transaction = database.begin().await?;
    submission::take_turn(&mut transaction).await?;
    jobs::acquire_lock(&mut transaction, id).await?;
    // A claim takes no lock on its job.
    query("SELECT FROM tasks WHERE job_id = $1 FOR UPDATE")
        .bind(id)
        .execute(&mut transaction)
        .await?;
    if all(&mut transaction).await?.iter().all(|stranded| stranded.id != id) {
        return Ok(());
    }
    query("UPDATE jobs SET may_reroute = false WHERE id = $1")
        .bind(id)
        .execute(&mut transaction)
        .await?;
    if let Some(choice @ Choice { plan, estimate, .. }) = choice {
        let change = query(
            "UPDATE jobs SET spec = $2 WHERE id = $1 AND NOT EXISTS (
                 SELECT FROM jobs twin WHERE spec = $2 AND key = jobs.key AND state <> 'cancelled')",
        );
        if change.bind(id).bind(Json(plan.job())).execute(&mut transaction).await?.rows_affected()
            > 0
        {
            query("DELETE FROM tasks WHERE job_id = $1").bind(id).execute(&mut transaction).await?;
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

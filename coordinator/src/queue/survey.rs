//! Giving a job the cut that its survey calls for.

use circum_engine::{Estimate, Plan};
use sqlx::query;

use super::{garbage, jobs, rounds, schedule, sql, submission};
use crate::database::Transaction;
use crate::error::Result;

/// Stores the cut of `plan`, and puts its rounds in line, or else the rest of its survey. The caller holds the job's lock.
///
/// A survey is repeated if one of its blocks was lost or wrong. If it then finds another cut, all the tasks
/// of the earlier cut are dropped.
pub async fn settle(transaction: &mut Transaction, job_id: i64, plan: &dyn Plan) -> Result<()> {
    let earlier = jobs::lots(&mut *transaction, job_id).await?;
    let change = query(sql::jobs::SET_CUT).bind(job_id).bind(&plan.job().way.cut);
    if change.execute(&mut *transaction).await?.rows_affected() == 0 {
        return Ok(());
    }
    for band in 0..earlier.last().map_or(0, |lot| lot.band + 1) {
        garbage::add_band(transaction, job_id, band).await?;
        rounds::drop_tasks(transaction, job_id, band as i32).await?;
        rounds::forget(transaction, job_id, Some(band)).await?;
    }
    if plan.job().awaits_survey() {
        query(sql::tasks::DROP_SURVEY_GATE).bind(job_id).execute(&mut *transaction).await?;
        schedule::add_survey(transaction, job_id, plan).await?;
    } else {
        submission::line_up(transaction, job_id, plan).await?;
    }
    let estimate = transaction.compute(|| Estimate::of(plan))?;
    submission::foresee(transaction, job_id, &estimate).await
}

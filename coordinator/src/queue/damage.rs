//! Finished coefficients whose parts the store has lost or changed, and computing them again.
//!
//! The job of such a part shows as failed. Its stored state stays as it was, so putting the file back is a
//! whole repair.

use std::collections::BTreeSet;
use std::time::Duration;

use circum_archive::PartRecord;
use circum_engine::Plan;
use sqlx::{PgExecutor, query, query_as, query_scalar};

use super::events::Subject;
use super::states::JobState;
use super::{endings, jobs, locks, rounds, sql};
use crate::database::Database;
use crate::error::{Error, Result};

/// A job is audited again after a tenth of its age, within these bounds.
const AUDIT_INTERVALS: [Duration; 2] = [Duration::from_secs(3), Duration::from_secs(3600)];

/// What is known of a job's damage.
pub struct Damage {
    pub degrees: BTreeSet<usize>,
    pub checksums: Vec<String>,
    /// What to tell its user, if there is any damage.
    pub report: Option<String>,
}

impl Damage {
    /// The state and the error to show, for a job that has these stored.
    pub fn shown(&self, state: JobState, error: Option<String>) -> (JobState, Option<String>) {
        let is_spoiled = state == JobState::Done && self.report.is_some();
        (if is_spoiled { JobState::Failed } else { state }, error.or_else(|| self.report.clone()))
    }
}

pub async fn of(database: impl PgExecutor<'_>, job_id: i64) -> sqlx::Result<Damage> {
    let rows = query_as(sql::damaged_parts::OF_JOB);
    let rows: Vec<(i32, String, String)> = rows.bind(job_id).fetch_all(database).await?;
    let report = rows.first().map(|(.., first)| match rows.len() {
        1 => first.clone(),
        count => format!("{first}, and {} more of its files are lost or damaged", count - 1),
    });
    let degrees = rows.iter().map(|&(degree, ..)| degree as usize).collect();
    Ok(Damage { degrees, checksums: rows.into_iter().map(|row| row.1).collect(), report })
}

/// Those of `jobs` that have any.
pub async fn jobs_among(database: impl PgExecutor<'_>, jobs: &[i64]) -> sqlx::Result<Vec<i64>> {
    let damaged = query_scalar(sql::damaged_parts::JOBS_AMONG);
    damaged.bind(jobs).fetch_all(database).await
}

/// It fails if the job has been removed, which is no damage.
pub async fn record(
    database: &Database,
    job_id: i64,
    part: &PartRecord,
    damage: &str,
) -> Result<()> {
    let mut transaction = locks::lock(database, job_id).await?;
    jobs::find(&mut transaction, job_id).await?;
    let insertion = query(sql::damaged_parts::RECORD);
    let insertion = insertion.bind(job_id).bind(part.degree as i32).bind(&part.sha256).bind(damage);
    if insertion.execute(&mut transaction).await?.rows_affected() > 0 {
        Subject::job(job_id).error(&mut transaction, damage).await?;
    }
    Ok(transaction.commit().await?)
}

/// For a part that has been put back.
pub async fn forget(database: &Database, job_id: i64, part: &PartRecord) -> sqlx::Result<()> {
    let deletion = query(sql::damaged_parts::FORGET);
    deletion
        .bind(job_id)
        .bind(part.degree as i32)
        .bind(&part.sha256)
        .execute(database)
        .await
        .map(drop)
}

/// A done job whose turn it is to be audited, and since when its files should not have changed, in seconds
/// of Unix time.
pub async fn take_audit(database: &Database) -> sqlx::Result<Option<(i64, f64)>> {
    query_as(sql::jobs::TAKE_AUDIT)
        .bind(AUDIT_INTERVALS[0])
        .bind(AUDIT_INTERVALS[1])
        .fetch_optional(database)
        .await
}

/// Forgets a job's damaged coefficients, and puts the rounds that make them in line. False if it has none.
pub async fn redo(database: &Database, job_id: i64, plan: &dyn Plan) -> Result<bool> {
    let mut transaction = database.begin().await?;
    let unfinished_first = jobs::lock_with_prerequisite(&mut transaction, job_id).await?;
    let (job, damage) =
        (jobs::find(&mut transaction, job_id).await?, of(&mut transaction, job_id).await?);
    if damage.degrees.is_empty() || job.state == JobState::Cancelled {
        return Ok(false);
    }
    let is_removed = plan.job().prerequisite().is_some() && job.needs_id.is_none();
    if is_removed || unfinished_first.is_some_and(|first| first.state == JobState::Cancelled) {
        return Err(Error::PrerequisiteGone(job_id));
    }
    let degrees = Vec::from_iter(damage.degrees.iter().map(|&degree| degree as i32));
    let forget = query(sql::coefficients::FORGET);
    forget.bind(job_id).bind(degrees).execute(&mut transaction).await?;
    if job.state == JobState::Done {
        endings::reopen(&mut transaction, job_id).await?;
        if !plan.survey().is_empty() {
            rounds::expect_survey(&mut transaction, job_id, plan).await?;
        }
    }
    for (band, degrees) in plan.bands().into_iter().enumerate() {
        if damage.degrees.iter().any(|&degree| degrees.contains(degree)) {
            rounds::reopen_band(&mut transaction, job_id, plan, band).await?;
        }
    }
    let note = format!("its damaged degrees are computed again: {:?}", damage.degrees);
    Subject::job(job_id).note(&mut transaction, &note).await?;
    transaction.commit().await?;
    Ok(true)
}

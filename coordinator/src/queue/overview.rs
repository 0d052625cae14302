//! Everything that status shows, read at one instant.

use std::collections::HashMap;

use sqlx::types::JsonValue;
use sqlx::{FromRow, Result, query_as};

use super::damage::{self, Damage};
use super::demotion::{self, Killer};
use super::sql;

use super::states::{JobState, WorkerState};
use crate::database::{Database, Transaction};

pub struct Overview {
    pub jobs: Vec<JobRow>,
    pub counts: Vec<Counts>,
    pub coefficients: Vec<CoefficientRow>,
    /// The job, the lot and how many of its folds are done.
    pub folds: Vec<(i64, i64, i64)>,
    /// Each job that is being lifted, with the work that its running folds do in a second.
    pub lift_rates: Vec<(i64, f64)>,
    pub misfits: Vec<Misfits>,
    pub killers: Vec<Killer>,
    pub damage: HashMap<i64, Damage>,
    pub workers: Vec<WorkerRow>,
    pub errors: Vec<EventRow>,
    /// The most comes first.
    pub reserved: Vec<Reserved>,
    /// Each job that has a running task, with its priority.
    pub busy: Vec<(i64, i32)>,
}

/// The storage that one job has reserved.
#[derive(FromRow)]
pub struct Reserved {
    pub job_id: i64,
    pub bytes: i64,
    pub is_paused: bool,
}

#[derive(FromRow)]
pub struct JobRow {
    pub id: i64,
    pub job: JsonValue,
    pub key: String,
    pub priority: i32,
    pub state: JobState,
    pub error: Option<String>,
    pub is_paused: bool,
    pub submitter: String,
    pub submitted_at: String,
    pub seconds: f64,
    pub needs_id: Option<i64>,
    /// The same, while that job is not done.
    pub waits_for: Option<i64>,
    /// With what is not yet queued, or 0.
    pub expected_tasks: i64,
    pub expected_work: f64,
    pub lots: JsonValue,
    /// Whether it has rounds in line, and none under way.
    pub waits_for_storage: bool,
}

/// A row of the view `task_counts`.
#[derive(FromRow)]
pub struct Counts {
    pub job_id: i64,
    pub round: i32,
    pub phase: String,
    pub total: i64,
    pub done: i64,
    pub running: i64,
    pub ready: i64,
    pub failed: i64,
    pub recent: i64,
    pub work: f64,
    pub work_done: f64,
    pub recent_work: f64,
    pub seconds_since_start: Option<f64>,
}

#[derive(FromRow)]
pub struct CoefficientRow {
    pub job_id: i64,
    pub degree: i32,
    pub primes: i32,
    pub terms: i64,
}

/// A job's tasks that fit no live worker.
#[derive(FromRow)]
pub struct Misfits {
    pub job_id: i64,
    pub plan: String,
    pub tasks: i64,
    pub memory: i64,
    /// The most that any live worker with the plan has.
    pub largest_worker: Option<i64>,
}

#[derive(FromRow)]
pub struct WorkerRow {
    pub id: String,
    pub name: String,
    pub state: WorkerState,
    pub set_aside: Option<String>,
    pub version: String,
    pub kernel: String,
    pub threads: i32,
    pub memory: i64,
    pub is_direct: bool,
    pub obstacle: Option<String>,
    pub kept_bytes: i64,
    pub job_id: Option<i64>,
    pub task_id: Option<i64>,
    pub phase: Option<String>,
    pub progress: Option<f32>,
    pub tasks: i64,
}

#[derive(FromRow)]
pub struct EventRow {
    pub at: String,
    pub job_id: Option<i64>,
    pub task_id: Option<i64>,
    pub worker: Option<String>,
    pub message: String,
}

/// Of one job, or of the running ones and the latest others.
pub async fn read(database: &Database, only: Option<i64>) -> Result<Overview> {
    let mut snapshot = database.snapshot().await?;
    let jobs: Vec<JobRow> =
        query_as(sql::jobs::OVERVIEW).bind(only).fetch_all(&mut snapshot).await?;
    let ids: Vec<_> = jobs.iter().map(|job| job.id).collect();
    let mut damage = HashMap::new();
    for id in damage::jobs_among(&mut snapshot, &ids).await? {
        damage.insert(id, damage::of(&mut snapshot, id).await?);
    }
    let overview = Overview {
        jobs,
        damage,
        counts: query_as(sql::tasks::COUNTS).bind(&ids).fetch_all(&mut snapshot).await?,
        coefficients: query_as(sql::coefficients::OVERVIEW)
            .bind(&ids)
            .fetch_all(&mut snapshot)
            .await?,
        folds: query_as(sql::tasks::FOLDS_DONE).bind(&ids).fetch_all(&mut snapshot).await?,
        lift_rates: query_as(sql::tasks::LIFT_RATES).fetch_all(&mut snapshot).await?,
        killers: demotion::killers(&mut snapshot).await?,
        misfits: misfits(&mut snapshot, &ids).await?,
        workers: workers(&mut snapshot).await?,
        errors: errors(&mut snapshot, only).await?,
        busy: query_as(sql::tasks::BUSY_JOBS).fetch_all(&mut snapshot).await?,
        reserved: query_as(sql::rounds::RESERVED).fetch_all(&mut snapshot).await?,
    };
    snapshot.commit().await?;
    Ok(overview)
}

async fn misfits(snapshot: &mut Transaction, jobs: &[i64]) -> Result<Vec<Misfits>> {
    query_as(sql::tasks::MISFITS).bind(jobs).fetch_all(snapshot).await
}

/// The live ones, those that fell silent in the last hour, and those set aside.
async fn workers(snapshot: &mut Transaction) -> Result<Vec<WorkerRow>> {
    query_as(sql::workers::OVERVIEW).fetch_all(snapshot).await
}

async fn errors(snapshot: &mut Transaction, only: Option<i64>) -> Result<Vec<EventRow>> {
    let rows = query_as(sql::events::LATEST_ERRORS);
    rows.bind(only).fetch_all(snapshot).await
}

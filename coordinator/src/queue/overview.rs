//! Everything that status shows, read at one instant.

use std::collections::HashMap;

use circum_formula::{Job, Lot};
use sqlx::{FromRow, Result, query_as};

use super::damage::{self, Damage};
use super::demotion::{self, Killer};
use super::readable::Readable;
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
    /// Each job that has reserved storage, with the bytes. The most comes first.
    pub reserved: Vec<(i64, i64)>,
}

#[derive(FromRow)]
pub struct JobRow {
    pub id: i64,
    #[sqlx(rename = "spec", json)]
    pub job: Readable<Job>,
    pub key: String,
    pub priority: i32,
    pub state: JobState,
    pub error: Option<String>,
    pub seconds: f64,
    pub needs_id: Option<i64>,
    /// The same, while that job is not done.
    pub waits_for: Option<i64>,
    /// With what is not yet queued, or 0.
    pub expected_tasks: i64,
    pub expected_work: f64,
    #[sqlx(json)]
    pub lots: Readable<Vec<Lot>>,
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
    let jobs: Vec<JobRow> = query_as(
        "SELECT id, spec, lots, key, priority, state, error, needs_id, expected_tasks, expected_work,
             (SELECT id FROM jobs first WHERE id = jobs.needs_id AND state <> 'done') AS waits_for,
             EXISTS (SELECT FROM rounds WHERE job_id = id AND NOT has_begun)
                 AND NOT EXISTS (SELECT FROM reservations WHERE job_id = id AND is_open) AS waits_for_storage,
             extract(epoch FROM coalesce(ended_at, now()) - submitted_at)::float8 AS seconds
         FROM jobs
         WHERE id = $1 OR $1 IS NULL AND (
             state = 'running' OR id IN (SELECT job_id FROM damaged_parts) OR id IN (
                 SELECT id FROM jobs WHERE state <> 'running' ORDER BY ended_at DESC LIMIT 50))
         ORDER BY id",
    )
    .bind(only)
    .fetch_all(&mut snapshot)
    .await?;
    let ids: Vec<_> = jobs.iter().map(|job| job.id).collect();
    let mut damage = HashMap::new();
    for id in damage::jobs_among(&mut snapshot, &ids).await? {
        damage.insert(id, damage::of(&mut snapshot, id).await?);
    }
    let overview = Overview {
        jobs,
        damage,
        counts: query_as(
            "SELECT * FROM (
                 SELECT * FROM task_counts WHERE job_id = ANY ($1)
                 UNION ALL
                 SELECT pruned.*
                 FROM jobs, jsonb_populate_recordset(NULL::task_counts, final_counts) pruned
                 WHERE id = ANY ($1)) counts
             ORDER BY phase = 'lift', stage, round",
        )
        .bind(&ids)
        .fetch_all(&mut snapshot)
        .await?,
        coefficients: query_as(
            "SELECT job_id, degree, cardinality(rounds) AS primes, terms FROM coefficients
             WHERE job_id = ANY ($1)",
        )
        .bind(&ids)
        .fetch_all(&mut snapshot)
        .await?,
        folds: query_as(
            "SELECT job_id, index, count(*) FROM tasks
             WHERE kind = 'fold' AND state = 'done' AND job_id = ANY ($1) GROUP BY 1, 2",
        )
        .bind(&ids)
        .fetch_all(&mut snapshot)
        .await?,
        lift_rates: query_as(
            "SELECT job_id, sum(work * progress / greatest(extract(epoch FROM now() - started_at)::float8, 1))
             FROM tasks WHERE state = 'running' AND kind = 'fold' GROUP BY 1",
        )
        .fetch_all(&mut snapshot)
        .await?,
        killers: demotion::killers(&mut snapshot).await?,
        misfits: misfits(&mut snapshot, &ids).await?,
        workers: workers(&mut snapshot).await?,
        errors: errors(&mut snapshot, only).await?,
        reserved: query_as(
            "SELECT job_id, sum(bytes)::bigint FROM reservations GROUP BY 1 ORDER BY 2 DESC",
        )
        .fetch_all(&mut snapshot)
        .await?,
    };
    snapshot.commit().await?;
    Ok(overview)
}

async fn misfits(snapshot: &mut Transaction, jobs: &[i64]) -> Result<Vec<Misfits>> {
    query_as(
        "WITH able AS MATERIALIZED (
             SELECT unnest(plans) AS plan, memory FROM working_workers
         ), largest AS (SELECT plan, max(memory) AS largest_worker FROM able GROUP BY plan)
         SELECT job_id, plan, count(*) AS tasks, max(memory) AS memory, largest_worker
         FROM tasks LEFT JOIN largest USING (plan)
         WHERE job_id = ANY ($1) AND state = 'pending' AND kind = 'compute'
             AND memory > coalesce(largest_worker, -1)
         GROUP BY job_id, plan, largest_worker",
    )
    .bind(jobs)
    .fetch_all(snapshot)
    .await
}

/// The live ones, those that fell silent in the last hour, and those set aside.
async fn workers(snapshot: &mut Transaction) -> Result<Vec<WorkerRow>> {
    query_as(
        "SELECT DISTINCT ON (name, workers.id)
             workers.id::text, name, set_aside, version, kernel, threads, workers.memory,
             job_id, tasks.id AS task_id, phase, progress,
             count(tasks.id) OVER (PARTITION BY workers.id) AS tasks,
             CASE WHEN set_aside IS NOT NULL THEN 'set aside' WHEN live_until < now() THEN 'silent'
                  WHEN tasks.id IS NULL THEN 'idle' ELSE 'busy' END AS state
         FROM workers LEFT JOIN tasks ON worker_id = workers.id AND tasks.state = 'running'
         WHERE set_aside IS NOT NULL OR NOT has_left AND live_until > now() - interval '1 hour'
         ORDER BY name, workers.id, started_at DESC",
    )
    .fetch_all(snapshot)
    .await
}

async fn errors(snapshot: &mut Transaction, only: Option<i64>) -> Result<Vec<EventRow>> {
    let rows = query_as(
        r#"SELECT to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS at, job_id, task_id,
             worker, message
           FROM events WHERE is_error AND ($1 IS NULL OR job_id = $1) ORDER BY id DESC LIMIT 20"#,
    );
    rows.bind(only).fetch_all(snapshot).await
}

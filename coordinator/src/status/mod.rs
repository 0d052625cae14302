//! The state of the cluster, as gRPC, HTTP and the metrics all report it.

mod waiting;

use std::sync::Arc;
use std::time::Instant;

use circum_engine::{Job, Lot, Round};
use circum_proto::{
    ClusterStatus, DegreeStatus, Event, JobStatus, PhaseStatus, PrimeStatus, TaskCounts,
    WorkerStatus,
};
use serde::Deserialize;
use tokio::sync::Mutex;

use crate::Coordinator;
use crate::error::{Error, Result};
use crate::queue::overview::{self, Counts, EventRow, JobRow, Overview, WorkerRow};
use crate::queue::states::JobState;

/// A status is asked for every second, so it gives only the family of a problem that is longer.
const MAX_PROBLEM_BYTES: usize = 4096;

/// The span of the "recent" columns of `task_counts`.
const RATE_WINDOW_SECONDS: f64 = 60.0;

/// Counting a long queue takes a while. A status of more tasks than this is reused for ten times as
/// long as it took, so that watchers cannot keep the database from its work.
const MANY_TASKS: u64 = 20_000;

#[derive(Default)]
pub struct Cache(Mutex<Vec<(Option<i64>, Instant, ClusterStatus)>>);

pub async fn of(coordinator: &Arc<Coordinator>, only: Option<i64>) -> Result<ClusterStatus> {
    let (status, ailment) = tokio::join!(of_queue(coordinator, only), coordinator.ailment());
    let mut status = status?;
    status.problem = ailment.map(|ailment| ailment.to_string());
    // It outranks what follows from it, such as workers that seem to have gone.
    for job in &mut status.jobs {
        if status.problem.is_some()
            && matches!(job.state.parse(), Ok(JobState::Queued | JobState::Running))
        {
            (job.blocked, job.seconds_left) = (status.problem.clone(), None);
            job.waiting.clone_from(&status.problem);
        }
    }
    Ok(status)
}

async fn of_queue(coordinator: &Arc<Coordinator>, only: Option<i64>) -> Result<ClusterStatus> {
    let mut cache = coordinator.status_cache.0.lock().await;
    cache.retain(|(_, expiry, _)| *expiry > Instant::now());
    if let Some((.., status)) = cache.iter().find(|(key, ..)| *key == only) {
        return Ok(status.clone());
    }
    let started = Instant::now();
    let overview = overview::read(&coordinator.database, only).await?;
    if let (Some(id), []) = (only, &overview.jobs[..]) {
        return Err(Error::NoSuchJob(id));
    }
    let jobs = overview.jobs.iter().map(|row| job_status(row, &overview, coordinator)).collect();
    let status = ClusterStatus {
        jobs,
        workers: overview
            .workers
            .into_iter()
            .map(|row| worker_status(row, coordinator.is_direct))
            .collect(),
        errors: overview.errors.into_iter().map(event).collect(),
        problem: None,
        storage_reserved: overview.reserved.iter().map(|job| job.bytes as u64).sum(),
        storage_budget: coordinator.budget,
        direct: coordinator.is_direct,
    };
    let tasks: u64 = status.jobs.iter().filter_map(|job| job.tasks).map(|tasks| tasks.total).sum();
    if tasks > MANY_TASKS {
        cache.push((only, Instant::now() + 10 * started.elapsed(), status.clone()));
    }
    Ok(status)
}

fn job_status(row: &JobRow, overview: &Overview, coordinator: &Coordinator) -> JobStatus {
    let job = coordinator.catalog.job(&row.job).ok();
    let job = job.as_ref();
    let counts: Vec<_> = overview.counts.iter().filter(|counts| counts.job_id == row.id).collect();
    let sum = |figure: fn(&Counts) -> f64| counts.iter().map(|&counts| figure(counts)).sum::<f64>();
    let (mut tasks, degrees) =
        (task_counts(&counts), job.map_or_else(Vec::new, |job| degrees(job, row, overview)));
    let (mut work, work_done) = (sum(|counts| counts.work), sum(|counts| counts.work_done));
    if row.state != JobState::Done {
        let unqueued = (row.expected_tasks as u64).saturating_sub(tasks.total);
        (tasks.total, tasks.waiting) = (tasks.total + unqueued, tasks.waiting + unqueued);
        work = work.max(row.expected_work);
    }
    let active_for = counts.iter().filter_map(|counts| counts.seconds_since_start).reduce(f64::max);
    let is_running = row.state == JobState::Running && !row.is_paused;

    let (tasks_per_second, work_per_second) = match active_for
        .filter(|&seconds| is_running && seconds > 0.0)
    {
        Some(seconds) if sum(|counts| counts.recent as f64) > 0.0 => {
            let window = seconds.min(RATE_WINDOW_SECONDS);
            (sum(|counts| counts.recent as f64) / window, sum(|counts| counts.recent_work) / window)
        }
        // Tasks that outlast the window report their own progress.
        Some(seconds) if tasks.running > 0 => (tasks.done as f64 / seconds, work_done / seconds),
        _ => (0.0, 0.0),
    };
    let misfits = overview.misfits.iter().find(|misfits| misfits.job_id == row.id);
    let is_stuck = misfits.is_some() && tasks.running == 0;
    // The rate of the tasks before them says nothing about the last folds.
    let is_only_lifting = counts.iter().all(|it| it.phase == "lift" || it.done == it.total);
    let lift_rate = overview.lift_rates.iter().find(|&&(job, _)| job == row.id && is_only_lifting);
    let work_per_second = lift_rate.map_or(work_per_second, |&(_, rate)| rate);
    let state = match row.state {
        JobState::Running if row.is_paused => JobState::Paused,
        JobState::Running if active_for.is_none() => JobState::Queued,
        stored => stored,
    };
    let blocked = waiting::obstacle(job, row, overview, coordinator.budget);
    let (state, error) = match overview.damage.get(&row.id) {
        Some(damage) => damage.shown(state, row.error.clone()),
        None => (state, row.error.clone()),
    };

    let name = |job: &Job| job.label.title() + if job.label.is_proved() { ", proved" } else { "" };
    JobStatus {
        id: row.id,
        name: job.map_or("a job that this release cannot read".into(), name),
        job: job.map(abridged),
        key: row.key.clone(),
        priority: row.priority,
        state: state.to_string(),
        error,
        waiting: blocked.clone().or_else(|| waiting::turn(row, tasks.ready, overview)),
        blocked,
        submitted_by: row.submitter.clone(),
        submitted_at: row.submitted_at.clone(),
        needs: row.needs_id,
        tasks: Some(tasks),
        progress: if work > 0.0 { (work_done / work).min(1.0) } else { 0.0 },
        tasks_per_second,
        seconds_left: (work_per_second > 0.0 && !is_stuck)
            .then(|| (work - work_done).max(0.0) / work_per_second),
        seconds: row.seconds,
        terms: degrees.iter().filter_map(|degree| degree.terms).sum(),
        phases: phases(&counts),
        primes: job.map_or_else(Vec::new, |job| primes(job, &counts)),
        degrees,
    }
}

fn worker_status(row: WorkerRow, is_offered_the_store: bool) -> WorkerStatus {
    let untried = || "it is of an older release, or has yet to try the store".into();
    WorkerStatus {
        direct: row.is_direct,
        relayed: (is_offered_the_store && !row.is_direct)
            .then(|| row.obstacle.unwrap_or_else(untried)),
        kept_bytes: row.kept_bytes as u64,
        id: row.id,
        name: row.name,
        state: row.state.to_string(),
        set_aside: row.set_aside,
        version: row.version,
        kernel: row.kernel,
        threads: row.threads as u32,
        memory: row.memory as u64,
        job_id: row.job_id,
        task_id: row.task_id,
        phase: row.phase,
        progress: row.progress.unwrap_or(0.0),
        tasks: row.tasks as u32,
    }
}

fn event(EventRow { at, job_id, task_id, worker, message }: EventRow) -> Event {
    Event { at, job_id, task_id, worker, message }
}

fn task_counts(counts: &[&Counts]) -> TaskCounts {
    let sum = |figure: fn(&Counts) -> i64| counts.iter().map(|&counts| figure(counts) as u64).sum();
    TaskCounts {
        total: sum(|counts| counts.total),
        done: sum(|counts| counts.done),
        running: sum(|counts| counts.running),
        ready: sum(|counts| counts.ready),
        waiting: sum(|counts| {
            counts.total - counts.done - counts.running - counts.ready - counts.failed
        }),
        failed: sum(|counts| counts.failed),
    }
}

/// The counts come in the order of their stages, with the lifts last: bands can differ in their stages.
fn phases(counts: &[&Counts]) -> Vec<PhaseStatus> {
    let phase = |same: &[&Counts]| PhaseStatus {
        name: same[0].phase.clone(),
        tasks: Some(task_counts(same)),
    };
    counts.chunk_by(|a, b| a.phase == b.phase).map(phase).collect()
}

fn abridged(job: &Job) -> circum_proto::Job {
    let mut message = circum_proto::Job::from(job);
    if message.problem.as_ref().is_some_and(|fields| fields.len() > MAX_PROBLEM_BYTES) {
        message.problem =
            Some(format!(r#"{{"problem":{}}}"#, job.label.problem.fields()["problem"]));
    }
    message
}

fn primes(job: &Job, counts: &[&Counts]) -> Vec<PrimeStatus> {
    let mut counts = counts.to_vec();
    counts.sort_by_key(|counts| counts.round);
    let prime = |same: &[&Counts]| PrimeStatus {
        prime: job.field(Round(same[0].round as u32)).prime().to_string(),
        tasks: Some(task_counts(same)),
        phases: phases(same),
    };
    counts.chunk_by(|a, b| a.round == b.round).map(prime).collect()
}

fn degrees(job: &Job, row: &JobRow, overview: &Overview) -> Vec<DegreeStatus> {
    let Ok(lots) = Vec::<Lot>::deserialize(&row.lots) else { return vec![] };
    let is_damaged =
        |degree| overview.damage.get(&row.id).is_some_and(|it| it.degrees.contains(&degree));
    let status = |degree: usize| {
        let lot = lots.iter().position(|lot| lot.degrees.contains(degree)).map(|lot| lot as i64);
        let exact = overview
            .coefficients
            .iter()
            .find(|exact| (exact.job_id, exact.degree as usize) == (row.id, degree))
            .filter(|_| !is_damaged(degree));
        let folded =
            overview.folds.iter().find(|&&(job, index, _)| (job, Some(index)) == (row.id, lot));
        DegreeStatus {
            degree: degree as u32,
            done: exact.is_some(),
            primes: exact
                .map_or(folded.map_or(0, |&(.., folds)| folds as u32), |exact| exact.primes as u32),
            terms: exact.map(|exact| exact.terms as u64),
        }
    };
    job.degrees().iter().map(status).collect()
}

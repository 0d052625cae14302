//! Why a job waits, in words for its user.

use circum_engine::{Job, rounded_down, rounded_up};

use crate::queue::demotion::Killer;
use crate::queue::overview::{JobRow, Misfits, Overview};
use crate::queue::states::{JobState, WorkerState};

/// No more of the other jobs are named.
const MOST_NAMED: usize = 5;

/// What keeps a job's ready tasks from running, if anything does.
pub fn obstacle(
    job: Option<&Job>,
    row: &JobRow,
    overview: &Overview,
    budget: Option<u64>,
) -> Option<String> {
    if row.state != JobState::Running || row.is_paused {
        return None;
    }
    if let Some(first) = row.waits_for {
        let role = job?.label.problem.prerequisite()?.role;
        return Some(format!("it waits for job {first}, {role}"));
    }
    if row.waits_for_storage && budget.is_some() {
        let holder = overview.reserved.iter().find(|holder| holder.job_id != row.id)?;
        let (job, size) = (holder.job_id, rounded_up(holder.bytes as u64));
        let paused = if holder.is_paused { ", and is paused" } else { "" };
        return Some(format!(
            "it waits its turn for storage: job {job} has reserved {size}{paused}"
        ));
    }
    let killer = overview.killers.iter().find(|killer| killer.job_id == row.id);
    let misfits = overview.misfits.iter().find(|misfits| misfits.job_id == row.id);
    killer.map(Killer::describe).or_else(|| misfits.map(|misfits| explain(misfits, overview)))
}

/// Why a job with so many `ready` tasks has none running, although nothing is wrong.
pub fn turn(row: &JobRow, ready: u64, overview: &Overview) -> Option<String> {
    if row.state != JobState::Running {
        return None;
    }
    if row.is_paused {
        return Some(format!("it is paused; `circum resume {}` lets it go on", row.id));
    }
    if ready == 0 || overview.busy.iter().any(|&(job, _)| job == row.id) {
        return None;
    }
    let named = |is_wanted: &dyn Fn(i32) -> bool| {
        let jobs = overview.busy.iter().filter(|&&(_, priority)| is_wanted(priority));
        let jobs = Vec::from_iter(jobs.take(MOST_NAMED).map(|(job, _)| format!("job {job}")));
        (!jobs.is_empty()).then(|| jobs.join(", "))
    };
    let higher = named(&|priority| priority > row.priority);
    let higher = higher.map(|jobs| format!("it waits for a higher priority: {jobs}"));
    higher.or_else(|| {
        named(&|_| true).map(|jobs| format!("it waits for a worker to finish a task of {jobs}"))
    })
}

fn explain(misfits: &Misfits, overview: &Overview) -> String {
    let needed = rounded_up(misfits.memory as u64);
    let is_anyone_working = overview
        .workers
        .iter()
        .any(|worker| matches!(worker.state, WorkerState::Idle | WorkerState::Busy));
    match (misfits.largest_worker, misfits.tasks) {
        (Some(largest), 1) => format!(
            "a task fits no worker: it needs {needed} of memory, and the largest has {}",
            rounded_down(largest as u64)
        ),
        (Some(largest), tasks) => format!(
            "{tasks} tasks fit no worker: they need up to {needed} of memory, and the largest has {}",
            rounded_down(largest as u64)
        ),
        (None, _) if is_anyone_working => {
            format!("no worker's version of circum has the plan {}", misfits.plan)
        }
        (None, _) => {
            format!("no worker is available; tasks need up to {needed} of memory")
        }
    }
}

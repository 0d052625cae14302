//! A cluster's status as text.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use bytesize::ByteSize;
use circum_engine::{counted, grouped};
use circum_library::cluster::ranges;
use circum_polygon::Form;
use circum_proto::{ClusterStatus, JobStatus, PhaseStatus, WorkerStatus};
use indicatif::HumanDuration;

const BAR_WIDTH: usize = 30;

/// Beyond this many of a kind, workers are only counted, by what they do.
const MAX_WORKERS_LISTED: usize = 16;
const MAX_ERRORS_LISTED: usize = 5;

pub fn write(out: &mut dyn Write, status: &ClusterStatus) -> io::Result<()> {
    status.problem.iter().try_for_each(|problem| writeln!(out, "! {problem}\n"))?;
    if status.jobs.is_empty() {
        writeln!(out, "no jobs")?;
    }
    for job in &status.jobs {
        write_job(out, job, status.jobs.len() == 1 || job.state != "done")?;
    }
    let reserved = ByteSize(status.storage_reserved);
    match status.storage_budget.map(ByteSize) {
        Some(budget) => writeln!(out, "\nblocks have reserved {reserved} of a budget of {budget}")?,
        None if reserved.0 > 0 => writeln!(out, "\nblocks have reserved {reserved}")?,
        None => {}
    }
    write_workers(out, &status.workers)?;
    if !status.errors.is_empty() {
        writeln!(out, "\nrecent errors")?;
    }
    for error in status.errors.iter().take(MAX_ERRORS_LISTED) {
        let job = error.job_id.map(|id| format!("job {id}"));
        let subject = [job, error.task_id.map(|id| format!("task {id}")), error.worker.clone()];
        writeln!(
            out,
            "  {}  {}: {}",
            error.at,
            Vec::from_iter(subject.into_iter().flatten()).join(", "),
            error.message
        )?;
    }
    Ok(())
}

fn write_job(out: &mut dyn Write, job: &JobStatus, in_detail: bool) -> io::Result<()> {
    let method = job.job.as_ref().map_or("", |job| &job.method);
    let route = job.job.as_ref().map(|job| &job.route).filter(|route| !route.is_empty());
    let route = route.map(|route| format!(" ({route})")).unwrap_or_default();
    let by = if method.is_empty() { "" } else { " by " };
    write!(out, "job {}  {}{by}{method}{route}  {}", job.id, job.name, job.state)?;
    if job.state == "done" {
        let is_by_orbits = job.job.as_ref().is_some_and(|job| job.form == Form::Sides.to_string());
        let form = if is_by_orbits { Form::Sides } else { Form::Symmetric };
        write!(out, "  {} in {:.1} s", counted(job.terms, form.unit()), job.seconds)?;
    }
    if job.priority != 0 {
        write!(out, "  priority {}", job.priority)?;
    }
    if !job.key.is_empty() {
        write!(out, "  key {}", job.key)?;
    }
    writeln!(out)?;
    if !in_detail {
        return Ok(());
    }
    // A coordinator of an earlier release gives neither.
    if !job.submitted_at.is_empty() {
        let by = if job.submitted_by.is_empty() { "" } else { " by " };
        writeln!(out, "  submitted{by}{} at {}", job.submitted_by, job.submitted_at)?;
    }

    let (tasks, filled) =
        (job.tasks.unwrap_or_default(), (job.progress * BAR_WIDTH as f64).round() as usize);
    let (bar, percent) = ("=".repeat(filled.min(BAR_WIDTH)), 100.0 * job.progress);
    write!(
        out,
        "  [{bar:BAR_WIDTH$}] {percent:3.0}%  {} of {}",
        grouped(tasks.done),
        counted(tasks.total, "task")
    )?;
    if let Some(left) =
        job.seconds_left.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
    {
        write!(out, ", {:.2} a second, {} left", job.tasks_per_second, HumanDuration(left))?;
    }
    writeln!(out)?;
    for (number, prime) in (1..).zip(&job.primes) {
        let phase = |phase: &PhaseStatus| {
            let tasks = phase.tasks.unwrap_or_default();
            format!("{} {}/{}", phase.name, tasks.done, tasks.total)
        };
        writeln!(
            out,
            "  prime {number}: {}",
            prime.phases.iter().map(phase).collect::<Vec<_>>().join(", ")
        )?;
    }
    let finished: Vec<_> =
        job.degrees.iter().filter(|degree| degree.done).map(|degree| degree.degree).collect();
    if !finished.is_empty() && job.job.as_ref().is_none_or(|job| job.problem.is_none()) {
        writeln!(out, "  finished degrees: {}", ranges(&finished))?;
    }
    job.error.iter().chain(&job.blocked).try_for_each(|problem| writeln!(out, "  ! {problem}"))?;
    if let (None, Some(reason)) = (&job.blocked, &job.waiting) {
        writeln!(out, "  {reason}")?;
    }
    if job.state == "failed" {
        let (command, effect) =
            if job.job.is_some() { ("retry", "resumes") } else { ("remove", "deletes") };
        writeln!(out, "  `circum {command} {}` {effect} it", job.id)?;
    }
    Ok(())
}

fn write_workers(out: &mut dyn Write, workers: &[WorkerStatus]) -> io::Result<()> {
    let in_state = |states: &[&str]| {
        Vec::from_iter(workers.iter().filter(|worker| states.contains(&worker.state.as_str())))
    };
    let [live, busy, set_aside, silent] =
        [&["idle", "busy"][..], &["busy"], &["set aside"], &["silent"]].map(in_state);
    write!(out, "\n{}, {} busy", counted(live.len() as u64, "worker"), busy.len())?;
    for (others, what) in [(&set_aside, "set aside"), (&silent, "fell silent in the last hour")] {
        if !others.is_empty() {
            write!(out, "; {} more {what}", grouped(others.len() as u64))?;
        }
    }
    writeln!(out)?;
    write_relayed(out, &live)?;
    if live.len() > MAX_WORKERS_LISTED {
        write_summary(out, &live)?;
    }
    let live = if live.len() <= MAX_WORKERS_LISTED { &live[..] } else { &[] };
    let listed = Vec::from_iter(live.iter().chain(set_aside.iter().take(MAX_WORKERS_LISTED)));
    let width = listed.iter().map(|worker| worker.name.chars().count()).max().unwrap_or(0);
    for worker in listed {
        let WorkerStatus { name, state, kernel, version, .. } = worker;
        let threads = counted(worker.threads.into(), "thread");
        write!(
            out,
            "  {name:width$}  {state:9}  {threads}, {}, {kernel}, {version}",
            ByteSize(worker.memory)
        )?;
        if worker.direct {
            write!(out, ", direct")?;
        }
        if worker.kept_bytes > 0 {
            write!(out, ", keeps {}", ByteSize(worker.kept_bytes))?;
        }
        if let (Some(job), Some(phase)) = (worker.job_id, &worker.phase) {
            write!(out, "  job {job}: {phase} {:.0}%", 100.0 * worker.progress)?;
        }
        if worker.tasks > 1 {
            write!(out, ", and {} more", worker.tasks - 1)?;
        }
        writeln!(
            out,
            "{}",
            worker.set_aside.as_ref().map(|reason| format!("  ! {reason}")).unwrap_or_default()
        )?;
    }
    Ok(())
}

/// One line for each reason why workers cannot use the store themselves.
fn write_relayed(out: &mut dyn Write, workers: &[&WorkerStatus]) -> io::Result<()> {
    let mut by_reason = BTreeMap::<_, Vec<_>>::new();
    for (reason, worker) in
        workers.iter().filter_map(|worker| Some((worker.relayed.as_ref()?, worker)))
    {
        by_reason.entry(reason).or_default().push(&worker.name);
    }
    for (reason, names) in by_reason.into_iter().take(MAX_WORKERS_LISTED) {
        let others = if names.len() > 1 {
            format!(", like {} more", names.len() - 1)
        } else {
            String::new()
        };
        writeln!(out, "  ! {} goes through the coordinator{others}: {reason}", names[0])?;
    }
    Ok(())
}

fn write_summary(out: &mut dyn Write, workers: &[&WorkerStatus]) -> io::Result<()> {
    let sum = |figure: fn(&WorkerStatus) -> u64| {
        workers.iter().fold(0u64, |sum, worker| sum.saturating_add(figure(worker)))
    };
    writeln!(
        out,
        "  {} and {} in all, with {} running",
        counted(sum(|worker| worker.threads.into()), "thread"),
        ByteSize(sum(|worker| worker.memory)),
        counted(sum(|worker| worker.tasks.into()), "task")
    )?;
    let mut by_activity = BTreeMap::new();
    for activity in workers.iter().filter_map(|worker| worker.job_id.zip(worker.phase.as_ref())) {
        *by_activity.entry(activity).or_insert(0) += 1;
    }
    for ((job, phase), count) in by_activity {
        writeln!(out, "  job {job}: {phase} on {}", counted(count, "worker"))?;
    }
    Ok(())
}

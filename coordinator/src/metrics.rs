//! The body of `/metrics`.

use std::sync::atomic::AtomicU64;

use circum_proto::{ClusterStatus, JobStatus};
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;
use strum::VariantNames;

use crate::queue::states::{JobState, WorkerState};

/// What this process has done. The gauges come from the database, and cover the whole cluster.
#[derive(Default)]
pub struct Counters {
    pub claims: Counter,
    pub uploads: Counter,
    pub refused_uploads: Counter,
    pub bytes_received: Counter,
    pub bytes_sent: Counter,
}

type Labels = Vec<(&'static str, String)>;

pub fn render(counters: &Counters, status: &ClusterStatus) -> String {
    let mut registry = Registry::with_prefix("circum");
    for (name, help, counter) in [
        ("claims", "Tasks handed to workers", &counters.claims),
        ("uploads", "Blocks accepted", &counters.uploads),
        (
            "refused_uploads",
            "Blocks that were late, malformed or could not be stored",
            &counters.refused_uploads,
        ),
        ("received_bytes", "Bytes of blocks received", &counters.bytes_received),
        ("sent_bytes", "Bytes of blocks and results sent by gRPC", &counters.bytes_sent),
    ] {
        registry.register(name, help, counter.clone());
    }
    for (name, help, samples) in gauges(status) {
        let family = Family::<Labels, Gauge<f64, AtomicU64>>::default();
        samples.iter().for_each(|(labels, value)| _ = family.get_or_create(labels).set(*value));
        registry.register(name, help, family);
    }
    let mut text = String::new();
    encode(&mut text, &registry).expect("writing to a string succeeds");
    text
}

type Samples = Vec<(Labels, f64)>;

fn gauges(status: &ClusterStatus) -> [(&'static str, &'static str, Samples); 6] {
    // Prometheus keeps the label `job` for itself.
    let id = |job: &JobStatus| ("job_id", job.id.to_string());
    let by_job = |value: fn(&JobStatus) -> Option<f64>| {
        status.jobs.iter().filter_map(|job| Some((vec![id(job)], value(job)?))).collect()
    };
    let by_state = |states: &[&str], found: Vec<&String>| {
        let count = |state: &str| found.iter().filter(|found| **found == state).count() as f64;
        states.iter().map(|&state| (vec![("state", state.into())], count(state))).collect()
    };
    let mut tasks = Vec::new();
    for (job, phase) in
        status.jobs.iter().flat_map(|job| job.phases.iter().map(move |phase| (job, phase)))
    {
        let all = phase.tasks.unwrap_or_default();
        for (state, count) in [
            ("done", all.done),
            ("running", all.running),
            ("ready", all.ready),
            ("waiting", all.waiting),
            ("failed", all.failed),
        ] {
            tasks.push((
                vec![id(job), ("phase", phase.name.clone()), ("state", state.into())],
                count as f64,
            ));
        }
    }
    let jobs = by_state(JobState::VARIANTS, status.jobs.iter().map(|job| &job.state).collect());
    let workers = by_state(
        WorkerState::VARIANTS,
        status.workers.iter().map(|worker| &worker.state).collect(),
    );
    [
        ("jobs", "The jobs that status shows, by state", jobs),
        ("workers", "Workers by state", workers),
        ("tasks", "Tasks by job, phase and state", tasks),
        (
            "job_progress_ratio",
            "The share of a job's work that is done",
            by_job(|job| Some(job.progress)),
        ),
        (
            "job_remaining_seconds",
            "A running job's estimated time left",
            by_job(|job| job.seconds_left),
        ),
        (
            "job_blocked",
            "1 if something keeps a job's tasks from running",
            by_job(|job| Some(job.blocked.is_some().into())),
        ),
    ]
}

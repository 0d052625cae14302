//! One attempt at one task: download, compute, upload.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use circum_archive::block::{self, Owner};
use circum_archive::part;
use circum_formula::{Block, Control, Description, Input, Inputs, Job, Plan, TaskId, Terms};
use circum_proto::work_client::WorkClient;
use circum_proto::{
    Assignment, DownloadKnownRequest, DownloadRequest, FailRequest, Patience, Service,
    UploadRequest, chunks, describe, within,
};
use futures::{StreamExt, TryStreamExt, stream};
use tonic::{Code, Status};
use tracing::{info, instrument, warn};

use crate::Worker;
use crate::heartbeat::Lease;

const CONCURRENT_DOWNLOADS: usize = 4;

/// Why an attempt has no result.
enum Setback {
    /// The task is no longer this worker's.
    Over,
    Failed {
        cause: String,
        unreadable: Option<TaskId>,
    },
}

impl Setback {
    fn failed(cause: impl ToString) -> Self {
        Self::Failed { cause: cause.to_string(), unreadable: None }
    }
}

impl From<Status> for Setback {
    fn from(status: Status) -> Self {
        if status.code() == Code::Aborted { Self::Over } else { Self::failed(describe(&status)) }
    }
}

/// Sees the assignment through. Whatever goes wrong is reported, and ends only this attempt.
#[instrument(
    name = "task",
    skip_all,
    fields(job = assignment.job_id, task = assignment.attempt.as_ref().map(|attempt| attempt.task_id))
)]
pub async fn carry_out(worker: &Arc<Worker>, assignment: Assignment) {
    let started = Instant::now();
    let lease = Lease::new(
        assignment.attempt.clone().unwrap_or_default(),
        Control::new(worker.settings.kernel),
    );
    let _renewal = worker.heartbeat.renew(lease.clone());
    match produce(worker, assignment, &lease).await {
        Ok(phase) => info!(phase, seconds = started.elapsed().as_secs_f32(), "done"),
        Err(Setback::Over) => info!("dropped: the task was cancelled or given to another worker"),
        Err(Setback::Failed { cause, unreadable }) => {
            warn!(cause, "failed");
            let request = FailRequest {
                attempt: Some(lease.attempt),
                cause,
                unreadable: unreadable.map(Into::into),
            };
            let report = |service| {
                within(crate::ANSWER_TIMEOUT, async {
                    WorkClient::new(service).fail(request.clone()).await
                })
            };
            // If the report is refused, the attempt is over anyway.
            let _ = worker.link.call(Patience::Endless, report).await;
        }
    }
}

async fn produce(
    worker: &Arc<Worker>,
    assignment: Assignment,
    lease: &Lease,
) -> Result<&'static str, Setback> {
    let job = Job::try_from(assignment.job.unwrap_or_default())?;
    let task = TaskId::from(assignment.task.unwrap_or_default());
    let plan =
        on_pool(worker, move |worker| worker.plans.get(job)).await?.map_err(Setback::failed)?;
    let Description { phase, known_degree, .. } = plan.describe(task).map_err(Setback::failed)?;

    let downloads =
        stream::iter(plan.inputs(task)).map(|input| download(worker, &*plan, lease, input));
    let mut inputs = Inputs {
        blocks: downloads.buffered(CONCURRENT_DOWNLOADS).try_collect().await?,
        known: vec![],
    };
    if let Some(degree) = known_degree {
        inputs.known = download_known(worker, lease, degree).await?;
    }
    if let Some(remark) = plan.remark(task, &inputs) {
        info!("{remark}");
    }

    let control = Arc::clone(&lease.control);
    let computing = on_pool(worker, move |_| {
        plan.run(task, inputs, &control).map(|block| block::encode(&block, Owner::new(&job, task)))
    });
    tokio::pin!(computing);
    let Some(computed) = lease.lost.run_until_cancelled(&mut computing).await else {
        // The next task must not start until this one has freed its memory.
        lease.control.cancel();
        let _ = computing.await;
        return Err(Setback::Over);
    };
    upload(worker, lease, computed?.map_err(Setback::failed)?.into()).await?;
    Ok(phase)
}

/// Runs `body` on the worker's threads. A panic fails the task, not the worker.
async fn on_pool<T: Send + 'static>(
    worker: &Arc<Worker>,
    body: impl FnOnce(&Worker) -> T + Send + 'static,
) -> Result<T, Setback> {
    let worker = Arc::clone(worker);
    let running =
        tokio::task::spawn_blocking(move || worker.settings.pool.install(|| body(&worker)));
    running.await.map_err(Setback::failed)
}

/// Repeats a transfer through any outage, for as long as the attempt lasts.
async fn transfer<T, F: Future<Output = Result<T, Status>>>(
    worker: &Worker,
    lease: &Lease,
    call: impl Fn(Service) -> F,
) -> Result<T, Status> {
    let noted = |service| async { call(service).await.inspect_err(|_| lease.note_transfer(false)) };
    let outcome = lease.lost.run_until_cancelled(worker.link.call(Patience::Endless, noted)).await;
    lease.note_transfer(true);
    outcome.unwrap_or_else(|| Err(Status::aborted("the attempt is over")))
}

async fn download(
    worker: &Worker,
    plan: &dyn Plan,
    lease: &Lease,
    input: Input,
) -> Result<Block, Setback> {
    let request = DownloadRequest {
        attempt: Some(lease.attempt.clone()),
        task: Some(input.task.into()),
        first_section: input.sections.start as u32,
        sections: input.sections.len() as u32,
    };
    let receive = |service| async {
        circum_proto::receive(WorkClient::new(service).download(request.clone())).await
    };
    let unreadable = |cause: String| Setback::Failed { cause, unreadable: Some(input.task) };
    let read = || async {
        match transfer(worker, lease, receive).await {
            Ok(bytes) => {
                block::decode_excerpt(&bytes, Owner::new(&plan.job(), input.task), &input.sections)
                    .map_err(|damage| unreadable(format!("block {} {damage}", input.task)))
            }
            Err(status) if status.code() == Code::DataLoss => Err(unreadable(describe(&status))),
            Err(status) => Err(status.into()),
        }
    };
    match read().await {
        // The bytes may have been spoiled on their way out of the store, and not in it.
        Err(Setback::Failed { unreadable: Some(_), .. }) => read().await,
        other => other,
    }
}

async fn download_known(
    worker: &Worker,
    lease: &Lease,
    degree: usize,
) -> Result<Vec<Terms>, Setback> {
    let mut parts = Vec::new();
    loop {
        let request = DownloadKnownRequest {
            attempt: Some(lease.attempt.clone()),
            degree: degree as u32,
            part: parts.len() as u64,
        };
        let receive = |service| async {
            circum_proto::receive(WorkClient::new(service).download_known(request.clone())).await
        };
        match transfer(worker, lease, receive).await {
            Err(status) if status.code() == Code::OutOfRange => return Ok(parts),
            bytes => parts.push(
                part::decode(&bytes?)
                    .map_err(|damage| Setback::failed(format!("the odd formula {damage}")))?,
            ),
        }
    }
}

async fn upload(worker: &Worker, lease: &Lease, bytes: Bytes) -> Result<(), Status> {
    // Two minutes, and a second for each megabyte.
    let limit = Duration::from_secs(120 + bytes.len() as u64 / 1_000_000);
    let send = |service| {
        let mut attempt = Some(lease.attempt.clone());
        let requests = chunks(bytes.clone())
            .map(move |chunk| UploadRequest { attempt: attempt.take(), chunk: Some(chunk) });
        within(limit, async { WorkClient::new(service).upload(stream::iter(requests)).await })
    };
    transfer(worker, lease, send).await.map(drop)
}

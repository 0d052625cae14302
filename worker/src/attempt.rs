//! One attempt at one task: download, compute, upload.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Instant;

use circum_archive::block::{self, Owner};
use circum_engine::{Control, Description, Inputs, Plan, TaskId};
use circum_proto::work_client::WorkClient;
use circum_proto::{Assignment, FailRequest, Patience, within};
use futures::{FutureExt, StreamExt, TryStreamExt, stream};

use tracing::{Instrument, debug, info, info_span, warn};

use crate::heartbeat::Lease;
use crate::setback::Setback;
use crate::transfer::{download, download_known, upload};
use crate::{Reservation, Worker};

const CONCURRENT_DOWNLOADS: usize = 4;

/// A task that has its room.
struct Placed {
    plan: Arc<dyn Plan>,
    task: TaskId,
    description: Description,
    reservation: Reservation,
}

/// Reserves room for an assignment, and returns the rest of the attempt. Whatever goes wrong is reported,
/// and ends only this attempt.
pub async fn begin(
    worker: &Arc<Worker>,
    assignment: Assignment,
) -> impl Future<Output = ()> + use<> {
    let (started, attempt) = (Instant::now(), assignment.attempt.clone().unwrap_or_default());
    let span = info_span!("task", job = assignment.job_id, task = attempt.task_id);
    let lease = Lease::new(attempt, Control::new(worker.settings.kernel));
    let renewal = worker.heartbeat.renew(lease.clone());
    let (placed, worker) = (unless_it_panics(place(worker, assignment)).await, Arc::clone(worker));
    let rest = async move {
        debug!("begun");
        match unless_it_panics(async { produce(&worker, placed?, &lease).await }).await {
            Ok(phase) => info!(phase, seconds = started.elapsed().as_secs_f32(), "done"),
            Err(Setback::Over) => {
                info!("dropped: the task was cancelled or given to another worker")
            }
            Err(Setback::Failed { cause, unreadable }) => {
                warn!(cause, "failed");
                let (attempt, unreadable) = (Some(lease.attempt), unreadable.map(Into::into));
                report(&worker, FailRequest { attempt, cause, unreadable }).await;
            }
        }
        drop(renewal);
    };
    rest.instrument(span)
}

/// A panic fails the task. Unreported, it would look like a lost assignment, and be repeated for ever.
async fn unless_it_panics<T>(step: impl Future<Output = Result<T, Setback>>) -> Result<T, Setback> {
    AssertUnwindSafe(step).catch_unwind().await.unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref().copied()).unwrap_or("no message");
        Err(Setback::failed(format!("the worker panicked: {message}")))
    })
}

async fn report(worker: &Worker, failure: FailRequest) {
    let call = |service| {
        within(crate::ANSWER_TIMEOUT, async {
            WorkClient::new(service).fail(failure.clone()).await
        })
    };
    // If the report is refused, the attempt is over anyway.
    let _ = worker.link.call(Patience::Endless, call).await;
}

async fn place(worker: &Arc<Worker>, assignment: Assignment) -> Result<Placed, Setback> {
    let (job, task) = assignment.read(worker.settings.catalog)?;
    let plan = match worker.plans.cached(&job) {
        Some(plan) => plan,
        None => {
            let (threads, worker) = (worker.settings.threads, Arc::clone(worker));
            on_threads(threads, move || worker.plans.get(&job)).await?.map_err(Setback::failed)?
        }
    };
    let description = plan.describe(task).map_err(Setback::failed)?;
    Ok(Placed { plan, task, reservation: worker.room.reserve(&description), description })
}

async fn produce(worker: &Worker, placed: Placed, lease: &Lease) -> Result<&'static str, Setback> {
    let Placed { plan, task, description, mut reservation } = placed;

    let downloads =
        stream::iter(plan.inputs(task)).map(|input| download(worker, plan.job(), lease, input));
    let mut inputs = Inputs {
        blocks: downloads.buffered(CONCURRENT_DOWNLOADS).try_collect().await?,
        known: vec![],
    };
    if let Some(degree) = description.known_degree {
        inputs.known = download_known(worker, lease, degree).await?;
    }
    if let Some(remark) = plan.remark(task, &inputs) {
        info!("{remark}");
    }

    let control = Arc::clone(&lease.control);
    let run = move || {
        control.ensure_wanted()?;
        plan.run(task, inputs, &control)
            .map(|block| block::encode_in_its_place(block, Owner::new(plan.job(), task)))
    };
    // A task that is lost is told to stop, but keeps its room until it has.
    let computed = reservation.on_threads(|threads| on_threads(threads, run)).await;
    if lease.lost.is_cancelled() {
        return Err(Setback::Over);
    }
    let bytes = computed?.map_err(Setback::failed)?;
    reservation.keep_for_upload(bytes.len() as u64);
    upload(worker, lease, bytes.into()).await?;
    Ok(description.phase)
}

/// Runs `body` on threads of its own. In a shared pool, a short task could take up a long one's work while
/// it waits for its own. A panic fails the task, not the worker.
async fn on_threads<T: Send + 'static>(
    threads: usize,
    body: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Setback> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool =
        pool.map_err(|cause| Setback::failed(format!("cannot start the threads: {cause}")))?;
    tokio::task::spawn_blocking(move || pool.install(body)).await.map_err(Setback::failed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_a_failure_with_its_message() {
        let step = unless_it_panics::<()>(async { panic!("out of {}", "range".to_owned()) });
        let Some(Err(Setback::Failed { cause, .. })) = step.now_or_never() else { panic!() };
        assert_eq!(cause, "the worker panicked: out of range");
    }
}

//! What tasks and errands share: a lease, a plan, threads of their own, and a report if they fail.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Instant;

use circum_engine::{Control, Plan, TaskId};
use circum_proto::work_client::WorkClient;
use circum_proto::{Assignment, FailRequest, Patience, within};
use futures::FutureExt;
use tracing::{Instrument, Span, debug, info, info_span, warn};

use crate::Worker;
use crate::heartbeat::Renewal;
use crate::lease::Lease;
use crate::setback::Setback;

/// Its lease is renewed until it is dropped.
pub struct Attempt {
    pub lease: Lease,
    worker: Arc<Worker>,
    started: Instant,
    span: Span,
    _renewal: Renewal,
}

impl Attempt {
    pub fn begin(worker: &Arc<Worker>, assignment: &Assignment) -> Self {
        let attempt = assignment.attempt.clone().unwrap_or_default();
        let span = info_span!("task", job = assignment.job_id, task = attempt.task_id);
        let lease = Lease::new(attempt, Control::new(worker.settings.kernel));
        let _renewal = worker.heartbeat.renew(lease.clone());
        Self { lease, worker: Arc::clone(worker), started: Instant::now(), span, _renewal }
    }

    /// The `work` returns its phase. Whatever goes wrong is reported, and ends only this attempt.
    pub async fn see_through(&self, work: impl Future<Output = Result<&'static str, Setback>>) {
        let reported = async {
            debug!("begun");
            match unless_it_panics(work).await {
                Ok(phase) => info!(phase, seconds = self.started.elapsed().as_secs_f32(), "done"),
                Err(Setback::Over) => {
                    info!("dropped: the task was cancelled or given to another worker")
                }
                Err(Setback::Failed { cause, unreadable }) => {
                    warn!(cause, "failed");
                    let (attempt, unreadable) =
                        (Some(self.lease.attempt.clone()), unreadable.map(Into::into));
                    report(&self.worker, FailRequest { attempt, cause, unreadable }).await;
                }
            }
        };
        reported.instrument(self.span.clone()).await
    }
}

/// A panic fails the task. Unreported, it would look like a lost assignment, and be repeated for ever.
pub async fn unless_it_panics<T>(
    step: impl Future<Output = Result<T, Setback>>,
) -> Result<T, Setback> {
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

pub async fn plan_of(
    worker: &Arc<Worker>,
    assignment: &Assignment,
) -> Result<(Arc<dyn Plan>, TaskId), Setback> {
    let (job, task) = assignment.read(worker.settings.catalog)?;
    if let Some(plan) = worker.plans.cached(&job) {
        return Ok((plan, task));
    }
    let (threads, worker) = (worker.settings.threads, Arc::clone(worker));
    Ok((on_threads(threads, move || worker.plans.get(&job)).await?.map_err(Setback::failed)?, task))
}

/// Runs `body` on threads of its own. In a shared pool, a short task could take up a long one's work while
/// it waits for its own. A panic fails the task, not the worker.
pub async fn on_threads<T: Send + 'static>(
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

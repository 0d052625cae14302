//! A worker: it claims a task, runs it on all its threads and uploads the block.
//!
//! It keeps nothing between tasks but a cache of plans, and never sees the database.

mod attempt;
mod heartbeat;

use std::sync::Arc;
use std::time::{Duration, Instant};

use circum_algebra::kernel::Kernel;
use circum_formula::{PLAN_NAMES, Plans};
use circum_proto::work_client::WorkClient;
use circum_proto::{self as proto, Assignment, ClaimRequest, LeaveRequest, Link, Patience, within};
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tracing::info;

use heartbeat::Heartbeat;

/// How long a claim waits for a task before it is made again.
const CLAIM_WAIT: Duration = Duration::from_secs(5);

/// How long a coordinator may take over a small call before the next one is asked.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);

/// If leaving takes longer, the lease lapses instead.
const LEAVE_TIMEOUT: Duration = Duration::from_secs(2);

/// What a worker has, and how it behaves.
pub struct Settings {
    /// Its name in status and logs.
    pub name: String,
    /// The threads that tasks run on.
    pub pool: rayon::ThreadPool,
    /// The instructions that they use.
    pub kernel: Kernel,
    /// The most bytes that a task may hold.
    pub memory: u64,
    /// Exit after this long without a task.
    pub idle_limit: Option<Duration>,
}

/// Two ways to stop a worker.
#[derive(Clone, Default)]
pub struct Stop {
    /// Take no more tasks, but finish the current one.
    pub drain: CancellationToken,
    /// Hand the current task back.
    pub now: CancellationToken,
}

/// Why a worker ended unasked.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The coordinator will not deal with it.
    #[error("this worker was refused: {}", proto::describe(.0))]
    Refused(Status),
    /// It was idle because it had returned a wrong result.
    #[error("this worker was set aside: {0}")]
    SetAside(String),
    /// It was idle because there was nobody to ask.
    #[error("no coordinator has answered")]
    Unanswered,
}

struct Worker {
    link: Link,
    settings: Settings,
    plans: Plans,
    heartbeat: Heartbeat,
}

/// Works until stopped, or until idle for too long.
pub async fn run(link: Link, settings: Settings, stop: Stop) -> Result<(), Error> {
    let declaration = proto::Worker {
        id: uuid::Uuid::new_v4().to_string(),
        name: settings.name.clone(),
        version: env!("CARGO_PKG_VERSION").into(),
        plans: PLAN_NAMES.iter().map(|&name| name.into()).collect(),
        kernel: settings.kernel.name().into(),
        threads: settings.pool.current_num_threads() as u32,
        memory: settings.memory,
    };
    let proto::Worker { id, name, kernel, threads, memory, .. } = &declaration;
    info!(id, name, kernel, threads, memory, "worker started");
    let heartbeat = Heartbeat::new(declaration);
    let worker = Arc::new(Worker { link, settings, plans: Plans::default(), heartbeat });

    let outcome = tokio::select! {
        outcome = worker.work(&stop.drain) => outcome,
        refusal = worker.heartbeat.keep_beating(&worker.link) => Err(Error::Refused(refusal)),
        () = stop.now.cancelled() => Ok(()),
    };
    worker.leave().await;
    outcome
}

impl Worker {
    async fn work(self: &Arc<Self>, drain: &CancellationToken) -> Result<(), Error> {
        loop {
            let claimed = tokio::select! {
                biased;
                () = drain.cancelled() => return Ok(()),
                claimed = self.next_task() => claimed?,
            };
            match claimed {
                Some(assignment) => attempt::carry_out(self, assignment).await,
                None => return self.heartbeat.reason_for_idleness().map_or(Ok(()), Err),
            }
        }
    }

    /// `None` once the worker has been idle for its limit.
    async fn next_task(&self) -> Result<Option<Assignment>, Error> {
        let (idle_since, limit) =
            (Instant::now(), self.settings.idle_limit.unwrap_or(Duration::MAX));
        loop {
            let wait = limit.saturating_sub(idle_since.elapsed());
            let request = ClaimRequest {
                worker_id: self.heartbeat.worker_id().into(),
                wait_seconds: wait.min(CLAIM_WAIT).as_secs_f64(),
            };
            let claim = async {
                self.heartbeat.declared().await;
                let claim = |service| {
                    within(CLAIM_WAIT + ANSWER_TIMEOUT, async {
                        WorkClient::new(service).claim(request.clone()).await
                    })
                };
                self.link.call(Patience::Endless, claim).await
            };
            let answer = tokio::time::timeout(wait.saturating_add(CLAIM_WAIT), claim).await;
            match answer
                .map_err(|_| Error::Unanswered)?
                .map_err(Error::Refused)?
                .into_inner()
                .assignment
            {
                None if idle_since.elapsed() < limit => {}
                assignment => return Ok(assignment),
            }
        }
    }

    async fn leave(&self) {
        let request = LeaveRequest { worker_id: self.heartbeat.worker_id().into() };
        let leave = |service| async { WorkClient::new(service).leave(request.clone()).await };
        let answer =
            tokio::time::timeout(LEAVE_TIMEOUT, self.link.call(Patience::Brief, leave)).await;
        info!(acknowledged = matches!(answer, Ok(Ok(_))), "worker stopped");
    }
}

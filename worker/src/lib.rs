//! A worker: it claims as many tasks as it has room for, runs them and uploads their blocks.
//!
//! It never sees the database. Under a coordinator that runs with `--direct`, it also uses the store itself,
//! keeps some blocks on its own disk, and runs errands.

mod attempt;
mod claim;
mod direct;
mod errand;
mod heartbeat;
mod lease;
mod room;
mod setback;
mod task;
mod transfer;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use circum_algebra::kernel::Kernel;
use circum_engine::{Catalog, Plans};
use circum_proto::work_client::WorkClient;
use circum_proto::{self as proto, LeaveRequest, Link, Patience};
use futures::FutureExt;
use tokio::sync::Semaphore;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tracing::info;

use claim::CLAIM_WAIT;
pub use claim::{claim, claim_errand};
use direct::{Access, Scratch};
use heartbeat::{DRAIN_INTERVAL, Heartbeat};
pub use room::{Reservation, Room};

/// More would not fill a link any better, and if they stalled they would leave heartbeats no room on it.
const CONCURRENT_LARGE_UPLOADS: usize = 2;

/// How long a coordinator may take over a small call before the next one is asked.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);

/// A busy worker's claim may wait this long even if its limit on idleness is shorter.
const BUSY_WAIT: Duration = Duration::from_secs(1);

/// If leaving takes longer, the lease lapses instead.
const LEAVE_TIMEOUT: Duration = Duration::from_secs(2);

/// What a worker has, and how it behaves.
pub struct Settings {
    /// The problems whose tasks it can run.
    pub catalog: Catalog,
    /// Its name in status and logs.
    pub name: String,
    /// How many threads its tasks may run on, together.
    pub threads: usize,
    /// The instructions that they use.
    pub kernel: Kernel,
    /// The most bytes that its tasks may hold together.
    pub memory: u64,
    /// Exit after this long without a task.
    pub idle_limit: Option<Duration>,
    /// Where it sees a directory store, if not where the coordinator does.
    pub data: Option<PathBuf>,
    /// Where it may keep blocks.
    pub scratch: Option<PathBuf>,
}

/// Two ways to stop a worker.
#[derive(Clone, Default)]
pub struct Stop {
    /// Take no more tasks, but finish the current ones, and hand in the kept blocks.
    pub drain: CancellationToken,
    /// Hand the current tasks back.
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
    /// It could not start.
    #[error("cannot use the scratch directory {}: {}", .0.display(), .1)]
    Scratch(PathBuf, std::io::Error),
}

struct Worker {
    link: Link,
    settings: Settings,
    plans: Plans,
    heartbeat: Arc<Heartbeat>,
    room: Arc<Room>,
    access: Arc<Access>,
    large_uploads: Semaphore,
}

/// Works until stopped, or until idle for too long.
pub async fn run(link: Link, settings: Settings, stop: Stop) -> Result<(), Error> {
    let declaration = proto::Worker {
        id: uuid::Uuid::new_v4().to_string(),
        name: settings.name.clone(),
        version: env!("CARGO_PKG_VERSION").into(),
        plans: settings.catalog.plans().into_iter().map(String::from).collect(),
        kernel: settings.kernel.name().into(),
        threads: settings.threads as u32,
        memory: settings.memory,
    };
    let proto::Worker { id, name, kernel, threads, memory, .. } = &declaration;
    let open = |directory: &PathBuf| {
        Scratch::open(directory, id).map_err(|cause| Error::Scratch(directory.clone(), cause))
    };
    let access = Arc::new(Access::new(
        settings.data.clone(),
        settings.scratch.as_ref().map(open).transpose()?,
    ));
    info!(id, name, kernel, threads, memory, "worker started");
    let worker = Arc::new(Worker {
        link: link.spread(),
        room: Room::new(settings.threads, settings.memory),
        settings,
        plans: Plans::default(),
        heartbeat: Heartbeat::new(declaration, Arc::clone(&access), stop.drain.clone()).into(),
        access,
        large_uploads: Semaphore::new(CONCURRENT_LARGE_UPLOADS),
    });

    // On tasks of their own, so that copying their bytes never holds up a heartbeat.
    let mut errands = JoinSet::from_iter(
        [false, true].map(|wants_check| errand::keep_running(Arc::clone(&worker), wants_check)),
    );
    let outcome = tokio::select! {
        outcome = worker.work(&stop.drain) => outcome,
        refusal = worker.heartbeat.keep_beating(&worker.link) => Err(Error::Refused(refusal)),
        never = worker.heartbeat.keep_revisiting(&worker.link) => match never {},
        never = worker.access.reach.keep_trying() => match never {},
        Some(Ok(refusal)) = errands.join_next() => Err(Error::Refused(refusal)),
        () = stop.now.cancelled() => Ok(()),
    };
    errands.shutdown().await;
    worker.leave().await;
    worker.access.scratch.iter().for_each(Scratch::delete);
    outcome
}

impl Worker {
    async fn work(self: &Arc<Self>, drain: &CancellationToken) -> Result<(), Error> {
        let limit = self.settings.idle_limit.unwrap_or(Duration::MAX);
        let (mut attempts, mut idle_since) = (JoinSet::new(), Instant::now());
        loop {
            while let Some(ended) = attempts.try_join_next() {
                idle_since = idle_since.max(ended.unwrap_or_else(|_| Instant::now()));
            }
            let is_idle = attempts.is_empty();
            let wait = if is_idle {
                limit.saturating_sub(idle_since.elapsed())
            } else {
                limit.max(BUSY_WAIT)
            };
            let claim = async {
                self.heartbeat.declared().await;
                let holdings = Some(self.heartbeat.holdings());
                claim(&self.link, self.heartbeat.worker_id(), &self.room, holdings, wait).await
            };
            let patience = if is_idle { wait.saturating_add(CLAIM_WAIT) } else { Duration::MAX };
            let Some(answer) = drain.run_until_cancelled(timeout(patience, claim)).await else {
                attempts.join_all().await;
                while !self.access.kept().is_empty() {
                    tokio::time::sleep(DRAIN_INTERVAL).await;
                }
                return Ok(());
            };
            let answer = match answer {
                Err(_) if self.has_other_work() => Ok(None),
                answer => answer.map_err(|_| Error::Unanswered)?,
            };
            match answer.map_err(Error::Refused)? {
                Some(assignment) => {
                    let rest = task::begin(self, assignment).await;
                    attempts.spawn(rest.map(|()| Instant::now()));
                }
                None if is_idle && self.has_other_work() => {
                    idle_since = Instant::now();
                    tokio::time::sleep(BUSY_WAIT.saturating_sub(wait)).await;
                }
                None if is_idle && idle_since.elapsed() >= limit => {
                    return self.heartbeat.reason_for_idleness().map_or(Ok(()), Err);
                }
                None => {}
            }
        }
    }

    /// For a worker without tasks: whether it runs an errand, or keeps blocks for one.
    fn has_other_work(&self) -> bool {
        !self.heartbeat.holdings().attempts.is_empty() || !self.access.kept().is_empty()
    }

    async fn leave(&self) {
        let request = LeaveRequest { worker_id: self.heartbeat.worker_id().into() };
        let leave = |service| async { WorkClient::new(service).leave(request.clone()).await };
        let answer = timeout(LEAVE_TIMEOUT, self.link.call(Patience::Brief, leave)).await;
        info!(acknowledged = matches!(answer, Ok(Ok(_))), "worker stopped");
    }
}

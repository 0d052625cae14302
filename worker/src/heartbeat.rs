//! Telling the coordinator that the worker and its attempts are alive.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use circum_engine::Control;
use circum_proto::work_client::WorkClient;
use circum_proto::{
    Attempt, HeartbeatRequest, HeartbeatResponse, Holdings, Link, PATIENCE, Patience, Report,
    Service, Worker, printable, within,
};
use tokio::sync::SetOnce;
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tracing::error;

use crate::{ANSWER_TIMEOUT, Error};

/// How often the coordinators that have failed are tried again.
const REVISIT_INTERVAL: Duration = Duration::from_secs(3);

pub struct Heartbeat {
    declaration: Worker,
    declared: SetOnce<()>,
    set_aside: SetOnce<String>,
    leases: Mutex<Vec<Lease>>,
}

/// An attempt that the heartbeat renews.
#[derive(Clone)]
pub struct Lease {
    pub attempt: Attempt,
    pub control: Arc<Control>,
    /// Cancelled when the coordinator says that the attempt is over.
    pub lost: CancellationToken,
    /// When the attempt's transfers began to fail, if none has succeeded since.
    failing_since: Arc<Mutex<Option<Instant>>>,
}

impl Lease {
    pub fn new(attempt: Attempt, control: Control) -> Self {
        Self {
            attempt,
            control: control.into(),
            lost: CancellationToken::new(),
            failing_since: Arc::default(),
        }
    }

    /// Hears how a transfer went.
    pub fn note_transfer(&self, has_succeeded: bool) {
        let mut since = self.failing_since();
        *since = (!has_succeeded).then(|| since.unwrap_or_else(Instant::now));
    }

    /// A stuck attempt is not renewed, so that another worker can have the task. It goes on trying,
    /// since no lease expires while the fault is the whole cluster's.
    fn is_stuck(&self) -> bool {
        self.failing_since().is_some_and(|since| since.elapsed() > PATIENCE)
    }

    fn failing_since(&self) -> MutexGuard<'_, Option<Instant>> {
        self.failing_since.lock().expect("no holder of the lock panics")
    }
}

/// Stops the renewals and the computation when dropped.
pub struct Renewal(Arc<Heartbeat>, Lease);

impl Drop for Renewal {
    fn drop(&mut self) {
        let Self(heartbeat, own) = self;
        own.control.cancel();
        heartbeat.leases().retain(|lease| lease.attempt != own.attempt);
    }
}

impl Heartbeat {
    pub fn new(declaration: Worker) -> Self {
        Self {
            declaration,
            declared: SetOnce::new(),
            set_aside: SetOnce::new(),
            leases: Mutex::default(),
        }
    }

    pub fn worker_id(&self) -> &str {
        &self.declaration.id
    }

    /// Waits until a coordinator knows this worker.
    pub async fn declared(&self) {
        self.declared.wait().await;
    }

    pub fn reason_for_idleness(&self) -> Option<Error> {
        self.set_aside.get().cloned().map(Error::SetAside)
    }

    pub fn renew(self: &Arc<Self>, lease: Lease) -> Renewal {
        self.leases().push(lease.clone());
        Renewal(Arc::clone(self), lease)
    }

    pub fn holdings(&self) -> Holdings {
        Holdings { attempts: self.leases().iter().map(|lease| lease.attempt.clone()).collect() }
    }

    fn leases(&self) -> MutexGuard<'_, Vec<Lease>> {
        self.leases.lock().expect("no holder of the lock panics")
    }

    async fn beat(&self, service: Service) -> Result<HeartbeatResponse, Status> {
        let report = |lease: &Lease| Report {
            attempt: Some(lease.attempt.clone()),
            progress: lease.control.progress(),
        };
        let request = HeartbeatRequest {
            worker: Some(self.declaration.clone()),
            reports: self.leases().iter().filter(|lease| !lease.is_stuck()).map(report).collect(),
            ..Default::default()
        };
        Ok(within(ANSWER_TIMEOUT, WorkClient::new(service).heartbeat(request)).await?.into_inner())
    }

    /// Finds the coordinators that have come back, without holding up any other call.
    pub async fn keep_revisiting(&self, link: &Link) -> Infallible {
        loop {
            tokio::time::sleep(REVISIT_INTERVAL).await;
            link.revisit(|service| self.beat(service)).await;
        }
    }

    /// Returns only if the coordinator refuses the worker.
    pub async fn keep_beating(&self, link: &Link) -> Status {
        loop {
            let answer = match link.call(Patience::Endless, |service| self.beat(service)).await {
                Ok(answer) => answer,
                Err(refusal) => return refusal,
            };
            for lease in self.leases().iter().filter(|lease| answer.over.contains(&lease.attempt)) {
                lease.lost.cancel();
                lease.control.cancel();
            }
            if let Some(reason) = answer.set_aside.map(|reason| printable(&reason, 2000))
                && self.set_aside.set(reason.clone()).is_ok()
            {
                error!(
                    reason,
                    "this worker has been set aside; check the machine before restarting it"
                );
            }
            let _ = self.declared.set(());
            let interval = Duration::try_from_secs_f64(answer.interval_seconds);
            tokio::time::sleep(interval.unwrap_or(Duration::from_secs(1))).await;
        }
    }
}

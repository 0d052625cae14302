//! Telling the coordinator that the worker and its attempts are alive.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use circum_proto::work_client::WorkClient;
use circum_proto::{
    HeartbeatRequest, HeartbeatResponse, Holdings, Link, Patience, Reach, Report, Service, Worker,
    printable, within,
};
use futures::FutureExt;
use tokio::sync::SetOnce;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tracing::error;

use crate::direct::Access;
use crate::lease::Lease;
use crate::{ANSWER_TIMEOUT, Error};

/// How often the coordinators that have failed are tried again.
const REVISIT_INTERVAL: Duration = Duration::from_secs(3);

/// A worker that drains learns from the answers which blocks it need no longer keep.
pub const DRAIN_INTERVAL: Duration = Duration::from_millis(100);

pub struct Heartbeat {
    declaration: Worker,
    access: Arc<Access>,
    drain: CancellationToken,
    declared: SetOnce<()>,
    set_aside: SetOnce<String>,
    leases: Mutex<Vec<Lease>>,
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
    pub fn new(declaration: Worker, access: Arc<Access>, drain: CancellationToken) -> Self {
        Self {
            declaration,
            access,
            drain,
            declared: SetOnce::new(),
            set_aside: SetOnce::new(),
            leases: Mutex::default(),
        }
    }

    pub fn worker_id(&self) -> &str {
        &self.declaration.id
    }

    /// Waits until a coordinator knows this worker, and whether it reaches the store.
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
        let scratch_bytes = self.access.scratch_bytes();
        let request = HeartbeatRequest {
            reach: self
                .access
                .reach
                .verdict()
                .map(|verdict| Reach { obstacle: verdict.err(), scratch_bytes }),
            kept: self.access.kept(),
            is_draining: self.drain.is_cancelled(),
            worker: Some(self.declaration.clone()),
            reports: self.leases().iter().filter(|lease| !lease.is_stuck()).map(report).collect(),
            ..Default::default()
        };
        Ok(within(ANSWER_TIMEOUT, WorkClient::new(service).heartbeat(request)).await?.into_inner())
    }

    /// Finds the coordinators that have come back, without holding up any other call.
    pub async fn keep_revisiting(&self, link: &Link) -> Infallible {
        loop {
            sleep(REVISIT_INTERVAL).await;
            link.revisit(|service| self.beat(service)).await;
        }
    }

    /// Returns only if the coordinator refuses the worker.
    pub async fn keep_beating(&self, link: &Link) -> Status {
        loop {
            let verdict = self.access.reach.verdict();
            let answer = match link.call(Patience::Endless, |service| self.beat(service)).await {
                Ok(answer) => answer,
                Err(refusal) => return refusal,
            };
            for lease in self.leases().iter().filter(|lease| answer.over.contains(&lease.attempt)) {
                lease.lost.cancel();
                lease.control.cancel();
            }
            self.access.reach.hear(&answer);
            self.access.scratch.iter().for_each(|scratch| scratch.discard(&answer.unwanted));
            if let Some(reason) = answer.set_aside.map(|reason| printable(&reason, 2000))
                && self.set_aside.set(reason.clone()).is_ok()
            {
                error!(
                    reason,
                    "this worker has been set aside; check the machine before restarting it"
                );
            }
            if verdict.is_some() || !answer.is_direct {
                let _ = self.declared.set(());
            }
            let interval = Duration::try_from_secs_f64(answer.interval_seconds)
                .unwrap_or(Duration::from_secs(1));
            tokio::select! {
                () = sleep(interval) => {}
                () = self.access.reach.changed_from(&verdict) => {}
                () = self.drain.cancelled().then(|()| sleep(DRAIN_INTERVAL)), if self.access.scratch.is_some() => {}
            }
        }
    }
}

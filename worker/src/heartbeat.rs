//! Telling the coordinator that the worker and its attempt are alive.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use circum_formula::Control;
use circum_proto::work_client::WorkClient;
use circum_proto::{
    Attempt, HeartbeatRequest, Link, PATIENCE, Patience, Worker, printable, within,
};
use tokio::sync::SetOnce;
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tracing::error;

use crate::{ANSWER_TIMEOUT, Error};

pub struct Heartbeat {
    declaration: Worker,
    declared: SetOnce<()>,
    set_aside: SetOnce<String>,
    lease: Mutex<Option<Lease>>,
}

/// The attempt that the heartbeat renews.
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
pub struct Renewal<'a>(&'a Heartbeat);

impl Drop for Renewal<'_> {
    fn drop(&mut self) {
        if let Some(lease) = self.0.lease().take() {
            lease.control.cancel();
        }
    }
}

impl Heartbeat {
    pub fn new(declaration: Worker) -> Self {
        Self {
            declaration,
            declared: SetOnce::new(),
            set_aside: SetOnce::new(),
            lease: Mutex::default(),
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

    pub fn renew(&self, lease: Lease) -> Renewal<'_> {
        *self.lease() = Some(lease);
        Renewal(self)
    }

    fn lease(&self) -> MutexGuard<'_, Option<Lease>> {
        self.lease.lock().expect("no holder of the lock panics")
    }

    /// Returns only if the coordinator refuses the worker.
    pub async fn keep_beating(&self, link: &Link) -> Status {
        loop {
            let beat = |service| async {
                let lease = self.lease().clone().filter(|lease| !lease.is_stuck());
                let request = HeartbeatRequest {
                    worker: Some(self.declaration.clone()),
                    attempt: lease.as_ref().map(|lease| lease.attempt.clone()),
                    progress: lease.as_ref().map_or(0.0, |lease| lease.control.progress()),
                };
                let answer =
                    within(ANSWER_TIMEOUT, WorkClient::new(service).heartbeat(request)).await?;
                Ok((lease, answer.into_inner()))
            };
            let (lease, answer) = match link.call(Patience::Endless, beat).await {
                Ok(answered) => answered,
                Err(refusal) => return refusal,
            };
            if let Some(lease) = lease.filter(|_| answer.attempt_is_over) {
                lease.lost.cancel();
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

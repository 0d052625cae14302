//! Keeping a fold going through passing faults, and its lease only while it gets somewhere.
//!
//! A fold can take minutes, so a step that meets an outage is tried again in place. If it is still
//! failing after [`PATIENCE`], there are two cases. If the coordinator is otherwise well, the fold is
//! handed back. If not, it goes on trying but lets its lease run out: a healthy coordinator will then
//! take it over, and if there is none, no lease expires.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use circum_algebra::kernel::Kernel;
use circum_engine::{Control, Job};
use circum_proto::PATIENCE;
use tokio_util::sync::CancellationToken;
use tracing::warn;

use crate::Coordinator;
use crate::database::Transaction;
use crate::error::{Error, Result};
use crate::queue::leased::Leased;
use crate::queue::{locks, tasks, transitions};

const PAUSE: Duration = Duration::from_millis(500);

/// Renewals also report progress, so a long lease does not slow them down.
const MAX_RENEWAL_INTERVAL: Duration = Duration::from_secs(1);

/// One attempt at a fold.
pub struct Effort {
    pub coordinator: Arc<Coordinator>,
    pub fold: Leased,
    pub job: Job,
    /// Cancelled when the attempt ends. Threads may still be working for it.
    pub ended: CancellationToken,
    /// For the tasks and errands that it runs. It is cancelled along with `ended`.
    pub control: Control,
    /// The parts that it has lifted, and those that it is to.
    pub parts_lifted: AtomicUsize,
    pub parts_expected: AtomicUsize,
    stuck_steps: AtomicUsize,
}

impl Effort {
    pub fn new(coordinator: &Arc<Coordinator>, fold: Leased, job: Job) -> Arc<Self> {
        let (coordinator, ended) = (Arc::clone(coordinator), CancellationToken::new());
        let [parts_lifted, parts_expected, stuck_steps] = Default::default();
        let control = Control::new(Kernel::best());
        Arc::new(Self {
            coordinator,
            fold,
            job,
            ended,
            control,
            parts_lifted,
            parts_expected,
            stuck_steps,
        })
    }

    /// Runs a step that is safe to repeat, until it gives anything but an outage.
    pub async fn persist<T, E: Into<Error>, F: Future<Output = Result<T, E>>>(
        &self,
        step: impl Fn() -> F,
    ) -> Result<T> {
        let (mut first_failure, mut is_stuck) = (None::<Instant>, false);
        let trying = async {
            loop {
                let is_overdue = first_failure.is_some_and(|first| first.elapsed() > PATIENCE);
                let is_last_try = is_overdue && self.coordinator.outage().await.is_none();
                if is_overdue && !std::mem::replace(&mut is_stuck, true) {
                    self.stuck_steps.fetch_add(1, Ordering::Relaxed);
                }
                match step().await.map_err(Into::into) {
                    Err(error) if error.is_outage() && !is_last_try => {
                        if first_failure.is_none() {
                            warn!(job = self.fold.job_id, task = self.fold.id, %error, "a fold will keep trying");
                            first_failure = Some(Instant::now());
                        }
                    }
                    outcome => return outcome,
                }
                tokio::time::sleep(PAUSE).await;
            }
        };
        let outcome = self.ended.run_until_cancelled(trying).await;
        self.stuck_steps.fetch_sub(is_stuck.into(), Ordering::Relaxed);
        outcome.unwrap_or(Err(Error::AttemptOver))
    }

    /// Runs `body` on the threads for folds of this size.
    pub async fn compute<T: Send + 'static>(
        self: &Arc<Self>,
        body: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> Result<T> {
        let this = Arc::clone(self);
        let run = move || this.coordinator.pools.of(&this.fold).install(|| body(&this));
        Ok(tokio::task::spawn_blocking(run).await?)
    }

    /// Begins the transaction that ends the attempt as done, with its job locked.
    pub async fn finish(&self) -> Result<Transaction> {
        let mut transaction = locks::lock(&self.coordinator.database, self.fold.job_id).await?;
        let is_ours = transitions::finish(&mut transaction, &self.fold, None).await?;
        is_ours.then_some(transaction).ok_or(Error::AttemptOver)
    }

    /// Returns when the lease is lost.
    pub async fn keep_lease(&self) {
        let (Coordinator { database, lease, .. }, key) = (&*self.coordinator, self.fold.key());
        loop {
            tokio::time::sleep(MAX_RENEWAL_INTERVAL.min(*lease / 3)).await;
            let [lifted, expected] = [&self.parts_lifted, &self.parts_expected]
                .map(|it| it.load(Ordering::Relaxed) as f32);
            let progress = (lifted / expected.max(1.0)).min(1.0);
            let is_ours = match self.stuck_steps.load(Ordering::Relaxed) {
                0 => tasks::renew(database, &[(key, Some(progress))], *lease)
                    .await
                    .map(|over| over.is_empty()),
                _ => tasks::attempt(database, key).await.map(|found| found.is_some()),
            };
            if matches!(is_ours, Ok(false)) {
                return;
            }
        }
    }
}

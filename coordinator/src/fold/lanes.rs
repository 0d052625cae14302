//! Claiming what coordinators run, and seeing each attempt through.
//!
//! Each *lane* runs one thing at a time. A large fold can take minutes, so gates and small folds have lanes of
//! their own.

use std::sync::Arc;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tracing::{Instrument, info_span, warn};

use super::effort::Effort;
use super::{run, shared_bytes};
use crate::Coordinator;
use crate::duties::admit;
use crate::error::Error;
use crate::queue::leased::Leased;
use crate::queue::signals::Signal;
use crate::queue::states::Kind;
use crate::queue::transitions::{self, Wanted};
use crate::queue::{setbacks, tasks};

const PAUSE_IN_OUTAGE: Duration = Duration::from_secs(1);

/// A fold is small if one prime's residues have at most so many bytes. Its lift then takes some core-seconds.
const SMALL_BYTES: i64 = 32 << 20;

#[derive(Clone, Copy)]
pub struct Lane {
    kind: Kind,
    most_bytes: Option<i64>,
}

pub const LANES: [Lane; 4] = [
    Lane { kind: Kind::Gate, most_bytes: None },
    Lane { kind: Kind::Fold, most_bytes: None },
    Lane { kind: Kind::Fold, most_bytes: Some(SMALL_BYTES) },
    Lane { kind: Kind::Errand, most_bytes: None },
];

/// In one pool, a small fold would wait until a large one left a thread idle.
pub struct Pools {
    small: ThreadPool,
    large: ThreadPool,
}

impl Pools {
    /// Each with so many `threads`, or with one for each core if that is 0.
    pub fn new(threads: usize) -> Result<Self, ThreadPoolBuildError> {
        let pool = || ThreadPoolBuilder::new().num_threads(threads).build();
        Ok(Self { small: pool()?, large: pool()? })
    }

    pub fn of(&self, fold: &Leased) -> &ThreadPool {
        if fold.bytes <= SMALL_BYTES { &self.small } else { &self.large }
    }
}

pub async fn keep_running(coordinator: Arc<Coordinator>, Lane { kind, most_bytes }: Lane) {
    let Coordinator { database, lease, signals, stopping, .. } = &*coordinator;
    let plans = &coordinator.catalog.plans();
    let wanted = Wanted { kind, plans, most_bytes, shared_bytes: shared_bytes(&coordinator) };
    let signal = if kind == Kind::Errand { Signal::Errands } else { Signal::Folds };
    while !stopping.is_cancelled() {
        let claim = || transitions::claim_own(database, &wanted, *lease);
        let is_well = match signals.poll(signal, *lease, claim, Option::is_some).await {
            Ok(Some(fold)) => {
                let span = info_span!("fold", job = fold.job_id, task = fold.id);
                let Ok(job) = fold.job(coordinator.catalog) else { continue };
                attend_to(&Effort::new(&coordinator, fold, job)).instrument(span).await
            }
            other => other.is_ok(),
        };
        if !is_well {
            stopping.run_until_cancelled(tokio::time::sleep(PAUSE_IN_OUTAGE)).await;
        }
    }
}

/// Runs a fold under its lease, and deals with any failure. False in an outage.
async fn attend_to(effort: &Arc<Effort>) -> bool {
    let Effort { coordinator, fold, ended, .. } = &**effort;
    let database = &coordinator.database;
    let is_running = ended.drop_guard_ref();
    let outcome = tokio::select! {
        outcome = run(effort) => outcome,
        () = effort.keep_lease() => Err(Error::AttemptOver),
        () = coordinator.stopping.cancelled() => {
            effort.control.cancel();
            return tasks::hand_back(database, fold, Duration::ZERO).await.is_ok();
        }
    };
    drop(is_running);
    effort.control.cancel();
    let recorded = match &outcome {
        // The fold may have freed storage, or asked for a prime. A duty makes up for a failure here.
        Ok(()) => return admit::due_rounds(coordinator).await.is_ok(),
        Err(Error::AttemptOver | Error::NoSuchJob(_)) => return true,
        Err(error @ Error::Unreadable { task, .. }) => {
            setbacks::unreadable(database, fold, *task, &error.to_string()).await
        }
        Err(error) if error.is_outage() => {
            let _ = fold.subject().error(database, &error.to_string()).await;
            // For longer than the loop pauses, so that other jobs' folds get their turn.
            let _ = tasks::hand_back(database, fold, 3 * PAUSE_IN_OUTAGE).await;
            return false;
        }
        Err(error) => setbacks::failed(database, fold, &error.to_string()).await,
    };
    // If nothing could be recorded, the lease runs out and the fold is tried again.
    recorded.inspect_err(|error| warn!(%error, "cannot record a failed fold")).is_ok()
}

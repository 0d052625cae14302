//! Folding each prime's residues into the result, as they arrive.
//!
//! A fold is a task like any other, with a lease and a token, but a coordinator runs it. It changes
//! the database only in one last transaction, so it can be killed at any point. Gates are run in
//! the same way.

mod lift;
mod trace;

use std::sync::Arc;
use std::time::Duration;

use circum_archive::PartRecord;
use circum_polygon::{Plan, Round};
use sqlx::PgTransaction;
use tracing::{Instrument, info, info_span, warn};

use crate::Coordinator;
use crate::error::{Error, Result};
use crate::queue::signals::Signal;
use crate::queue::tasks::{self, Leased};
use crate::queue::{self, coefficients, garbage, jobs, schedule, setbacks};
use lift::Lifted;

const PAUSE_IN_OUTAGE: Duration = Duration::from_secs(1);

/// Runs the folds of these plans, one at a time.
pub async fn keep_folding(coordinator: Arc<Coordinator>, plans: &[&str]) {
    let Coordinator { database, lease, signals, stopping, .. } = &*coordinator;
    while !stopping.is_cancelled() {
        let claim = || queue::promptly(tasks::claim_fold(database, plans, *lease));
        let claimed = signals
            .poll(Signal::Folds, (*lease, stopping.cancelled()), claim, Option::is_some)
            .await;
        let is_well = match claimed {
            Ok(Some(fold)) => {
                let span = info_span!("fold", job = fold.job_id, task = fold.id);
                attend_to(&coordinator, &fold).instrument(span).await
            }
            other => other.is_ok(),
        };
        if !is_well {
            stopping.run_until_cancelled(tokio::time::sleep(PAUSE_IN_OUTAGE)).await;
        }
    }
}

/// Runs a fold under its lease, and deals with any failure. False in an outage.
async fn attend_to(coordinator: &Arc<Coordinator>, fold: &Leased) -> bool {
    let database = &coordinator.database;
    let outcome = tokio::select! {
        outcome = run(coordinator, fold) => outcome,
        () = keep_lease(coordinator, fold) => Err(Error::AttemptOver),
        () = coordinator.stopping.cancelled() => {
            return tasks::hand_back(database, fold, Duration::ZERO).await.is_ok();
        }
    };
    let recorded = match &outcome {
        Ok(()) | Err(Error::AttemptOver) => return true,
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

/// Returns when the lease is lost.
async fn keep_lease(coordinator: &Coordinator, fold: &Leased) {
    loop {
        tokio::time::sleep(coordinator.lease / 3).await;
        let renewed =
            tasks::renew(&coordinator.database, (fold.id, fold.token), coordinator.lease, 0.0)
                .await;
        if matches!(renewed, Ok(false)) {
            return;
        }
    }
}

async fn run(coordinator: &Arc<Coordinator>, fold: &Leased) -> Result<()> {
    let database = &coordinator.database;
    let plan = coordinator.plan(fold.job).await?;
    if let Some(batch) = schedule::batch_of_gate(fold.task) {
        let mut transaction = finish(coordinator, fold).await?;
        let next = (fold.task.round, fold.task.stage + 1);
        if schedule::add_stages(&mut transaction, fold.job_id, &*plan, batch, next).await? {
            schedule::continue_batch(&mut transaction, fold.job_id, &*plan, batch).await?;
        }
        return Ok(transaction.commit().await?);
    }
    let finished = coefficients::degrees(database, fold.job_id).await?;
    let batch = fold.job.batches()[fold.task.index as usize];
    let pending: Vec<_> = batch.iter().filter(|degree| !finished.contains(degree)).collect();
    let folds = tasks::folds(database, fold.job_id, fold.task.index).await?;
    let earlier: Vec<_> =
        folds.into_iter().filter_map(|(round, is_done)| is_done.then_some(round)).collect();

    match lift::lift(coordinator, &plan, fold, pending, earlier.clone()).await? {
        Lifted::Sound { exact_parts } => {
            let rounds = [earlier, vec![fold.task.round]].concat();
            commit(coordinator, &*plan, fold, &rounds, &exact_parts).await
        }
        Lifted::Wrong { degree } => {
            match &trace::suspects(coordinator, &plan, fold, degree).await?[..] {
                &[culprit] => setbacks::wrong(database, fold, culprit).await,
                several => setbacks::untraced(database, fold, several).await,
            }
        }
    }
}

/// Begins the transaction that ends a fold, with its job locked.
async fn finish(coordinator: &Coordinator, fold: &Leased) -> Result<PgTransaction<'static>> {
    let mut transaction = jobs::lock(&coordinator.database, fold.job_id).await?;
    let is_ours = tasks::finish(&mut *transaction, fold, None).await?;
    is_ours.then_some(transaction).ok_or(Error::AttemptOver)
}

/// Records the exact coefficients, and then ends the job or makes sure that another prime is coming.
async fn commit(
    coordinator: &Coordinator,
    plan: &dyn Plan,
    fold: &Leased,
    rounds: &[Round],
    exact_parts: &[PartRecord],
) -> Result<()> {
    let (job_id, batch) = (fold.job_id, fold.task.index);
    let mut transaction = finish(coordinator, fold).await?;
    coefficients::add(&mut transaction, job_id, rounds, exact_parts).await?;
    let finished = coefficients::degrees(&mut *transaction, job_id).await?;
    if finished.len() == fold.job.degrees.iter().count() {
        jobs::complete(&mut transaction, job_id).await?;
    } else {
        garbage::add_spent_blocks(&mut transaction, fold.id).await?;
        schedule::continue_batch(&mut transaction, job_id, plan, batch).await?;
        Signal::Jobs.send(&mut *transaction).await?;
    }
    transaction.commit().await?;
    info!(round = fold.task.round.0, finished_degrees = finished.len(), "folded");
    Ok(())
}

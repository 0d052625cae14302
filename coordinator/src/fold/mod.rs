//! Folding each prime's residues into the result, as they arrive.
//!
//! A fold is a task like any other, with a lease and a token, but a coordinator runs it. It changes
//! the database only in one last transaction, so it can be killed at any point. Gates are run in
//! the same way.

mod effort;
mod lift;
mod trace;

use std::sync::Arc;
use std::time::Duration;

use circum_formula::{PLAN_NAMES, Plan, Round};
use tracing::{Instrument, info, info_span, warn};

use crate::Coordinator;
use crate::database::Transaction;
use crate::error::{Error, Result};
use crate::parts::SavedPart;
use crate::queue::signals::Signal;
use crate::queue::states::Kind;
use crate::queue::tasks::{self, Leased};
use crate::queue::{coefficients, garbage, jobs, schedule, setbacks, transitions};
use effort::Effort;
use lift::Lifted;

const PAUSE_IN_OUTAGE: Duration = Duration::from_secs(1);

/// Runs the folds, or the gates, one at a time.
pub async fn keep_running(coordinator: Arc<Coordinator>, kind: Kind) {
    let Coordinator { database, lease, signals, stopping, .. } = &*coordinator;
    while !stopping.is_cancelled() {
        let claim = || transitions::claim_own(database, kind, PLAN_NAMES, *lease);
        let claimed = signals
            .poll(Signal::Folds, (*lease, stopping.cancelled()), claim, Option::is_some)
            .await;
        let is_well = match claimed {
            Ok(Some(fold)) => {
                let span = info_span!("fold", job = fold.job_id, task = fold.id);
                attend_to(&Effort::new(&coordinator, fold)).instrument(span).await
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
            return tasks::hand_back(database, fold, Duration::ZERO).await.is_ok();
        }
    };
    drop(is_running);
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

async fn run(effort: &Arc<Effort>) -> Result<()> {
    let Effort { coordinator, fold, .. } = &**effort;
    let (database, plan) = (&coordinator.database, coordinator.plan(fold.job).await?);
    if fold.kind == Kind::Gate {
        return effort.persist(|| pass_gate(coordinator, &*plan, fold)).await;
    }
    let finished = effort.persist(|| coefficients::degrees(database, fold.job_id)).await?;
    let band = plan.bands()[fold.task.index as usize];
    let pending: Vec<_> = band.iter().filter(|degree| !finished.contains(degree)).collect();
    let folds = effort.persist(|| tasks::folds(database, fold.job_id, fold.task.index)).await?;
    let earlier: Vec<_> =
        folds.into_iter().filter_map(|(round, is_done)| is_done.then_some(round)).collect();

    match lift::lift(effort, &plan, pending, earlier.clone()).await? {
        Lifted::Sound { exact_parts } => {
            let rounds = [earlier, vec![fold.task.round]].concat();
            effort.persist(|| commit(coordinator, &*plan, fold, &rounds, &exact_parts)).await
        }
        Lifted::Wrong { degree } => match &trace::suspects(effort, &plan, degree).await?[..] {
            &[culprit] => effort.persist(|| setbacks::wrong(database, fold, culprit)).await,
            several => effort.persist(|| setbacks::untraced(database, fold, several)).await,
        },
    }
}

/// Queues the stage behind a gate.
async fn pass_gate(coordinator: &Coordinator, plan: &dyn Plan, gate: &Leased) -> Result<()> {
    let mut transaction = finish(coordinator, gate).await?;
    let (band, next) = (gate.task.index, (gate.task.round, gate.task.stage + 1));
    if schedule::add_stages(&mut transaction, gate.job_id, plan, band, next).await? {
        schedule::continue_band(&mut transaction, gate.job_id, plan, band).await?;
    }
    Ok(transaction.commit().await?)
}

/// Begins the transaction that ends a fold, with its job locked.
async fn finish(coordinator: &Coordinator, fold: &Leased) -> Result<Transaction> {
    let mut transaction = jobs::lock(&coordinator.database, fold.job_id).await?;
    let is_ours = transitions::finish(&mut transaction, fold, None).await?;
    is_ours.then_some(transaction).ok_or(Error::AttemptOver)
}

/// Records the exact coefficients, and then ends the job or makes sure that another prime is coming.
async fn commit(
    coordinator: &Coordinator,
    plan: &dyn Plan,
    fold: &Leased,
    rounds: &[Round],
    exact_parts: &[SavedPart],
) -> Result<()> {
    let (job_id, band) = (fold.job_id, fold.task.index);
    let mut transaction = finish(coordinator, fold).await?;
    coefficients::add(&mut transaction, job_id, rounds, exact_parts).await?;
    let finished = coefficients::degrees(&mut transaction, job_id).await?;
    if finished.len() == fold.job.degrees().iter().count() {
        jobs::complete(&mut transaction, job_id).await?;
    } else {
        garbage::add_spent_blocks(&mut transaction, fold.id).await?;
        if plan.bands()[band as usize].iter().all(|degree| finished.contains(&degree)) {
            garbage::add_band(&mut transaction, job_id, band).await?;
        }
        schedule::continue_band(&mut transaction, job_id, plan, band).await?;
        Signal::Jobs.send(&mut transaction).await?;
    }
    transaction.commit().await?;
    info!(round = fold.task.round.0, finished_degrees = finished.len(), "folded");
    Ok(())
}

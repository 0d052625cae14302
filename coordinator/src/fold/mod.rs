//! Folding each prime's residues into the result, as they arrive.
//!
//! A fold takes one prime of one lot, so all the coordinators can share a band. It is a task like any
//! other, with a lease and a token. It changes the database only in one last transaction, so it can be
//! killed at any point. Gates are run in the same way.

mod effort;
mod gate;
mod lift;
mod trace;

use std::sync::Arc;
use std::time::Duration;

use circum_engine::{Degrees, Lot, Plan, Round};
use tracing::{Instrument, info, info_span, warn};

use crate::Coordinator;

use crate::duties::admit;
use crate::error::{Error, Result};
use crate::queue::leased::Leased;
use crate::queue::schedule::BandRound;
use crate::queue::signals::Signal;
use crate::queue::states::Kind;
use crate::queue::tasks;
use crate::queue::{coefficients, endings, garbage, jobs, rounds, setbacks, suspects, transitions};
use crate::saved_part::SavedPart;
use effort::Effort;
pub use lift::SimulatedFold;
use lift::{Lifted, Scope};

const PAUSE_IN_OUTAGE: Duration = Duration::from_secs(1);

/// Runs the folds, or the gates, one at a time.
pub async fn keep_running(coordinator: Arc<Coordinator>, kind: Kind) {
    let Coordinator { database, lease, signals, stopping, .. } = &*coordinator;
    let plans = coordinator.catalog.plans();
    while !stopping.is_cancelled() {
        let claim = || transitions::claim_own(database, kind, &plans, *lease);
        let claimed = signals.poll(Signal::Folds, *lease, claim, Option::is_some).await;
        let is_well = match claimed {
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
            return tasks::hand_back(database, fold, Duration::ZERO).await.is_ok();
        }
    };
    drop(is_running);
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

async fn run(effort: &Arc<Effort>) -> Result<()> {
    let Effort { coordinator, fold, job, .. } = &**effort;
    let (database, plan) = (&coordinator.database, coordinator.plan(job).await?);
    if fold.kind == Kind::Gate {
        return gate::pass(effort, plan).await;
    }
    let lot = effort.persist(|| jobs::lots(database, fold.job_id)).await?[fold.task.index as usize];
    let scope = effort.persist(|| scope(coordinator, &*plan, fold, lot)).await?;
    let rounds = scope.rounds.clone();
    match lift::lift(effort, &plan, scope).await? {
        Lifted::Sound { exact_parts } => {
            effort.persist(|| commit(effort, &*plan, lot.band, &rounds, &exact_parts)).await
        }
        Lifted::Wrong { degree } => {
            let found = trace::suspects(effort, &plan, degree).await?;
            effort.persist(|| suspects::accuse(database, fold, &found)).await
        }
    }
}

async fn scope(
    coordinator: &Coordinator,
    plan: &dyn Plan,
    fold: &Leased,
    lot: Lot,
) -> Result<Scope> {
    let database = &coordinator.database;
    let done = coefficients::degrees(database, fold.job_id).await?;
    let (finished, pending) = lot.degrees.iter().partition(|degree| done.contains(degree));
    let (checked, unchecked): (Vec<_>, Vec<_>) =
        tasks::other_folds(database, fold).await?.into_iter().partition(|&(_, is_done)| is_done);
    // Suspects are judged by their round's new blocks, so every residue of those must be checked.
    let has_suspects = suspects::exist(database, fold.job_id, Some(lot.band)).await?;
    // Otherwise, if all the expected primes are in, one lift spares each of them a check of its own.
    let lacking = (plan.expected_rounds(lot.degrees) as usize).saturating_sub(checked.len() + 1);
    let unchecked = unchecked.get(..lacking).filter(|_| !has_suspects).unwrap_or_default();
    let others = checked.iter().chain(unchecked).map(|&(round, _)| round);
    let rounds = others.chain([fold.task.round]).collect();
    Ok(Scope { pending, rounds, only_checked: if has_suspects { finished } else { vec![] } })
}

/// Records the exact coefficients, and then ends the job or makes sure that another prime is coming.
async fn commit(
    effort: &Effort,
    plan: &dyn Plan,
    band: usize,
    lifted_from: &[Round],
    exact_parts: &[SavedPart],
) -> Result<()> {
    let (fold, job_id) = (&effort.fold, effort.fold.job_id);
    let round = BandRound { job_id, band, round: fold.task.round };
    let mut transaction = effort.finish().await?;
    coefficients::add(&mut transaction, job_id, lifted_from, exact_parts).await?;
    if !rounds::is_open(&mut transaction, round).await? {
        suspects::judge(&mut transaction, round).await?;
        garbage::add_spent_blocks(&mut transaction, round).await?;
    }
    let finished = coefficients::degrees(&mut transaction, job_id).await?;
    let are_finished = |degrees: Degrees| degrees.iter().all(|degree| finished.contains(&degree));
    if are_finished(effort.job.degrees())
        && !suspects::exist(&mut transaction, job_id, None).await?
    {
        endings::complete(&mut transaction, job_id).await?;
    } else if !are_finished(plan.bands()[band]) {
        rounds::continue_band(&mut transaction, job_id, plan, band).await?;
    } else if !suspects::exist(&mut transaction, job_id, Some(band)).await? {
        garbage::add_band(&mut transaction, job_id, band).await?;
        rounds::forget(&mut transaction, job_id, Some(band)).await?;
    }
    if !exact_parts.is_empty() {
        Signal::Jobs.send(&mut transaction).await?;
    }
    transaction.commit().await?;
    info!(round = fold.task.round.0, finished_degrees = finished.len(), "folded");
    Ok(())
}

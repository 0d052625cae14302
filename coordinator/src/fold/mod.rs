//! Folding each prime's residues into the result, as they arrive.
//!
//! A fold takes one prime of one lot, so all the coordinators can share a band. It is a task like any
//! other, with a lease and a token. It changes the result only in one last transaction, so it can be
//! killed at any point. Gates are run in the same way.
//!
//! The arithmetic is done here, in `lift.rs`, or by workers, as `sharing.rs` directs.

mod doubt;
mod effort;
mod errand;
mod gate;
mod lanes;
mod lift;
mod sharing;
mod trace;

use std::collections::BTreeSet;
use std::sync::Arc;

use circum_engine::{Degrees, Lot, Plan, Round};
use circum_proto::LiftedPart;
use circum_proto::errand::Order;
use tracing::info;

use crate::error::Result;
use crate::queue::errands::{self, Done, Ordered};
use crate::queue::homes::{self, Kept};
use crate::queue::leased::Leased;
use crate::queue::schedule::BandRound;
use crate::queue::signals::Signal;
use crate::queue::states::Kind;
use crate::queue::{
    coefficients, endings, garbage, jobs, rounds, suspects, tasks, uploads, workers,
};
use crate::saved_part::SavedPart;
use crate::{Coordinator, names};
use effort::Effort;
pub use lanes::{LANES, Pools, keep_running};
use lift::{Lifted, Scope};
use sharing::{Standing, Step};

/// One attempt at a fold, with what it has found in the database.
struct Fold<'a> {
    effort: &'a Arc<Effort>,
    plan: Arc<dyn Plan>,
    lot: Lot,
    /// How many the job has.
    lots: usize,
    scope: Scope,
    errands: Vec<Done>,
    kept: Vec<Kept>,
}

/// The bytes of the smallest fold that this coordinator shares out, if it shares any.
fn shared_bytes(coordinator: &Coordinator) -> Option<i64> {
    coordinator.is_direct.then_some(circum_scaling::SHARED_BYTES as i64)
}

async fn run(effort: &Arc<Effort>) -> Result<()> {
    let Effort { coordinator, fold, job, .. } = &**effort;
    let (database, plan) = (&coordinator.database, coordinator.plan(job).await?);
    if fold.kind == Kind::Gate {
        return gate::pass(effort, plan).await;
    }
    if let Some(order) = fold.order() {
        let findings = errand::run(effort, &plan, order).await?;
        return effort.persist(|| errands::finish(database, fold, &findings)).await;
    }
    let lots = effort.persist(|| jobs::lots(database, fold.job_id)).await?;
    let (lot, lots) = (lots[fold.task.index as usize], lots.len());
    let errands = effort.persist(|| errands::of(database, fold)).await?;
    let kept = effort.persist(|| homes::kept(database, fold.job_id, lot.band)).await?;
    let mut scope = effort.persist(|| scope(coordinator, &*plan, fold, lot)).await?;
    if let Some(Done { order: Order::Lift(lift), .. }) = errands.first() {
        scope.rounds = lift.rounds.iter().copied().map(Round).collect();
    }
    let is_large = shared_bytes(coordinator).is_some_and(|least| fold.bytes >= least);
    let fold = Fold { effort, plan, lot, lots, scope, errands, kept };
    match is_large || !fold.kept.is_empty() || !fold.errands.is_empty() {
        true => fold.share_out().await,
        false => fold.lift_here().await.map(drop),
    }
}

impl Fold<'_> {
    /// Returns the parts of the exact coefficients.
    async fn lift_here(&self) -> Result<Vec<LiftedPart>> {
        let Self { effort, plan, .. } = self;
        match lift::lift(effort, plan, self.scope.clone()).await? {
            Lifted::Sound { exact_parts } => {
                let is_read_back =
                    effort.coordinator.is_direct || effort.job.label.problem.is_checked_as_stored();
                if is_read_back && !exact_parts.is_empty() {
                    errand::read_back(effort, plan, &exact_parts).await?;
                }
                self.commit(&exact_parts).await.map(|()| exact_parts)
            }
            Lifted::Wrong { degree } => {
                let found = trace::suspects(effort, plan, degree).await?;
                let accuse =
                    || suspects::accuse(&effort.coordinator.database, &effort.fold, &found);
                effort.persist(accuse).await.map(|()| vec![])
            }
        }
    }

    async fn share_out(&self) -> Result<()> {
        let census =
            self.effort.persist(|| workers::census(&self.effort.coordinator.database)).await?;
        let (effort, plan) = (Arc::clone(self.effort), Arc::clone(&self.plan));
        let (scope, errands, lots) = (self.scope.clone(), self.errands.clone(), self.lots);
        let (keeper, workers) =
            (self.kept.first().map(|block| block.worker_id), census.direct as usize);
        // Not on the fold threads, which may be busy for minutes.
        let step = tokio::task::spawn_blocking(move || {
            let (scope, errands, control) = (&scope, &errands, &effort.control);
            Standing { plan: &*plan, scope, errands, keeper, workers, lots, control }.step()
        });
        match step.await? {
            Step::Order(errands) => self.order(&errands).await,
            Step::Commit(exact_parts) => self.commit(&exact_parts).await,
            Step::Doubt(failed) => self.resolve_doubt(&failed).await,
        }
    }

    /// In the order that `doubt.rs` explains.
    async fn resolve_doubt(&self, failed: &BTreeSet<usize>) -> Result<()> {
        let Self { effort, plan, lot, errands, .. } = self;
        let Effort { coordinator, fold, .. } = &***effort;
        let dismiss = async |worker, phase: &str| {
            let cause = format!("its {phase} for job {} has wrong numbers", fold.job_id);
            effort.persist(|| suspects::dismiss(&coordinator.database, fold, worker, &cause)).await
        };
        if let Some(worker) = doubt::false_witness(effort, plan, errands, "check").await? {
            return dismiss(worker, "check").await;
        }
        if effort.persist(|| homes::recall(&coordinator.database, fold.job_id, lot.band)).await? {
            return self.order(&[]).await;
        }
        if let Some(worker) = doubt::false_witness(effort, plan, errands, "probe").await? {
            return dismiss(worker, "probe").await;
        }
        for worker in doubt::false_lifters(errands, failed, &self.lift_here().await?) {
            dismiss(worker, "lift").await?;
        }
        Ok(())
    }

    async fn order(&self, new: &[Ordered]) -> Result<()> {
        let Effort { coordinator, fold, .. } = &**self.effort;
        let memory = self.plan.lift_memory(self.lot.degrees, self.scope.rounds.len() as u32);
        self.effort.persist(|| errands::order(&coordinator.database, fold, new, memory)).await
    }

    async fn commit(&self, exact_parts: &[LiftedPart]) -> Result<()> {
        let Self { effort, plan, lot, scope, .. } = self;
        effort.persist(|| commit(effort, &**plan, lot.band, &scope.rounds, exact_parts)).await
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
    let is_second_try = !checked.is_empty() && !unchecked.is_empty();
    let others = checked.iter().chain(unchecked).map(|&(round, _)| round);
    let rounds = others.chain([fold.task.round]).collect();
    Ok(Scope {
        pending,
        rounds,
        only_checked: if has_suspects { finished } else { vec![] },
        is_second_try,
    })
}

/// Records the exact coefficients, and then ends the job or makes sure that another prime is coming.
async fn commit(
    effort: &Effort,
    plan: &dyn Plan,
    band: usize,
    lifted_from: &[Round],
    exact_parts: &[LiftedPart],
) -> Result<()> {
    let (fold, job_id) = (&effort.fold, effort.fold.job_id);
    let round = BandRound { job_id, band, round: fold.task.round };
    let saved =
        Vec::from_iter(exact_parts.iter().map(|it| SavedPart::new(&effort.job.label, it.clone())));
    let mut transaction = effort.finish().await?;
    coefficients::add(&mut transaction, job_id, lifted_from, &saved).await?;
    let objects = Vec::from_iter(saved.iter().map(|part| names::part_name(job_id, part.object())));
    uploads::forget(&mut transaction, &objects).await?;
    errands::forget(&mut transaction, fold).await?;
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

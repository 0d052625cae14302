//! Finding out who is wrong, when the errands of a fold do not add up.
//!
//! The fault may be a checker's, a prober's, a lifter's or a sampler's, or there may be too few primes. The
//! coordinator trusts only itself, so it repeats the steps, the last one first:
//!
//! | It repeats | If its own result differs |
//! |---|---|
//! | each check | the checker is set aside, and the fold begins anew |
//! | each probe | the prober is set aside, and the fold begins anew |
//! | the whole fold | its own parts count, and the lifters whose parts differ are set aside |
//!
//! Only if the residues then fail their own check is a sampler blamed. Before the probes, the band's keeper
//! *hands in* its blocks, so that the coordinator can read them.

use std::collections::BTreeSet;
use std::sync::Arc;

use circum_engine::Plan;
use circum_errand::{are_alike, unconfirmed};
use circum_proto::LiftedPart;
use uuid::Uuid;

use super::effort::Effort;
use super::errand;
use super::sharing::claims;
use crate::error::Result;
use crate::queue::errands::Done;

/// The first worker whose errand of this `phase` finds something else here.
pub async fn false_witness(
    effort: &Arc<Effort>,
    plan: &Arc<dyn Plan>,
    errands: &[Done],
    phase: &str,
) -> Result<Option<Uuid>> {
    for Done { worker, order, findings, .. } in errands {
        if worker.is_some() && order.phase() == phase {
            let own = errand::run(effort, plan, order.clone()).await?;
            // A part that is damaged now may have been whole when the worker read it.
            if own != *findings && unconfirmed(order, &own).is_empty() {
                return Ok(*worker);
            }
        }
    }
    Ok(None)
}

/// The workers who claimed other parts than the `right` ones, in the degrees that `failed`.
pub fn false_lifters(
    errands: &[Done],
    failed: &BTreeSet<usize>,
    right: &[LiftedPart],
) -> BTreeSet<Uuid> {
    let is_wrong = |claim: &LiftedPart| {
        claim.id.is_some_and(|id| failed.contains(&(id.degree as usize)))
            && right.iter().any(|part| part.id == claim.id && !are_alike(part, claim))
    };
    errands
        .iter()
        .filter(|lift| claims(lift).iter().any(is_wrong))
        .filter_map(|lift| lift.worker)
        .collect()
}

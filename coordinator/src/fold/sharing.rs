//! Sharing a fold out among workers, as errands.
//!
//! The fold runs again whenever all its errands are done. Each time, it follows this path as far as their
//! findings reach, and orders the errands of the first step that has none:
//!
//! ```text
//!            degrees with primes enough        all sums and checksums agree
//!   start ──▶ lift ─────────────────▶ check ─────────────────────────────▶ exact
//!     │         │ too wide              │ or not
//!     │         ▼                       ▼
//!     └──────▶ probe ─── or not ─────▶ doubt: see `doubt.rs`
//!   the rest    │ the sum agrees
//!               ▼
//!      needs another prime
//! ```
//!
//! No worker checks its own lift. The seed of a check is drawn only once all the parts are sealed.

use std::collections::BTreeSet;

use bytes::Bytes;
use circum_engine::{Control, Degrees, Part, Plan, Round, Tally, Trial};
use circum_proto::errand::Order;
use circum_proto::{Check, Lift, LiftedPart, PartId, Probe};
use uuid::Uuid;

use super::lift::Scope;
use crate::names;
use crate::queue::errands::{Done, Ordered};

/// No errand has more parts. That many keep a large node's threads busy for some seconds.
const MOST_PARTS: usize = 256;

/// A job is cut into about so many lifts, and as many checks, for each worker. More would only busy the database.
const ERRANDS_OF_A_WORKER: usize = 4;

/// A checker holds a part whole, so it is never told of a longer one than the format has.
const MOST_PART_BYTES: u64 = 1 << 32;

/// What a fold is to do now.
pub enum Step {
    Order(Vec<Ordered>),
    /// Its round's residues are right, and these parts of exact coefficients are in the store.
    Commit(Vec<LiftedPart>),
    /// Something is wrong, perhaps with these degrees.
    Doubt(BTreeSet<usize>),
}

/// What decides the next step.
pub struct Standing<'a> {
    pub plan: &'a dyn Plan,
    pub scope: &'a Scope,
    pub errands: &'a [Done],
    /// The worker that keeps some of the band's blocks.
    pub keeper: Option<Uuid>,
    /// How many workers can run errands.
    pub workers: usize,
    /// How many lots the job has.
    pub lots: usize,
    pub control: &'a Control,
}

pub fn degree_of(part: &LiftedPart) -> usize {
    part.id.unwrap_or_default().degree as usize
}

/// What a lift's worker says that it has stored, with the names that those parts must have.
pub fn claims(lift: &Done) -> Vec<LiftedPart> {
    let Order::Lift(Lift { parts, .. }) = &lift.order else { return vec![] };
    let claim = |&id: &PartId| {
        let part = lift
            .findings
            .parts
            .iter()
            .find(|part| part.id == Some(id) && part.bytes <= MOST_PART_BYTES)?;
        Some(LiftedPart { object: names::errand_part(id, lift.token), ..part.clone() })
    };
    parts.iter().filter_map(claim).collect()
}

pub fn seed() -> Bytes {
    rand::random::<[u8; 32]>().to_vec().into()
}

impl Standing<'_> {
    pub fn step(&self) -> Step {
        let Scope { pending, rounds, only_checked, is_second_try } = self.scope;
        let expected = |degree| self.plan.expected_rounds(Degrees::only(degree)) as usize;
        // The problem's rule for twos may be false, or a lifter may keep asking for primes.
        if pending.iter().copied().map(expected).max().is_some_and(|most| rounds.len() > most + 1) {
            return Step::Doubt(BTreeSet::new());
        }
        if self.errands.is_empty() {
            let ripe = pending.iter().copied().filter(|&degree| rounds.len() >= expected(degree));
            let rounds = Vec::from_iter(rounds.iter().map(|round| round.0));
            let lifts = self.reading_residues(ripe, |parts| {
                Order::Lift(Lift { parts, rounds: rounds.clone() })
            });
            if !is_second_try && !lifts.is_empty() {
                return Step::Order(lifts);
            }
        }

        let lifted = self.lifted();
        let exact = Vec::from_iter(lifted.iter().flat_map(|(_, parts)| parts).cloned());
        let degrees = BTreeSet::from_iter(exact.iter().map(degree_of));
        match failed_checks(self.plan, self.control, self.errands, &degrees) {
            None if !exact.is_empty() => return Step::Order(self.checks(lifted)),
            Some(failed) if !failed.is_empty() => return Step::Doubt(failed),
            _ => {}
        }

        let mut rest = BTreeSet::from_iter(pending.iter().chain(only_checked).copied());
        rest.retain(|degree| !degrees.contains(degree));
        match self.failed_probes(&rest) {
            None if !rest.is_empty() => {
                let (round, seed) = (rounds[rounds.len() - 1].0, seed());
                Step::Order(self.reading_residues(rest, |parts| {
                    Order::Probe(Probe { parts, round, seed: seed.clone() })
                }))
            }
            Some(failed) if !failed.is_empty() => Step::Doubt(failed),
            _ => Step::Commit(exact),
        }
    }

    /// Among how many of so many `workers` one step of this lot is shared.
    fn hands(&self, workers: usize) -> usize {
        (ERRANDS_OF_A_WORKER * workers).div_ceil(self.lots).min(workers)
    }

    /// Errands that share the parts of `degrees`. All are the keeper's, if there is one.
    fn reading_residues(
        &self,
        degrees: impl IntoIterator<Item = usize>,
        order: impl Fn(Vec<PartId>) -> Order,
    ) -> Vec<Ordered> {
        let of_degree =
            |degree| (0..self.plan.parts(degree)).map(move |index| Part { degree, index }.into());
        let parts: Vec<PartId> = degrees.into_iter().flat_map(of_degree).collect();
        let hands = if self.keeper.is_some() { 1 } else { self.hands(self.workers) };
        let errand = |parts: &[PartId]| Ordered {
            order: order(parts.into()),
            keeper: self.keeper,
            barred: None,
        };
        shares(&parts, &self.sizes(&parts), hands).into_iter().map(errand).collect()
    }

    /// About how many bytes of residues each of some `parts` has.
    fn sizes(&self, parts: &[PartId]) -> Vec<f64> {
        let of_degree = |same: &[PartId]| {
            let degree = same[0].degree as usize;
            let bytes = self.plan.residue_bytes(Degrees::only(degree));
            std::iter::repeat_n(bytes as f64 / self.plan.parts(degree) as f64, same.len())
        };
        parts.chunk_by(|a, b| a.degree == b.degree).flat_map(of_degree).collect()
    }

    /// Each lift's worker, with its parts of the degrees whose parts have all been lifted.
    fn lifted(&self) -> Vec<(Option<Uuid>, Vec<LiftedPart>)> {
        let mut lifted =
            Vec::from_iter(self.errands.iter().map(|lift| (lift.worker, claims(lift))));
        for &degree in &self.scope.pending {
            let all = lifted.iter().flat_map(|(_, parts)| parts);
            if all.filter(|part| degree_of(part) == degree).count() as u64
                != self.plan.parts(degree)
            {
                lifted
                    .iter_mut()
                    .for_each(|(_, parts)| parts.retain(|part| degree_of(part) != degree));
            }
        }
        lifted.retain(|(_, parts)| !parts.is_empty());
        lifted
    }

    fn checks(&self, lifted: Vec<(Option<Uuid>, Vec<LiftedPart>)>) -> Vec<Ordered> {
        let (seed, hands) =
            (seed(), self.hands(self.workers.saturating_sub(1)).div_ceil(lifted.len()));
        let mut checks = Vec::new();
        for (lifter, parts) in lifted {
            let sizes = self.sizes(&Vec::from_iter(parts.iter().filter_map(|part| part.id)));
            checks.extend(shares(&parts, &sizes, hands).into_iter().map(|parts| Ordered {
                order: Order::Check(Check { parts: parts.into(), seed: seed.clone() }),
                keeper: None,
                barred: lifter,
            }));
        }
        checks
    }

    /// Those of the `degrees` that have failed. `None` if no probe has been ordered.
    fn failed_probes(&self, degrees: &BTreeSet<usize>) -> Option<BTreeSet<usize>> {
        let probes = Vec::from_iter(self.errands.iter().filter_map(|done| match &done.order {
            Order::Probe(probe) => Some((probe, done)),
            _ => None,
        }));
        let Probe { round, seed, .. } = probes.first()?.0;
        let trial = circum_errand::lifter(self.control, seed).own(self.plan, Round(*round));
        Some(failed_sums(&[&*trial], degrees, probes.iter().map(|&(_, done)| done)))
    }
}

/// Those of the `degrees` that have failed. `None` if none of the `errands` is a check.
pub fn failed_checks(
    plan: &dyn Plan,
    control: &Control,
    errands: &[Done],
    degrees: &BTreeSet<usize>,
) -> Option<BTreeSet<usize>> {
    let checks = Vec::from_iter(errands.iter().filter_map(|done| match &done.order {
        Order::Check(check) => Some((check, done)),
        _ => None,
    }));
    let lifter = circum_errand::lifter(control, &checks.first()?.0.seed);
    let trials = lifter.unused(plan).each_ref().map(|trial| &**trial);
    let mut failed = failed_sums(&trials, degrees, checks.iter().map(|&(_, done)| done));
    for (_, Done { order, findings, .. }) in checks {
        failed.extend(circum_errand::unconfirmed(order, findings).into_iter().map(degree_of));
    }
    Some(failed)
}

/// Those of the `degrees` whose sums over all the `errands` are not what some trial expects.
fn failed_sums<'a>(
    trials: &[&dyn Trial],
    degrees: &BTreeSet<usize>,
    errands: impl Iterator<Item = &'a Done>,
) -> BTreeSet<usize> {
    let sums = Vec::from_iter(errands.flat_map(|done| &done.findings.sums));
    let passes = |degree: usize| {
        trials.iter().enumerate().all(|(place, &trial)| {
            let (tally, own) =
                (Tally::new(trial, degree), sums.iter().filter(|it| it.degree as usize == degree));
            own.filter_map(|it| it.values.get(place)).for_each(|&value| tally.add_value(value));
            tally.agrees()
        })
    };
    degrees.iter().copied().filter(|&degree| !passes(degree)).collect()
}

/// Runs of `parts` whose `sizes` add up about evenly: one for each of the `hands`, or more if they would be too long.
fn shares<'a, T>(mut parts: &'a [T], sizes: &[f64], hands: usize) -> Vec<&'a [T]> {
    let count = parts.len().div_ceil(MOST_PARTS).max(hands).max(1);
    let (even, mut end) = (sizes.iter().sum::<f64>() / count as f64, 0.0);
    // A part belongs to the run in which its middle lies.
    let runs = Vec::from_iter(sizes.iter().map(|size| {
        end += size;
        ((end - size / 2.0) / even) as usize
    }));
    let runs = runs.chunk_by(usize::eq).flat_map(|run| run.chunks(MOST_PARTS));
    runs.filter_map(|run| parts.split_off(..run.len())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lengths(sizes: &[f64], hands: usize) -> Vec<usize> {
        let runs = shares(sizes, sizes, hands);
        assert_eq!(runs.concat(), sizes);
        runs.iter().map(|run| run.len()).collect()
    }

    #[test]
    fn shares_are_even_in_bytes_and_none_is_too_long() {
        assert_eq!(lengths(&[6.0, 3.0, 3.0, 2.0, 2.0, 1.0, 1.0], 3), [1, 2, 4]);
        assert_eq!(lengths(&[1.0; 600], 1), [200; 3]);
        assert_eq!(lengths(&[1.0; 2], 8), [1, 1]);
        assert_eq!(lengths(&[0.0; 300], 2), [256, 44]);
        assert_eq!(lengths(&[], 2), [0; 0]);
    }
}

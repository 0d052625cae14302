//! The arithmetic of an *errand*: a share of a fold, which any machine can do.
//!
//! A trial's value is a sum over the terms, so each errand adds up its own parts. Only the coordinator
//! adds the errands' sums, and compares the total with the value that the problem expects.
//!
//! ```text
//!   residues ──lift──▶ parts in the store ──check──▶ sums in two trials, at unused primes
//!       └──────probe──▶ sums in one trial, at the residues' own prime
//! ```
//!
//! The same errand always gives the same findings, so a doubtful one can be repeated elsewhere.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use bytes::Bytes;
use circum_archive::{PartRecord, part, sealed};
use circum_engine::{
    Block, Control, Input, Label, Lifter, Part, Plan, Round, TaskError, Terms, Trial,
};
use circum_proto::errand::Order;
use circum_proto::{Check, Findings, Lift, LiftedPart, PartId, Probe, Sums};
use rayon::prelude::*;

/// Where an errand's data is. Its methods are called on the threads of the current pool, and may block.
pub trait Storage: Sync {
    /// Why a transfer has failed.
    type Error: From<TaskError> + Send;

    /// Reads some sections of a block.
    fn block(&self, input: &Input) -> Result<Block, Self::Error>;

    /// Reads a sealed part. `None` if the store has no such object of that length.
    fn part(&self, part: &LiftedPart) -> Result<Option<Bytes>, Self::Error>;

    /// Has a part stored, now or before the errand ends.
    fn save(&self, part: PartId, bytes: Bytes) -> Result<(), Self::Error>;
}

/// What the errands of one job are done with.
#[allow(missing_docs)]
pub struct Runner<'a, S> {
    pub plan: &'a dyn Plan,
    pub storage: &'a S,
    pub control: &'a Control,
}

/// Encodes a part, and describes it in both versions of the format.
pub fn encode(label: &Label, part: Part, terms: &Terms) -> (LiftedPart, Vec<u8>) {
    let (record, bytes) = PartRecord::encode(label, part, terms);
    (describe(part.into(), record, &bytes).expect("what was just encoded can be read"), bytes)
}

/// What a manifest lists for a part.
pub fn record(label: &Label, part: &LiftedPart) -> PartRecord {
    let id = Part::from(part.id.unwrap_or_default());
    let (file, sha256) = (PartRecord::file_name(label, id), part.sha256.clone());
    PartRecord { degree: id.degree, file, terms: part.terms, bytes: part.bytes, sha256 }
}

/// Whether two descriptions of a part agree, wherever the part is.
pub fn are_alike(a: &LiftedPart, b: &LiftedPart) -> bool {
    *a == LiftedPart { object: a.object.clone(), ..b.clone() }
}

/// The parts that a check has not found as their lifter described them. Other errands have none.
pub fn unconfirmed<'a>(order: &'a Order, findings: &Findings) -> Vec<&'a LiftedPart> {
    let Order::Check(check) = order else { return vec![] };
    let is_found = |part| findings.parts.iter().any(|found| are_alike(part, found));
    check.parts.iter().filter(|part| !is_found(part)).collect()
}

fn describe(id: PartId, record: PartRecord, bytes: &[u8]) -> Option<LiftedPart> {
    let converted = part::in_version_1(bytes).ok()?;
    Some(LiftedPart {
        id: Some(id),
        terms: record.terms,
        bytes: record.bytes,
        sha256: record.sha256,
        version_1_bytes: converted.len() as u64,
        version_1_sha256: sealed::sha256(&converted),
        object: String::new(),
    })
}

/// The lifter whose trials a `seed` of any length stands for.
pub fn lifter(control: &Control, seed: &[u8]) -> Lifter {
    Lifter::seeded(control.kernel, std::array::from_fn(|place| *seed.get(place).unwrap_or(&0)))
}

impl<S: Storage> Runner<'_, S> {
    /// On the threads of the current pool. Handing a block in takes no arithmetic.
    pub fn run(&self, order: &Order) -> Result<Findings, S::Error> {
        match order {
            Order::Lift(lift) => self.lift(lift),
            Order::Check(check) => self.check(check),
            Order::Probe(probe) => self.probe(probe),
            Order::HandIn(_) => Ok(Findings::default()),
        }
    }

    /// Lifts and saves parts. It gives up a degree as soon as one of its parts needs another prime.
    fn lift(&self, Lift { parts, rounds }: &Lift) -> Result<Findings, S::Error> {
        let (lifter, label) = (lifter(self.control, &[]), &self.plan.job().label);
        let rounds = Vec::from_iter(rounds.iter().copied().map(Round));
        let is_short = Vec::from_iter((0..=label.degrees.highest).map(|_| AtomicBool::new(false)));
        let mut lifted = self.each(parts, |&id| {
            let is_short = &is_short[id.degree as usize];
            if is_short.load(Relaxed) {
                return Ok(None);
            }
            let read = |input: &Input| self.storage.block(input);
            let Some(terms) = lifter.lift_part(self.plan, id.into(), &rounds, read)? else {
                is_short.store(true, Relaxed);
                return Ok(None);
            };
            let (part, bytes) = encode(label, id.into(), &terms);
            drop(terms);
            self.storage.save(id, bytes.into()).map(|()| Some(part))
        })?;
        lifted.retain(|part| !is_short[part.id.unwrap_or_default().degree as usize].load(Relaxed));
        Ok(Findings { parts: lifted, sums: vec![] })
    }

    /// Reads parts as a saved formula's reader would, and evaluates them.
    fn check(&self, Check { parts, seed }: &Check) -> Result<Findings, S::Error> {
        let (lifter, label) = (lifter(self.control, seed), &self.plan.job().label);
        let trials = lifter.unused(self.plan).each_ref().map(|trial| &**trial);
        let checked = self.each(parts, |claimed| {
            let id = claimed.id.unwrap_or_default();
            Ok(self.storage.part(claimed)?.and_then(|bytes| {
                let record = record(label, claimed).with_contents(&bytes);
                let terms = record.decode(label, &bytes).ok()?;
                let values = Vec::from_iter(trials.map(|trial| trial.value(&terms)));
                drop(terms);
                Some((describe(id, record, &bytes)?, Sums { degree: id.degree, values }))
            }))
        })?;
        let (parts, values) = checked.into_iter().unzip();
        Ok(Findings { parts, sums: added(&trials, values) })
    }

    /// Evaluates the residues of one round. A part whose residues are malformed adds nothing.
    fn probe(&self, Probe { parts, round, seed }: &Probe) -> Result<Findings, S::Error> {
        let (lifter, round) = (lifter(self.control, seed), Round(*round));
        let trial = lifter.own(self.plan, round);
        let values = self.each(parts, |&id| {
            let read = |input: &Input| self.storage.block(input);
            let value = lifter.value_of_residues(self.plan, id.into(), round, read)?;
            Ok(value.map(|value| Sums { degree: id.degree, values: vec![value] }))
        })?;
        Ok(Findings { parts: vec![], sums: added(&[&*trial], values) })
    }

    /// What `step` makes of the parts, in their order.
    fn each<P: Sync, T: Send>(
        &self,
        parts: &[P],
        step: impl Fn(&P) -> Result<Option<T>, S::Error> + Sync,
    ) -> Result<Vec<T>, S::Error> {
        let begun = AtomicUsize::new(0);
        let reported = |part| {
            self.control.report(begun.fetch_add(1, Relaxed) as f32 / parts.len() as f32)?;
            step(part)
        };
        parts.par_iter().with_max_len(1).map(reported).filter_map(Result::transpose).collect()
    }
}

/// Adds up the neighbours that have the same degree.
fn added(trials: &[&dyn Trial], parts: Vec<Sums>) -> Vec<Sums> {
    let of_degree = |same: &[Sums]| {
        let of_trial = |(place, trial): (usize, &&dyn Trial)| {
            let sum: u128 = same.iter().map(|part| u128::from(part.values[place])).sum();
            (sum % u128::from(trial.prime())) as u64
        };
        Sums { degree: same[0].degree, values: trials.iter().enumerate().map(of_trial).collect() }
    };
    parts.chunk_by(|a, b| a.degree == b.degree).map(of_degree).collect()
}

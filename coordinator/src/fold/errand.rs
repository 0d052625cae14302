//! Running an errand here: one that no worker can run, one whose findings are in doubt, or a check of its own lift.

use std::sync::Arc;

use bytes::Bytes;
use circum_engine::{Block, Input, Plan, Round};
use circum_errand::{Runner, Storage};
use circum_proto::errand::Order;
use circum_proto::{Check, Findings, Lift, LiftedPart, PartId, Probe};

use super::effort::Effort;
use super::lift::Reader;
use super::sharing::{degree_of, failed_checks, seed};
use crate::error::{Error, Result};
use crate::names;
use crate::queue::errands::Done;

struct OwnStore<'a> {
    effort: &'a Effort,
    reader: Reader,
}

impl Storage for OwnStore<'_> {
    type Error = Error;

    fn block(&self, input: &Input) -> Result<Block> {
        self.reader.read(input)
    }

    fn part(&self, part: &LiftedPart) -> Result<Option<Bytes>> {
        let Effort { coordinator, fold, .. } = self.effort;
        let name = names::part_name(fold.job_id, &part.object);
        self.reader.wait_for(|| coordinator.store.whole(&name, part.bytes))
    }

    fn save(&self, part: PartId, bytes: Bytes) -> Result<()> {
        let Effort { coordinator, fold, .. } = self.effort;
        let name = names::part_name(fold.job_id, &names::errand_part(part, fold.token));
        self.reader.wait_for(|| coordinator.store.put(&name, bytes.clone()))
    }
}

pub async fn run(effort: &Arc<Effort>, plan: &Arc<dyn Plan>, order: Order) -> Result<Findings> {
    let (parts, rounds) = match &order {
        Order::Lift(Lift { parts, rounds }) => (&parts[..], &rounds[..]),
        Order::Probe(Probe { parts, round, .. }) => (&parts[..], std::slice::from_ref(round)),
        Order::Check(_) | Order::HandIn(_) => (&[][..], &[][..]),
    };
    let mut degrees = Vec::from_iter(parts.iter().map(|part| part.degree as usize));
    degrees.dedup();
    let sources =
        rounds.iter().flat_map(|&round| plan.sources(degrees.iter().copied(), Round(round)));
    let (reader, plan) = (Reader::new(effort, &Vec::from_iter(sources)).await?, Arc::clone(plan));
    let run = move |effort: &Effort| {
        Runner { plan: &*plan, storage: &OwnStore { effort, reader }, control: &effort.control }
            .run(&order)
    };
    effort.compute(run).await?
}

/// Checks the stored bytes of `parts` that this coordinator has lifted, as a worker's would be checked.
pub async fn read_back(
    effort: &Arc<Effort>,
    plan: &Arc<dyn Plan>,
    parts: &[LiftedPart],
) -> Result<()> {
    let named = |part: &LiftedPart| LiftedPart { object: part.sha256.clone(), ..part.clone() };
    let order = Order::Check(Check { parts: parts.iter().map(named).collect(), seed: seed() });
    let findings = run(effort, plan, order.clone()).await?;
    let check = Done { token: effort.fold.token, worker: None, order, findings };
    let (plan, degrees) = (Arc::clone(plan), parts.iter().map(degree_of).collect());
    let judge = move |effort: &Effort| failed_checks(&*plan, &effort.control, &[check], &degrees);
    match effort.compute(judge).await?.into_iter().flatten().next() {
        Some(degree) => Err(Error::Misstored(degree)),
        None => Ok(()),
    }
}

//! A node that claims and shares its room as a worker does, and then waits where a worker would work.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use circum_algebra::kernel::Kernel;
use circum_archive::block::{self, Owner};
use circum_engine::*;
use circum_proto::direct_client::DirectClient;
use circum_proto::errand::Order;
use circum_proto::work_client::WorkClient;
use circum_proto::{
    Assignment, Attempt, ClaimErrandResponse, Findings, FinishRequest, HeartbeatRequest, KeptBlock,
    LiftedPart, Link, LocateRequest, PartId, Reach, Sums, UploadRequest, Worker, chunks,
    finish_request, locate_request, locate_response,
};
use circum_worker::{Room, claim, claim_errand};
use tonic::transport::Channel;
use tonic::{Code, Status};

use crate::machines::{Step, World};
use crate::{CATALOG, hollow};

pub struct Node {
    world: Arc<World>,
    number: usize,
    id: String,
    link: Link,
    channel: Channel,
    room: Arc<Room>,
}

fn unless_over<T>(answer: Result<T, Status>) -> Option<T> {
    answer.inspect_err(|refusal| assert_eq!(refusal.code(), Code::Aborted, "{refusal}")).ok()
}

impl Node {
    /// Declares itself to the coordinator.
    pub async fn join(world: Arc<World>, number: usize, address: String) -> Arc<Self> {
        let (threads, memory) = (world.scenario.cores, world.scenario.memory);
        let (id, plans) = (
            uuid::Uuid::new_v4().to_string(),
            CATALOG.plans().into_iter().map(Into::into).collect(),
        );
        let worker = Some(Worker {
            id: id.clone(),
            plans,
            threads: threads as u32,
            memory,
            ..Worker::default()
        });
        let reach = Some(Reach { obstacle: None, scratch_bytes: world.scenario.scratch });
        let channel = Channel::from_shared(address.clone()).unwrap().connect().await.unwrap();
        WorkClient::new(channel.clone())
            .heartbeat(HeartbeatRequest { worker, reach, ..Default::default() })
            .await
            .unwrap();
        let (link, room) = (Link::new(&[address], None, None).unwrap(), Room::new(threads, memory));
        Arc::new(Self { world, number, id, link, channel, room })
    }

    pub async fn work(self: Arc<Self>) {
        for wants_check in [false, true] {
            tokio::spawn(Arc::clone(&self).run_errands(wants_check));
        }
        loop {
            if let Some(assignment) =
                claim(&self.link, &self.id, &self.room, None, Duration::MAX).await.unwrap()
            {
                tokio::spawn(Arc::clone(&self).begin(assignment));
            }
        }
    }

    async fn spend(&self, step: Step) {
        self.world.spend(&self.world.nodes[self.number], step).await;
    }

    /// Adds so many `bytes` of the block of `task` to what a `step` reads.
    async fn read(
        &self,
        step: &mut Step,
        attempt: &Option<Attempt>,
        task: TaskId,
        bytes: f64,
    ) -> Option<()> {
        let request = LocateRequest {
            attempt: attempt.clone(),
            object: Some(locate_request::Object::Block(task.into())),
        };
        match unless_over(DirectClient::new(self.channel.clone()).locate(request).await)?
            .into_inner()
            .location?
        {
            locate_response::Location::Kept(_) => step.on_disk += bytes,
            locate_response::Location::Stored(_) => step.from_store += bytes,
        }
        Some(())
    }

    async fn finish(&self, attempt: Option<Attempt>, result: finish_request::Result) -> Option<()> {
        let request = FinishRequest { attempt, result: Some(result) };
        unless_over(DirectClient::new(self.channel.clone()).finish(request).await).map(drop)
    }

    fn begin(self: Arc<Self>, assignment: Assignment) -> impl Future<Output = Option<()>> + use<> {
        let ((job, task), attempt) = (assignment.read(CATALOG).unwrap(), assignment.attempt);
        let plan = hollow::real_plan(&job);
        let description = plan.describe(task).unwrap();
        let mut reservation = self.room.reserve(&description);
        async move {
            reservation.wait_for_errands().await;
            let (bytes, work, mut download) =
                (description.block_bytes() as f64, description.work.total(), Step::default());
            // A task of a later stage reads about as much as it writes.
            if let Some(input) = plan.inputs(task).first() {
                self.read(&mut download, &attempt, input.task, bytes).await?;
                self.spend(download).await;
            }
            reservation
                .on_threads(|threads| self.spend(Step { work, threads, ..Step::default() }))
                .await;
            reservation.keep_for_upload(bytes as u64);
            if assignment.keep {
                self.spend(Step { on_disk: bytes, ..Step::default() }).await;
                return self
                    .finish(attempt, finish_request::Result::Kept(KeptBlock::default()))
                    .await;
            }
            self.spend(Step { to_store: bytes, ..Step::default() }).await;
            let empty = Bytes::from(block::encode(&Block::default(), Owner::new(&job, task)));
            let request = UploadRequest { attempt, chunk: chunks(empty).next(), offset: None };
            unless_over(
                WorkClient::new(self.channel.clone())
                    .upload(futures::stream::iter([request]))
                    .await,
            )
            .map(drop)
        }
    }

    async fn run_errands(self: Arc<Self>, wants_check: bool) {
        loop {
            let claimed = claim_errand(&self.link, &self.id, wants_check).await.unwrap();
            if let ClaimErrandResponse {
                assignment: Some(assignment),
                errand: Some(errand),
                memory,
            } = claimed
            {
                self.run_errand(assignment, errand.order.unwrap(), memory).await;
            }
        }
    }

    /// It finds what a right errand would, except for the parts' checksums.
    async fn run_errand(&self, assignment: Assignment, order: Order, memory: u64) -> Option<()> {
        let (plan, attempt) =
            (hollow::real_plan(&assignment.read(CATALOG).unwrap().0), assignment.attempt);
        let (ids, rounds) = match &order {
            Order::Lift(lift) => (lift.parts.clone(), lift.rounds.clone()),
            Order::Probe(probe) => (probe.parts.clone(), vec![probe.round]),
            Order::Check(check) => {
                (check.parts.iter().filter_map(|part| part.id).collect(), vec![])
            }
            Order::HandIn(_) => panic!("nothing is wrong"),
        };
        let (_reservation, threads) = self.room.reserve_for_errand(memory).await;
        let mut step = Step { threads: threads.min(ids.len()), ..Step::default() };
        for same in ids.chunk_by(|a, b| a.degree == b.degree) {
            let (first, degrees) = (Part::from(same[0]), Degrees::only(same[0].degree as usize));
            let share = same.len() as f64 / plan.parts(first.degree) as f64;
            for &round in &rounds {
                let (source, bytes) =
                    (plan.residues(first, Round(round))[0].task, plan.residue_bytes(degrees));
                self.read(&mut step, &attempt, source, share * bytes as f64).await?;
            }
            let saved = share * plan.saved_bytes(degrees) as f64;
            let (work, to_store, from_store) = match order {
                Order::Lift(_) => (lift_work(plan, degrees), saved, 0.0),
                Order::Check(_) => (check_work(plan, degrees), 0.0, saved),
                _ => (fold_work(plan, degrees, Round(0)), 0.0, 0.0),
            };
            step.work += share * work.total();
            step.to_store += to_store;
            step.from_store += from_store;
        }
        self.spend(step).await;
        self.finish(attempt, finish_request::Result::Findings(right_findings(plan, order, &ids)))
            .await
    }
}

/// The first part of each degree stands for the value of them all.
fn right_findings(plan: &dyn Plan, order: Order, ids: &[PartId]) -> Findings {
    let sums = |trials: &[&dyn Trial]| {
        let values =
            |degree| trials.iter().map(|trial| trial.expected(degree as usize).unwrap()).collect();
        ids.iter()
            .filter(|id| id.index == 0)
            .map(|id| Sums { degree: id.degree, values: values(id.degree) })
            .collect()
    };
    let lifter = |seed: &[u8]| circum_errand::lifter(&Control::new(Kernel::best()), seed);
    match order {
        Order::Check(check) if ids.iter().all(|id| id.index > 0) => {
            Findings { parts: check.parts, sums: vec![] }
        }
        Order::Check(check) => Findings {
            sums: sums(&lifter(&check.seed).unused(plan).each_ref().map(|trial| &**trial)),
            parts: check.parts,
        },
        Order::Probe(probe) => Findings {
            parts: vec![],
            sums: sums(&[&*lifter(&probe.seed).own(plan, Round(probe.round))]),
        },
        _ => Findings {
            parts: ids
                .iter()
                .map(|&id| LiftedPart { id: Some(id), ..Default::default() })
                .collect(),
            sums: vec![],
        },
    }
}

//! A node that claims and shares its room as a worker does, and then waits where a worker would work.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use circum_archive::block::{self, Owner};
use circum_engine::Block;
use circum_proto::work_client::WorkClient;
use circum_proto::{Assignment, HeartbeatRequest, Link, Patience, UploadRequest, Worker, chunks};
use circum_worker::{Room, claim};
use tonic::Code;

use crate::machines::{Machine, World};
use crate::{CATALOG, hollow};

struct Node {
    world: Arc<World>,
    link: Link,
    machine: Machine,
}

pub async fn work(world: Arc<World>, address: String) {
    let (threads, memory) = (world.scenario.cores, world.scenario.memory);
    let (id, room) = (uuid::Uuid::new_v4().to_string(), Room::new(threads, memory));
    let plans = CATALOG.plans().into_iter().map(Into::into).collect();
    let worker = Some(Worker {
        id: id.clone(),
        plans,
        threads: threads as u32,
        memory,
        ..Worker::default()
    });
    let mut client = WorkClient::connect(address.clone()).await.unwrap();
    client.heartbeat(HeartbeatRequest { worker, ..Default::default() }).await.unwrap();

    let link = Link::new(&[address], None, None).unwrap();
    let node = Arc::new(Node { world, link, machine: Machine::default() });
    loop {
        if let Some(assignment) = claim(&node.link, &id, &room, None, Duration::MAX).await.unwrap()
        {
            tokio::spawn(Arc::clone(&node).begin(&room, assignment));
        }
    }
}

impl Node {
    fn begin(
        self: Arc<Self>,
        room: &Arc<Room>,
        assignment: Assignment,
    ) -> impl Future<Output = ()> + use<> {
        let ((job, task), attempt) = (assignment.read(CATALOG).unwrap(), assignment.attempt);
        let description = hollow::real_plan(&job).describe(task).unwrap();
        let mut reservation = room.reserve(&description);
        async move {
            let Self { world, link, machine } = &*self;
            let bytes = description.block_bytes();
            // A task of a later stage reads about as much as it writes.
            if task.stage > 0 {
                world.transfer(&machine.receiving, bytes as f64).await;
            }
            let core_seconds = description.work.total() * world.scenario.task_pace;
            reservation
                .on_threads(|threads| tokio::time::sleep(world.real(core_seconds / threads as f64)))
                .await;
            reservation.keep_for_upload(bytes);
            world.transfer(&machine.sending, bytes as f64).await;

            let empty = Bytes::from(block::encode(&Block::default(), Owner::new(&job, task)));
            let request = UploadRequest { attempt, chunk: chunks(empty).next(), offset: None };
            let upload = |service| {
                let requests = futures::stream::iter([request.clone()]);
                async { WorkClient::new(service).upload(requests).await }
            };
            match link.call(Patience::Endless, upload).await {
                Ok(_) => *world.core_seconds.lock().unwrap() += core_seconds,
                Err(refusal) => assert_eq!(refusal.code(), Code::Aborted, "{refusal}"),
            }
        }
    }
}

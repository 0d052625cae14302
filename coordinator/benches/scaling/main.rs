//! A whole formula on simulated nodes, with real coordinators, a real PostgreSQL and the real task graph.
//!
//! No block is computed or moved. Nodes claim as workers do, and wait out each task's work and transfers
//! on a shortened clock. Coordinators wait out their folds. Whatever really takes time, such as the
//! database, is magnified by that clock.
//!
//!     scaling pace                 times real tasks and a real lift
//!     scaling NAME=VALUE...        runs one cluster; see `Scenario`
//!
//! It prints one `name value` line for each figure.
#![allow(clippy::unwrap_used)]

mod hollow;
mod machines;
mod node;
mod pace;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use circum_coordinator::{PrivatePostgres, Server, Settings};
use circum_engine::{Catalog, Plans};

use circum_proto::jobs_client::JobsClient;
use circum_proto::{GetStatusRequest, SubmitRequest};
use machines::World;

const CATALOG: Catalog = Catalog(&[circum_polygon::FAMILY]);

/// More real coordinators than this would be slowed by sharing one machine.
const MAX_COORDINATORS: f64 = 48.0;

/// One cluster, whose coordinators have machines like its nodes.
#[derive(Clone, Copy)]
pub struct Scenario {
    sides: usize,
    nodes: usize,
    /// The real ones, and how many simulated machines each of them stands for.
    coordinators: usize,
    machines_each: f64,
    cores: usize,
    /// The bytes that a node offers its tasks.
    memory: u64,
    /// Bytes a second: of each machine in either direction, and of the store in both together.
    link: f64,
    store: f64,
    /// Core-seconds for a unit of work in a task and in a fold, and for a byte through a coordinator.
    task_pace: f64,
    fold_pace: f64,
    byte_pace: f64,
    /// Simulated seconds in a real one.
    speed: f64,
}

#[tokio::main]
async fn main() {
    let arguments = Vec::from_iter(std::env::args());
    if arguments.iter().any(|argument| argument == "pace") {
        return pace::measure();
    }
    let given = HashMap::<_, _>::from_iter(arguments.iter().filter_map(|it| it.split_once('=')));
    let value = |name| given.get(name).expect(name).parse::<f64>().expect(name);
    let coordinators = value("coordinators").min(MAX_COORDINATORS);
    let scenario = Scenario {
        sides: value("sides") as usize,
        nodes: value("nodes") as usize,
        coordinators: coordinators as usize,
        machines_each: value("coordinators") / coordinators,
        cores: value("cores") as usize,
        memory: value("memory") as u64,
        link: value("link"),
        store: value("store"),
        task_pace: value("task_pace"),
        fold_pace: value("fold_pace"),
        byte_pace: value("byte_pace"),
        speed: value("speed"),
    };
    simulate(scenario).await;
}

async fn simulate(scenario: Scenario) {
    let mut postgres = PrivatePostgres::create().unwrap();
    postgres.halt();
    let connections = format!("max_connections={}", 100 + 5 * scenario.coordinators);
    // The clock would make seconds of each wait for the disk.
    postgres.start_with(&["-c", &connections, "-c", "fsync=off"]).unwrap();
    let (data, world) = (tempfile::tempdir_in("/dev/shm").unwrap(), Arc::new(World::new(scenario)));
    let (loopback, mut servers) = (([127, 0, 0, 1], 0).into(), Vec::new());
    for number in 0..scenario.coordinators {
        let settings = Settings {
            connections: 4,
            listen: loopback,
            http: loopback,
            lease: Duration::from_secs(3600),
            threads: 1,
            plans: Plans::made_by(hollow::planner),
            simulated_fold: Some(hollow::fold(Arc::clone(&world), number)),
            ..Settings::new(CATALOG, postgres.url(), data.path().to_string_lossy().into())
        };
        servers.push(Server::start(settings).await.unwrap());
    }

    let mut jobs = JobsClient::connect(servers[0].grpc_url.clone()).await.unwrap();
    let job = Some(circum_proto::Job { n: scenario.sides as u32, ..Default::default() });
    jobs.submit(SubmitRequest { job, ignore_disk: true, ..Default::default() }).await.unwrap();
    let started = Instant::now();
    for server in servers.iter().cycle().take(scenario.nodes) {
        tokio::spawn(node::work(Arc::clone(&world), server.grpc_url.clone()));
    }
    loop {
        tokio::time::sleep(Duration::from_secs(2)).await;
        let Ok(status) = jobs.get_status(GetStatusRequest::default()).await else { continue };
        let job = status.into_inner().jobs.remove(0);
        assert_eq!(job.error, None);
        if job.state == "done" {
            break;
        }
    }
    world.report(started);
}

//! A whole formula on simulated nodes, with one real coordinator under `--direct`, a real PostgreSQL and the
//! real task graph.
//!
//! No block is computed or moved. Nodes claim tasks and errands as workers do, and wait out their work and
//! their transfers on a shortened clock. Whatever really takes time, such as the database, is magnified by
//! that clock.
//!
//! Its arguments are `NAME=VALUE`, for each field of `Scenario`. It prints one `name value` line for each figure.
#![allow(clippy::unwrap_used)]

mod hollow;
mod machines;
mod node;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use circum_coordinator::{PrivatePostgres, Server, Settings};
use circum_engine::{CLUSTER_TASK_MEMORY, Catalog, Plans, Work};
use circum_proto::SubmitRequest;
use circum_proto::jobs_client::JobsClient;
use circum_scaling::{Cluster, Nodes, Scaling};
use machines::World;
use node::Node;

const CATALOG: Catalog = Catalog(&[circum_polygon::FAMILY]);

/// Otherwise the job would wait for ever for a node that has panicked.
static HAS_PANICKED: AtomicBool = AtomicBool::new(false);

/// One cluster.
#[derive(Clone, Copy)]
pub struct Scenario {
    sides: u32,
    /// What `compute` takes on one node. It sets the speed of the cores.
    core_hours: f64,
    nodes: usize,
    cores: usize,
    /// The bytes that a node offers its tasks, and its kept blocks.
    memory: u64,
    scratch: u64,
    /// Bytes a second: of each node in either direction, and of its disk and the store in both together.
    link: f64,
    disk: f64,
    store: f64,
    /// Simulated seconds in a real one.
    speed: f64,
}

#[tokio::main]
async fn main() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        usual(panic);
        HAS_PANICKED.store(true, Relaxed);
    }));
    let arguments = Vec::from_iter(std::env::args());
    let given = HashMap::<_, _>::from_iter(arguments.iter().filter_map(|it| it.split_once('=')));
    let value = |name| given.get(name).expect(name).parse::<f64>().expect(name);
    let scenario = Scenario {
        sides: value("sides") as u32,
        core_hours: value("core_hours"),
        nodes: value("nodes") as usize,
        cores: value("cores") as usize,
        memory: value("memory") as u64,
        scratch: value("scratch") as u64,
        link: value("link"),
        disk: value("disk"),
        store: value("store"),
        speed: value("speed"),
    };
    let job = circum_proto::Job { n: scenario.sides, ..Default::default() };
    let pace = forecast(scenario, &job);
    simulate(World::new(scenario, pace).into(), job).await;
}

/// Prints what `plan` would say on such cores, and returns their pace.
fn forecast(scenario: Scenario, job: &circum_proto::Job) -> f64 {
    let asked = job.read(CATALOG).unwrap();
    let alone = asked.choose(scenario.memory, false).unwrap().estimate;
    let pace = scenario.core_hours * 3600.0 / alone.work.total();
    let nodes = Nodes { count: scenario.nodes as u32, cores: scenario.cores as u32 };
    let cluster = Cluster {
        link_bytes_per_second: scenario.link,
        store_limit_bytes_per_second: Some(scenario.store),
        ..Cluster::direct(nodes)
    };
    let choice = circum_scaling::cut(&asked, CLUSTER_TASK_MEMORY, Some(nodes)).unwrap();
    println!(
        "planned {:.0}",
        Scaling::of(&choice, cluster, Work { vector: pace, plain: pace }).seconds
    );
    println!("tasks {}\nbands {}", choice.estimate.tasks(), choice.plan.bands().len());
    println!("result_bytes {:e}", choice.estimate.formula_bytes as f64);
    pace
}

async fn simulate(world: Arc<World>, job: circum_proto::Job) {
    let mut postgres = PrivatePostgres::initialised().unwrap();
    // The clock would make seconds of each wait for the disk.
    postgres.start_with(&["-c", "fsync=off"]).unwrap();
    let (data, loopback) = (tempfile::tempdir_in("/dev/shm").unwrap(), ([127, 0, 0, 1], 0).into());
    let settings = Settings {
        is_direct: true,
        listen: loopback,
        http: loopback,
        lease: Duration::from_secs(3600),
        plans: Plans::made_by(hollow::planner),
        ..Settings::new(CATALOG, postgres.url(), data.path().to_string_lossy().into())
    };
    let server = Server::start(settings).await.unwrap();
    let mut nodes = Vec::new();
    for number in 0..world.scenario.nodes {
        nodes.push(Node::join(Arc::clone(&world), number, server.grpc_url.clone()).await);
    }

    let mut jobs = JobsClient::connect(server.grpc_url.clone()).await.unwrap();
    jobs.submit(SubmitRequest { job: Some(job), ignore_disk: true, ..Default::default() })
        .await
        .unwrap();
    let started = Instant::now();
    nodes.into_iter().for_each(|node| drop(tokio::spawn(node.work())));
    let database = sqlx::PgPool::connect(&postgres.url()).await.unwrap();
    let ending = "SELECT error FROM jobs WHERE state <> 'running'";
    loop {
        tokio::time::sleep(Duration::from_millis(50)).await;
        assert!(!HAS_PANICKED.load(Relaxed));
        if let Some(error) =
            sqlx::query_scalar::<_, Option<String>>(ending).fetch_optional(&database).await.unwrap()
        {
            assert_eq!(error, None);
            break world.report(started.elapsed().as_secs_f64() * world.scenario.speed);
        }
    }
}

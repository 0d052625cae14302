//! Plans with no mathematics in them, and a worker with nothing to compute.

use std::time::{Duration, Instant};

use bytes::Bytes;

use circum_archive::block::{self, Owner};
use circum_engine::*;
use circum_polygon::{FAMILY, PolygonJob};
use circum_proto::work_client::WorkClient;
use circum_proto::{Assignment, ClaimRequest, HeartbeatRequest, UploadRequest, Worker, chunks};
use tonic::transport::Channel;

/// Stage 0 makes one section with this many residues, by the job's number of sides. Stage 1 reads it.
pub const RESIDUES: [(usize, u64); 3] = [(3, 0), (4, (64 << 20) / 6), (5, (1 << 30) / 6)];

const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(2);

pub const CATALOG: Catalog = Catalog(&[Family { plans: &["synthetic"], ..FAMILY }]);

struct Synthetic(Job);

pub fn planner(job: &Job) -> Result<Box<dyn Plan>, JobError> {
    let way = Way { plan: Some("synthetic".into()), ..Way::default() };
    Ok(Box::new(Synthetic(Job { way, ..job.clone() })))
}

impl Plan for Synthetic {
    fn job(&self) -> &Job {
        &self.0
    }

    fn unknowns(&self, _: usize) -> Unknowns {
        Unknowns::default()
    }
    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        let residues = self.sections(task)?.iter().sum();
        Ok(Description {
            phase: "idle",
            residues,
            known_degree: None,
            memory: 0,
            work: Work::plain(1.0),
        })
    }
    fn sections(&self, _: TaskId) -> Result<Vec<u64>, TaskError> {
        let sides = PolygonJob::of(&self.0).unwrap().request.polygon.sides();
        let ours = RESIDUES.iter().filter(|(n, _)| *n == sides);
        Ok(ours.map(|&(_, len)| len).collect())
    }
    fn inputs(&self, task: TaskId) -> Vec<Input> {
        Vec::from_iter(
            (task.stage == 1)
                .then_some(Input { task: TaskId { stage: 0, ..task }, sections: 0..1 }),
        )
    }
    fn run(&self, task: TaskId, _: Inputs, _: &Control) -> Result<Block, TaskError> {
        Ok(Block {
            sections: self.sections(task)?.iter().map(|&len| vec![0; len as usize]).collect(),
        })
    }
    fn monomials(&self, _: Part, _: &[Block]) -> Monomials {
        Monomials::new(1, vec![])
    }
    fn residues(&self, _: Part, round: Round) -> Vec<Input> {
        vec![Input { task: TaskId { round, stage: 1, index: 0 }, sections: 0..1 }]
    }
}

/// It has its own connection, and sends the heartbeats that a real worker would.
pub struct Simulated {
    pub client: WorkClient<Channel>,
    pub id: String,
    last_heartbeat: Instant,
}

impl Simulated {
    pub async fn connect(address: String) -> Self {
        let client = WorkClient::connect(address).await.unwrap();
        let mut worker =
            Self { client, id: uuid::Uuid::new_v4().to_string(), last_heartbeat: Instant::now() };
        worker.heartbeat().await;
        worker
    }

    async fn heartbeat(&mut self) {
        let worker =
            Worker { id: self.id.clone(), plans: vec!["synthetic".into()], ..Worker::default() };
        self.client
            .heartbeat(HeartbeatRequest { worker: Some(worker), ..Default::default() })
            .await
            .unwrap();
        self.last_heartbeat = Instant::now();
    }

    pub async fn claim(&mut self) -> Assignment {
        let request =
            ClaimRequest { worker_id: self.id.clone(), wait_seconds: 1.0, ..Default::default() };
        self.client
            .claim(request)
            .await
            .unwrap()
            .into_inner()
            .assignment
            .expect("the queue is not empty")
    }

    pub async fn complete_a_task(&mut self) {
        if self.last_heartbeat.elapsed() >= HEARTBEAT_INTERVAL {
            self.heartbeat().await;
        }
        let assignment = self.claim().await;
        let ((job, task), attempt) = (assignment.read(CATALOG).unwrap(), assignment.attempt);
        let block = Synthetic(job.clone())
            .run(task, Inputs::default(), &Control::new(circum_algebra::kernel::Kernel::best()))
            .unwrap();
        let bytes = Bytes::from(block::encode(&block, Owner::new(&job, task)));
        let requests = chunks(bytes).map(move |chunk| UploadRequest {
            attempt: attempt.clone(),
            chunk: Some(chunk),
            offset: None,
        });
        self.client.upload(futures::stream::iter(requests)).await.unwrap();
    }
}

//! A worker that a test drives call by call, and that can misbehave.

use circum_algebra::kernel::Kernel;
use circum_archive::block::{self, Owner};
use circum_engine::{Block, Control, Input, Inputs, Job, TaskId};
use circum_library::CATALOG;
use circum_proto::work_client::WorkClient;
use circum_proto::*;
use tonic::Status;
use tonic::transport::Channel;

use crate::{block_on, eventually};

pub struct Puppet {
    pub client: WorkClient<Channel>,
    pub declaration: Worker,
    pub channel: Channel,
    /// If it says that it uses the store itself.
    pub reach: Option<Reach>,
}

/// A claimed task, and its right block.
pub struct Held {
    pub attempt: Option<Attempt>,
    pub task: TaskId,
    pub block: Block,
    owner: Owner,
}

impl Held {
    pub fn bytes(&self) -> Vec<u8> {
        block::encode(&self.block, self.owner)
    }

    /// Changes one number. The checksums will be right.
    pub fn falsify(&mut self) {
        let section = self.block.sections.iter_mut().rfind(|section| !section.is_empty()).unwrap();
        section[0] ^= 1;
    }
}

impl Puppet {
    pub fn new(address: &str, name: &str) -> Self {
        let declaration = Worker {
            id: uuid::Uuid::new_v4().to_string(),
            name: name.into(),
            plans: CATALOG.plans().into_iter().map(Into::into).collect(),
            threads: 1,
            memory: 1 << 30,
            ..Worker::default()
        };
        let channel =
            block_on(Channel::from_shared(address.to_owned()).unwrap().connect()).unwrap();
        Self { client: WorkClient::new(channel.clone()), declaration, channel, reach: None }
    }

    pub fn heartbeat(&self, held: Option<&Held>) -> Result<HeartbeatResponse, Status> {
        let attempt = held.and_then(|held| held.attempt.clone());
        let request = HeartbeatRequest {
            worker: Some(self.declaration.clone()),
            attempt,
            progress: 0.5,
            reach: self.reach.clone(),
            ..Default::default()
        };
        Ok(block_on(self.client.clone().heartbeat(request))?.into_inner())
    }

    /// A bare claim, which does not wait.
    pub fn ask(&self, request: ClaimRequest) -> ClaimResponse {
        let request = ClaimRequest { worker_id: self.declaration.id.clone(), ..request };
        block_on(self.client.clone().claim(request)).unwrap().into_inner()
    }

    fn assignment(&self) -> Result<Option<(Option<Attempt>, Job, TaskId)>, Status> {
        self.heartbeat(None)?;
        let request = ClaimRequest {
            worker_id: self.declaration.id.clone(),
            wait_seconds: 0.1,
            ..Default::default()
        };
        let claimed = block_on(self.client.clone().claim(request))?.into_inner().assignment;
        let Some(assignment) = claimed else { return Ok(None) };
        if assignment.job.as_ref().is_some_and(|job| job.problem.is_some()) {
            return assignment
                .read(CATALOG)
                .map(|(job, task)| Some((assignment.attempt, job, task)));
        }
        // For a polygon it is like a worker of release 0.1: it knows neither proofs nor stored cuts.
        let job = circum_proto::Job { proved: false, ..assignment.job.unwrap() }.read(CATALOG)?;
        Ok(Some((assignment.attempt, job, assignment.task.unwrap().into())))
    }

    /// Claims a task, and is never heard of again. False if there was none.
    pub fn take_and_die(self) -> bool {
        matches!(self.assignment(), Ok(Some(_)))
    }

    pub fn download(&self, attempt: &Option<Attempt>, input: &Input) -> Result<Vec<u8>, Status> {
        let request = DownloadRequest {
            attempt: attempt.clone(),
            task: Some(input.task.into()),
            first_section: input.sections.start as u32,
            sections: input.sections.len() as u32,
            offset: 0,
        };
        block_on(receive(self.client.clone().download(request)))
    }

    /// A task that is ready now, with a block of the right shape and made-up numbers.
    pub fn claim_without_computing(&self) -> Held {
        let (attempt, job, task) = self.assignment().unwrap().unwrap();
        let lens = job.plan().unwrap().sections(task).unwrap();
        let block = Block { sections: lens.into_iter().map(|len| (0..len).collect()).collect() };
        Held { attempt, task, block, owner: Owner::new(&job, task) }
    }

    pub fn try_claim(&self) -> Result<Option<Held>, Status> {
        let Some((attempt, job, task)) = self.assignment()? else { return Ok(None) };
        let download = |input: &Input| {
            let bytes = self.download(&attempt, input)?;
            Ok(block::decode_excerpt(bytes, Owner::new(&job, input.task), &input.sections).unwrap())
        };
        let plan = job.plan().unwrap();
        let blocks = plan.inputs(task).iter().map(download).collect::<Result<_, Status>>()?;
        let known = plan.describe(task).unwrap().known_degree.map(|degree| {
            let request =
                DownloadKnownRequest { attempt: attempt.clone(), degree: degree as u32, part: 0 };
            let bytes = block_on(receive(self.client.clone().download_known(request)));
            circum_archive::part::decode(&bytes.unwrap()).unwrap()
        });
        let inputs = Inputs { blocks, known: Vec::from_iter(known) };
        let block = plan.run(task, inputs, &Control::new(Kernel::best())).unwrap();
        Ok(Some(Held { attempt, task, block, owner: Owner::new(&job, task) }))
    }

    pub fn claim(&self) -> Held {
        let mut held = None;
        eventually("there is a task", || {
            held = self.try_claim().unwrap();
            held.is_some()
        });
        held.unwrap()
    }

    pub fn send(&self, attempt: Option<Attempt>, chunks: Vec<Chunk>) -> Result<(), Status> {
        let requests = chunks.into_iter().map(move |chunk| UploadRequest {
            attempt: attempt.clone(),
            chunk: Some(chunk),
            offset: None,
        });
        block_on(self.client.clone().upload(futures::stream::iter(requests))).map(drop)
    }

    pub fn upload(&self, held: &Held, bytes: Vec<u8>) -> Result<(), Status> {
        self.send(held.attempt.clone(), chunks(bytes.into()).collect())
    }

    pub fn finish(&self, held: &Held) -> Result<(), Status> {
        self.upload(held, held.bytes())
    }

    pub fn fail(&self, held: &Held, cause: &str) -> Result<(), Status> {
        let request =
            FailRequest { attempt: held.attempt.clone(), cause: cause.into(), unreadable: None };
        block_on(self.client.clone().fail(request)).map(drop)
    }
}

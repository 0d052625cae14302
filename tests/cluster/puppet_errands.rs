//! A puppet that uses the store itself, and runs errands.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use bytes::Bytes;
use circum_algebra::kernel::Kernel;
use circum_archive::block::{Header, Owner};
use circum_archive::{part, sealed};
use circum_engine::{Block, Control, Input, Plan, TaskError};
use circum_errand::{Runner, Storage};
use circum_library::CATALOG;
use circum_proto::direct_client::DirectClient;
use circum_proto::errand::Order;
use circum_proto::locate_request::Object;
use circum_proto::*;
use tonic::Status;
use tonic::transport::Channel;

use crate::http::http_client;
use crate::puppet::Puppet;
use crate::{block_on, eventually};

pub struct DirectPuppet {
    pub puppet: Puppet,
    /// The store, if it is a directory.
    data: PathBuf,
}

/// An errand whose arithmetic is done.
pub struct HeldErrand {
    pub attempt: Option<Attempt>,
    pub order: Order,
    pub findings: Findings,
    pub parts: Vec<(PartId, Vec<u8>)>,
}

struct Reading<'a> {
    puppet: &'a DirectPuppet,
    attempt: &'a Option<Attempt>,
    plan: &'a dyn Plan,
    saved: Mutex<Vec<(PartId, Vec<u8>)>>,
}

impl Storage for Reading<'_> {
    type Error = TaskError;

    fn block(&self, input: &Input) -> Result<Block, TaskError> {
        let bytes = self
            .puppet
            .read(self.attempt, Object::Block(input.task.into()))
            .ok_or(TaskError::Cancelled)?;
        let header = Header::parse_alone(&bytes, Owner::new(self.plan.job(), input.task)).unwrap();
        Ok(header
            .decode(
                &input.sections,
                &bytes[header.locate(&input.sections).unwrap().start as usize..],
            )
            .unwrap())
    }

    fn part(&self, part: &LiftedPart) -> Result<Option<Bytes>, TaskError> {
        self.puppet
            .read(self.attempt, Object::Part(part.object.clone()))
            .map(Some)
            .ok_or(TaskError::Cancelled)
    }

    fn save(&self, part: PartId, bytes: Bytes) -> Result<(), TaskError> {
        self.saved.lock().unwrap().push((part, bytes.into()));
        Ok(())
    }
}

impl HeldErrand {
    /// Changes one number. A part's checksums will be right.
    pub fn falsify(&mut self) {
        self.findings.sums.iter_mut().take(1).for_each(|sums| sums.values[0] ^= 1);
        let Some((id, bytes)) = self.parts.iter_mut().max_by_key(|(_, bytes)| bytes.len()) else {
            return;
        };
        let Some(claim) = self.findings.parts.iter_mut().find(|part| part.id == Some(*id)) else {
            return;
        };
        let top = bytes.last_mut().unwrap();
        *top = *top % 255 + 1;
        claim.sha256 = sealed::sha256(bytes);
        claim.version_1_sha256 = sealed::sha256(&part::in_version_1(bytes).unwrap());
    }
}

impl DirectPuppet {
    pub fn new(address: &str, name: &str, data: &Path) -> Self {
        Self {
            puppet: Puppet { reach: Some(Reach::default()), ..Puppet::new(address, name) },
            data: data.into(),
        }
    }

    fn client(&self) -> DirectClient<Channel> {
        DirectClient::new(self.puppet.channel.clone())
    }

    fn read(&self, attempt: &Option<Attempt>, object: Object) -> Option<Bytes> {
        let request = LocateRequest { attempt: attempt.clone(), object: Some(object) };
        let location = block_on(self.client().locate(request)).ok()?.into_inner().location?;
        let locate_response::Location::Stored(place) = location else { return None };
        match place.kind? {
            place::Kind::Path(path) => std::fs::read(self.data.join(path)).ok().map(Bytes::from),
            place::Kind::Url(url) => block_on(async {
                http_client().build()?.get(url).send().await?.error_for_status()?.bytes().await
            })
            .ok(),
        }
    }

    /// The place of an object of one piece.
    pub fn stage(
        &self,
        attempt: &Option<Attempt>,
        part: Option<PartId>,
        bytes: &[u8],
    ) -> Result<Place, Status> {
        let request = StageRequest { attempt: attempt.clone(), part, bytes: bytes.len() as u64 };
        Ok(block_on(self.client().stage(request))?.into_inner().places.remove(0))
    }

    /// Unlike a real worker, it creates a file that is missing. Returns the tag, if the store takes the bytes.
    pub fn write(&self, place: &Place, bytes: &[u8]) -> Option<String> {
        match place.kind.as_ref()? {
            place::Kind::Path(path) => {
                std::fs::write(self.data.join(path), bytes).ok().map(|()| String::new())
            }
            place::Kind::Url(url) => {
                let answer = block_on(async {
                    http_client().build()?.put(url).body(bytes.to_vec()).send().await
                });
                Some(
                    answer
                        .ok()?
                        .error_for_status()
                        .ok()?
                        .headers()
                        .get("etag")?
                        .to_str()
                        .ok()?
                        .into(),
                )
            }
        }
    }

    /// Stages, writes and seals an object, and returns where it wrote.
    pub fn store(
        &self,
        attempt: &Option<Attempt>,
        part: Option<PartId>,
        bytes: &[u8],
    ) -> Result<Place, Status> {
        let place = self.stage(attempt, part, bytes)?;
        let tags = vec![self.write(&place, bytes).ok_or(Status::unavailable("the store refuses"))?];
        block_on(self.client().seal(SealRequest { attempt: attempt.clone(), part, tags }))
            .map(|_| place)
    }

    pub fn finish(
        &self,
        attempt: &Option<Attempt>,
        findings: Option<Findings>,
    ) -> Result<(), Status> {
        let result = findings.map(finish_request::Result::Findings);
        block_on(self.client().finish(FinishRequest { attempt: attempt.clone(), result })).map(drop)
    }

    /// `None` if there is none within a second, or if a call fails.
    pub fn try_errand(&self, wants_check: bool) -> Option<HeldErrand> {
        self.puppet.heartbeat(None).ok()?;
        let worker_id = self.puppet.declaration.id.clone();
        let request =
            ClaimErrandRequest { worker_id, wait_seconds: 1.0, wants_check, holdings: None };
        let answer = block_on(self.client().claim_errand(request)).ok()?.into_inner();
        let (assignment, order) = (answer.assignment?, answer.errand?.order?);
        let plan = &*assignment.read(CATALOG).unwrap().0.plan().unwrap();
        let storage =
            Reading { puppet: self, attempt: &assignment.attempt, plan, saved: Mutex::default() };
        let findings = Runner { plan, storage: &storage, control: &Control::new(Kernel::best()) }
            .run(&order)
            .ok()?;
        let parts = storage.saved.into_inner().unwrap();
        Some(HeldErrand { attempt: assignment.attempt, order, findings, parts })
    }

    pub fn errand(&self, wants_check: bool) -> HeldErrand {
        let mut held = None;
        eventually("there is an errand", || {
            held = self.try_errand(wants_check);
            held.is_some()
        });
        held.unwrap()
    }

    /// Returns where it wrote the parts.
    pub fn finish_errand(&self, held: &HeldErrand) -> Result<Vec<Place>, Status> {
        let store = |(id, bytes): &(PartId, Vec<u8>)| self.store(&held.attempt, Some(*id), bytes);
        let places = held.parts.iter().map(store).collect::<Result<_, _>>()?;
        self.finish(&held.attempt, Some(held.findings.clone())).map(|()| places)
    }

    /// Runs tasks, through the coordinator, until none is ready.
    pub fn sample_all(&self) {
        while let Some(held) = self.puppet.try_claim().unwrap() {
            self.puppet.finish(&held).unwrap();
        }
    }

    pub fn leave(&self) {
        let request = LeaveRequest { worker_id: self.puppet.declaration.id.clone() };
        let _ = block_on(self.puppet.client.clone().leave(request));
    }
}

//! Reading and writing the store's objects without the coordinator, which only says where they are.
//!
//! An object moves in *pieces*, several at once. A piece that fails is tried again at a place that is asked
//! for anew, which also replaces a URL that has expired.

mod reach;
mod scratch;
mod spot;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use circum_archive::block::Header;
use circum_proto::direct_client::DirectClient;
use circum_proto::locate_request::Object;
use circum_proto::locate_response::Location;
use circum_proto::{
    Attempt, FinishRequest, KeptBlock, LocateRequest, PartId, SealRequest, Service, StageRequest,
    finish_request, within,
};
use futures::future::try_join_all;
use tokio::sync::{Mutex, Semaphore};
use tonic::{Response, Status};

use crate::Worker;
use crate::lease::Lease;
use crate::transfer::insist;
pub use reach::Reach;
pub use scratch::Scratch;
use spot::Spot;
pub use spot::{Fault, Source};

/// In each direction. One request to S3 moves about 90 MB/s, so this many fill a link of 10 Gbit/s.
const CONCURRENT_PIECES: usize = 16;
const READ_PIECE: usize = 8 << 20;

/// The pause after each failure of a piece, in milliseconds. The failure after the last is final.
const PAUSES: [u64; 6] = [0, 100, 200, 500, 1000, 2000];

/// The coordinator may itself wait two minutes for the store.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(150);

/// A worker's own access to the store, and its own disk.
pub struct Access {
    pub reach: Reach,
    pub scratch: Option<Scratch>,
    reads: Semaphore,
    writes: Semaphore,
}

/// The transfers of one attempt.
#[derive(Clone, Copy)]
pub struct Transfers<'a> {
    pub worker: &'a Worker,
    pub lease: &'a Lease,
    /// Whether to keep trying for as long as the lease lasts, since nobody else can do the work.
    pub is_persistent: bool,
}

/// An object to read, and where it was last said to be.
pub struct Located {
    object: Object,
    spot: Answer<Spot>,
}

/// A coordinator's answer, which serves until a transfer fails.
struct Answer<T>(Mutex<Option<Arc<T>>>);

impl Access {
    pub fn new(data: Option<PathBuf>, scratch: Option<Scratch>) -> Self {
        let [reads, writes] = [(); 2].map(|()| Semaphore::new(CONCURRENT_PIECES));
        Self { reach: Reach::new(data), scratch, reads, writes }
    }

    /// The attempts whose blocks it keeps.
    pub fn kept(&self) -> Vec<Attempt> {
        self.scratch.as_ref().map(Scratch::kept).unwrap_or_default()
    }

    /// The bytes of blocks that it offers to keep. A band is wasted on a worker that cannot store the lifted parts.
    pub fn scratch_bytes(&self) -> u64 {
        self.scratch.as_ref().filter(|_| !self.reach.is_in_doubt()).map_or(0, |it| it.room)
    }

    fn scratch(&self) -> Result<&Scratch, Fault> {
        self.scratch.as_ref().ok_or_else(|| Fault::Missing("the scratch directory".into()))
    }
}

impl Located {
    pub fn new(object: Object) -> Self {
        Self { object, spot: Answer(Mutex::default()) }
    }
}

impl<T> Answer<T> {
    async fn get(&self, ask: impl Future<Output = Result<T, Fault>>) -> Result<Arc<T>, Fault> {
        let mut slot = self.0.lock().await;
        match &*slot {
            Some(known) => Ok(Arc::clone(known)),
            None => Ok(Arc::clone(slot.insert(Arc::new(ask.await?)))),
        }
    }

    /// Passes on the `outcome` of a transfer that used `old`.
    async fn noting<R>(&self, old: &Arc<T>, outcome: Result<R, Fault>) -> Result<R, Fault> {
        if outcome.is_err() {
            self.0.lock().await.take_if(|known| Arc::ptr_eq(known, old));
        }
        outcome
    }
}

impl Transfers<'_> {
    /// A block's header, as bytes.
    pub async fn header(self, block: &Located) -> Result<Vec<u8>, Fault> {
        let mut start = vec![0; Header::FIRST_READ as usize];
        let filled = self.read_piece(block, 0, &mut start).await?;
        // If it is no header, parsing it will say so.
        start.resize(Header::len(&start[..filled]).unwrap_or(filled), 0);
        if let Some(rest) = start.get_mut(filled..) {
            self.read(block, filled as u64, rest).await?;
        }
        Ok(start)
    }

    /// Fills `buffer` from an object's `offset` on.
    pub async fn read(self, object: &Located, offset: u64, buffer: &mut [u8]) -> Result<(), Fault> {
        let starts = (offset..).step_by(READ_PIECE);
        let mut reads = Vec::new();
        for (start, piece) in starts.zip(buffer.chunks_mut(READ_PIECE)) {
            reads.push(async move {
                let is_whole = self.read_piece(object, start, piece).await? == piece.len();
                is_whole.then_some(()).ok_or_else(|| Fault::Missing("the end of an object".into()))
            });
        }
        try_join_all(reads).await.map(drop)
    }

    async fn read_piece(
        self,
        object: &Located,
        offset: u64,
        buffer: &mut [u8],
    ) -> Result<usize, Fault> {
        let (_turn, mut failures) = (self.worker.access.reads.acquire().await, 0);
        loop {
            let spot = object.spot.get(self.locate(&object.object)).await?;
            match object.spot.noting(&spot, spot.read(offset, buffer).await).await {
                Ok(filled) => return Ok(self.succeeded(filled)),
                Err(fault) => self.outlast(fault, &mut failures).await?,
            }
        }
    }

    async fn locate(self, object: &Object) -> Result<Spot, Fault> {
        let request = &LocateRequest { attempt: self.attempt(), object: Some(object.clone()) };
        let access = &self.worker.access;
        match self
            .call(|mut client| async move { client.locate(request.clone()).await })
            .await?
            .location
        {
            Some(Location::Kept(attempt)) => Ok(Spot::File(access.scratch()?.path(&attempt))),
            Some(Location::Stored(place)) => access.reach.spot(Some(&place)),
            None => access.reach.spot(None),
        }
    }

    /// Stages, writes and seals one `part`, or else the attempt's block.
    pub async fn write(self, part: Option<PartId>, source: Source) -> Result<(), Fault> {
        let (reach, len, staged) =
            (&self.worker.access.reach, source.len(), Answer(Mutex::default()));
        let request = &StageRequest { attempt: self.attempt(), part, bytes: len };
        let stage = || self.call(|mut client| async move { client.stage(request.clone()).await });
        let write_piece = async |number: usize, range: Range<u64>| {
            let (_turn, mut failures) = (self.worker.access.writes.acquire().await, 0);
            loop {
                let pieces = staged.get(stage()).await?;
                let written =
                    reach.spot(pieces.places.get(number))?.write(&source, range.clone()).await;
                match staged.noting(&pieces, written).await {
                    Ok(tag) => return Ok::<_, Fault>(self.succeeded(tag)),
                    Err(fault) => {
                        if self.is_persistent && failures > 1 {
                            reach.note_failure(&fault);
                        }
                        self.outlast(fault, &mut failures).await?;
                    }
                }
            }
        };
        let step = staged.get(stage()).await?.piece_bytes.max(1);
        let mut writes = Vec::new();
        for (number, start) in (0..len).step_by(step as usize).enumerate() {
            writes.push(write_piece(number, start..len.min(start + step)));
        }
        let request =
            &SealRequest { attempt: self.attempt(), part, tags: try_join_all(writes).await? };
        self.call(|mut client| async move { client.seal(request.clone()).await }).await?;
        reach.note_write();
        Ok(())
    }

    /// Finishes a task, with its `block` in the scratch directory.
    pub async fn keep(self, block: &Bytes) -> Result<(), Fault> {
        let digest = Header::digest(block).expect("the block was just encoded");
        self.worker.access.scratch()?.keep(&self.lease.attempt, block.clone()).await?;
        self.finish(Some(finish_request::Result::Kept(KeptBlock { digest }))).await
    }

    /// Finishes a task with its block, or an errand with a kept one.
    pub async fn store(self, block: Source) -> Result<(), Fault> {
        self.write(None, block).await?;
        self.finish(None).await
    }

    /// Stores the block that an earlier attempt has kept.
    pub async fn hand_in(self, kept: &Attempt) -> Result<(), Fault> {
        let path = self.worker.access.scratch()?.path(kept);
        let len = spot::on_file(&path, |path| path.metadata()).await?.len();
        self.store(Source::File { path, len }).await
    }

    pub async fn finish(self, result: Option<finish_request::Result>) -> Result<(), Fault> {
        let request = &FinishRequest { attempt: self.attempt(), result };
        self.call(|mut client| async move { client.finish(request.clone()).await }).await.map(drop)
    }

    fn attempt(self) -> Option<Attempt> {
        Some(self.lease.attempt.clone())
    }

    async fn call<T, F: Future<Output = Result<Response<T>, Status>>>(
        self,
        call: impl Fn(DirectClient<Service>) -> F,
    ) -> Result<T, Fault> {
        let timed = |service| within(ANSWER_TIMEOUT, call(DirectClient::new(service)));
        Ok(insist(self.worker, self.lease, timed).await?.into_inner())
    }

    fn succeeded<T>(self, outcome: T) -> T {
        self.lease.note_transfer(true);
        outcome
    }

    /// Waits until a piece may be tried again, or gives the `fault` back.
    async fn outlast(self, fault: Fault, failures: &mut usize) -> Result<(), Fault> {
        let pause = match (&fault, PAUSES.get(*failures)) {
            (Fault::Missing(_), _) if *failures > 1 => None,
            (_, None) if self.is_persistent => PAUSES.last(),
            (_, pause) => pause,
        };
        *failures += 1;
        self.lease.note_transfer(false);
        let pause = tokio::time::sleep(Duration::from_millis(*pause.ok_or(fault)?));
        self.lease
            .lost
            .run_until_cancelled(pause)
            .await
            .ok_or_else(|| Status::aborted("the attempt is over").into())
    }
}

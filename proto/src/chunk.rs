//! Long byte strings as streams of checksummed messages.

use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use bytes::Bytes;
use tonic::{Response, Status, Streaming};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Chunk, is_transient, within};

/// Well below gRPC's limit of 4 MiB a message.
pub const MAX_CHUNK: usize = 1 << 20;

/// A stream that is silent for this long is stuck.
const SILENCE: Duration = Duration::from_secs(60);

/// Cuts `bytes` up without copying them.
pub fn chunks(bytes: Bytes) -> impl Iterator<Item = Chunk> {
    (0..bytes.len()).step_by(MAX_CHUNK).map(move |start| {
        let data = bytes.slice(start..bytes.len().min(start + MAX_CHUNK));
        Chunk { checksum: xxh3_64(&data), data }
    })
}

/// Puts together the chunks that a call answers with.
pub async fn receive(
    call: impl Future<Output = Result<Response<Streaming<Chunk>>, Status>>,
) -> Result<Vec<u8>, Status> {
    Download::default().extend(call).await
}

/// The bytes that have arrived so far. They outlast a broken connection.
#[derive(Default)]
pub struct Download(Mutex<Vec<u8>>);

impl Download {
    /// How many there are.
    pub fn offset(&self) -> u64 {
        self.bytes().len() as u64
    }

    /// Calls for the bytes after an offset, and again for as long as broken calls bring more of them.
    pub async fn resume<F>(&self, call: impl Fn(u64) -> F) -> Result<Vec<u8>, Status>
    where
        F: Future<Output = Result<Response<Streaming<Chunk>>, Status>>,
    {
        loop {
            let offset = self.offset();
            match self.extend(call(offset)).await {
                Err(broken) if is_transient(&broken) && self.offset() > offset => {}
                outcome => return outcome,
            }
        }
    }

    async fn extend(
        &self,
        call: impl Future<Output = Result<Response<Streaming<Chunk>>, Status>>,
    ) -> Result<Vec<u8>, Status> {
        let mut stream = within(SILENCE, call).await?.into_inner();
        while let Some(chunk) = within(SILENCE, stream.message()).await? {
            let (data, mut bytes) = (chunk.open()?, self.bytes());
            // Doubling would take address space that no task has asked for.
            if bytes.capacity() - bytes.len() < data.len() {
                let more = data.len() + bytes.len() / 16;
                bytes.reserve_exact(more);
            }
            bytes.extend_from_slice(&data);
        }
        Ok(std::mem::take(&mut self.bytes()))
    }

    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().expect("no holder of the lock panics")
    }
}

impl Chunk {
    /// The data, if it arrived whole. Otherwise the transfer should be repeated.
    pub fn open(self) -> Result<Bytes, Status> {
        match xxh3_64(&self.data) == self.checksum {
            true => Ok(self.data),
            false => Err(Status::unavailable("a chunk was damaged on the way")),
        }
    }
}

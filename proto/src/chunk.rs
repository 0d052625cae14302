//! Long byte strings as streams of checksummed messages.

use std::time::Duration;

use bytes::Bytes;
use tonic::{Response, Status, Streaming};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Chunk, within};

/// Well below gRPC's limit of 4 MiB a message.
const MAX_CHUNK: usize = 1 << 20;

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
    let mut stream = within(SILENCE, call).await?.into_inner();
    let mut bytes = Vec::new();
    while let Some(chunk) = within(SILENCE, stream.message()).await? {
        bytes.extend_from_slice(&chunk.open()?);
    }
    Ok(bytes)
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

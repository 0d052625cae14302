//! Long byte strings as streams of checksummed messages.

use bytes::Bytes;
use tonic::{Status, Streaming};
use xxhash_rust::xxh3::xxh3_64;

use crate::Chunk;

/// Well below gRPC's limit of 4 MiB a message.
const MAX_CHUNK: usize = 1 << 20;

/// Cuts `bytes` up without copying them.
pub fn chunks(bytes: Bytes) -> impl Iterator<Item = Chunk> {
    (0..bytes.len()).step_by(MAX_CHUNK).map(move |start| {
        let data = bytes.slice(start..bytes.len().min(start + MAX_CHUNK));
        Chunk { checksum: xxh3_64(&data), data }
    })
}

/// Puts a stream of chunks together again.
pub async fn receive(mut stream: Streaming<Chunk>) -> Result<Vec<u8>, Status> {
    let mut bytes = Vec::new();
    while let Some(chunk) = stream.message().await? {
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

//! Streaming an object into the store.

use std::sync::Arc;

use bytes::Bytes;
use futures::TryFutureExt;
use object_store::Result;
use object_store::buffered::BufWriter;
use tokio::io::AsyncWriteExt;
use tokio::sync::OwnedSemaphorePermit;

use super::failure::{io_failure, noted, within};
use super::uncached::Uncached;
use super::{DEADLINE, PIECE, PROBE_DEADLINE, Store, Troubles, WRITE_FAILURE};

/// S3 takes no more in one upload.
const MOST_PIECES: u64 = 10_000;

/// Nothing shows under its name until it is finished.
pub struct Writer {
    sink: Sink,
    troubles: Arc<Troubles>,
}

enum Sink {
    /// With the spare requests that it has taken.
    Object {
        writer: Box<BufWriter>,
        _spare: Vec<OwnedSemaphorePermit>,
    },
    File(Uncached),
}

impl Store {
    /// For an object that is to have `len` bytes.
    pub fn writer(&self, name: &str, len: u64) -> Writer {
        let sink = match self.directory() {
            Some(directory) if len > PIECE as u64 => {
                Sink::File(Uncached::create(directory.join(name)))
            }
            _ => {
                let piece = len.div_ceil(MOST_PIECES).max(PIECE as u64);
                let spare = self.take_requests(len.div_ceil(piece).saturating_sub(2));
                let writer = BufWriter::with_capacity(
                    Arc::clone(&self.objects),
                    name.into(),
                    piece as usize,
                );
                Sink::Object {
                    writer: writer.with_max_concurrency(2 + spare.len()).into(),
                    _spare: spare,
                }
            }
        };
        Writer { sink, troubles: Arc::clone(&self.troubles) }
    }
}

impl Writer {
    pub async fn put(&mut self, bytes: Bytes) -> Result<()> {
        let outcome = match &mut self.sink {
            Sink::Object { writer, .. } => within(DEADLINE, writer.put(bytes)).await,
            Sink::File(file) => within(DEADLINE, file.put(&bytes).map_err(io_failure)).await,
        };
        // It may only have been buffered, so success shows nothing about the store.
        outcome.or_else(|failure| noted(&self.troubles.writes, WRITE_FAILURE, Err(failure)))
    }

    pub async fn finish(self) -> Result<()> {
        let finishing = async {
            match self.sink {
                Sink::Object { mut writer, .. } => writer.shutdown().await,
                Sink::File(file) => file.finish().await,
            }
        };
        noted(
            &self.troubles.writes,
            WRITE_FAILURE,
            within(DEADLINE, finishing.map_err(io_failure)).await,
        )
    }

    /// Whatever this fails to remove goes with the job's folder, or by the bucket's rule.
    pub async fn abandon(self) {
        let _ = match self.sink {
            Sink::Object { mut writer, .. } => within(PROBE_DEADLINE, writer.abort()).await,
            Sink::File(file) => within(PROBE_DEADLINE, file.abandon().map_err(io_failure)).await,
        };
    }
}

#[cfg(test)]
mod tests {
    use futures::TryStreamExt;
    use uuid::Uuid;

    use super::super::location;
    use super::*;

    #[tokio::test]
    async fn an_object_is_whole_on_either_side_of_a_chunk_and_of_a_piece() {
        let directory = tempfile::tempdir().unwrap();
        let store =
            Store::new(location::open(directory.path().to_str().unwrap(), Uuid::nil()).unwrap());
        for len in
            [1 << 20, PIECE, 3 * PIECE / 2].into_iter().flat_map(|size| [size - 1, size, size + 1])
        {
            let (name, bytes) =
                (len.to_string(), Bytes::from_iter((0..len).map(|place| (place % 251) as u8)));
            let mut writer = store.writer(&name, len as u64);
            for chunk in circum_proto::chunks(bytes.clone()) {
                writer.put(chunk.open().unwrap()).await.unwrap();
            }
            writer.finish().await.unwrap();
            let pieces: Vec<_> = store.read(&name, 0..len as u64).try_collect().await.unwrap();
            assert!(pieces.concat() == bytes, "{len}");
        }
    }
}

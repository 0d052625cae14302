//! A block on its way into the store, and those that are kept so that a broken upload can go on.

use std::collections::HashMap;
use std::sync::{Arc, MutexGuard};
use std::time::{Duration, Instant};

use bytes::Bytes;
use circum_archive::Inspector;
use tokio::sync::Mutex;
use tonic::Status;

use crate::error::{Error, Result};
use crate::queue::leased::AttemptKey;
use crate::queue::transitions::Stored;
use crate::store::{Store, Writer};

/// How long an upload is kept after its last byte.
const KEPT_FOR: Duration = Duration::from_secs(300);

/// Each holds a buffer. Beyond this many that no call is feeding, the idlest are given up.
const MOST_KEPT: usize = 32;

/// Several calls may feed it, since the coordinator can be the last to learn that a connection broke.
/// They all bring the same bytes, so whichever has the next ones adds them.
pub struct Partial(Mutex<Option<State>>);

struct State {
    name: String,
    inspector: Inspector,
    writer: Writer,
    last_fed: Instant,
}

pub fn gone() -> Error {
    Status::unavailable("the beginning of the upload is no longer here").into()
}

impl Partial {
    pub fn new(store: &Store, name: String, inspector: Inspector) -> Arc<Self> {
        let state = State {
            writer: store.writer(&name, inspector.expected_len()),
            name,
            inspector,
            last_fed: Instant::now(),
        };
        Arc::new(Self(Mutex::new(Some(state))))
    }

    /// Takes what is new of the `piece` that starts at `offset`. A failure ends the upload.
    pub async fn feed(&self, offset: u64, piece: Bytes) -> Result<()> {
        let mut slot = self.0.lock().await;
        let state = slot.as_mut().ok_or_else(gone)?;
        let known = state.inspector.position().checked_sub(offset).ok_or_else(gone)?;
        let new = piece.slice(known.min(piece.len() as u64) as usize..);
        let outcome = match state.inspector.inspect(&new) {
            Ok(()) => state.writer.put(new).await.map_err(Error::from),
            Err(damage) => Err(Error::Malformed(damage)),
        };
        state.last_fed = Instant::now();
        if let Some(state) = slot.take_if(|_| outcome.is_err()) {
            state.writer.abandon().await;
        }
        outcome
    }

    /// How many bytes it has, and how many it is to have.
    pub async fn extent(&self) -> Option<(u64, u64)> {
        let slot = self.0.lock().await;
        slot.as_ref()
            .map(|State { inspector, .. }| (inspector.position(), inspector.expected_len()))
    }

    pub async fn finish(&self) -> Result<Stored> {
        let State { name, inspector, writer, .. } = self.0.lock().await.take().ok_or_else(gone)?;
        match inspector.finish() {
            Ok(digest) => Ok(writer.finish().await.map(|()| Stored { name, digest })?),
            Err(damage) => {
                writer.abandon().await;
                Err(Error::Malformed(damage))
            }
        }
    }

    pub async fn abandon(&self) {
        let state = self.0.lock().await.take();
        if let Some(state) = state {
            state.writer.abandon().await;
        }
    }

    fn idle_for(&self) -> Duration {
        let Ok(slot) = self.0.try_lock() else { return Duration::ZERO };
        slot.as_ref().map_or(Duration::MAX, |state| state.last_fed.elapsed())
    }
}

/// The uploads to this coordinator that can be resumed. Losing one only costs its bytes again.
#[derive(Default)]
pub struct Resumable(std::sync::Mutex<HashMap<AttemptKey, Arc<Partial>>>);

impl Resumable {
    pub fn find(&self, attempt: AttemptKey) -> Option<Arc<Partial>> {
        self.all().get(&attempt).cloned()
    }

    pub async fn keep(&self, attempt: AttemptKey, partial: &Arc<Partial>) {
        let replaced = self.all().insert(attempt, Arc::clone(partial));
        if let Some(replaced) = replaced {
            replaced.abandon().await;
        }
    }

    /// Where a worker is to go on. It is left at least one byte, so that it has something to send.
    pub async fn offset(&self, attempt: AttemptKey) -> u64 {
        let Some(partial) = self.find(attempt) else { return 0 };
        partial.extent().await.map_or(0, |(received, expected)| received.min(expected - 1))
    }

    /// Forgets those that have ended, and gives up those that nobody has come back for.
    pub async fn expire(&self) {
        let expired: Vec<_> = {
            let mut all = self.all();
            let unfed = all.iter().filter(|(_, partial)| Arc::strong_count(partial) == 1);
            let mut by_age = Vec::from_iter(unfed.map(|(&key, partial)| (partial.idle_for(), key)));
            by_age.sort_by_key(|&(idle, _)| idle);
            let fresh = by_age.partition_point(|&(idle, _)| idle < KEPT_FOR).min(MOST_KEPT);
            by_age[fresh..].iter().filter_map(|(_, key)| all.remove(key)).collect()
        };
        for partial in expired {
            partial.abandon().await;
        }
    }

    fn all(&self) -> MutexGuard<'_, HashMap<AttemptKey, Arc<Partial>>> {
        self.0.lock().expect("no holder of the lock panics")
    }
}

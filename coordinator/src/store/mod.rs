//! The block store: a directory or an S3 bucket, with a folder for each database.
//!
//! No name is ever written with two different contents, so a late writer can do no harm. Every
//! operation has a deadline, and its failure is remembered for status.

mod blocks;
mod direct;
mod failure;
mod identity;
mod location;
mod uncached;
mod writer;

use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use circum_archive::{NoRoom, ensure_room, free_space};

use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryFutureExt, TryStreamExt};
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt};
use tokio::fs;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::error::Result;
use crate::names::part_name;
use crate::trouble::{Ailment, Trouble};
pub use direct::Staged;
use failure::{io_failure, noted, within};
use location::{Medium, Opened};
pub use writer::Writer;

/// Objects are read and written in pieces of this size, which bounds the memory of a transfer.
/// S3 takes no parts under 5 MiB.
pub const PIECE: usize = 8 << 20;

/// One request to S3 moves about 90 MB/s, so this many fill a link of 10 Gbit/s.
const SPARE_REQUESTS: usize = 15;

/// An empty object that shows that this is the database's store, and that it is mounted.
const MARKER: &str = "circum-store-1";

/// For one operation on at most one piece, with its retries. A hung file system never answers.
const DEADLINE: Duration = Duration::from_secs(120);
const PROBE_DEADLINE: Duration = Duration::from_secs(8);

/// Unless the same kind of operation succeeds first.
const TROUBLE_LASTS: Duration = Duration::from_secs(60);

const READ_FAILURE: &str = "the block store cannot be read";
const WRITE_FAILURE: &str = "the block store cannot be written to";

#[derive(Clone)]
pub struct Store {
    objects: Arc<dyn ObjectStore>,
    medium: Medium,
    /// The requests to a bucket that transfers may make beyond their first few.
    spare_requests: Arc<Semaphore>,
    troubles: Arc<Troubles>,
}

/// A file in a job's folder of parts.
pub struct Listed {
    pub name: String,
    pub bytes: u64,
    pub changed: SystemTime,
}

struct Troubles {
    probes: Trouble,
    reads: Trouble,
    writes: Trouble,
}

impl Store {
    fn new(Opened { objects, medium }: Opened) -> Self {
        let [probes, reads, writes] = [(); 3].map(|()| Trouble::lasting(TROUBLE_LASTS));
        let troubles = Arc::new(Troubles { probes, reads, writes });
        Self { objects, medium, spare_requests: Semaphore::new(SPARE_REQUESTS).into(), troubles }
    }

    /// This database's folder, if the store is a directory.
    fn directory(&self) -> Option<&std::path::Path> {
        match &self.medium {
            Medium::Directory(path) => Some(path),
            Medium::Bucket(..) => None,
        }
    }

    /// Takes up to `wanted` spare requests, without waiting: many transfers fill the link together anyway.
    fn take_requests(&self, wanted: u64) -> Vec<OwnedSemaphorePermit> {
        let wanted = if self.directory().is_some() { 0 } else { wanted };
        (0..wanted)
            .map_while(|_| Arc::clone(&self.spare_requests).try_acquire_owned().ok())
            .collect()
    }

    /// Looks whether the store is there, for [`Self::outage`] to tell.
    pub async fn probe(&self) -> object_store::Result<()> {
        let found = within(PROBE_DEADLINE, self.objects.head(&MARKER.into())).await;
        let found = found.map(drop).map_err(|error| match error {
            object_store::Error::NotFound { .. } => {
                io_failure(io::Error::other("its marker is gone; is it mounted?"))
            }
            other => other,
        });
        noted(&self.troubles.probes, "the block store does not answer", found)
    }

    /// Why nothing can be stored.
    pub fn outage(&self) -> Option<Ailment> {
        self.troubles.writes.recent().or_else(|| self.troubles.probes.recent())
    }

    /// Why something could not be read.
    pub fn read_trouble(&self) -> Option<Ailment> {
        self.troubles.reads.recent()
    }

    /// A bucket always has room.
    pub fn ensure_room(&self, needed: u64) -> Result<(), NoRoom> {
        self.directory().map_or(Ok(()), |directory| ensure_room(directory, needed))
    }

    /// `None` for a bucket.
    pub fn free_space(&self) -> Option<u64> {
        self.directory().and_then(free_space)
    }

    pub async fn put(&self, name: &str, bytes: Bytes) -> object_store::Result<()> {
        self.writing(self.objects.put(&name.into(), bytes.into())).await.map(drop)
    }

    async fn writing<T>(
        &self,
        write: impl Future<Output = object_store::Result<T>>,
    ) -> object_store::Result<T> {
        noted(&self.troubles.writes, WRITE_FAILURE, within(DEADLINE, write).await)
    }

    async fn reading<T>(
        &self,
        read: impl Future<Output = object_store::Result<T>>,
    ) -> object_store::Result<T> {
        noted(&self.troubles.reads, READ_FAILURE, within(DEADLINE, read).await)
    }

    /// `None` if there is no such object.
    pub async fn size(&self, name: &str) -> object_store::Result<Option<u64>> {
        match self.reading(self.objects.head(&name.into())).await {
            // In a store that is not mounted, everything is missing.
            Err(object_store::Error::NotFound { .. }) if name != MARKER => {
                self.probe().await.map(|()| None)
            }
            Err(object_store::Error::NotFound { .. }) => Ok(None),
            other => Ok(Some(other?.size)),
        }
    }

    /// Streams a range of an object.
    pub fn read(
        &self,
        name: &str,
        range: Range<u64>,
    ) -> BoxStream<'static, object_store::Result<Bytes>> {
        let (store, path) = (self.clone(), Path::from(name));
        let starts = (range.start..range.end).step_by(PIECE);
        let spare = self.take_requests(starts.clone().count().saturating_sub(1) as u64);
        let at_once = 1 + spare.len();
        let piece = move |start: u64| {
            let _held = &spare;
            let (store, path) = (store.clone(), path.clone());
            async move {
                store
                    .reading(
                        store.objects.get_range(&path, start..range.end.min(start + PIECE as u64)),
                    )
                    .await
            }
        };
        stream::iter(starts).map(piece).buffered(at_once).boxed()
    }

    /// All of an object. `None` if there is none of that `len`.
    pub async fn whole(&self, name: &str, len: u64) -> object_store::Result<Option<Bytes>> {
        if self.size(name).await? != Some(len) {
            return Ok(None);
        }
        let pieces: Vec<_> = self.read(name, 0..len).try_collect().await?;
        Ok(Some(pieces.concat().into()))
    }

    /// What a job has in its folder of parts, with the half-written files of a killed coordinator.
    pub async fn parts(&self, job_id: i64) -> Result<Vec<Listed>> {
        let folder = part_name(job_id, "");
        if let Some(directory) = self.directory() {
            let listing = list_directory(directory.join(folder)).map_err(io_failure);
            return Ok(within(DEADLINE, listing).await?);
        }
        let listing = self.objects.list(Some(&folder.into())).map_ok(|object| Listed {
            name: object.location.filename().unwrap_or_default().into(),
            bytes: object.size,
            changed: object.last_modified.into(),
        });
        Ok(within(DEADLINE, listing.try_collect()).await?)
    }

    /// Deletes an object, or a folder if `name` ends in a slash. It need not exist. A folder that
    /// takes too long is left partly deleted.
    pub async fn delete(&self, name: &str) -> Result<()> {
        let deletion = async {
            match (name.ends_with('/'), self.directory()) {
                // The library neither lists nor deletes half-written files.
                (true, Some(directory)) => {
                    unless_missing(fs::remove_dir_all(directory.join(name)).await)
                        .map_err(io_failure)
                }
                (false, Some(directory)) => {
                    unless_missing(fs::remove_file(directory.join(name)).await).map_err(io_failure)
                }
                (false, None) => self.objects.delete(&name.into()).await,
                (true, None) => {
                    let names = self.objects.list(Some(&name.into())).map_ok(|meta| meta.location);
                    self.objects.delete_stream(names.boxed()).try_for_each(async |_| Ok(())).await
                }
            }
        };
        match within(DEADLINE, deletion).await {
            Err(object_store::Error::NotFound { .. }) => Ok(()),
            other => Ok(other?),
        }
    }
}

fn unless_missing(change: io::Result<()>) -> io::Result<()> {
    match change {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

/// A file that goes meanwhile is left out, and a directory that is missing is empty.
async fn list_directory(path: PathBuf) -> io::Result<Vec<Listed>> {
    let describe = |entry: std::fs::DirEntry| {
        let (name, metadata) = (entry.file_name().into_string().ok()?, entry.metadata().ok()?);
        Some(Listed { name, bytes: metadata.len(), changed: metadata.modified().ok()? })
    };
    let list = move || match std::fs::read_dir(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(vec![]),
        entries => entries?.filter_map(|entry| entry.map(describe).transpose()).collect(),
    };
    tokio::task::spawn_blocking(list).await?
}

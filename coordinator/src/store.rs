//! The block store: a directory or an S3 bucket, with a folder for each database.
//!
//! No name is ever written with two different contents, so a late writer can do no harm.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use circum_archive::block::{self, Header, Owner};
use circum_archive::{Damage, NoRoom, ensure_room};
use circum_polygon::{Block, Input, Job, TaskId};
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryFutureExt, TryStreamExt};
use object_store::aws::AmazonS3Builder;
use object_store::buffered::BufWriter;
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::prefix::PrefixStore;
use object_store::{GetOptions, ObjectStore, ObjectStoreExt, RetryConfig};
use sqlx::PgPool;
use uuid::Uuid;

use crate::StartError;
use crate::error::{Error, Result};
use crate::queue::cluster;

/// Objects are read and written in pieces of this size, which bounds the memory of a transfer.
/// S3 takes no parts under 5 MiB.
pub const PIECE: usize = 8 << 20;

const MARKER: &str = "circum-store-1";

pub struct Store {
    objects: Arc<dyn ObjectStore>,
    /// This database's folder, if the store is a directory.
    directory: Option<PathBuf>,
}

pub fn blocks_folder(job_id: i64) -> String {
    format!("{job_id}/blocks/")
}

/// A new name on every call.
pub fn block_name(job_id: i64, task: TaskId) -> String {
    format!("{}{task}.{}", blocks_folder(job_id), Uuid::new_v4().simple())
}

pub fn part_name(job_id: i64, sha256: &str) -> String {
    format!("{job_id}/parts/{sha256}")
}

impl Store {
    /// Opens the store, and makes sure that it is the one that the database's other coordinators use.
    pub async fn open(location: &str, database: &PgPool) -> Result<Self, StartError> {
        let (id, has_store) = cluster::identity(database).await.map_err(StartError::Database)?;
        let store = Self::at(location, id).map_err(|cause| StartError::Store(cause.to_string()))?;
        let unusable = |cause: object_store::Error| StartError::Store(cause.to_string());
        if has_store {
            store.size(MARKER).await.map_err(unusable)?.ok_or(StartError::OtherStore)?;
        } else {
            store.objects.put(&MARKER.into(), Bytes::new().into()).await.map_err(unusable)?;
            cluster::record_store(database).await.map_err(StartError::Database)?;
        }
        Ok(store)
    }

    fn at(location: &str, id: Uuid) -> Result<Self, Box<dyn std::error::Error>> {
        match location.split_once("://") {
            Some(("s3", rest)) if !rest.contains('@') => {
                let (bucket, prefix) = rest.split_once('/').unwrap_or((rest, ""));
                // Callers retry as well, and report the outage meanwhile.
                let retry = RetryConfig {
                    max_retries: 3,
                    retry_timeout: Duration::from_secs(30),
                    ..Default::default()
                };
                let bucket = AmazonS3Builder::from_env()
                    .with_bucket_name(bucket)
                    .with_retry(retry)
                    .build()?;
                Ok(Self {
                    objects: Arc::new(PrefixStore::new(bucket, format!("{prefix}/{id}"))),
                    directory: None,
                })
            }
            Some(("file", path)) => Self::at(path, id),
            Some(_) => Err(
                "it must be a directory or s3://BUCKET/PREFIX, with credentials in AWS_* variables"
                    .into(),
            ),
            None => {
                std::fs::create_dir_all(location)
                    .map_err(|cause| format!("{location}: {cause}"))?;
                let files = LocalFileSystem::new_with_prefix(location)?.with_fsync(true);
                let directory = Some(PathBuf::from(location).join(id.to_string()));
                Ok(Self { objects: Arc::new(PrefixStore::new(files, id.to_string())), directory })
            }
        }
    }

    /// A bucket always has room.
    pub fn ensure_room(&self, needed: u64) -> Result<(), NoRoom> {
        self.directory.as_deref().map_or(Ok(()), |directory| ensure_room(directory, needed))
    }

    pub async fn put(&self, name: &str, bytes: Bytes) -> Result<()> {
        Ok(self.objects.put(&name.into(), bytes.into()).await.map(drop)?)
    }

    /// `None` if there is no such object.
    pub async fn size(&self, name: &str) -> object_store::Result<Option<u64>> {
        match self.objects.head(&name.into()).await {
            Err(object_store::Error::NotFound { .. }) => Ok(None),
            other => Ok(Some(other?.size)),
        }
    }

    /// Nothing shows under `name` until the writer is shut down.
    pub fn writer(&self, name: &str) -> BufWriter {
        BufWriter::with_capacity(Arc::clone(&self.objects), name.into(), PIECE)
            .with_max_concurrency(2)
    }

    /// Streams a range of an object.
    pub fn read(
        &self,
        name: &str,
        range: Range<u64>,
    ) -> BoxStream<'static, object_store::Result<Bytes>> {
        let (objects, path) = (Arc::clone(&self.objects), Path::from(name));
        let piece = move |start: u64| {
            let (objects, path) = (Arc::clone(&objects), path.clone());
            async move { objects.get_range(&path, start..range.end.min(start + PIECE as u64)).await }
        };
        stream::iter((range.start..range.end).step_by(PIECE)).then(piece).boxed()
    }

    /// Streams the header of the block called `name`, and then the sections of `input`.
    pub async fn excerpt(
        &self,
        name: &str,
        job: &Job,
        input: &Input,
    ) -> Result<BoxStream<'static, Result<Bytes>>> {
        /// Enough for the header of a block with hundreds of sections.
        const FIRST_READ: u64 = 4096;
        let (path, task) = (Path::from(name), input.task);
        let damaged = |damage: Damage| Error::Unreadable { task, cause: damage.to_string() };
        let objects = Arc::clone(&self.objects);
        let unreadable = move |error| diagnose(Arc::clone(&objects), task, error);
        let mut size = 0;
        let first = async {
            let first = self
                .objects
                .get_opts(&path, GetOptions::new().with_range(Some(0..FIRST_READ)))
                .await?;
            size = first.meta.size;
            first.bytes().await
        };
        let mut start = first.or_else(&unreadable).await?;
        let header_len = Header::len(&start).map_err(damaged)?;
        if header_len > start.len() {
            start =
                self.objects.get_range(&path, 0..header_len as u64).or_else(&unreadable).await?;
        }
        let header = Header::parse(&start, size, Owner::new(job, task)).map_err(damaged)?;
        let sections = self.read(name, header.locate(&input.sections).map_err(damaged)?);
        Ok(stream::iter([Ok(start.slice(..header_len))])
            .chain(sections.or_else(unreadable))
            .boxed())
    }

    /// Reads `input` into memory.
    pub async fn block(&self, name: &str, job: &Job, input: &Input) -> Result<Block> {
        let pieces: Vec<_> = self.excerpt(name, job, input).await?.try_collect().await?;
        block::decode_excerpt(&pieces.concat(), Owner::new(job, input.task), &input.sections)
            .map_err(|damage| Error::Unreadable { task: input.task, cause: damage.to_string() })
    }

    /// The checksums of the parts that a job has in the store.
    pub fn parts(&self, job_id: i64) -> BoxStream<'static, Result<String>> {
        let listing = self.objects.list(Some(&part_name(job_id, "").into()));
        listing
            .map_ok(|meta| meta.location.filename().unwrap_or_default().into())
            .err_into()
            .boxed()
    }

    /// Deletes an object, or a folder if `name` ends in a slash. It need not exist.
    pub async fn delete(&self, name: &str) -> Result<()> {
        let deleted = match (name.ends_with('/'), &self.directory) {
            (false, _) => self.objects.delete(&name.into()).await,
            // A listing would hide the half-written files that a killed coordinator leaves.
            (true, Some(directory)) => {
                match tokio::fs::remove_dir_all(directory.join(name)).await {
                    Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => {
                        Err(io_failure(cause))
                    }
                    _ => Ok(()),
                }
            }
            (true, None) => {
                let names = self.objects.list(Some(&name.into())).map_ok(|meta| meta.location);
                self.objects.delete_stream(names.boxed()).try_for_each(async |_| Ok(())).await
            }
        };
        match deleted {
            Err(object_store::Error::NotFound { .. }) => Ok(()),
            other => Ok(other?),
        }
    }
}

/// A failed read is the block's own fault if the rest of the store answers.
async fn diagnose(
    objects: Arc<dyn ObjectStore>,
    task: TaskId,
    error: object_store::Error,
) -> Result<Bytes> {
    objects.head(&MARKER.into()).await?;
    let cause = match error {
        object_store::Error::NotFound { .. } => "is missing".into(),
        other => format!("cannot be read: {other}"),
    };
    Err(Error::Unreadable { task, cause })
}

pub fn io_failure(cause: std::io::Error) -> object_store::Error {
    object_store::Error::Generic { store: "I/O", source: cause.into() }
}

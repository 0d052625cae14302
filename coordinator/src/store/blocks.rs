//! Reading blocks, and telling a damaged block from a store that is having a bad moment.
//!
//! The first costs a task, and perhaps all those before it. So a block counts as damaged only if the
//! store answers, and says that it is missing or gives the wrong bytes.

use std::ops::Range;
use std::sync::OnceLock;
use std::time::Duration;

use bytes::Bytes;
use circum_archive::block::{Header, Owner};
use circum_archive::{Damage, Inspector};
use circum_engine::{Block, Input, Job, TaskId};
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use object_store::{GetOptions, ObjectStore};

use super::{READ_FAILURE, Store, failure};
use crate::error::{Error, Result};
use crate::trouble::Ailment;

/// Bytes can also be spoiled on their way, so damage must show a second time, this much later.
const SECOND_LOOK: Duration = Duration::from_millis(200);

fn damaged(task: TaskId, damage: &Damage) -> Error {
    Error::Unreadable { task, cause: damage.to_string() }
}

impl Store {
    /// Streams the header of the block called `name` and then the sections of `input`, but for the first
    /// `offset` bytes of all that.
    pub async fn excerpt(
        &self,
        name: &str,
        job: &Job,
        input: &Input,
        offset: u64,
    ) -> Result<BoxStream<'static, Result<Bytes>>> {
        let (start, header) = self.header(name, job, input.task).await?;
        let range =
            header.locate(&input.sections).map_err(|damage| damaged(input.task, &damage))?;
        let in_header = offset.min(start.len() as u64);
        let rest = range.start.saturating_add(offset - in_header).min(range.end)..range.end;
        let start = stream::iter([Ok(start.slice(in_header as usize..))]);
        Ok(start.chain(self.range(name, input.task, rest)).boxed())
    }

    /// Reads `input` into memory. The block's `header` is kept for later calls.
    pub async fn block(
        &self,
        name: &str,
        header: &OnceLock<Header>,
        job: &Job,
        input: &Input,
    ) -> Result<Block> {
        let read = || async {
            let header = match header.get() {
                Some(known) => known,
                None => {
                    let (_, found) = self.header(name, job, input.task).await?;
                    header.get_or_init(|| found)
                }
            };
            let range =
                header.locate(&input.sections).map_err(|damage| damaged(input.task, &damage))?;
            let pieces: Vec<_> = self.range(name, input.task, range).try_collect().await?;
            let block = match &pieces[..] {
                [only] => header.decode(&input.sections, only),
                several => header.decode(&input.sections, &several.concat()),
            };
            block.map_err(|damage| damaged(input.task, &damage))
        };
        match read().await {
            Err(Error::Unreadable { .. }) => tokio::time::sleep(SECOND_LOOK).await,
            other => return other,
        }
        read().await
    }

    /// Checks all of a block, without holding it.
    pub async fn inspect(&self, name: &str, task: TaskId, mut inspector: Inspector) -> Result<()> {
        let (_, size) = self.diagnosed_start(name, task).await?;
        let mut pieces = self.range(name, task, 0..size);
        while let Some(piece) = pieces.try_next().await? {
            inspector.inspect(&piece).map_err(|damage| damaged(task, &damage))?;
        }
        inspector.finish().map(drop).map_err(|damage| damaged(task, &damage))
    }

    /// Checks a block's header and length alone, and returns its digest.
    pub async fn inspect_header(
        &self,
        name: &str,
        task: TaskId,
        inspector: Inspector,
    ) -> Result<u64> {
        let (header, size) = self.diagnosed_start(name, task).await?;
        inspector.finish_with_header(&header, size).map_err(Error::Malformed)
    }

    /// Whether a read failed because of the file itself, in a store that is otherwise well.
    pub async fn blames_the_file(&self, error: &object_store::Error) -> bool {
        let is_bad =
            self.directory().is_some() && failure::is_bad_file(error) && self.probe().await.is_ok();
        if is_bad {
            self.troubles.reads.clear();
        }
        is_bad
    }

    async fn header(&self, name: &str, job: &Job, task: TaskId) -> Result<(Bytes, Header)> {
        let (start, size) = self.diagnosed_start(name, task).await?;
        let header = Header::parse(&start, size, Owner::new(job, task));
        Ok((start, header.map_err(|damage| damaged(task, &damage))?))
    }

    fn range(
        &self,
        name: &str,
        task: TaskId,
        range: Range<u64>,
    ) -> BoxStream<'static, Result<Bytes>> {
        let (store, name) = (self.clone(), name.to_owned());
        let pieces = self.read(&name, range).or_else(move |error| {
            let (store, name) = (store.clone(), name.clone());
            async move { Err(store.diagnose(&name, task, error).await) }
        });
        pieces.boxed()
    }

    async fn diagnosed_start(&self, name: &str, task: TaskId) -> Result<(Bytes, u64)> {
        match self.start(name).await {
            Ok(found) => Ok(found),
            Err(error) => Err(self.diagnose(name, task, error).await),
        }
    }

    /// As much of a block's header as there is, and the block's size.
    async fn start(&self, name: &str) -> object_store::Result<(Bytes, u64)> {
        let first = |len: u64| {
            self.reading(async move {
                let found = self
                    .objects
                    .get_opts(&name.into(), GetOptions::new().with_range(Some(0..len)))
                    .await?;
                let size = found.meta.size;
                Ok((found.bytes().await?, size))
            })
        };
        let (start, size) = first(Header::FIRST_READ).await?;
        match Header::len(&start) {
            Ok(len) if len > start.len() => first(len as u64).await,
            Ok(len) => Ok((start.slice(..len), size)),
            Err(_) => Ok((start, size)),
        }
    }

    /// What a failed read means.
    async fn diagnose(&self, name: &str, task: TaskId, error: object_store::Error) -> Error {
        if self.blames_the_file(&error).await {
            return Error::Unreadable { task, cause: format!("cannot be read: {error}") };
        }
        let cause = match self.size(name).await {
            Ok(None) => "is missing".into(),
            // No range of an empty object can be read.
            Ok(Some(0)) => Damage::Truncated.to_string(),
            _ => {
                // Looking for the block may have succeeded, but reading it is what matters.
                self.troubles
                    .reads
                    .record(Ailment { summary: READ_FAILURE, detail: error.to_string() });
                return error.into();
            }
        };
        self.troubles.reads.clear();
        Error::Unreadable { task, cause }
    }
}

//! Moving bytes to and from one file or one signed URL. Nothing here is tried twice.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use bytes::Bytes;
use futures::{Stream, StreamExt, TryStreamExt, stream};
use reqwest::header::{CONTENT_LENGTH, ETAG, RANGE};
use reqwest::{Body, Client, Response, StatusCode};
use tonic::Status;

/// A request that has moved nothing for between one and two of these is stuck. A hung file system never answers.
const URL_SILENCE: Duration = Duration::from_secs(15);
const FILE_SILENCE: Duration = Duration::from_secs(60);

/// The bytes that are handed over at once.
const URL_STEP: usize = 256 << 10;
const FILE_STEP: usize = 2 << 20;

static CLIENT: LazyLock<reqwest::Result<Client>> = LazyLock::new(|| Client::builder().build());

/// Where some bytes are, as this node sees it.
#[derive(Clone)]
pub enum Spot {
    File(PathBuf),
    Url(String),
}

/// What is to be written.
#[derive(Clone)]
pub enum Source {
    Memory(Bytes),
    File { path: PathBuf, len: u64 },
}

/// Why a transfer failed. No message has a URL's signature.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("{0} is missing")]
    Missing(String),
    #[error("{0}")]
    Failed(String),
    /// By the coordinator.
    #[error("{}", circum_proto::describe(.0))]
    Refused(#[from] Status),
}

impl From<reqwest::Error> for Fault {
    fn from(error: reqwest::Error) -> Self {
        let host = error.url().and_then(|url| url.host_str()).unwrap_or("the store").to_owned();
        let error: &dyn std::error::Error = &error.without_url();
        let root =
            std::iter::successors(Some(error), |&cause| cause.source()).last().unwrap_or(error);
        Self::Failed(format!("{host}: {root}"))
    }
}

impl Source {
    pub fn len(&self) -> u64 {
        match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::File { len, .. } => *len,
        }
    }

    fn steps(
        &self,
        range: Range<u64>,
        step: usize,
    ) -> impl Stream<Item = Result<Bytes, Fault>> + use<> {
        let (source, end) = (self.clone(), range.end);
        stream::iter(range.step_by(step)).then(move |start| {
            let (source, len) = (source.clone(), step.min((end - start) as usize));
            async move {
                match source {
                    Self::Memory(bytes) => Ok(bytes.slice(start as usize..start as usize + len)),
                    Self::File { path, .. } => read_file(&path, start, len).await.map(Bytes::from),
                }
            }
        })
    }
}

impl Spot {
    /// Fails unless there is an object here.
    pub async fn probe(&self) -> Result<(), Fault> {
        match self {
            Self::File(path) => read_file(path, 0, 0).await.map(drop),
            Self::Url(url) => accepted(client()?.get(url).send().await?).map(drop),
        }
    }

    /// Fills `buffer` from `offset` on, or as much of it as the object has. Returns how much that is.
    pub async fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<usize, Fault> {
        let (has_moved, mut filled) = (AtomicBool::new(false), 0);
        let reading = async {
            let mut response = None;
            if let Self::Url(url) = self {
                let range = format!("bytes={offset}-{}", offset + buffer.len() as u64 - 1);
                let answer = client()?.get(url).header(RANGE, range).send().await?;
                if answer.status() == StatusCode::RANGE_NOT_SATISFIABLE {
                    return Ok(());
                }
                response = Some(accepted(answer)?);
            }
            while let rest @ [_, ..] = &mut buffer[filled..] {
                let next = match (self, &mut response) {
                    (Self::File(path), _) => {
                        read_file(path, offset + filled as u64, FILE_STEP.min(rest.len()))
                            .await?
                            .into()
                    }
                    (_, Some(response)) => response.chunk().await?.unwrap_or_default(),
                    _ => Bytes::new(),
                };
                let len = next.len().min(rest.len());
                if len == 0 {
                    break;
                }
                rest[..len].copy_from_slice(&next[..len]);
                filled += len;
                has_moved.store(true, Relaxed);
            }
            Ok(())
        };
        self.unless_stuck(&has_moved, reading).await.map(|()| filled)
    }

    /// Writes one piece of a staged object, and returns the piece's tag.
    pub async fn write(&self, source: &Source, piece: Range<u64>) -> Result<String, Fault> {
        let has_moved = Arc::new(AtomicBool::new(false));
        let steps = |step| {
            let has_moved = Arc::clone(&has_moved);
            source.steps(piece.clone(), step).inspect(move |_| has_moved.store(true, Relaxed))
        };
        let writing = async {
            match self {
                Self::File(path) => {
                    write_file(path, piece.start, steps(FILE_STEP)).await.map(|()| String::new())
                }
                Self::Url(url) => {
                    let request =
                        client()?.put(url).header(CONTENT_LENGTH, piece.end - piece.start);
                    let answer =
                        accepted(request.body(Body::wrap_stream(steps(URL_STEP))).send().await?)?;
                    let tag = answer.headers().get(ETAG).and_then(|tag| tag.to_str().ok());
                    tag.map(String::from)
                        .ok_or_else(|| Fault::Failed("the store gave no ETag".into()))
                }
            }
        };
        self.unless_stuck(&has_moved, writing).await
    }

    async fn unless_stuck<T>(
        &self,
        has_moved: &AtomicBool,
        transfer: impl Future<Output = Result<T, Fault>>,
    ) -> Result<T, Fault> {
        let silence = if matches!(self, Self::File(_)) { FILE_SILENCE } else { URL_SILENCE };
        let mut transfer = std::pin::pin!(transfer);
        loop {
            match tokio::time::timeout(silence, &mut transfer).await {
                Ok(outcome) => return outcome,
                Err(_) if has_moved.swap(false, Relaxed) => {}
                Err(_) => {
                    return Err(Fault::Failed(format!("no answer in {} s", silence.as_secs())));
                }
            }
        }
    }
}

fn client() -> Result<&'static Client, Fault> {
    CLIENT.as_ref().map_err(|cause| Fault::Failed(format!("cannot set up HTTP: {cause}")))
}

fn accepted(answer: Response) -> Result<Response, Fault> {
    match answer.status() {
        StatusCode::NOT_FOUND => Err(Fault::Missing(answer.url().path().into())),
        _ => Ok(answer.error_for_status()?),
    }
}

/// Runs a `step` that may block on the file at `path`.
pub async fn on_file<T: Send + 'static>(
    path: &Path,
    step: impl FnOnce(&Path) -> io::Result<T> + Send + 'static,
) -> Result<T, Fault> {
    let own = path.to_owned();
    let outcome = tokio::task::spawn_blocking(move || step(&own))
        .await
        .unwrap_or_else(|crash| Err(crash.into()));
    outcome.map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => Fault::Missing(path.display().to_string()),
        _ => Fault::Failed(format!("{}: {cause}", path.display())),
    })
}

/// Fewer than `len` bytes only at the file's end.
async fn read_file(path: &Path, offset: u64, len: usize) -> Result<Vec<u8>, Fault> {
    on_file(path, move |path| {
        let file = File::open(path)?;
        let mut bytes =
            vec![0; file.metadata()?.len().saturating_sub(offset).min(len as u64) as usize];
        file.read_exact_at(&mut bytes, offset).map(|()| bytes)
    })
    .await
}

/// It never creates the file, so a writer that is late leaves nothing behind.
async fn write_file(
    path: &Path,
    mut offset: u64,
    steps: impl Stream<Item = Result<Bytes, Fault>>,
) -> Result<(), Fault> {
    let file = Arc::new(on_file(path, |path| File::options().write(true).open(path)).await?);
    let mut steps = std::pin::pin!(steps);
    while let Some(bytes) = steps.try_next().await? {
        let (file, start) = (Arc::clone(&file), offset);
        offset += bytes.len() as u64;
        on_file(path, move |_| file.write_all_at(&bytes, start)).await?;
    }
    on_file(path, move |_| file.sync_data()).await
}

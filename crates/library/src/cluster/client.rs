//! Calling a coordinator from a thread that may block.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use circum_archive::Manifest;
use circum_proto::jobs_client::JobsClient;
use circum_proto::{
    ClusterStatus, GetResultRequest, GetResultResponse, GetStatusRequest, Link, Patience, Service,
    describe, printable, receive, within,
};

use tokio::runtime::{Builder, Runtime};
use tokio::sync::Notify;
use tonic::{Code, Response, Status};

use super::connection::Connection;
use crate::progress::Progress;
use crate::{CATALOG, Context, Usage};

/// How long a coordinator is asked to wait for a result, and how long it may take over any answer.
const WAIT_SECONDS: f64 = 10.0;
const ANSWER_TIMEOUT: Duration = Duration::from_secs(20);
/// They only move bytes, for one download each.
pub(super) const THREADS: usize = 4;

const PROGRESS_INTERVAL: Duration = Duration::from_secs(1);

/// A coordinator's answer that it has no such job.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct NoSuchJob(String);

/// The error of a call about a job that is known to have existed.
pub fn unless_removed(id: i64, error: anyhow::Error) -> anyhow::Error {
    if error.is::<NoSuchJob>() { anyhow!("job {id} has been removed") } else { error }
}

/// The calls of one operation.
pub struct Client {
    link: Link,
    pub(super) context: Context,
    /// `None` only while it is dropped.
    runtime: Option<Runtime>,
    stopped: Arc<Notify>,
}

/// Looking a host up can hang, and nobody wants the answer any more.
impl Drop for Client {
    fn drop(&mut self) {
        self.runtime.take().into_iter().for_each(Runtime::shutdown_background);
    }
}

impl Client {
    /// It connects at its first call.
    pub fn new(connection: &Connection, context: &Context) -> Result<Self> {
        let runtime = Builder::new_multi_thread().worker_threads(THREADS).enable_all().build()?;
        let (link, stopped) =
            (runtime.block_on(async { connection.link() })?, Arc::new(Notify::new()));
        let shared = Arc::clone(&stopped);
        context.on_stop(move || shared.notify_one());
        Ok(Self { link, context: context.clone(), runtime: Some(runtime), stopped })
    }

    pub(super) fn block_on<T>(&self, calls: impl Future<Output = Result<T>>) -> Result<T> {
        self.runtime.as_ref().expect("it is not being dropped").block_on(async {
            tokio::select! {
                outcome = calls => outcome,
                () = self.stopped.notified() => Err(anyhow!("stopped")),
            }
        })
    }

    /// A call that a coordinator should answer soon. If it does not, the next one is asked.
    pub(super) async fn call<T, F>(
        &self,
        patience: Patience,
        call: impl Fn(JobsClient<Service>) -> F,
    ) -> Result<T>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        self.long_call(patience, |jobs| within(ANSWER_TIMEOUT, call(jobs))).await
    }

    /// A call that brings its own deadline.
    pub(super) async fn long_call<T, F>(
        &self,
        patience: Patience,
        call: impl Fn(JobsClient<Service>) -> F,
    ) -> Result<T>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        let answer = self
            .link
            .call(patience, |service| {
                call(JobsClient::new(service).max_decoding_message_size(usize::MAX))
            })
            .await;
        answer.map(Response::into_inner).map_err(|status| match status.code() {
            Code::InvalidArgument => Usage(describe(&status)).into(),
            Code::NotFound if status.message().starts_with("there is no job") => {
                NoSuchJob(describe(&status)).into()
            }
            Code::Unauthenticated => {
                anyhow!("{}; set CIRCUM_TOKEN or --token-file", describe(&status))
            }
            _ => anyhow!(describe(&status)),
        })
    }

    pub(super) async fn ask_status(
        &self,
        patience: Patience,
        id: Option<i64>,
    ) -> Result<ClusterStatus> {
        self.call(
            patience,
            |mut jobs| async move { jobs.get_status(GetStatusRequest { id }).await },
        )
        .await
    }

    /// The manifest of some degrees of a job. If it is to `wait`, it does so through any outage.
    pub(super) async fn manifest(
        &self,
        id: i64,
        degrees: Option<String>,
        wait: bool,
    ) -> Result<Manifest> {
        let request = |wait_seconds| GetResultRequest {
            id,
            degrees: degrees.clone(),
            wait_seconds,
            part_version: circum_archive::part::VERSION,
            can_stream: true,
        };
        let ask = |patience, wait_seconds| {
            self.call(patience, move |mut jobs| async move {
                jobs.get_result(request(wait_seconds)).await
            })
        };
        let mut answer = ask(Patience::Brief, 0.0).await?;
        if wait {
            let progress = Progress::new(&self.context);
            let waiting = async {
                while answer.manifest.is_none() && !answer.must_stream && answer.state == "running"
                {
                    answer = ask(Patience::Endless, WAIT_SECONDS).await?;
                }
                Ok(())
            };
            tokio::select! {
                biased;
                ended = waiting => ended,
                failed = self.show_progress(id, &progress) => failed,
            }
            .map_err(|error| unless_removed(id, error))?;
        }
        let GetResultResponse { mut manifest, state, error, finished_degrees, must_stream } =
            answer;
        if must_stream {
            let patience = if wait { Patience::Endless } else { Patience::Steady };
            let stream = |mut jobs: JobsClient<Service>| async move {
                receive(jobs.get_manifest(request(0.0))).await.map(Response::new)
            };
            manifest = Some(self.long_call(patience, stream).await?.into());
        }
        let finished = match finished_degrees.is_empty() {
            true => ". None of its degrees is finished".into(),
            false => format!(
                ". `circum fetch {id} --degree` can have its finished degrees, {}",
                super::ranges(&finished_degrees)
            ),
        };
        match (manifest, error) {
            (Some(bytes), _) => Manifest::decode(&bytes, CATALOG)
                .map_err(|damage| anyhow!("the coordinator's manifest {damage}")),
            (None, Some(error)) if state == "failed" => bail!(
                "job {id} failed: {}. `circum retry {id}` resumes it{finished}",
                printable(&error, 2000)
            ),
            (None, _) if state == "cancelled" => bail!("job {id} was cancelled{finished}"),
            (None, _) => bail!("job {id} is not finished; --wait waits for it{finished}"),
        }
    }

    async fn show_progress(&self, id: i64, progress: &Progress<'_>) -> Result<()> {
        let mut last_problem = None;
        loop {
            let problem = match self
                .ask_status(Patience::Brief, Some(id))
                .await
                .map(|mut status| status.jobs.pop())
            {
                Ok(Some(job)) => {
                    progress.show(
                        format!("job {id}: {}", job.state),
                        job.progress,
                        job.seconds_left,
                    );
                    if job.state == "paused" { job.waiting } else { job.blocked }
                }
                Ok(None) => None,
                Err(error) if error.is::<NoSuchJob>() => return Err(error),
                Err(outage) => Some(format!("{outage}; still waiting")),
            };
            if let Some(problem) =
                problem.as_ref().filter(|&problem| Some(problem) != last_problem.as_ref())
            {
                self.context.note(problem);
            }
            last_problem = problem;
            tokio::time::sleep(PROGRESS_INTERVAL).await;
        }
    }
}

//! Calling a coordinator from the command line.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use circum_archive::Manifest;
use circum_proto::jobs_client::JobsClient;
use circum_proto::{
    ClusterStatus, GetResultRequest, GetResultResponse, GetStatusRequest, Link, Patience, Service,
    describe, printable, within,
};
use circum_runner::Observer;
use tonic::{Code, Response, Status};

use super::service;
use crate::arguments::Usage;
use crate::progress::Progress;

/// How long a coordinator is asked to wait for a result, and how long it may take over any answer.
const WAIT_SECONDS: f64 = 10.0;
const ANSWER_TIMEOUT: Duration = Duration::from_secs(20);
const PROGRESS_INTERVAL: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[command(next_help_heading = "Connection")]
pub struct Connection {
    /// A coordinator's gRPC address. Give several, by commas or by repeating this, to fail over.
    /// A worker spreads its calls over them all
    #[arg(
        long,
        env = "CIRCUM_COORDINATOR",
        value_name = "URL",
        value_delimiter = ',',
        default_value = format!("http://{}", circum_coordinator::Settings::LISTEN)
    )]
    coordinator: Vec<String>,

    /// The worker token for a worker, and otherwise the client token. Other users of this machine
    /// can see options, so prefer the variable or the file
    #[arg(long, env = "CIRCUM_TOKEN", hide_env_values = true, allow_hyphen_values = true)]
    token: Option<String>,

    /// A file that holds the token
    #[arg(long, env = "CIRCUM_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,

    /// The certificate authority to trust for https, in PEM [default: the system's]
    #[arg(long, env = "CIRCUM_TLS_CA", value_name = "FILE")]
    tls_ca: Option<PathBuf>,
}

impl Connection {
    pub fn link(&self) -> Result<Link> {
        let token = service::token("token", self.token.as_deref(), self.token_file.as_deref())?;
        let authority = self.tls_ca.as_deref().map(service::read).transpose()?;
        let link = Link::new(&self.coordinator, token.as_ref(), authority.as_deref());
        Ok(link.map_err(|error| Usage(format!("{:#}", anyhow!(error))))?)
    }

    pub fn client(&self) -> Result<Client> {
        self.link().map(Client)
    }
}

/// A coordinator's answer that it has no such job.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct NoSuchJob(String);

/// The error of a call about a job that is known to have existed.
pub fn unless_removed(id: i64, error: anyhow::Error) -> anyhow::Error {
    if error.is::<NoSuchJob>() { anyhow!("job {id} has been removed") } else { error }
}

pub struct Client(pub Link);

impl Client {
    /// A call that a coordinator should answer soon. If it does not, the next one is asked.
    pub async fn call<T, F>(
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
    pub async fn long_call<T, F>(
        &self,
        patience: Patience,
        call: impl Fn(JobsClient<Service>) -> F,
    ) -> Result<T>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        let answer = self
            .0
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

    pub async fn status(&self, patience: Patience, id: Option<i64>) -> Result<ClusterStatus> {
        self.call(
            patience,
            |mut jobs| async move { jobs.get_status(GetStatusRequest { id }).await },
        )
        .await
    }

    /// The manifest of some degrees of a job. With `progress`, it waits for them through any outage.
    pub async fn manifest(
        &self,
        id: i64,
        degrees: Option<String>,
        progress: Option<Progress>,
    ) -> Result<Manifest> {
        let ask = |patience, wait_seconds| {
            let request = GetResultRequest {
                id,
                degrees: degrees.clone(),
                wait_seconds,
                part_version: circum_archive::part::VERSION,
            };
            self.call(patience, move |mut jobs| {
                let request = request.clone();
                async move { jobs.get_result(request).await }
            })
        };
        let mut answer = ask(Patience::Brief, 0.0).await?;
        if let Some(progress) = progress {
            let wait = async {
                while answer.manifest.is_none() && answer.state == "running" {
                    answer = ask(Patience::Endless, WAIT_SECONDS).await?;
                }
                Ok(())
            };
            tokio::select! {
                biased;
                ended = wait => ended,
                failed = self.show_progress(id, &progress) => failed,
            }
            .map_err(|error| unless_removed(id, error))?;
        }
        let GetResultResponse { manifest, state, error, finished_degrees } = answer;
        let finished = match finished_degrees.is_empty() {
            true => ". None of its degrees is finished".into(),
            false => format!(
                ". `circum fetch {id} --degree` can have its finished degrees, {}",
                super::status_view::ranges(&finished_degrees)
            ),
        };
        match (manifest, error) {
            (Some(bytes), _) => Manifest::decode(&bytes)
                .map_err(|damage| anyhow!("the coordinator's manifest {damage}")),
            (None, Some(error)) if state == "failed" => bail!(
                "job {id} failed: {}. `circum retry {id}` resumes it{finished}",
                printable(&error, 2000)
            ),
            (None, _) if state == "cancelled" => bail!("job {id} was cancelled{finished}"),
            (None, _) => bail!("job {id} is not finished; --wait waits for it{finished}"),
        }
    }

    async fn show_progress(&self, id: i64, progress: &Progress) -> Result<()> {
        let mut last_problem = None;
        loop {
            let problem = match self
                .status(Patience::Brief, Some(id))
                .await
                .map(|mut status| status.jobs.pop())
            {
                Ok(Some(job)) => {
                    progress.mirror(
                        format!("job {id}: {}", job.state),
                        job.progress,
                        job.seconds_left,
                    );
                    job.blocked
                }
                Ok(None) => None,
                Err(error) if error.is::<NoSuchJob>() => return Err(error),
                Err(outage) => Some(format!("{outage}; still waiting")),
            };
            if let Some(problem) =
                problem.as_ref().filter(|&problem| Some(problem) != last_problem.as_ref())
            {
                progress.note(problem);
            }
            last_problem = problem;
            tokio::time::sleep(PROGRESS_INTERVAL).await;
        }
    }
}

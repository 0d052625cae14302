//! The service for workers.

use std::sync::Arc;
use std::time::Duration;

use circum_engine::{Input, Part, TaskId};
use circum_proto::work_server::Work;
use circum_proto::*;
use tonic::{Request, Response, Status, Streaming};
use tracing::debug;
use uuid::Uuid;

use super::messages::{attempt_key, declaration, uuid};
use super::{Chunks, in_chunks, patience, upload};
use crate::error::{Error, Result};
use crate::queue::leased::Leased;
use crate::queue::signals::Signal;
use crate::queue::states::{Kind, Lane, TaskState};
use crate::queue::tasks;
use crate::queue::transitions::{self, Claim, Vacancy};
use crate::queue::{homes, setbacks, workers};
use crate::{Coordinator, intake, results};

/// Heartbeats also bring news of cancellations, so a long lease does not slow them down.
const MAX_HEARTBEAT_INTERVAL: Duration = Duration::from_secs(2);
const MAX_CAUSE: usize = 1000;

impl Coordinator {
    pub(super) async fn running(&self, attempt: Option<&Attempt>) -> Result<Leased> {
        let found = tasks::attempt(&self.database, attempt_key(attempt)?).await?;
        found
            .filter(|found| found.state == TaskState::Running)
            .map(|found| found.leased)
            .ok_or(Error::AttemptOver)
    }

    pub(super) async fn block_name(&self, job_id: i64, task: TaskId) -> Result<String> {
        let name = tasks::blocks(&self.database, job_id, &[task]).await?.remove(&task);
        name.ok_or(Error::Unreadable { task, cause: "is missing".into() })
    }

    /// `None` if this release cannot read the job.
    pub(super) fn assignment(&self, task: &Leased) -> Option<Assignment> {
        let job = task.job(self.catalog).ok()?;
        debug!(
            job = task.job_id,
            task = task.id,
            worker = task.worker_id.map(|id| id.to_string()),
            "claimed"
        );
        Some(Assignment {
            attempt: Some(task.key().into()),
            job_id: task.job_id,
            keep: task.keeper.is_some(),
            ..Assignment::of(&job, task.task)
        })
    }

    /// Hands back the attempts of one `lane` that a worker does not know that it has.
    pub(super) async fn take_back_lost(
        &self,
        worker: Uuid,
        lane: Lane,
        holdings: Option<Holdings>,
    ) -> Result<()> {
        let Some(Holdings { attempts }) = holdings else { return Ok(()) };
        let token = |attempt| Ok(attempt_key(Some(attempt))?.token);
        let known = attempts.iter().map(token).collect::<Result<Vec<_>>>()?;
        Ok(workers::take_back(&self.database, worker, Some(lane), &known).await?)
    }

    /// The fault may be the worker's own. So the block is made again only if the store has it wrong.
    async fn hear_of_unreadable(
        self: Arc<Self>,
        attempt: Option<Attempt>,
        input: TaskId,
        cause: String,
    ) -> Result<()> {
        let _turn = self.block_checks.lock().await;
        let reader = self.running(attempt.as_ref()).await?;
        let job = reader.job(self.catalog)?;
        let plan = self.plan(&job).await?;
        if reader.kind != Kind::Errand
            && plan.inputs(reader.task).iter().all(|own| own.task != input)
        {
            return setbacks::failed(&self.database, &reader, &cause).await;
        }
        let checked = async {
            let name = self.block_name(reader.job_id, input).await?;
            self.store.inspect(&name, input, intake::inspector(&self, &job, input).await?).await
        };
        match checked.await {
            Err(error @ Error::Unreadable { .. }) => {
                setbacks::unreadable(&self.database, &reader, input, &error.to_string()).await
            }
            Err(outage) => Err(outage),
            Ok(()) => {
                let cause = format!("the worker says that {cause}, but the store has it whole");
                setbacks::failed(&self.database, &reader, &cause).await
            }
        }
    }
}

#[tonic::async_trait]
impl Work for Coordinator {
    type DownloadStream = Chunks;
    type DownloadKnownStream = Chunks;

    async fn heartbeat(
        self: Arc<Self>,
        request: Request<HeartbeatRequest>,
    ) -> Result<Response<HeartbeatResponse>, Status> {
        let HeartbeatRequest { worker, attempt, progress, mut reports, reach, kept, is_draining } =
            request.into_inner();
        let worker = declaration(worker.unwrap_or_default(), reach.filter(|_| self.is_direct))?;
        let set_aside =
            workers::declare(&self.database, &worker, self.lease).await.map_err(Error::from)?;
        if is_draining {
            homes::recall_at_risk(&self.database, Some(worker.id)).await.map_err(Error::from)?;
        }
        let has_one = attempt.is_some();
        reports.extend(has_one.then_some(Report { attempt, progress }));
        let renewal = |Report { attempt, progress }: &Report| {
            let progress = if (0.0..=1.0).contains(progress) { *progress } else { 0.0 };
            Ok((attempt_key(attempt.as_ref())?, Some(progress)))
        };
        let over = match &reports.iter().map(renewal).collect::<Result<Vec<_>>>()?[..] {
            [] => vec![],
            all => tasks::renew(&self.database, all, self.lease).await.map_err(Error::from)?,
        };
        let kept =
            kept.iter().map(|attempt| attempt_key(Some(attempt))).collect::<Result<Vec<_>, _>>()?;
        let unwanted = homes::unwanted(&self.database, &kept).await.map_err(Error::from)?;
        let mut store = None;
        if self.is_direct && !matches!(worker.reach, workers::Reach::Direct { .. }) {
            store = Some(self.store.introduction(self.url_lifetime()).await);
        }
        Ok(Response::new(HeartbeatResponse {
            store,
            is_direct: self.is_direct,
            unwanted: unwanted.into_iter().map(Attempt::from).collect(),
            interval_seconds: MAX_HEARTBEAT_INTERVAL.min(self.lease / 4).as_secs_f64(),
            attempt_is_over: has_one && !over.is_empty(),
            set_aside,
            over: over.into_iter().map(Attempt::from).collect(),
        }))
    }

    async fn claim(
        self: Arc<Self>,
        request: Request<ClaimRequest>,
    ) -> Result<Response<ClaimResponse>, Status> {
        let ClaimRequest { worker_id, wait_seconds, free_memory, is_ahead, holdings } =
            request.into_inner();
        let worker = uuid("worker's id", &worker_id)?;
        let vacancy = Vacancy { memory: free_memory, is_ahead };
        let claim = || transitions::claim(&self.database, worker, vacancy, self.lease);

        let claimed = self
            .signals
            .poll(Signal::Tasks, patience(wait_seconds), claim, Option::is_some)
            .await
            .map_err(Error::from)?;
        let Some(Claim::Task(task)) = claimed else {
            self.take_back_lost(worker, Lane::Tasks, holdings).await?;
            return Ok(Response::new(ClaimResponse {
                assignment: None,
                lacks_memory: claimed.is_some(),
            }));
        };
        self.counters.claims.inc();
        self.recent_claims.remember(&task);
        Ok(Response::new(ClaimResponse { assignment: self.assignment(&task), lacks_memory: false }))
    }

    async fn download(
        self: Arc<Self>,
        request: Request<DownloadRequest>,
    ) -> Result<Response<Chunks>, Status> {
        let DownloadRequest { attempt, task, first_section, sections, offset } =
            request.into_inner();
        let reader = self.running(attempt.as_ref()).await?;
        let (task, first) = (TaskId::from(task.unwrap_or_default()), first_section as usize);
        let name = &self.block_name(reader.job_id, task).await?;
        let input = Input { task, sections: first..first + sections as usize };
        Ok(Response::new(in_chunks(
            &self,
            self.store.excerpt(name, &reader.job(self.catalog)?, &input, offset).await?,
        )))
    }

    async fn download_known(
        self: Arc<Self>,
        request: Request<DownloadKnownRequest>,
    ) -> Result<Response<Chunks>, Status> {
        let DownloadKnownRequest { attempt, degree, part } = request.into_inner();
        let reader = self.running(attempt.as_ref()).await?;
        let bytes = results::read_known(
            &self,
            reader.job_id,
            Part { degree: degree as usize, index: part },
        )
        .await?
        .ok_or_else(|| Status::out_of_range("the job's prerequisite has no such part"))?;
        Ok(Response::new(in_chunks(&self, Box::pin(futures::stream::iter([Ok(bytes)])))))
    }

    async fn upload(
        self: Arc<Self>,
        request: Request<Streaming<UploadRequest>>,
    ) -> Result<Response<UploadResponse>, Status> {
        // On a task of its own, so that it still cleans up if the worker hangs up.
        tokio::spawn(upload::receive(self, request.into_inner())).await.map_err(Error::from)??;
        Ok(Response::new(UploadResponse {}))
    }

    async fn get_upload_offset(
        self: Arc<Self>,
        request: Request<GetUploadOffsetRequest>,
    ) -> Result<Response<GetUploadOffsetResponse>, Status> {
        let attempt = attempt_key(request.into_inner().attempt.as_ref())?;
        Ok(Response::new(GetUploadOffsetResponse {
            offset: self.resumable_uploads.offset(attempt).await,
        }))
    }

    async fn fail(
        self: Arc<Self>,
        request: Request<FailRequest>,
    ) -> Result<Response<FailResponse>, Status> {
        let FailRequest { attempt, cause, unreadable } = request.into_inner();
        let cause = printable(&cause, MAX_CAUSE);
        match unreadable {
            // On a task of its own, since a large block outlasts the worker's patience with one call.
            Some(input) => tokio::spawn(self.hear_of_unreadable(attempt, input.into(), cause))
                .await
                .map_err(Error::from)??,
            None => {
                let task = self.running(attempt.as_ref()).await?;
                setbacks::failed(&self.database, &task, &cause).await?
            }
        }
        Ok(Response::new(FailResponse {}))
    }

    async fn leave(
        self: Arc<Self>,
        request: Request<LeaveRequest>,
    ) -> Result<Response<LeaveResponse>, Status> {
        let id = uuid("worker's id", &request.into_inner().worker_id)?;
        workers::leave(&self.database, id).await.map_err(Error::from)?;
        Ok(Response::new(LeaveResponse {}))
    }
}

//! The service for clients.

use std::sync::Arc;

use circum_proto::jobs_server::Jobs;
use circum_proto::*;
use tonic::{Request, Response, Status};

use super::{Chunks, check_text, in_chunks, patience};
use crate::error::Error;
use crate::queue::signals::Signal;
use crate::queue::{coefficients, jobs, submission};
use crate::results::{self, Results};
use crate::{Coordinator, status};

#[tonic::async_trait]
impl Jobs for Coordinator {
    type GetPartStream = Chunks;

    async fn submit(
        self: Arc<Self>,
        request: Request<SubmitRequest>,
    ) -> Result<Response<SubmitResponse>, Status> {
        let SubmitRequest { job, priority, key } = request.into_inner();
        check_text("key", &key)?;
        let job: circum_polygon::Job = job.unwrap_or_default().try_into()?;
        let (plan, mut first) = (self.plan(job).await?, None);
        if let Some(prerequisite) = job.prerequisite() {
            first = Some(self.plan(prerequisite).await?);
        }
        let request = submission::Request { key: &key, priority };
        Ok(Response::new(
            submission::submit(&self.database, &*plan, first.as_deref(), request).await?,
        ))
    }

    async fn get_status(
        self: Arc<Self>,
        request: Request<GetStatusRequest>,
    ) -> Result<Response<ClusterStatus>, Status> {
        Ok(Response::new(status::of(&self, request.into_inner().id).await?))
    }

    async fn cancel(
        self: Arc<Self>,
        request: Request<CancelRequest>,
    ) -> Result<Response<CancelResponse>, Status> {
        let ids = jobs::cancel(&self.database, request.into_inner().id).await?;
        Ok(Response::new(CancelResponse { ids }))
    }

    async fn retry(
        self: Arc<Self>,
        request: Request<RetryRequest>,
    ) -> Result<Response<RetryResponse>, Status> {
        let ids = jobs::retry(&self.database, request.into_inner().id).await?;
        Ok(Response::new(RetryResponse { ids }))
    }

    async fn get_result(
        self: Arc<Self>,
        request: Request<GetResultRequest>,
    ) -> Result<Response<GetResultResponse>, Status> {
        let GetResultRequest { id, degrees, wait_seconds } = request.into_inner();
        let look = || results::look_up(&self, id, degrees.as_deref());
        let is_final =
            |results: &Results| results.manifest.is_some() || results.job.state != "running";
        let limits = (patience(wait_seconds), self.stopping.cancelled());
        let Results { job, finished, manifest } =
            self.signals.poll(Signal::Jobs, limits, look, is_final).await?;
        Ok(Response::new(GetResultResponse {
            manifest: manifest.map(|manifest| manifest.encode().into()),
            state: job.state,
            error: job.error,
            finished_degrees: finished.into_iter().map(|degree| degree as u32).collect(),
        }))
    }

    async fn get_part(
        self: Arc<Self>,
        request: Request<GetPartRequest>,
    ) -> Result<Response<Chunks>, Status> {
        let GetPartRequest { id, sha256 } = request.into_inner();
        check_text("checksum", &sha256)?;
        let part = coefficients::part(&self.database, id, &sha256).await.map_err(Error::from)?;
        let part = part.ok_or_else(|| Status::not_found(format!("job {id} has no such part")))?;
        Ok(Response::new(in_chunks(&self, results::read_part(&self, id, &part).await?)))
    }
}

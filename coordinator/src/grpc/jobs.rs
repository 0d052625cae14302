//! The service for clients.

use std::sync::Arc;

use circum_polygon::{Choice, Route};
use circum_proto::jobs_server::Jobs;
use circum_proto::*;
use tonic::{Request, Response, Status};

use super::{Chunks, check_text, in_chunks, patience};
use crate::error::Error;
use crate::queue::signals::Signal;
use crate::queue::{coefficients, jobs, submission};
use crate::results::{self, Results};
use crate::{Coordinator, status};

/// What a worker offers on a node of 192 GB.
const DEFAULT_TASK_MEMORY: u64 = 150_000_000_000;

#[tonic::async_trait]
impl Jobs for Coordinator {
    type GetPartStream = Chunks;

    async fn submit(
        self: Arc<Self>,
        request: Request<SubmitRequest>,
    ) -> Result<Response<SubmitResponse>, Status> {
        let SubmitRequest { job, priority, key, ignore_disk } = request.into_inner();
        check_text("key", &key)?;
        let message = job.unwrap_or_default();
        let has_route = !message.route.is_empty();
        let asked: circum_polygon::Job = message.try_into()?;
        let choose = move || {
            let memory = asked.task_memory.unwrap_or(DEFAULT_TASK_MEMORY);
            let choice = Choice::best(asked.request(), has_route.then_some(asked.route), memory)?;
            // With no limit given, a task that cannot be cut waits for a large enough worker.
            asked.task_memory.map_or(Ok(()), |limit| choice.ensure_fit(limit))?;
            Ok::<_, Error>(choice)
        };
        let choice = tokio::task::spawn_blocking(choose).await.map_err(Error::from)??;
        let job = choice.plan.job();
        let (plan, mut first) = (self.plan(job).await?, None);
        if let Some(prerequisite) = job.prerequisite() {
            first = Some(self.plan(prerequisite).await?);
        }
        let no_room =
            self.store.ensure_room(choice.estimate.disk_bytes()).err().filter(|_| !ignore_disk);
        let request = submission::Request {
            key: &key,
            priority,
            takes_any_cut: !has_route && asked.task_memory.is_none(),
            estimate: &choice.estimate,
            no_room: no_room.as_ref(),
        };
        let mut response =
            submission::submit(&self.database, &*plan, first.as_deref(), request).await?;
        if response.is_new && job.route != Route::Direct {
            response.route = choice.explain();
        }
        Ok(Response::new(response))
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
        let GetPartRequest { id, sha256, degree } = request.into_inner();
        check_text("checksum", &sha256)?;
        let part =
            coefficients::part(&self.database, id, degree, &sha256).await.map_err(Error::from)?;
        let part = part.ok_or_else(|| Status::not_found(format!("job {id} has no such part")))?;
        Ok(Response::new(in_chunks(&self, results::read_part(&self, id, &part).await?)))
    }
}

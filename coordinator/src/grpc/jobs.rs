//! The service for clients.

use std::sync::Arc;

use bytes::Bytes;
use circum_formula::{Choice, MethodName, Route, Spec};
use circum_proto::jobs_server::Jobs;
use circum_proto::*;
use futures::{StreamExt, TryStreamExt};
use tonic::{Request, Response, Status};

use super::{Chunks, check_text, in_chunks, patience};
use crate::error::Error;
use crate::queue::signals::Signal;
use crate::queue::states::JobState;
use crate::queue::submission::{self, Submission, Submitted};
use crate::queue::{coefficients, jobs, removal};
use crate::results::{self, Results};
use crate::{Coordinator, status};

#[tonic::async_trait]
impl Jobs for Coordinator {
    type GetPartStream = Chunks;

    async fn submit(
        self: Arc<Self>,
        request: Request<SubmitRequest>,
    ) -> Result<Response<SubmitResponse>, Status> {
        let SubmitRequest { job, priority, key, ignore_disk, newer_job } = request.into_inner();
        check_text("key", &key)?;
        let asked = Spec::try_from(newer_job.or(job).unwrap_or_default())?;
        let memory = asked.task_memory.unwrap_or(Spec::CLUSTER_TASK_MEMORY);
        let this = Arc::clone(&self);
        let choose = move || {
            let choice = Choice::for_cluster(asked.label()?, asked.route, memory)?;
            // With no limit given, a task that cannot be cut waits for a large enough worker.
            asked.task_memory.map_or(Ok(()), |limit| choice.ensure_fit(limit))?;
            Ok::<_, Error>((this.shortage(&choice).filter(|_| !ignore_disk), choice))
        };
        let (shortage, choice) =
            tokio::task::spawn_blocking(choose).await.map_err(Error::from)??;
        let job = choice.plan.job();
        let (plan, mut first) = (self.plan(job).await?, None);
        if let Some(prerequisite) = job.prerequisite() {
            first = Some(self.plan(prerequisite).await?);
        }
        let free = self.store.free_space().filter(|_| !ignore_disk);
        let submission = Submission {
            key: &key,
            priority,
            takes_any_cut: asked.route.is_none() && asked.task_memory.is_none(),
            planner_memory: (asked.route.is_none()
                && asked.method == MethodName::Grid
                && asked.quantity.is_radius())
            .then_some(memory),
            estimate: &choice.estimate,
            shortage,
            storage_limit: free.map(|free| free.saturating_sub(choice.estimate.formula_bytes)),
            budget: self.budget,
        };
        let Submitted { id, is_new, state } =
            submission::submit(&self.database, &*plan, first.as_deref(), submission).await?;
        let route = if is_new && choice.route() != Route::Direct {
            choice.explain()
        } else {
            String::new()
        };
        Ok(Response::new(SubmitResponse { id, is_new, state: state.to_string(), route }))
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

    async fn remove(
        self: Arc<Self>,
        request: Request<RemoveRequest>,
    ) -> Result<Response<RemoveResponse>, Status> {
        removal::remove(&self.database, request.into_inner().id).await?;
        Ok(Response::new(RemoveResponse {}))
    }

    async fn get_result(
        self: Arc<Self>,
        request: Request<GetResultRequest>,
    ) -> Result<Response<GetResultResponse>, Status> {
        let GetResultRequest { id, degrees, wait_seconds, part_version } = request.into_inner();
        let look = || results::look_up(&self, id, degrees.as_deref(), part_version);
        let is_final = |results: &Results| {
            results.manifest.is_some() || results.job.state != JobState::Running
        };
        let limits = (patience(wait_seconds), self.stopping.cancelled());
        let Results { job, finished, manifest, .. } =
            self.signals.poll(Signal::Jobs, limits, look, is_final).await?;
        Ok(Response::new(GetResultResponse {
            manifest: manifest.map(|manifest| manifest.encode().into()),
            state: job.state.to_string(),
            error: job.error,
            finished_degrees: finished.into_iter().map(|degree| degree as u32).collect(),
        }))
    }

    async fn get_part(
        self: Arc<Self>,
        request: Request<GetPartRequest>,
    ) -> Result<Response<Chunks>, Status> {
        let GetPartRequest { id, sha256, degree, offset } = request.into_inner();
        check_text("checksum", &sha256)?;
        let part =
            coefficients::part(&self.database, id, degree, &sha256).await.map_err(Error::from)?;
        let part = part.ok_or_else(|| Status::not_found(format!("job {id} has no such part")))?;
        let mut unwanted = offset;
        let rest = move |piece: Bytes| {
            let skipped = unwanted.min(piece.len() as u64);
            unwanted -= skipped;
            piece.slice(skipped as usize..)
        };
        let pieces = part.served_as(&sha256).open(&self, id).await?;
        Ok(Response::new(in_chunks(&self, pieces.map_ok(rest).boxed())))
    }
}

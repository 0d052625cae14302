//! The service for clients.

use std::sync::Arc;

use circum_engine::{CLUSTER_TASK_MEMORY, Choice, rounded_down, rounded_up};
use circum_proto::jobs_server::Jobs;
use circum_proto::*;
use circum_scaling::Nodes;
use futures::{StreamExt, stream};
use tonic::{Request, Response, Status};

use super::{Chunks, check_text, in_chunks, patience};
use crate::error::Error;
use crate::queue::signals::Signal;
use crate::queue::states::JobState;
use crate::queue::submission::{self, Submission, Submitted};
use crate::queue::{coefficients, damage, endings, jobs, removal, steering, workers};
use crate::results::{self, Results};
use crate::{Coordinator, audit, status};

#[tonic::async_trait]
impl Jobs for Coordinator {
    type GetManifestStream = Chunks;
    type GetPartStream = Chunks;

    async fn submit(
        self: Arc<Self>,
        request: Request<SubmitRequest>,
    ) -> Result<Response<SubmitResponse>, Status> {
        let SubmitRequest { job, priority, key, ignore_disk, newer_job, nodes, submitter } =
            request.into_inner();
        check_text("key", &key)?;
        check_text("submitter", &submitter)?;
        let asked = newer_job.or(job).unwrap_or_default().read(self.catalog)?;
        let (limit, is_route_open) = (asked.way.task_memory, asked.way.route.is_none());
        let memory = limit.unwrap_or(CLUSTER_TASK_MEMORY);
        let present = workers::census(&self.database).await.map_err(Error::from)?;
        let nodes =
            nodes.or(Some(present.nodes as u32)).filter(|&count| count > 0).map(|count| Nodes {
                count,
                cores: present.cores.map_or(Nodes::USUAL_CORES, |cores| cores.max(1) as u32),
            });
        let (this, wanted) = (Arc::clone(&self), asked.clone());
        let choose = move || {
            let choice = circum_scaling::cut(&wanted, memory, nodes)?;
            // With no limit given, a task that cannot be cut waits for a large enough worker.
            limit.map_or(Ok(()), |limit| choice.ensure_fit(limit))?;
            Ok::<_, Error>((this.shortage(&choice).filter(|_| !ignore_disk), choice))
        };
        let (shortage, choice) =
            tokio::task::spawn_blocking(choose).await.map_err(Error::from)??;
        let job = choice.plan.job();
        let (plan, mut first) = (self.plan(job).await?, None);
        if let Some(prerequisite) = job.prerequisite() {
            first = Some(self.plan(&prerequisite).await?);
        }
        let free = self.store.free_space().filter(|_| !ignore_disk);
        let submission = Submission {
            key: &key,
            submitter: &submitter,
            asked: Some(&asked),
            priority,
            takes_any_cut: is_route_open && limit.is_none(),
            planner_memory: (is_route_open && job.label.problem.has_routes()).then_some(memory),
            estimate: &choice.estimate,
            shortage,
            storage_limit: free.map(|free| free.saturating_sub(choice.estimate.formula_bytes)),
            budget: self.budget,
        };
        let Submitted { id, is_new, state, priority } =
            submission::submit(&self.database, &*plan, first.as_deref(), submission).await?;
        let route =
            if is_new && job.way.route.is_some() { choice.explain() } else { String::new() };
        let mut warning = None;
        if is_new
            || state.is_unfinished()
                && jobs::find(&self.database, id)
                    .await?
                    .job(self.catalog)
                    .is_ok_and(|found| found.spec() == job.spec())
        {
            warning = lack_of_workers(&self, &choice).await?;
        }
        let (state, priority) = (state.to_string(), Some(priority));
        Ok(Response::new(SubmitResponse { id, is_new, state, route, priority, warning }))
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
        let ids = endings::cancel(&self.database, request.into_inner().id).await?;
        Ok(Response::new(CancelResponse { ids }))
    }

    async fn retry(
        self: Arc<Self>,
        request: Request<RetryRequest>,
    ) -> Result<Response<RetryResponse>, Status> {
        let id = request.into_inner().id;
        let mut ids = Vec::new();
        for own in jobs::find(&self.database, id).await?.needs_id.into_iter().chain([id]) {
            let plan =
                self.plan(&jobs::find(&self.database, own).await?.job(self.catalog)?).await?;
            audit::job(&self, own).await?;
            ids.extend(damage::redo(&self.database, own, &*plan).await?.then_some(own));
            match endings::retry(&self.database, own).await {
                Err(Error::Cancelled(_)) if own != id => {}
                resumed => ids.extend(resumed?),
            }
        }
        ids.sort_unstable();
        ids.dedup();
        Ok(Response::new(RetryResponse { ids }))
    }

    async fn pause(
        self: Arc<Self>,
        request: Request<PauseRequest>,
    ) -> Result<Response<PauseResponse>, Status> {
        let has_changed =
            steering::set_paused(&self.database, request.into_inner().id, true).await?;
        Ok(Response::new(PauseResponse { has_changed }))
    }

    async fn resume(
        self: Arc<Self>,
        request: Request<ResumeRequest>,
    ) -> Result<Response<ResumeResponse>, Status> {
        let has_changed =
            steering::set_paused(&self.database, request.into_inner().id, false).await?;
        Ok(Response::new(ResumeResponse { has_changed }))
    }

    async fn set_priority(
        self: Arc<Self>,
        request: Request<SetPriorityRequest>,
    ) -> Result<Response<SetPriorityResponse>, Status> {
        let SetPriorityRequest { id, priority } = request.into_inner();
        steering::set_priority(&self.database, id, priority).await?;
        Ok(Response::new(SetPriorityResponse {}))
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
        let GetResultRequest { id, degrees, wait_seconds, part_version, can_stream } =
            request.into_inner();
        let look = || results::look_up(&self, id, degrees.as_deref(), part_version);
        let is_final =
            |results: &Results| results.manifest.is_some() || results.state != JobState::Running;

        let Results { state, error, finished, manifest, .. } =
            self.signals.poll(Signal::Jobs, patience(wait_seconds), look, is_final).await?;
        let mut manifest = manifest.map(|manifest| manifest.encode());
        let must_stream = manifest.take_if(|bytes| can_stream && bytes.len() > MAX_CHUNK).is_some();
        Ok(Response::new(GetResultResponse {
            manifest: manifest.map(Into::into),
            must_stream,
            state: state.to_string(),
            error,
            finished_degrees: finished.into_iter().map(|degree| degree as u32).collect(),
        }))
    }

    async fn get_manifest(
        self: Arc<Self>,
        request: Request<GetResultRequest>,
    ) -> Result<Response<Chunks>, Status> {
        let GetResultRequest { id, degrees, part_version, .. } = request.into_inner();
        let (manifest, _) = results::finished(&self, id, degrees.as_deref(), part_version).await?;
        Ok(Response::new(in_chunks(&self, stream::iter([Ok(manifest.encode().into())]).boxed())))
    }

    async fn get_part(
        self: Arc<Self>,
        request: Request<GetPartRequest>,
    ) -> Result<Response<Chunks>, Status> {
        let GetPartRequest { id, sha256, degree, offset } = request.into_inner();
        check_text("checksum", &sha256)?;
        let part =
            coefficients::part(&self.database, id, degree, &sha256).await.map_err(Error::from)?;
        let Some(part) = part else {
            jobs::find(&self.database, id).await?;
            return Err(Status::not_found(format!("job {id} has no such part")));
        };
        let bytes = part.served_as(&sha256).read(&self, id).await?;
        let rest = bytes.slice(offset.min(bytes.len() as u64) as usize..);
        Ok(Response::new(in_chunks(&self, stream::iter([Ok(rest)]).boxed())))
    }
}

/// Says so, if there are workers and none of them can hold a job's largest task.
async fn lack_of_workers(
    coordinator: &Coordinator,
    choice: &Choice,
) -> Result<Option<String>, Error> {
    let workers = workers::capacities(&coordinator.database, choice.plan.name()).await?;
    // A job can be given another route for the sake of older workers.
    let has_plan = |&&(_, has_plan): &&(i64, bool)| has_plan || workers.iter().all(|it| !it.1);
    let largest = workers.iter().filter(has_plan).map(|&(memory, _)| memory as u64).max();
    Ok(largest.filter(|&largest| largest < choice.memory).map(|largest| {
        format!(
            "its largest task needs {} of memory, and no present worker has more than {}. It waits \
             for a larger worker; --memory cuts a job into smaller tasks",
            rounded_up(choice.memory),
            rounded_down(largest)
        )
    }))
}

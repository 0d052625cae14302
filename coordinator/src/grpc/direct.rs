//! The service for workers that use the store themselves.

use std::sync::Arc;

use circum_engine::TaskId;
use circum_proto::direct_server::Direct;
use circum_proto::errand::Order;
use circum_proto::locate_request::Object;
use circum_proto::locate_response::Location;
use circum_proto::*;
use tonic::{Request, Response, Status};

use super::messages::{attempt_key, uuid};
use super::patience;
use crate::error::{Error, Result};
use crate::intake::direct;
use crate::queue::leased::Leased;
use crate::queue::signals::Signal;
use crate::queue::states::{Kind, Lane, TaskState};
use crate::queue::{tasks, transitions};
use crate::{Coordinator, names};

impl Coordinator {
    /// Without --direct, the store is shown only to the errands that were ordered earlier.
    fn ensure_direct(&self, attempt: &Leased) -> Result<(), Status> {
        match self.is_direct || attempt.kind == Kind::Errand {
            true => Ok(()),
            false => Err(Status::failed_precondition("the coordinator does not run with --direct")),
        }
    }

    async fn location(&self, reader: &Leased, object: Option<Object>) -> Result<Location> {
        let name = match (object, reader.order()) {
            (Some(Object::Block(task)), _) => {
                self.block_name(reader.job_id, TaskId::from(task)).await?
            }
            (Some(Object::Part(object)), Some(Order::Check(check)))
                if check.parts.iter().any(|part| part.object == object) =>
            {
                names::part_name(reader.job_id, &object)
            }
            _ => {
                return Err(
                    Status::invalid_argument("the attempt has no such object to read").into()
                );
            }
        };
        if let Some(attempt) = names::keeping_attempt(&name) {
            return Ok(Location::Kept(attempt.into()));
        }
        self.ensure_direct(reader)?;
        Ok(Location::Stored(self.store.place(&name, self.url_lifetime()).await?))
    }

    async fn accept(
        self: &Arc<Self>,
        attempt: &Leased,
        result: Option<finish_request::Result>,
    ) -> Result<()> {
        use finish_request::Result::{Findings, Kept};
        match (attempt.order(), result) {
            (None, None) => direct::accept_sealed(self, attempt, None).await,
            (None, Some(Kept(block))) => direct::accept_kept(self, attempt, block.digest).await,
            (Some(Order::HandIn(kept)), None) => {
                direct::accept_sealed(self, attempt, Some(attempt_key(Some(&kept))?)).await
            }
            (
                Some(Order::Lift(_) | Order::Check(_) | Order::Probe(_)),
                Some(Findings(findings)),
            ) => direct::accept_findings(self, attempt, &findings).await,
            _ => Err(Status::invalid_argument("the attempt has another kind of result").into()),
        }
    }
}

#[tonic::async_trait]
impl Direct for Coordinator {
    async fn locate(
        self: Arc<Self>,
        request: Request<LocateRequest>,
    ) -> Result<Response<LocateResponse>, Status> {
        let LocateRequest { attempt, object } = request.into_inner();
        let reader = self.running(attempt.as_ref()).await?;
        Ok(Response::new(LocateResponse { location: Some(self.location(&reader, object).await?) }))
    }

    async fn stage(
        self: Arc<Self>,
        request: Request<StageRequest>,
    ) -> Result<Response<StageResponse>, Status> {
        let StageRequest { attempt, part, bytes } = request.into_inner();
        let writer = self.running(attempt.as_ref()).await?;
        self.ensure_direct(&writer)?;
        // On a task of its own, so that what it stages is listed even if the worker hangs up.
        let staging = tokio::spawn(async move { direct::stage(&self, &writer, part, bytes).await });
        Ok(Response::new(staging.await.map_err(Error::from)??))
    }

    async fn seal(
        self: Arc<Self>,
        request: Request<SealRequest>,
    ) -> Result<Response<SealResponse>, Status> {
        let SealRequest { attempt, part, tags } = request.into_inner();
        direct::seal(&self, &self.running(attempt.as_ref()).await?, part, tags).await?;
        Ok(Response::new(SealResponse {}))
    }

    async fn finish(
        self: Arc<Self>,
        request: Request<FinishRequest>,
    ) -> Result<Response<FinishResponse>, Status> {
        let FinishRequest { attempt, result } = request.into_inner();
        let found = tasks::attempt(&self.database, attempt_key(attempt.as_ref())?).await;
        let found = found.map_err(Error::from)?.ok_or(Error::AttemptOver)?;
        if found.state != TaskState::Done {
            self.accept(&found.leased, result).await?;
        }
        Ok(Response::new(FinishResponse {}))
    }

    async fn claim_errand(
        self: Arc<Self>,
        request: Request<ClaimErrandRequest>,
    ) -> Result<Response<ClaimErrandResponse>, Status> {
        let ClaimErrandRequest { worker_id, wait_seconds, wants_check, holdings } =
            request.into_inner();
        let worker = uuid("worker's id", &worker_id)?;
        let lane = if wants_check { Lane::Checks } else { Lane::Lifts };
        let claim = || transitions::claim_errand(&self.database, worker, lane, self.lease);
        let claimed =
            self.signals.poll(Signal::Errands, patience(wait_seconds), claim, Option::is_some);
        let Some((errand, memory)) = claimed.await.map_err(Error::from)? else {
            self.take_back_lost(worker, lane, holdings).await?;
            return Ok(Response::new(ClaimErrandResponse::default()));
        };
        let (assignment, order) = (self.assignment(&errand), errand.order());
        Ok(Response::new(ClaimErrandResponse {
            assignment,
            errand: Some(Errand { order }),
            memory,
        }))
    }
}

//! Receiving a block: inspected and stored as it streams by, then recorded.

use std::convert::Infallible;
use std::sync::Arc;

use circum_archive::Damage;
use circum_archive::block::{Inspector, Owner};
use circum_proto::UploadRequest;
use tonic::{Status, Streaming};
use tracing::debug;

use super::work::attempt_key;
use crate::error::{Error, Result};
use crate::queue::tasks::{self, Leased};
use crate::{Coordinator, store};

pub async fn receive(
    coordinator: Arc<Coordinator>,
    requests: Streaming<UploadRequest>,
) -> Result<()> {
    let mut upload = Upload { coordinator: &coordinator, requests };
    let outcome = upload.complete().await;
    match outcome {
        Ok(()) => coordinator.counters.uploads.inc(),
        Err(_) => coordinator.counters.refused_uploads.inc(),
    };
    outcome
}

/// A worker whose earlier uploads failed has stopped renewing. This one moves, or soon fails too.
async fn keep_lease(coordinator: &Coordinator, task: &Leased) -> Infallible {
    loop {
        tokio::time::sleep(coordinator.lease / 3).await;
        let _ = tasks::renew(&coordinator.database, (task.id, task.token), coordinator.lease, None)
            .await;
    }
}

struct Upload<'a> {
    coordinator: &'a Arc<Coordinator>,
    requests: Streaming<UploadRequest>,
}

impl Upload<'_> {
    async fn complete(&mut self) -> Result<()> {
        let Coordinator { database, store, .. } = &**self.coordinator;
        let first = self.next().await?.unwrap_or_default();
        let key = attempt_key(first.attempt.as_ref())?;
        let leased = match self.coordinator.recent_claims.take(key) {
            Some(leased) => leased,
            None => match tasks::attempt(database, key).await?.ok_or(Error::AttemptOver)? {
                tasks::Attempt { is_done: true, .. } => return Ok(()),
                tasks::Attempt { leased, .. } => leased,
            },
        };

        let name = store::block_name(leased.job_id, leased.task);
        let coordinator = self.coordinator;
        let stored = tokio::select! {
            stored = self.store(&leased, &name, first) => stored,
            never = keep_lease(coordinator, &leased) => match never {},
        };
        if let Err(error) = stored {
            let _ = leased.subject().error(database, &format!("an upload failed: {error}")).await;
            return Err(error);
        }
        // If this call fails it may still have taken effect, so the block must then stay.
        if tasks::finish(database, &leased, Some(&name)).await? {
            debug!(job = leased.job_id, task = leased.id, "finished");
            return Ok(());
        }
        store.delete(&name).await?;
        // Either the attempt is over, or a duplicate of this upload got there first.
        tasks::attempt(database, key).await?.map(drop).ok_or(Error::AttemptOver)
    }

    async fn store(&mut self, leased: &Leased, name: &str, first: UploadRequest) -> Result<()> {
        let coordinator = self.coordinator;
        let (plan, task) = (coordinator.plan(leased.job).await?, leased.task);
        // Counting the sections after a barrier can take a second.
        let sections = match plan.barrier(task) {
            Some(_) => tokio::task::spawn_blocking(move || plan.sections(task)).await??,
            None => plan.sections(task)?,
        };
        let inspector = Inspector::new(Owner::new(&leased.job, leased.task), sections);
        let _turn = match inspector.expected_len() > store::PIECE as u64 {
            true => coordinator.large_uploads.acquire().await.ok(),
            false => None,
        };
        let mut writer = coordinator.store.writer(name);
        if let Err(error) = self.copy(first, inspector, &mut writer).await {
            writer.abandon().await;
            return Err(error);
        }
        Ok(writer.finish().await?)
    }

    async fn copy(
        &mut self,
        first: UploadRequest,
        mut inspector: Inspector,
        writer: &mut store::Writer<'_>,
    ) -> Result<()> {
        let malformed = |damage: Damage| Status::invalid_argument(format!("the block {damage}"));
        let mut request = Some(first);
        while let Some(UploadRequest { chunk, .. }) = request {
            let data = chunk
                .filter(|chunk| !chunk.data.is_empty())
                .ok_or_else(|| Status::invalid_argument("a chunk is empty"))?
                .open()?;
            inspector.inspect(&data).map_err(malformed)?;
            self.coordinator.counters.bytes_received.inc_by(data.len() as u64);
            writer.put(data).await?;
            request = self.next().await?;
        }
        Ok(inspector.finish().map_err(malformed)?)
    }

    async fn next(&mut self) -> Result<Option<UploadRequest>, Status> {
        let next = tokio::time::timeout(self.coordinator.lease, self.requests.message()).await;
        next.map_err(|_| Status::unavailable("the worker stopped sending"))?
    }
}

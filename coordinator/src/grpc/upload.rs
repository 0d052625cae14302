//! Receiving a block: from a stream of messages to a stream of bytes.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use circum_proto::UploadRequest;
use futures::{StreamExt, TryStreamExt, future, stream};
use tonic::{Status, Streaming};

use super::messages::attempt_key;
use crate::error::Result;
use crate::{Coordinator, intake};

pub async fn receive(
    coordinator: Arc<Coordinator>,
    mut requests: Streaming<UploadRequest>,
) -> Result<()> {
    let patience = coordinator.lease;
    let receiving = async {
        let first = next(&mut requests, patience).await?.unwrap_or_default();
        let (key, offset) = (attempt_key(first.attempt.as_ref())?, first.offset);
        let rest = stream::try_unfold(requests, |mut requests| async move {
            Ok(next(&mut requests, patience).await?.map(|request| (request, requests)))
        });
        let pieces =
            stream::iter([Ok(first)]).chain(rest).and_then(|request| future::ready(open(request)));
        intake::accept(&coordinator, key, offset, pieces).await
    };
    let outcome = receiving.await;
    match outcome {
        Ok(()) => coordinator.counters.uploads.inc(),
        Err(_) => coordinator.counters.refused_uploads.inc(),
    };
    outcome
}

async fn next(
    requests: &mut Streaming<UploadRequest>,
    patience: Duration,
) -> Result<Option<UploadRequest>> {
    let next = tokio::time::timeout(patience, requests.message()).await;
    Ok(next.map_err(|_| Status::unavailable("the worker stopped sending"))??)
}

fn open(request: UploadRequest) -> Result<Bytes> {
    let chunk = request.chunk.filter(|chunk| !chunk.data.is_empty());
    Ok(chunk.ok_or_else(|| Status::invalid_argument("a chunk is empty"))?.open()?)
}

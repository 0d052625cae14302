//! Asking for the next task that there is room for, or for the next errand.

use std::time::Duration;

use circum_proto::direct_client::DirectClient;
use circum_proto::work_client::WorkClient;
use circum_proto::{
    Assignment, ClaimErrandRequest, ClaimErrandResponse, ClaimRequest, ClaimResponse, Holdings,
    Link, Patience, within,
};
use tonic::Status;

use crate::{ANSWER_TIMEOUT, Room};

/// How long a claim waits for a task before it is made again.
pub const CLAIM_WAIT: Duration = Duration::from_secs(5);

/// A node that cannot take what is next asks again this much later, in case something else is next then.
const PAUSE: Duration = Duration::from_secs(1);

/// One try, for which the coordinator may `wait`. The caller reserves room for the task before the next.
pub async fn claim(
    link: &Link,
    worker_id: &str,
    room: &Room,
    holdings: Option<Holdings>,
    wait: Duration,
) -> Result<Option<Assignment>, Status> {
    let mut changes = room.changes();
    if let Some(vacancy) = room.vacancy() {
        let request = &ClaimRequest {
            worker_id: worker_id.into(),
            wait_seconds: if vacancy.is_ahead { 0.0 } else { wait.min(CLAIM_WAIT).as_secs_f64() },
            free_memory: Some(vacancy.memory),
            is_ahead: vacancy.is_ahead,
            holdings,
        };
        let call = |service| {
            within(CLAIM_WAIT + ANSWER_TIMEOUT, async {
                WorkClient::new(service)
                    .max_decoding_message_size(circum_proto::MAX_JOB_MESSAGE)
                    .claim(request.clone())
                    .await
            })
        };
        let ClaimResponse { assignment, lacks_memory } =
            link.call(Patience::Endless, call).await?.into_inner();
        if assignment.is_some() || !(lacks_memory || vacancy.is_ahead) {
            return Ok(assignment);
        }
    }
    let _ = tokio::time::timeout(PAUSE, changes.changed()).await;
    Ok(None)
}

/// One try, for a worker that has no errand of that kind.
pub async fn claim_errand(
    link: &Link,
    worker_id: &str,
    wants_check: bool,
) -> Result<ClaimErrandResponse, Status> {
    let request = &ClaimErrandRequest {
        worker_id: worker_id.into(),
        wait_seconds: CLAIM_WAIT.as_secs_f64(),
        wants_check,
        holdings: Some(Holdings::default()),
    };
    let call = |service| {
        within(CLAIM_WAIT + ANSWER_TIMEOUT, async {
            DirectClient::new(service)
                .max_decoding_message_size(circum_proto::MAX_JOB_MESSAGE)
                .claim_errand(request.clone())
                .await
        })
    };
    Ok(link.call(Patience::Endless, call).await?.into_inner())
}

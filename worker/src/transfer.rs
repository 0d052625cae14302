//! Downloading a task's inputs and uploading its block through a coordinator. Both go on from where a
//! connection broke.

use std::convert::Infallible;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bytes::Bytes;
use circum_archive::block::{self, Owner};
use circum_archive::part;
use circum_engine::{Block, Input, Job, Terms};
use circum_proto::work_client::WorkClient;
use circum_proto::{
    Download, DownloadKnownRequest, DownloadRequest, GetUploadOffsetRequest, MAX_CHUNK, Patience,
    Service, UploadRequest, chunks, describe, is_transient, within,
};
use futures::stream;
use tonic::{Code, Status};

use crate::lease::Lease;
use crate::setback::Setback;
use crate::{ANSWER_TIMEOUT, Worker};

/// Repeats a call through any outage, for as long as the attempt lasts.
pub async fn insist<T, F: Future<Output = Result<T, Status>>>(
    worker: &Worker,
    lease: &Lease,
    call: impl Fn(Service) -> F,
) -> Result<T, Status> {
    let noted = |service| async { call(service).await.inspect_err(|_| lease.note_transfer(false)) };
    let outcome = lease.lost.run_until_cancelled(worker.link.call(Patience::Endless, noted)).await;
    outcome.unwrap_or_else(|| Err(Status::aborted("the attempt is over")))
}

/// The same, for a call that moves the attempt's data.
async fn transfer<T, F: Future<Output = Result<T, Status>>>(
    worker: &Worker,
    lease: &Lease,
    call: impl Fn(Service) -> F,
) -> Result<T, Status> {
    let outcome = insist(worker, lease, call).await;
    lease.note_transfer(true);
    outcome
}

pub async fn download(
    worker: &Worker,
    job: &Job,
    lease: &Lease,
    input: Input,
) -> Result<Block, Setback> {
    let request = |offset| DownloadRequest {
        attempt: Some(lease.attempt.clone()),
        task: Some(input.task.into()),
        first_section: input.sections.start as u32,
        sections: input.sections.len() as u32,
        offset,
    };
    let unreadable = |cause: String| Setback::Failed { cause, unreadable: Some(input.task) };
    let read = || async {
        let download = &Download::default();
        let receive = |service: Service| {
            download.resume(move |offset| {
                let mut client = WorkClient::new(service.clone());
                async move { client.download(request(offset)).await }
            })
        };
        let received = tokio::select! {
            received = transfer(worker, lease, receive) => received,
            never = note_progress(download, lease) => match never {},
        };
        match received {
            Ok(bytes) => block::decode_excerpt(bytes, Owner::new(job, input.task), &input.sections)
                .map_err(|damage| unreadable(format!("block {} {damage}", input.task))),
            Err(status) if status.code() == Code::DataLoss => Err(unreadable(describe(&status))),
            Err(status) => Err(status.into()),
        }
    };
    match read().await {
        // The bytes may have been spoiled on their way out of the store, and not in it.
        Err(Setback::Failed { unreadable: Some(_), .. }) => read().await,
        other => other,
    }
}

/// A long download that failed once is not stuck while its bytes keep coming.
async fn note_progress(download: &Download, lease: &Lease) -> Infallible {
    loop {
        let before = download.offset();
        tokio::time::sleep(Duration::from_secs(1)).await;
        if download.offset() > before {
            lease.note_transfer(true);
        }
    }
}

pub async fn download_known(
    worker: &Worker,
    lease: &Lease,
    degree: usize,
) -> Result<Vec<Terms>, Setback> {
    let mut parts = Vec::new();
    loop {
        let request = DownloadKnownRequest {
            attempt: Some(lease.attempt.clone()),
            degree: degree as u32,
            part: parts.len() as u64,
        };
        let receive = |service| async {
            circum_proto::receive(WorkClient::new(service).download_known(request.clone())).await
        };
        match transfer(worker, lease, receive).await {
            Err(status) if status.code() == Code::OutOfRange => return Ok(parts),
            bytes => parts.push(part::decode(&bytes?).map_err(|damage| {
                Setback::failed(format!("the result of the job's prerequisite {damage}"))
            })?),
        }
    }
}

pub async fn upload(worker: &Worker, lease: &Lease, bytes: Bytes) -> Result<(), Status> {
    let is_large = bytes.len() > MAX_CHUNK;
    let _turn = if is_large { worker.large_uploads.acquire().await.ok() } else { None };
    let (bytes, has_begun) = (&bytes, &AtomicBool::new(false));
    let send = |service: Service| async move {
        if !is_large {
            return send_from(service, lease, bytes, None).await;
        }
        let is_again = has_begun.swap(true, Ordering::Relaxed);
        let mut offset = if is_again { kept(service.clone(), lease).await? } else { 0 };
        // Only this coordinator has the beginning, so it is not left while it keeps taking more.
        loop {
            let broken = match send_from(service.clone(), lease, bytes, Some(offset)).await {
                Err(broken) if is_transient(&broken) => broken,
                outcome => return outcome,
            };
            let further = kept(service.clone(), lease).await.ok().filter(|&now| now > offset);
            offset = further.ok_or(broken)?;
            lease.note_transfer(true);
        }
    };
    transfer(worker, lease, send).await
}

/// How many bytes of the upload a coordinator has.
async fn kept(service: Service, lease: &Lease) -> Result<u64, Status> {
    let request = GetUploadOffsetRequest { attempt: Some(lease.attempt.clone()) };
    let answer = within(ANSWER_TIMEOUT, WorkClient::new(service).get_upload_offset(request)).await;
    answer.map(|answer| answer.into_inner().offset)
}

async fn send_from(
    service: Service,
    lease: &Lease,
    bytes: &Bytes,
    mut offset: Option<u64>,
) -> Result<(), Status> {
    let rest = bytes.slice(bytes.len().min(offset.unwrap_or(0) as usize)..);
    // Two minutes, and a second for each megabyte.
    let limit = Duration::from_secs(120 + rest.len() as u64 / 1_000_000);
    let mut attempt = Some(lease.attempt.clone());
    let requests = chunks(rest).map(move |chunk| UploadRequest {
        attempt: attempt.take(),
        chunk: Some(chunk),
        offset: offset.take(),
    });
    within(limit, WorkClient::new(service).upload(stream::iter(requests))).await.map(drop)
}

//! The gRPC server: two services for workers and one for clients, with health and reflection.

mod direct;
mod jobs;
mod messages;
mod upload;
mod work;

use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use circum_proto::direct_server::DirectServer;
use circum_proto::jobs_server::JobsServer;
use circum_proto::work_server::WorkServer;
use circum_proto::{Chunk, DESCRIPTORS, chunks};
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use tonic::Status;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Identity, Server, ServerTlsConfig};
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;
use tracing::error;

use crate::access::Gate;
use crate::error::Result;
use crate::{Coordinator, StartError, Tls, Tokens};

const KEEPALIVE: Duration = Duration::from_secs(20);
const HEALTH_INTERVAL: Duration = Duration::from_secs(2);

/// A connection's window is larger, so that a stalled upload leaves room for its worker's heartbeats.
const STREAM_WINDOW: u32 = 1 << 20;

/// The longest that a call waits for something to happen.
const MAX_WAIT: Duration = Duration::from_secs(10);

type Chunks = BoxStream<'static, Result<Chunk, Status>>;

/// Sets the server up. The future serves until the coordinator stops.
pub fn serve(
    coordinator: Arc<Coordinator>,
    listener: TcpListener,
    tokens: Option<&Tokens>,
    tls: Option<&Tls>,
) -> Result<impl Future<Output = ()> + use<>, StartError> {
    let mut server = Server::builder()
        .http2_keepalive_interval(Some(KEEPALIVE))
        .max_frame_size(STREAM_WINDOW)
        .initial_stream_window_size(STREAM_WINDOW)
        .initial_connection_window_size(4 * STREAM_WINDOW);
    if let Some(Tls { certificate, key }) = tls {
        let config = ServerTlsConfig::new()
            .identity(Identity::from_pem(certificate, key))
            .timeout(KEEPALIVE);
        server = server.tls_config(config).map_err(|error| StartError::Tls(error.to_string()))?;
    }
    let (health, health_service) = tonic_health::server::health_reporter();
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let router = server
        .add_service(InterceptedService::new(
            WorkServer::from_arc(Arc::clone(&coordinator)),
            Gate::for_workers(tokens),
        ))
        .add_service(InterceptedService::new(
            DirectServer::from_arc(Arc::clone(&coordinator)),
            Gate::for_workers(tokens),
        ))
        .add_service(InterceptedService::new(
            JobsServer::from_arc(Arc::clone(&coordinator))
                .max_decoding_message_size(circum_proto::MAX_JOB_MESSAGE),
            Gate::for_clients(tokens),
        ))
        .add_service(health_service)
        .add_service(reflection().build_v1().expect("the descriptors are valid"))
        .add_service(reflection().build_v1alpha().expect("the descriptors are valid"));

    Ok(async move {
        let listener = tokio::net::TcpListener::from_std(listener).expect("this runs on a runtime");
        let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
        tokio::select! {
            ended = router.serve_with_incoming_shutdown(incoming, coordinator.stopping.cancelled()) => {
                ended.unwrap_or_else(|error| error!(%error, "the gRPC server failed"));
            }
            () = report_health(&coordinator, health) => {}
        }
    })
}

async fn report_health(coordinator: &Coordinator, health: HealthReporter) {
    loop {
        let is_serving = coordinator.ailment().await.is_none();
        let status = if is_serving { ServingStatus::Serving } else { ServingStatus::NotServing };
        for service in
            ["", circum_proto::jobs_server::SERVICE_NAME, circum_proto::work_server::SERVICE_NAME]
        {
            health.set_service_status(service, status).await;
        }
        tokio::time::sleep(HEALTH_INTERVAL).await;
    }
}

fn patience(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.min(MAX_WAIT.as_secs_f64())).unwrap_or_default()
}

fn in_chunks(coordinator: &Coordinator, pieces: BoxStream<'static, Result<Bytes>>) -> Chunks {
    let sent = coordinator.counters.bytes_sent.clone();
    let cut = move |piece: Bytes| {
        sent.inc_by(piece.len() as u64);
        stream::iter(chunks(piece).map(Ok))
    };
    pieces.map_err(Status::from).map_ok(cut).try_flatten().boxed()
}

/// Refuses text that is too long, or that could steer a terminal.
fn check_text(name: &str, text: &str) -> Result<(), Status> {
    const MAX_CHARACTERS: usize = 200;
    match circum_proto::printable(text, MAX_CHARACTERS) == text {
        true => Ok(()),
        false => Err(Status::invalid_argument(format!(
            "the {name} may have at most {MAX_CHARACTERS} characters, all printable"
        ))),
    }
}

//! The HTTP server: status for programs, for Prometheus and for people.

mod download;

use std::net::TcpListener;
use std::sync::Arc;

use axum::extract::{Query, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use axum_server::tls_rustls::RustlsConfig;
use circum_proto::ClusterStatus;
use serde::Deserialize;
use tracing::error;

use crate::access::Gate;
use crate::error::{Error, Result};
use crate::{Coordinator, StartError, Tls, Tokens, metrics, status};

type Shared = State<Arc<Coordinator>>;

/// Sets the server up. The future serves until the coordinator stops.
pub async fn serve(
    coordinator: Arc<Coordinator>,
    listener: TcpListener,
    tokens: Option<&Tokens>,
    tls: Option<&Tls>,
) -> Result<impl Future<Output = ()> + use<>, StartError> {
    let mut config = None;
    if let Some(Tls { certificate, key }) = tls.cloned() {
        config = Some(
            RustlsConfig::from_pem(certificate, key)
                .await
                .map_err(|error| StartError::Tls(error.to_string()))?,
        );
    }
    let service =
        routes(Gate::for_clients(tokens)).with_state(Arc::clone(&coordinator)).into_make_service();
    let serving = async move {
        match config {
            Some(config) => axum_server::from_tcp_rustls(listener, config)?.serve(service).await,
            None => axum_server::from_tcp(listener)?.serve(service).await,
        }
    };
    Ok(async move {
        if let Some(Err(error)) = coordinator.stopping.run_until_cancelled(serving).await {
            error!(%error, "the HTTP server failed");
        }
    })
}

fn routes(gate: Gate) -> Router<Arc<Coordinator>> {
    circum_web::routes()
        .route("/status", get(get_status))
        .route("/metrics", get(get_metrics))
        .route("/jobs/{id}/formula.tar", get(download::formula))
        .fallback((
            StatusCode::NOT_FOUND,
            "try /, /explore/, /status, /metrics, /healthz or /jobs/ID/formula.tar\n",
        ))
        .layer(middleware::from_fn_with_state(gate, guard))
        // Probes carry no token, so they hear the kind of a fault but not its details.
        .route("/healthz", get(get_health))
}

async fn guard(State(gate): State<Gate>, request: Request, next: Next) -> Response {
    // A gRPC client understands a bare 404 as the wrong port, but would try to decode any text.
    let kind = request.headers().get(header::CONTENT_TYPE);
    if kind.is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc")) {
        return StatusCode::NOT_FOUND.into_response();
    }
    if !gate.admits(request.headers().get(header::AUTHORIZATION).map(HeaderValue::as_bytes)) {
        let challenge = [(
            header::WWW_AUTHENTICATE,
            "Basic realm=\"circum: the client token is the password\"",
        )];
        return (StatusCode::UNAUTHORIZED, challenge, gate.refusal()).into_response();
    }
    (circum_web::HEADERS, next.run(request).await).into_response()
}

#[derive(Deserialize)]
struct Only {
    id: Option<i64>,
}

async fn get_status(
    State(coordinator): Shared,
    Query(only): Query<Only>,
) -> Result<Json<ClusterStatus>> {
    status::of(&coordinator, only.id).await.map(Json)
}

async fn get_metrics(State(coordinator): Shared) -> Result<impl IntoResponse> {
    let text = metrics::render(&coordinator.counters, &status::of(&coordinator, None).await?);
    Ok((
        [(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")],
        text,
    ))
}

async fn get_health(State(coordinator): Shared) -> (StatusCode, String) {
    match coordinator.ailment().await {
        None => (StatusCode::OK, "ok\n".into()),
        Some(ailment) => (StatusCode::SERVICE_UNAVAILABLE, format!("{}\n", ailment.summary)),
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let status = tonic::Status::from(self);
        let code = match status.code() {
            tonic::Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            tonic::Code::NotFound => StatusCode::NOT_FOUND,
            tonic::Code::InvalidArgument => StatusCode::BAD_REQUEST,
            tonic::Code::FailedPrecondition => StatusCode::CONFLICT,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        (code, format!("{}\n", status.message())).into_response()
    }
}

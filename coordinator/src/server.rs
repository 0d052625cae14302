//! Starting and stopping a coordinator.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpSocket;
use tokio::sync::Semaphore;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use crate::database::Database;
use crate::queue::signals::Signals;
use crate::store::Store;
use crate::{Coordinator, Settings, StartError, duties, fold, grpc, http};

/// Requests still open after this are cut off. Their callers move to another coordinator.
const SHUTDOWN_DEADLINE: Duration = Duration::from_secs(3);

/// After a restart, all the workers connect at once.
const BACKLOG: u32 = 4096;

const CONCURRENT_LARGE_UPLOADS: usize = 16;

/// A running coordinator.
pub struct Server {
    /// Where workers and clients reach it.
    pub grpc_url: String,
    /// Where browsers do.
    pub http_url: String,
    coordinator: Arc<Coordinator>,
    services: JoinSet<()>,
}

impl Server {
    /// Migrates the database, checks the store and starts to serve.
    pub async fn start(settings: Settings) -> Result<Self, StartError> {
        let (grpc_listener, grpc_url) = listen(settings.listen, &settings)?;
        let (http_listener, http_url) = listen(settings.http, &settings)?;
        let database = Database::open(&settings.database, settings.connections).await?;
        let stopping = CancellationToken::new();
        let signals = Signals::open(&database, stopping.clone()).await?;
        let coordinator = Arc::new(Coordinator {
            store: Store::open(&settings.data, &database).await?,
            database,
            catalog: settings.catalog,
            plans: settings.plans,
            lease: settings.lease,
            trace_memory: settings.trace_memory,
            budget: settings.storage,
            is_direct: settings.is_direct,
            signals,
            pools: fold::Pools::new(settings.threads).map_err(StartError::Threads)?,
            counters: Default::default(),
            recent_claims: Default::default(),
            resumable_uploads: Default::default(),
            status_cache: Default::default(),
            large_uploads: Semaphore::new(CONCURRENT_LARGE_UPLOADS),
            block_checks: Default::default(),
            stopping,
        });

        let (tokens, tls) = (settings.tokens.as_ref(), settings.tls.as_ref());
        let mut services = JoinSet::new();
        services.spawn(http::serve(Arc::clone(&coordinator), http_listener, tokens, tls).await?);
        services.spawn(grpc::serve(Arc::clone(&coordinator), grpc_listener, tokens, tls)?);
        for lane in fold::LANES {
            services.spawn(fold::keep_running(Arc::clone(&coordinator), lane));
        }
        services.spawn(duties::keep_house(Arc::clone(&coordinator)));
        info!(grpc = grpc_url, http = http_url, "coordinator started");
        Ok(Self { grpc_url, http_url, coordinator, services })
    }

    /// Serves until `stop` resolves. False if a service ended first, which it never should.
    pub async fn serve_until(mut self, stop: impl Future<Output = ()>) -> bool {
        let was_asked = tokio::select! {
            () = stop => true,
            _ = self.services.join_next() => false,
        };
        self.coordinator.stopping.cancel();
        let all_ended = async { while self.services.join_next().await.is_some() {} };
        let is_clean = tokio::time::timeout(SHUTDOWN_DEADLINE, all_ended).await.is_ok();
        info!(is_clean, "coordinator stopped");
        was_asked
    }
}

fn listen(address: SocketAddr, settings: &Settings) -> Result<(TcpListener, String), StartError> {
    if !address.ip().is_loopback() {
        match (&settings.tokens, &settings.tls) {
            (None, _) if !settings.allow_unauthenticated => {
                return Err(StartError::Unprotected(address));
            }
            (None, _) => warn!(%address, "anyone who can reach this address can use the cluster"),
            (Some(_), None) => {
                warn!(%address, "without TLS, tokens cross the network in the clear")
            }
            (Some(_), Some(_)) => {}
        }
    }
    let bind = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        let listener = socket.listen(BACKLOG)?.into_std()?;
        let scheme = if settings.tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr()?);
        Ok((listener, url))
    };
    bind().map_err(|cause| StartError::Listen(address, cause))
}

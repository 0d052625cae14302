//! How a coordinator is set up.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use circum_engine::{Catalog, Plans};

use crate::Tokens;

/// What [`Server::start`](crate::Server::start) takes.
pub struct Settings {
    /// The problems that it accepts.
    pub catalog: Catalog,
    /// A PostgreSQL URL.
    pub database: String,
    /// The most connections to open to it.
    pub connections: u32,
    /// The block store: a directory, or `s3://BUCKET/PREFIX`.
    pub data: String,
    /// Whether workers use the store themselves, and do the large folds.
    pub is_direct: bool,
    /// Where to serve gRPC.
    pub listen: SocketAddr,
    /// Where to serve HTTP.
    pub http: SocketAddr,
    /// How long a silent worker keeps its task.
    pub lease: Duration,
    /// Threads for folds, or 0 for one for each core.
    pub threads: usize,
    /// The bytes of the largest task to repeat, in search of a wrong block.
    pub trace_memory: u64,
    /// The most bytes that the blocks of all jobs may reserve in the store.
    pub storage: Option<u64>,
    /// What callers must show.
    pub tokens: Option<Tokens>,
    /// Whether to serve beyond loopback without tokens.
    pub allow_unauthenticated: bool,
    /// For both gRPC and HTTP.
    pub tls: Option<Tls>,
    /// Turns jobs into plans.
    pub plans: Plans,
}

impl Settings {
    /// The default address for gRPC.
    pub const LISTEN: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 7310);
    /// The default address for HTTP.
    pub const HTTP: SocketAddr = SocketAddr::new(Self::LISTEN.ip(), 7311);
    /// The default lease.
    pub const LEASE: Duration = Duration::from_secs(30);
    /// The default limit on connections.
    pub const CONNECTIONS: u32 = 16;
    /// The default for [`Self::trace_memory`].
    pub const TRACE_MEMORY: u64 = 1 << 30;

    /// The defaults.
    pub fn new(catalog: Catalog, database: String, data: String) -> Self {
        Self {
            catalog,
            database,
            connections: Self::CONNECTIONS,
            data,
            is_direct: false,
            listen: Self::LISTEN,
            http: Self::HTTP,
            lease: Self::LEASE,
            threads: 0,
            trace_memory: Self::TRACE_MEMORY,
            storage: None,
            tokens: None,
            allow_unauthenticated: false,
            tls: None,
            plans: Plans::default(),
        }
    }
}

/// A certificate chain and its key, in PEM.
#[derive(Clone)]
#[allow(missing_docs)]
pub struct Tls {
    pub certificate: Vec<u8>,
    pub key: Vec<u8>,
}

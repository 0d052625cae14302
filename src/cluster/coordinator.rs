use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use bytesize::ByteSize;
use circum_coordinator::{Server, Settings, StartError, Tls, Tokens};
use circum_library::cluster::{read_file, token};
use circum_library::{CATALOG, Usage, values};

use super::logging::Logging;
use super::seconds::seconds;
use crate::arguments::Threads;
use crate::output;
use crate::runtime::{Interrupts, block_on};

/// Run a coordinator: queue tasks, hand them to workers and fold their results
///
/// Any number of coordinators can serve one database and one store. Once it is ready it prints
/// its two addresses.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum coordinator --database postgres:///circum --data /srv/circum
  circum coordinator --database postgres://db/circum --data s3://bucket/circum --direct \\
      --listen 0.0.0.0:7310 --worker-token-file worker.token --client-token-file client.token")]
pub struct Coordinator {
    /// The PostgreSQL database, as postgres://USER@HOST/NAME
    #[arg(long, env = "CIRCUM_DATABASE", value_name = "URL", hide_env_values = true)]
    database: String,

    /// The store for blocks and results: a directory, or s3://BUCKET/PREFIX with the usual AWS_* variables
    #[arg(long, env = "CIRCUM_DATA", value_name = "DIR|URL", hide_env_values = true)]
    data: String,

    /// Have workers read and write the store themselves, and do the large lifts. Give all coordinators the same
    #[arg(long, env = "CIRCUM_DIRECT", value_parser = clap::builder::BoolishValueParser::new())]
    direct: bool,

    /// Where to serve gRPC, for workers and clients
    #[arg(
        long,
        env = "CIRCUM_LISTEN",
        value_name = "ADDR",
        default_value_t = Settings::LISTEN,
        value_parser = address
    )]
    listen: SocketAddr,

    /// Where to serve the status page and the metrics
    #[arg(
        long,
        env = "CIRCUM_HTTP",
        value_name = "ADDR",
        default_value_t = Settings::HTTP,
        value_parser = address
    )]
    http: SocketAddr,

    /// How long a silent worker keeps its task
    #[arg(
        long,
        env = "CIRCUM_LEASE",
        value_name = "SECONDS",
        default_value = Settings::LEASE.as_secs().to_string(),
        value_parser = seconds::<1>
    )]
    lease: Duration,

    #[command(flatten)]
    threads: Threads,

    /// The most that blocks may take in the store, such as 2TB. Rounds wait their turn beyond it. Give
    /// all coordinators the same [default: no limit but a directory's free space]
    #[arg(long, env = "CIRCUM_STORAGE", value_name = "SIZE", value_parser = values::size)]
    storage: Option<u64>,

    /// The largest task to repeat here, in search of the worker that returned wrong numbers. Workers
    /// repeat larger ones
    #[arg(
        long,
        env = "CIRCUM_TRACE_MEMORY",
        value_name = "SIZE",
        default_value = ByteSize(Settings::TRACE_MEMORY).to_string(),
        value_parser = values::size
    )]
    trace_memory: u64,

    /// The most connections to open to the database
    #[arg(
        long,
        env = "CIRCUM_CONNECTIONS",
        value_name = "N",
        default_value_t = Settings::CONNECTIONS,
        value_parser = clap::value_parser!(u32).range(2..=1000)
    )]
    connections: u32,

    #[command(flatten)]
    security: Security,

    #[command(flatten)]
    logging: Logging,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Security")]
struct Security {
    /// What workers must show. Other users of this machine can see options, so prefer the variable
    /// or the file
    #[arg(
        long,
        env = "CIRCUM_WORKER_TOKEN",
        value_name = "TOKEN",
        hide_env_values = true,
        allow_hyphen_values = true
    )]
    worker_token: Option<String>,

    /// A file that holds the worker token
    #[arg(long, env = "CIRCUM_WORKER_TOKEN_FILE", value_name = "FILE")]
    worker_token_file: Option<PathBuf>,

    /// What clients must show, over gRPC and HTTP
    #[arg(
        long,
        env = "CIRCUM_CLIENT_TOKEN",
        value_name = "TOKEN",
        hide_env_values = true,
        allow_hyphen_values = true
    )]
    client_token: Option<String>,

    /// A file that holds the client token
    #[arg(long, env = "CIRCUM_CLIENT_TOKEN_FILE", value_name = "FILE")]
    client_token_file: Option<PathBuf>,

    /// Serve addresses other than loopback without tokens
    #[arg(
        long,
        env = "CIRCUM_ALLOW_UNAUTHENTICATED",
        value_parser = clap::builder::BoolishValueParser::new()
    )]
    allow_unauthenticated: bool,

    /// Serve both addresses over TLS, with this certificate chain in PEM
    #[arg(long, env = "CIRCUM_TLS_CERT", value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,

    /// The certificate's private key, in PEM
    #[arg(long, env = "CIRCUM_TLS_KEY", value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

impl Coordinator {
    pub fn run(self) -> Result<()> {
        block_on(self.serve())
    }

    async fn serve(self) -> Result<()> {
        self.logging.start()?;
        let settings = Settings {
            catalog: CATALOG,
            database: self.database,
            connections: self.connections,
            data: self.data,
            is_direct: self.direct,
            listen: self.listen,
            http: self.http,
            lease: self.lease,
            trace_memory: self.trace_memory,
            storage: self.storage,
            threads: self.threads.count(),
            tokens: self.security.tokens()?,
            allow_unauthenticated: self.security.allow_unauthenticated,
            tls: self.security.tls()?,
            plans: Default::default(),
        };
        let server = Server::start(settings).await.map_err(in_flags)?;
        let mut interrupts = Interrupts::catch()?;
        // A service keeps serving whether or not anyone reads this.
        let _ = output::print(|out| {
            writeln!(out, "grpc {}\nhttp {}", server.grpc_url, server.http_url)
        });
        ensure!(
            server.serve_until(interrupts.next()).await,
            "a part of the coordinator stopped; see the log"
        );
        Ok(())
    }
}

impl Security {
    fn tokens(&self) -> Result<Option<Tokens>> {
        let worker =
            token("worker token", self.worker_token.as_deref(), self.worker_token_file.as_deref())?;
        let client =
            token("client token", self.client_token.as_deref(), self.client_token_file.as_deref())?;
        match (worker, client) {
            (None, None) => Ok(None),
            (Some(worker), Some(client)) if worker.expose() != client.expose() => {
                Ok(Some(Tokens { worker, client }))
            }
            _ => Err(Usage(
                "give both a worker token and a client token, and make them different".into(),
            )
            .into()),
        }
    }

    fn tls(&self) -> Result<Option<Tls>> {
        let files = self.tls_cert.as_deref().zip(self.tls_key.as_deref());
        files
            .map(|(certificate, key)| {
                Ok(Tls { certificate: read_file(certificate)?, key: read_file(key)? })
            })
            .transpose()
    }
}

fn in_flags(error: StartError) -> anyhow::Error {
    match error {
        StartError::Unprotected(_) => Usage(format!(
            "{error}. To let anyone who can reach it in, pass --allow-unauthenticated"
        ))
        .into(),
        StartError::DatabaseUrl(_) => Usage(error.to_string()).into(),
        StartError::OtherStore | StartError::CopiedStore => {
            anyhow!("{error}; give all its coordinators the same --data")
        }
        other => other.into(),
    }
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let resolved = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    resolved.ok_or("give HOST:PORT, such as 127.0.0.1:7310 or 0.0.0.0:7310")
}

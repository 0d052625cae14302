//! What the cluster's commands share: a runtime, logs, signals and secrets.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use circum_proto::Token;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::Notify;
use tracing_subscriber::EnvFilter;

use crate::arguments::Usage;
use crate::caller;

/// The runtime only moves bytes. Computing has threads of its own.
const MAX_RUNTIME_THREADS: usize = 8;

pub fn block_on(command: impl Future<Output = Result<()>>) -> Result<()> {
    let threads =
        std::thread::available_parallelism().map_or(1, usize::from).min(MAX_RUNTIME_THREADS);
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(threads).enable_all().build()?;
    let stop = Arc::new(Notify::new());
    let shared = stop.clone();
    caller::on_stop(move || shared.notify_one());
    let outcome = runtime.block_on(async {
        tokio::select! {
            outcome = command => outcome,
            () = stop.notified() => Err(anyhow!("stopped")),
        }
    });
    // A task that was handed back may still be computing, and nobody wants its result.
    runtime.shutdown_background();
    outcome
}

#[derive(clap::Args)]
#[command(next_help_heading = "Logs")]
pub struct Logging {
    /// How much to log: error, warn, info or debug, or a tracing filter
    #[arg(long, env = "CIRCUM_LOG", default_value = "info", value_name = "LEVEL")]
    log: String,

    /// The form of each log line
    #[arg(
        long,
        env = "CIRCUM_LOG_FORMAT",
        default_value = "text",
        value_parser = ["text", "json"],
        value_name = "FORMAT"
    )]
    log_format: String,
}

impl Logging {
    pub fn start(&self) -> Result<(), Usage> {
        // A bare level is for our own code. Libraries say too much, and may quote credentials.
        let filter = match self.log.contains('=') {
            true => self.log.clone(),
            false => format!("error,circum={}", self.log),
        };
        // This module quotes the lines of a password file that it cannot parse.
        let filter = EnvFilter::try_new(filter + ",sqlx_postgres::options=off")
            .map_err(|error| Usage(format!("--log: {error}")))?;
        let logs = tracing_subscriber::fmt()
            .with_env_filter(filter)
            .with_target(false)
            .log_internal_errors(false)
            .with_writer(io::stderr);
        match self.log_format.as_str() {
            "json" => logs.json().flatten_event(true).with_span_list(false).init(),
            _ => logs.with_ansi(io::stderr().is_terminal()).init(),
        }
        Ok(())
    }
}

/// SIGTERM, Ctrl-C, and the SIGHUP of a terminal that closes.
pub struct Interrupts(Vec<Signal>);

impl Interrupts {
    pub fn catch() -> io::Result<Self> {
        let hangup = (!is_ignored(SignalKind::hangup())).then(SignalKind::hangup);
        let kinds = [SignalKind::terminate(), SignalKind::interrupt()].into_iter().chain(hangup);
        kinds.map(signal).collect::<Result<_, _>>().map(Self)
    }

    pub async fn next(&mut self) {
        futures::future::select_all(self.0.iter_mut().map(|it| Box::pin(it.recv()))).await;
    }
}

/// As `nohup` has SIGHUP.
fn is_ignored(kind: SignalKind) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (kind.as_raw_value() - 1) & 1 == 1)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// A token given in a file, or else directly. It is parsed here because clap would echo a bad one.
pub fn token(option: &str, direct: Option<&str>, file: Option<&Path>) -> Result<Option<Token>> {
    let text = match file {
        Some(path) => Some(String::from_utf8_lossy(&read(path)?).into_owned()),
        None => direct.map(String::from),
    };
    Ok(text
        .map(|text| text.parse())
        .transpose()
        .map_err(|rule| Usage(format!("bad {option}: {rule}")))?)
}

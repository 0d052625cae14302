//! What the commands that serve share: a runtime, and the signals that end them.

use std::{fs, io};

use anyhow::Result;
use tokio::signal::unix::{Signal, SignalKind, signal};

/// The runtime only moves bytes. Computing has threads of its own.
const MAX_RUNTIME_THREADS: usize = 8;

pub fn block_on(command: impl Future<Output = Result<()>>) -> Result<()> {
    let threads =
        std::thread::available_parallelism().map_or(1, usize::from).min(MAX_RUNTIME_THREADS);
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(threads).enable_all().build()?;
    let outcome = runtime.block_on(command);
    // A task that was handed back may still be computing, and nobody wants its result.
    runtime.shutdown_background();
    outcome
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

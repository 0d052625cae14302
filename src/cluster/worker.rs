use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use circum_engine::rounded_down;
use circum_library::{CATALOG, values};
use circum_runner::memory::{self, USABLE_PERCENT};
use circum_worker::{Settings, Stop};
use sysinfo::System;
use tokio::signal::unix::{SignalKind, signal};

use super::connection::Connection;
use super::logging::Logging;
use super::seconds::seconds;
use crate::arguments::Processor;
use crate::runtime::{Interrupts, block_on};
use crate::{output, terminal};

/// Run a worker, which takes tasks from the coordinators
///
/// It runs as many tasks at once as its threads and memory allow.
/// On SIGTERM, SIGHUP or Ctrl-C it takes no more tasks. It finishes the current ones, and moves its kept
/// blocks to the store. It gives that up after --drain, or at a second such signal.
/// SIGUSR1 begins the same drain, and never cuts it short.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum worker
  circum worker --coordinator https://head1:7310,https://head2:7310 --token-file worker.token \\
      --memory 200GB --scratch /local/circum --exit-when-idle 600")]
pub struct Worker {
    #[command(flatten)]
    processor: Processor,

    #[arg(long, env = "CIRCUM_MEMORY", value_name = "SIZE", value_parser = values::size, help = format!(
        "The most that its tasks may hold together, such as 200GB \
         [default: {USABLE_PERCENT}% of this machine, or of the process's limit]"
    ))]
    memory: Option<u64>,

    /// Its name in status and logs [default: HOST:PID]
    #[arg(long, env = "CIRCUM_NAME")]
    name: Option<String>,

    /// Where this node sees the store, if that is a directory and the coordinator runs with --direct
    /// [default: where the coordinator sees it]
    #[arg(long, env = "CIRCUM_DATA", value_name = "DIR", hide_env_values = true)]
    data: Option<PathBuf>,

    /// A directory on this node's own disk. Under --direct, residues stay there until this worker lifts them
    #[arg(long, env = "CIRCUM_SCRATCH", value_name = "DIR")]
    scratch: Option<PathBuf>,

    /// Exit after this long without a task
    #[arg(
        long,
        env = "CIRCUM_EXIT_WHEN_IDLE",
        value_name = "SECONDS",
        value_parser = seconds::<0>
    )]
    exit_when_idle: Option<Duration>,

    /// How long it may go on after SIGTERM; 0 hands the current tasks back at once
    #[arg(
        long,
        env = "CIRCUM_DRAIN",
        value_name = "SECONDS",
        default_value = "2",
        value_parser = seconds::<0>
    )]
    drain: Duration,

    #[command(flatten)]
    connection: Connection,

    #[command(flatten)]
    logging: Logging,
}

impl Worker {
    pub fn run(self) -> Result<()> {
        block_on(self.serve())
    }

    async fn serve(self) -> Result<()> {
        self.logging.start()?;
        let default_name =
            || format!("{}:{}", System::host_name().unwrap_or_default(), std::process::id());
        let threads =
            terminal::context().pool(self.processor.threads.count())?.current_num_threads();
        let settings = Settings {
            catalog: CATALOG,
            name: self.name.unwrap_or_else(default_name),
            threads,
            kernel: self.processor.kernel,
            memory: task_memory(self.memory, threads),
            idle_limit: self.exit_when_idle,
            data: self.data,
            scratch: self.scratch,
        };
        crate::allocator::limit_freed_memory(settings.memory / threads as u64);
        let (stop, mut interrupts) = (Stop::default(), Interrupts::catch()?);
        let running = circum_worker::run(self.connection.options().link()?, settings, stop.clone());
        let mut requests_to_drain = signal(SignalKind::user_defined1())?;
        tokio::spawn(async move {
            let signals_left = tokio::select! {
                () = interrupts.next() => 1,
                _ = requests_to_drain.recv() => 2,
            };
            stop.drain.cancel();
            let insisted = async {
                for _ in 0..signals_left {
                    interrupts.next().await;
                }
            };
            let _ = tokio::time::timeout(self.drain, insisted).await;
            stop.now.cancel();
        });
        Ok(running.await?)
    }
}

/// What the tasks may hold: as much as was `asked`, if the process's limit leaves that.
fn task_memory(asked: Option<u64>, threads: usize) -> u64 {
    let Some(limit) = memory::Limit::of_this_process() else {
        return asked.unwrap_or_else(memory::usable);
    };
    let most = limit.for_worker(threads);
    let usable = most / 100 * USABLE_PERCENT;
    if asked.is_some_and(|asked| asked > most) {
        output::note(format_args!("note: {limit}, so tasks may hold {}", rounded_down(usable)));
    }
    asked.filter(|&asked| asked <= most).unwrap_or(usable)
}

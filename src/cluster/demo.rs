use std::net::{Ipv4Addr, SocketAddr};
use std::process::{Child, Command};
use std::time::Duration;

use anyhow::{Context, Result};
use circum_coordinator::{PrivatePostgres, Server, Settings};
use circum_library::CATALOG;
use circum_library::cluster::{Client, Connection, Submission};
use circum_polygon::PolygonJob;

use super::logging::Logging;
use crate::runtime::{Interrupts, block_on};
use crate::{output, terminal};

/// Run a whole cluster on this machine until Ctrl-C, with a private PostgreSQL
///
/// It submits the octagon. Everything is deleted at the end, so fetch what you want to keep.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  circum demo --workers 4")]
pub struct Demo {
    /// How many one-thread workers to start
    #[arg(
        long,
        value_name = "N",
        default_value = "2",
        value_parser = clap::value_parser!(u8).range(0..=64)
    )]
    workers: u8,

    /// The gRPC port
    #[arg(long, value_name = "PORT", default_value_t = Settings::LISTEN.port())]
    port: u16,

    /// The status page's port
    #[arg(long, value_name = "PORT", default_value_t = Settings::HTTP.port())]
    http_port: u16,

    #[command(flatten)]
    logging: Logging,
}

struct WorkerProcess(Child);

impl Drop for WorkerProcess {
    fn drop(&mut self) {
        // Either fails only if the worker has already gone.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Demo {
    pub fn run(self) -> Result<()> {
        block_on(self.serve())
    }

    async fn serve(self) -> Result<()> {
        self.logging.start()?;
        let mut interrupts = Interrupts::catch()?;
        let (postgres, data) = (PrivatePostgres::create()?, tempfile::tempdir()?);
        let loopback = |port| SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let server = Server::start(Settings {
            listen: loopback(self.port),
            http: loopback(self.http_port),
            lease: Duration::from_secs(5),
            ..Settings::new(CATALOG, postgres.url(), data.path().to_string_lossy().into())
        })
        .await?;
        let (grpc, http) = (&server.grpc_url, &server.http_url);
        let (program, first_arguments) =
            crate::PROGRAM.get().and_then(|it| it.split_first()).context("run it as a command")?;
        let start_worker = |number| {
            let options =
                format!("worker --threads 1 --log warn --name demo-{number} --coordinator {grpc}");
            // Settings such as a token are for the user's own cluster.
            let inherited = std::env::vars_os()
                .filter(|(name, _)| !name.as_encoded_bytes().starts_with(b"CIRCUM_"));
            let mut worker = Command::new(program);
            worker.args(first_arguments).args(options.split(' ')).env_clear().envs(inherited);
            worker.spawn().map(WorkerProcess)
        };
        let workers: Vec<_> = (1..=self.workers)
            .map(start_worker)
            .collect::<Result<_, _>>()
            .context("cannot start a worker")?;

        let connection = Connection { coordinators: vec![grpc.clone()], ..Connection::default() };
        let octagon = PolygonJob::whole(8.try_into()?).into();
        let submit = || {
            Client::new(&connection, &terminal::context_unless(true))?
                .submit(&octagon, Submission::default())
        };
        let id = tokio::task::block_in_place(submit)?;
        output::print(|out| {
            writeln!(
                out,
                "grpc {grpc}\nhttp {http}\n\nThe octagon is job {id}. Open the http address, or in another terminal:\n"
            )?;
            writeln!(
                out,
                "  export CIRCUM_COORDINATOR={grpc}\n  circum status\n  circum fetch {id} --wait\n  circum submit 7\n"
            )?;
            writeln!(out, "Ctrl-C stops the cluster and deletes it.")
        })?;
        let stop = async {
            interrupts.next().await;
            drop(workers);
        };
        server.serve_until(stop).await;
        Ok(())
    }
}

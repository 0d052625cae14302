use std::io::{IsTerminal, Write};
use std::time::Duration;

use anyhow::{Result, bail};
use circum_proto::{ClusterStatus, Patience};

use super::client::Connection;
use super::status_view;
use crate::output;

const WATCH_INTERVAL: Duration = Duration::from_secs(1);

/// Show a cluster's jobs, workers and recent errors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum status
  circum status 3 --watch    until job 3 ends
  circum status --json       the same as GET /status")]
pub struct Status {
    /// Only this job
    id: Option<i64>,

    /// Print JSON; with --watch, one line for each update
    #[arg(long)]
    json: bool,

    /// Update every second, until the job ends or Ctrl-C
    #[arg(long)]
    watch: bool,

    #[command(flatten)]
    connection: Connection,
}

impl Status {
    pub async fn run(self) -> Result<()> {
        let client = self.connection.client()?;
        let mut status = client.status(Patience::Brief, self.id).await?;
        match (self.watch, self.json) {
            (false, true) => return output::print_json(&status),
            (false, false) => return output::print(|out| status_view::write(out, &status)),
            (true, _) => self.redraw(&status)?,
        }
        loop {
            match (self.id, status.jobs.first().map(|job| job.state.as_str())) {
                (Some(_), Some("done")) => return Ok(()),
                (Some(id), Some(state @ ("failed" | "cancelled"))) => {
                    bail!("job {id} ended as {state}")
                }
                _ => tokio::time::sleep(WATCH_INTERVAL).await,
            }
            status = match client.status(Patience::Brief, self.id).await {
                Ok(status) => status,
                Err(outage) => {
                    output::note(format_args!("{outage}; still trying"));
                    client.status(Patience::Endless, self.id).await?
                }
            };
            self.redraw(&status)?;
        }
    }

    fn redraw(&self, status: &ClusterStatus) -> Result<()> {
        let mut text = Vec::new();
        match (self.json, std::io::stdout().is_terminal()) {
            (true, _) => serde_json::to_writer(&mut text, status)?,
            (false, true) => {
                // Home, and clear from there: the scrollback stays.
                write!(text, "\x1b[H\x1b[J")?;
                status_view::write(&mut text, status)?;
            }
            (false, false) => status_view::write(&mut text, status)?,
        }
        text.push(b'\n');
        output::print(|out| out.write_all(&text))
    }
}

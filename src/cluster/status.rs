use std::io::{IsTerminal, Write};

use anyhow::Result;
use circum_proto::ClusterStatus;

use super::connection::Connection;
use super::status_view;
use crate::output;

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
    pub fn run(self) -> Result<()> {
        let client = self.connection.client()?;
        if self.watch {
            return client.watch(self.id, |status| redraw(status, self.json));
        }
        let status = client.status(self.id)?;
        if self.json {
            output::print_json(&status)
        } else {
            output::print(|out| status_view::write(out, &status))
        }
    }
}

fn redraw(status: &ClusterStatus, as_json: bool) -> Result<()> {
    let mut text = Vec::new();
    match (as_json, std::io::stdout().is_terminal()) {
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

//! The logs of a coordinator or a worker.

use std::io::{self, IsTerminal};

use circum_library::Usage;
use tracing_subscriber::EnvFilter;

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

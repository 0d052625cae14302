//! The options that say how to reach a cluster.

use std::path::PathBuf;

use anyhow::Result;
use circum_library::cluster::{self, Client};

use crate::terminal;

#[derive(clap::Args)]
#[command(next_help_heading = "Connection")]
pub struct Connection {
    /// A coordinator's gRPC address. Give several, by commas or by repeating this, to fail over.
    /// A worker spreads its calls over them all
    #[arg(
        long,
        env = "CIRCUM_COORDINATOR",
        value_name = "URL",
        value_delimiter = ',',
        default_value = format!("http://{}", circum_coordinator::Settings::LISTEN)
    )]
    coordinator: Vec<String>,

    /// The worker token for a worker, and otherwise the client token. Other users of this machine
    /// can see options, so prefer the variable or the file
    #[arg(long, env = "CIRCUM_TOKEN", hide_env_values = true, allow_hyphen_values = true)]
    token: Option<String>,

    /// A file that holds the token
    #[arg(long, env = "CIRCUM_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,

    /// The certificate authority to trust for https, in PEM [default: the system's]
    #[arg(long, env = "CIRCUM_TLS_CA", value_name = "FILE")]
    tls_ca: Option<PathBuf>,
}

impl Connection {
    pub fn options(self) -> cluster::Connection {
        let Self { coordinator: coordinators, token, token_file, tls_ca } = self;
        cluster::Connection { coordinators, token, token_file, tls_ca }
    }

    pub fn client(self) -> Result<Client> {
        Client::new(&self.options(), &terminal::context())
    }
}

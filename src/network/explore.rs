use std::net::Ipv4Addr;

use anyhow::{Context, Result};
use tokio::net::TcpListener;

use super::service::Interrupts;
use crate::output;

/// Serve a live diagram of all the polygons of given sides, on this machine, until Ctrl-C
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  circum explore\n  circum explore --port 0    on any free port"
)]
pub struct Explore {
    /// The port on 127.0.0.1
    #[arg(long, env = "CIRCUM_PORT", value_name = "PORT", default_value_t = circum_web::DIAGRAM_PORT)]
    port: u16,
}

impl Explore {
    pub async fn run(self) -> Result<()> {
        let listener =
            (TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).await).with_context(|| {
                format!("cannot listen on port {}; choose another with --port", self.port)
            })?;
        let (address, mut interrupts) = (listener.local_addr()?, Interrupts::catch()?);
        output::print(|out| writeln!(out, "http://{address}/"))?;
        output::note("Open that address in a browser. Ctrl-C stops it.");
        tokio::select! {
            ended = circum_web::serve_diagram(listener) => Ok(ended?),
            () = interrupts.next() => Ok(()),
        }
    }
}

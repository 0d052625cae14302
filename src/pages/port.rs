//! Serving a page on this machine, until Ctrl-C.

use std::net::Ipv4Addr;

use anyhow::{Context, Result};
use circum_web::Router;
use tokio::net::TcpListener;

use crate::output;
use crate::runtime::{Interrupts, block_on};

#[derive(clap::Args)]
pub struct Port {
    /// The port on 127.0.0.1; 0 takes any that is free
    #[arg(long, env = "CIRCUM_PORT", value_name = "PORT", default_value_t = 7312)]
    port: u16,
}

impl Port {
    pub fn serve(self, page: Router) -> Result<()> {
        block_on(async {
            let listener = (TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).await)
                .with_context(|| {
                    format!("cannot listen on port {}; choose another with --port", self.port)
                })?;
            let (address, mut interrupts) = (listener.local_addr()?, Interrupts::catch()?);
            output::print(|out| writeln!(out, "http://{address}/"))?;
            output::note("Open that address in a browser. Ctrl-C stops it.");
            tokio::select! {
                ended = circum_web::serve(listener, page) => Ok(ended?),
                () = interrupts.next() => Ok(()),
            }
        })
    }
}

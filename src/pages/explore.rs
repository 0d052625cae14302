use anyhow::Result;

use super::port::Port;

/// Serve a live page of all the polygons of given sides, until Ctrl-C
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  circum explore\n  circum explore --port 0    on any free port"
)]
pub struct Explore {
    #[command(flatten)]
    port: Port,
}

impl Explore {
    pub fn run(self) -> Result<()> {
        self.port.serve(circum_web::explore::routes("/"))
    }
}

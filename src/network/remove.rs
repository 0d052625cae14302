use anyhow::Result;
use circum_proto::{Patience, RemoveRequest};

use super::client::Connection;
use crate::output;

/// Delete a cluster job and its results. If it has not ended, it is cancelled first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  circum remove 3")]
pub struct Remove {
    /// The job
    id: i64,

    #[command(flatten)]
    connection: Connection,
}

impl Remove {
    pub async fn run(self) -> Result<()> {
        let (client, request) = (self.connection.client()?, RemoveRequest { id: self.id });
        client.call(Patience::Brief, |mut jobs| async move { jobs.remove(request).await }).await?;
        output::note(format_args!("removed job {}", self.id));
        Ok(())
    }
}

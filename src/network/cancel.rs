use anyhow::Result;
use circum_proto::{CancelRequest, Patience};

use super::client::Connection;
use crate::output;

/// Stop a cluster job and delete its blocks. Its finished coefficients stay
#[derive(clap::Args)]
#[command(after_help = "Example:\n  circum cancel 3")]
pub struct Cancel {
    /// The job
    id: i64,

    #[command(flatten)]
    connection: Connection,
}

impl Cancel {
    pub async fn run(self) -> Result<()> {
        let (client, request) = (self.connection.client()?, CancelRequest { id: self.id });
        let ids = client
            .call(Patience::Brief, |mut jobs| async move { jobs.cancel(request).await })
            .await?
            .ids;
        if ids.is_empty() {
            output::note(format_args!("job {} was cancelled before", self.id));
        }
        ids.iter().for_each(|id| output::note(format_args!("cancelled job {id}")));
        Ok(())
    }
}

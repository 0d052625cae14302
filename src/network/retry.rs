use anyhow::Result;
use circum_proto::{Patience, RetryRequest};

use super::client::Connection;
use crate::output;

/// Resume a failed cluster job, without redoing its finished tasks
///
/// It also computes again the coefficients whose files the store has lost or damaged, and gives a job
/// that was losing its workers its place in the queue back.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  circum retry 3")]
pub struct Retry {
    /// The job
    id: i64,

    #[command(flatten)]
    connection: Connection,
}

impl Retry {
    pub async fn run(self) -> Result<()> {
        let (client, request) = (self.connection.client()?, RetryRequest { id: self.id });
        let ids = client
            .call(Patience::Brief, |mut jobs| async move { jobs.retry(request).await })
            .await?
            .ids;
        if ids.is_empty() {
            output::note(format_args!(
                "job {} has not failed, so there is nothing to retry",
                self.id
            ));
        }
        ids.iter().for_each(|id| output::note(format_args!("resumed job {id}")));
        Ok(())
    }
}

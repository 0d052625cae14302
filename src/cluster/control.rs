//! The commands that change the state of one job.

use anyhow::Result;

use super::connection::Connection;
use crate::output::note;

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
    pub fn run(self) -> Result<()> {
        let ids = self.connection.client()?.cancel(self.id)?;
        if ids.is_empty() {
            note(format_args!("job {} was cancelled before", self.id));
        }
        ids.iter().for_each(|id| note(format_args!("cancelled job {id}")));
        Ok(())
    }
}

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
    pub fn run(self) -> Result<()> {
        let ids = self.connection.client()?.retry(self.id)?;
        if ids.is_empty() {
            note(format_args!("job {} has not failed, so there is nothing to retry", self.id));
        }
        ids.iter().for_each(|id| note(format_args!("resumed job {id}")));
        Ok(())
    }
}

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
    pub fn run(self) -> Result<()> {
        self.connection.client()?.remove(self.id)?;
        note(format_args!("removed job {}", self.id));
        Ok(())
    }
}

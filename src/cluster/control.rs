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

/// Start no more of a cluster job's tasks. Those that are running finish, and nothing is lost
#[derive(clap::Args)]
#[command(after_help = "Example:\n  circum pause 3")]
pub struct Pause {
    /// The job
    id: i64,

    #[command(flatten)]
    connection: Connection,
}

impl Pause {
    pub fn run(self) -> Result<()> {
        match (self.id, self.connection.client()?.pause(self.id)?) {
            (id, true) => note(format_args!("paused job {id}; `circum resume {id}` lets it go on")),
            (id, false) => note(format_args!("job {id} was paused before")),
        }
        Ok(())
    }
}

/// Let a paused cluster job go on
#[derive(clap::Args)]
#[command(after_help = "Example:\n  circum resume 3")]
pub struct Resume {
    /// The job
    id: i64,

    #[command(flatten)]
    connection: Connection,
}

impl Resume {
    pub fn run(self) -> Result<()> {
        match (self.id, self.connection.client()?.resume(self.id)?) {
            (id, true) => note(format_args!("resumed job {id}")),
            (id, false) => note(format_args!(
                "job {id} is not paused. If it has failed, `circum retry {id}` resumes it"
            )),
        }
        Ok(())
    }
}

/// Change a cluster job's priority
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  circum priority 3 10\n  circum priority 4 -1")]
pub struct Priority {
    /// The job
    id: i64,

    /// Higher goes first, and jobs of equal priority share the workers. A new job has 0
    #[arg(value_name = "P", allow_negative_numbers = true)]
    priority: i32,

    #[command(flatten)]
    connection: Connection,
}

impl Priority {
    pub fn run(self) -> Result<()> {
        self.connection.client()?.set_priority(self.id, self.priority)?;
        note(format_args!("job {} now has priority {}", self.id, self.priority));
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

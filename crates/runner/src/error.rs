//! Why a run ends without its formula.

use std::path::PathBuf;

use circum_archive::NoRoom;
use circum_engine::{JobError, TaskError};

use crate::memory::OverLimit;

/// Whatever it is, the finished blocks are kept.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum Error {
    #[error("the run was cancelled")]
    Cancelled,
    #[error(transparent)]
    Job(#[from] JobError),
    #[error(transparent)]
    Task(TaskError),
    #[error(transparent)]
    Archive(#[from] circum_archive::Error),
    #[error(transparent)]
    OverLimit(#[from] OverLimit),
    #[error("{title} does not fit in {}", path.display())]
    NoRoom {
        title: String,
        path: PathBuf,
        #[source]
        cause: NoRoom,
    },
    /// Blocks mean something only to the tasks that made them.
    #[error("{} was begun on the route {route}, with its tasks already cut; to change that, delete it", path.display())]
    Begun {
        path: PathBuf,
        route: String,
        #[source]
        cause: Option<Box<Error>>,
    },
    #[error("{} may be wrong", path.display())]
    Suspect {
        path: PathBuf,
        #[source]
        cause: Box<Error>,
    },
    #[error(
        "the coefficient of {power} fails its check modulo {prime}, which points to a fault in circum \
         or in this machine; delete {} to compute it afresh",
        blocks.display()
    )]
    WrongResidues { power: String, prime: u64, blocks: PathBuf },
    #[error("{title} has not passed its check after {primes} primes")]
    Unconfirmed { title: String, primes: u32 },
    #[error(
        "{title} fails its check as it was saved, which points to a fault in circum or in this machine"
    )]
    Misstored { title: String },
    #[error("blocks can no longer be saved")]
    CannotSave,
}

impl From<TaskError> for Error {
    fn from(error: TaskError) -> Self {
        match error {
            TaskError::Cancelled => Self::Cancelled,
            other => Self::Task(other),
        }
    }
}

//! What can go wrong.

use std::net::SocketAddr;

use circum_archive::{Damage, NoRoom};
use circum_engine::{JobError, TaskError, TaskId, rounded_down, rounded_up};
use tonic::Status;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of one request or one duty.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the database is unavailable: {0}")]
    Database(sqlx::Error),
    #[error("the database holds something that this release cannot read: {0}")]
    UnreadableRow(sqlx::Error),
    #[error(
        "this coordinator cannot read job {id}, which a newer release may have queued: {cause}"
    )]
    UnreadableJob { id: i64, cause: String },
    #[error("the block store is unavailable: {0}")]
    Store(#[from] object_store::Error),
    #[error("block {task} {cause}")]
    Unreadable { task: TaskId, cause: String },
    #[error("the stored parts of degree {0} are not what the coordinator lifted")]
    Misstored(usize),
    #[error("the attempt is over")]
    AttemptOver,
    #[error("there is no job {0}")]
    NoSuchJob(i64),
    #[error("job {0} is already done")]
    AlreadyDone(i64),
    #[error("job {0} was cancelled; submit it again")]
    Cancelled(i64),
    #[error("{0} does not fit in the block store: {1}")]
    NoRoom(String, Shortage),
    #[error("job {reader} has yet to read the result of job {id}; cancel or remove that one first")]
    Needed { id: i64, reader: i64 },
    #[error("the block {0}")]
    Malformed(Damage),
    #[error("{damage}")]
    LostPart { job_id: i64, damage: String },
    #[error(
        "job {0} cannot be computed again, since the job whose result it read has been removed or cancelled"
    )]
    PrerequisiteGone(i64),
    #[error("the result of the job's prerequisite {0}")]
    DamagedPrerequisite(Damage),
    #[error(transparent)]
    Job(#[from] JobError),
    #[error(transparent)]
    Task(#[from] TaskError),
    #[error("{0}")]
    Crashed(#[from] tokio::task::JoinError),
    /// A mistake in a call itself, which only the gRPC and HTTP layers can find.
    #[error("{}", .0.message())]
    Refused(#[from] Status),
}

/// Why a job does not fit.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Shortage {
    #[error(transparent)]
    Disk(NoRoom),
    #[error(
        "its blocks need {} at the least, and the coordinator's budget is {}",
        rounded_up(*needed),
        rounded_down(*budget)
    )]
    Budget { needed: u64, budget: u64 },
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::ColumnDecode { .. } => Self::UnreadableRow(error),
            _ => Self::Database(error),
        }
    }
}

impl Error {
    /// Whether it says nothing about the request itself, which may succeed later.
    pub fn is_outage(&self) -> bool {
        matches!(self, Self::Database(_) | Self::Store(_))
    }
}

/// Why a coordinator cannot start. No message repeats a URL, which may hold a password.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum StartError {
    #[error("{0} is not a loopback address, so it needs a worker token and a client token")]
    Unprotected(SocketAddr),
    #[error("cannot listen on {0}: {1}")]
    Listen(SocketAddr, std::io::Error),
    #[error("cannot use the TLS certificate and key: {0}")]
    Tls(String),
    #[error("cannot read the database's URL: {0}")]
    DatabaseUrl(String),
    #[error("cannot use the database: {0}")]
    Database(String),
    #[error("the database has schema version {0}, which is newer than this circum; upgrade circum")]
    NewerSchema(i64),
    #[error("cannot set up the database's schema: {0}")]
    Schema(String),
    #[error("cannot use the block store: {0}")]
    Store(String),
    #[error("this block store is not the one that the database uses")]
    OtherStore,
    #[error("this block store is a copy of the one that a running coordinator uses")]
    CopiedStore,
    #[error("cannot start the threads: {0}")]
    Threads(rayon::ThreadPoolBuildError),
}

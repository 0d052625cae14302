//! Why an attempt has no result.

use circum_engine::{TaskError, TaskId};
use circum_proto::describe;
use tonic::{Code, Status};

use crate::direct::Fault;

pub enum Setback {
    /// The task is no longer this worker's.
    Over,
    Failed {
        cause: String,
        unreadable: Option<TaskId>,
    },
}

impl Setback {
    pub fn failed(cause: impl ToString) -> Self {
        Self::Failed { cause: cause.to_string(), unreadable: None }
    }
}

impl From<Status> for Setback {
    fn from(status: Status) -> Self {
        if status.code() == Code::Aborted { Self::Over } else { Self::failed(describe(&status)) }
    }
}

impl From<Fault> for Setback {
    fn from(fault: Fault) -> Self {
        if let Fault::Refused(status) = fault { status.into() } else { Self::failed(fault) }
    }
}

impl From<TaskError> for Setback {
    fn from(error: TaskError) -> Self {
        if error == TaskError::Cancelled { Self::Over } else { Self::failed(error) }
    }
}

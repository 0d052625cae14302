//! Why an attempt has no result.

use circum_engine::TaskId;
use circum_proto::describe;
use tonic::{Code, Status};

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

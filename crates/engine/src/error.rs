//! Jobs that cannot be done.

use std::error::Error;
use std::sync::Arc;

use crate::{DegreesError, rounded_down, rounded_up};

/// Why a job is refused.
#[derive(Clone, Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum JobError {
    /// Its problem has a reason of its own.
    #[error("{0}")]
    Refused(Arc<dyn Error + Send + Sync>),
    #[error(transparent)]
    Degrees(#[from] DegreesError),
    /// However the job is cut, a task is too large.
    #[error("{job} needs {} of memory for its largest task, but the limit is {}", rounded_up(*needed), rounded_down(*limit))]
    Memory { job: String, needed: u64, limit: u64 },
    #[error("this release has no problem called {0:.40?}")]
    UnknownFamily(String),
    #[error("this release has no plan called {0:.40?} for the job")]
    UnknownPlan(String),
    #[error("the job is malformed: {0}")]
    Malformed(String),
}

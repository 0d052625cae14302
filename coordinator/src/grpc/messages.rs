//! Between gRPC and the coordinator's own types: what callers send, and how they hear of a failure.

use circum_engine::JobError;
use circum_proto::{Attempt, Worker, printable};
use tonic::Status;
use uuid::Uuid;

use super::check_text;
use crate::error::Error;
use crate::queue::leased::AttemptKey;
use crate::queue::workers::{Declaration, Reach};

const MAX_PLANS: usize = 100;
const MAX_OBSTACLE: usize = 300;

pub fn uuid(name: &str, text: &str) -> Result<Uuid, Status> {
    text.parse().map_err(|_| Status::invalid_argument(format!("the {name} is not a UUID")))
}

pub fn attempt_key(attempt: Option<&Attempt>) -> Result<AttemptKey, Status> {
    let attempt = attempt.ok_or_else(|| Status::invalid_argument("the attempt is missing"))?;
    Ok(AttemptKey { task_id: attempt.task_id, token: uuid("attempt's token", &attempt.token)? })
}

impl From<AttemptKey> for Attempt {
    fn from(AttemptKey { task_id, token }: AttemptKey) -> Self {
        Self { task_id, token: token.to_string() }
    }
}

pub fn declaration(
    worker: Worker,
    reach: Option<circum_proto::Reach>,
) -> Result<Declaration, Status> {
    let Worker { id, name, version, plans, kernel, threads, memory } = worker;
    if plans.len() > MAX_PLANS {
        return Err(Status::invalid_argument(format!(
            "a worker may declare at most {MAX_PLANS} plans"
        )));
    }
    check_text("worker's name", &name)?;
    for text in [&version, &kernel].into_iter().chain(&plans) {
        check_text("worker's declaration", text)?;
    }
    let reach = reach.map_or(Reach::Untried, |reach| match reach.obstacle {
        Some(cause) => Reach::Blocked(printable(&cause, MAX_OBSTACLE)),
        None => Reach::Direct { scratch: reach.scratch_bytes },
    });
    Ok(Declaration {
        id: uuid("worker's id", &id)?,
        name,
        version,
        plans,
        kernel,
        threads,
        memory,
        reach,
    })
}

/// Clients of every release print the text as it comes, so the advice on their flags is added here.
impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        let advised = |advice: &str| format!("{message}; {advice}");
        match error {
            Error::Database(_) | Error::Store(_) => Self::unavailable(message),
            Error::Unreadable { .. } | Error::Misstored(_) | Error::DamagedPrerequisite(_) => {
                Self::data_loss(message)
            }
            Error::LostPart { job_id, .. } => Self::data_loss(advised(&format!(
                "`circum retry {job_id}` computes its coefficient again, unless the job was cancelled"
            ))),
            Error::PrerequisiteGone(_) => {
                Self::failed_precondition(advised("submit it again with a new --key"))
            }
            Error::UnreadableJob { .. } | Error::UnreadableRow(_) => {
                Self::failed_precondition(advised("upgrade the coordinator, or remove the job"))
            }
            Error::AttemptOver => Self::aborted(message),
            Error::NoSuchJob(_) => Self::not_found(message),
            Error::NoRoom(..) => {
                Self::failed_precondition(advised("--ignore-disk starts it regardless"))
            }
            Error::Job(JobError::Memory { .. }) => {
                Self::failed_precondition(advised("--memory sets it"))
            }
            Error::AlreadyDone(_) | Error::Cancelled(_) | Error::Needed { .. } => {
                Self::failed_precondition(message)
            }
            Error::Job(_) | Error::Task(_) | Error::Malformed(_) => Self::invalid_argument(message),
            Error::Crashed(_) => Self::internal(message),
            Error::Refused(status) => status,
        }
    }
}

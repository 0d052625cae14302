//! A task in the hands of one attempt.

use circum_engine::{Catalog, Job, Round, TaskId};
use circum_proto::errand::Order;
use circum_proto::{Errand, Message};
use sqlx::FromRow;
use sqlx::types::JsonValue;
use uuid::Uuid;

use super::events::Subject;
use super::states::Kind;
use crate::error::{Error, Result};

/// A task's place in its plan, as columns.
#[derive(Clone, Copy, FromRow)]
pub struct Place {
    pub round: i32,
    pub stage: i32,
    pub index: i64,
}

impl From<Place> for TaskId {
    fn from(place: Place) -> Self {
        Self {
            round: Round(place.round as u32),
            stage: place.stage as usize,
            index: place.index as u64,
        }
    }
}

impl From<TaskId> for Place {
    fn from(task: TaskId) -> Self {
        Self { round: task.round.0 as i32, stage: task.stage as i32, index: task.index as i64 }
    }
}

/// A task and its current attempt.
#[derive(Clone, FromRow)]
pub struct Leased {
    pub id: i64,
    pub token: Uuid,
    pub job_id: i64,
    job: JsonValue,
    pub kind: Kind,
    /// The index of a gate is the number of its band, and that of a fold the number of its lot.
    #[sqlx(flatten, try_from = "Place")]
    pub task: TaskId,
    pub worker_id: Option<Uuid>,
    /// Of its block. For a fold and its errands, of the lot's residues modulo one prime.
    pub bytes: i64,
    /// Present as a task is claimed, if its block is to be kept, and for an errand that reads kept blocks.
    pub keeper: Option<Uuid>,
    errand: Option<Vec<u8>>,
}

/// Names one attempt at a task. Only whoever claimed it knows the token.
#[derive(Clone, Copy, PartialEq, Eq, Hash, FromRow)]
pub struct AttemptKey {
    pub task_id: i64,
    pub token: Uuid,
}

impl Leased {
    /// If this release cannot read the job, the attempt is as good as over: a duty fails that job.
    pub fn job(&self, catalog: Catalog) -> Result<Job> {
        catalog.job(&self.job).map_err(|_| Error::AttemptOver)
    }

    /// What it is to do, if it is an errand.
    pub fn order(&self) -> Option<Order> {
        Errand::decode(self.errand.as_deref()?).ok()?.order
    }

    pub fn key(&self) -> AttemptKey {
        AttemptKey { task_id: self.id, token: self.token }
    }

    pub fn subject(&self) -> Subject {
        Subject { job: Some(self.job_id), task: Some(self.id), worker: self.worker_id }
    }
}

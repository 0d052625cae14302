//! The words that the queue's columns can hold.

use strum::{Display, EnumString, VariantNames};

/// Who runs a task, and what for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type, serde::Serialize)]
#[sqlx(type_name = "text", rename_all = "lowercase")]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// A worker makes one of the plan's blocks.
    Compute,
    /// A second worker makes the block of a task that is slow.
    Backup,
    /// A coordinator queues the stage that was held back until the one before it was complete.
    Gate,
    /// A coordinator checks one prime's residues of one lot, and lifts them.
    Fold,
    /// A worker does a share of a fold. A coordinator does it if no worker can.
    Errand,
}

/// A worker claims each of these apart from the other two, so that none waits for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "lowercase")]
pub enum Lane {
    Tasks,
    /// All the errands but checks.
    Lifts,
    Checks,
}

/// `sql/tasks.sql` draws how a task gets from one to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "lowercase")]
pub enum TaskState {
    Pending,
    /// Pending, in a job that is paused or not running.
    Held,
    Running,
    Done,
    Failed,
}

/// How an attempt ended without a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "lowercase")]
pub enum Ending {
    /// It counts against the task.
    Failed,
    /// Its lease ran out.
    Lost,
    /// Whoever ran it gave it up.
    #[sqlx(rename = "handed back")]
    HandedBack,
    /// Its result is no longer wanted, or its inputs were bad.
    Withdrawn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type, Display, EnumString, VariantNames)]
#[sqlx(type_name = "text", rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum JobState {
    /// Never stored: status shows it for a running job of which no task has started.
    Queued,
    Running,
    /// Never stored: status shows it for a running job whose tasks are held.
    Paused,
    Done,
    Failed,
    Cancelled,
}

impl JobState {
    /// Whether it may still come to be done.
    pub fn is_unfinished(self) -> bool {
        !matches!(self, Self::Done | Self::Cancelled)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type, Display, VariantNames)]
#[sqlx(type_name = "text", rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum WorkerState {
    Idle,
    Busy,
    /// It has missed its heartbeats.
    Silent,
    /// It made a wrong block, and gets no more tasks.
    #[sqlx(rename = "set aside")]
    #[strum(serialize = "set aside")]
    SetAside,
}

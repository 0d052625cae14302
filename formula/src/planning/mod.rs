//! From what is asked for to a list of tasks.
//!
//! ```text
//!   flags, gRPC, files ──▶ Spec ──▶ Label ──Choice::best──▶ Job ──Job::plan──▶ Plan ──▶ tasks
//!                           ▲     (request + method)    (request + strategy)
//!                           └───────────────────────────────┘ stored in checkpoints and the queue
//! ```

mod choice;
mod control;
mod error;
mod estimate;
mod job;
mod plan;
mod plans;
mod sharing;
mod spec;
mod strategy;
mod work;

pub use choice::Choice;
pub use control::Control;
pub use error::{Feature, JobError};
pub use estimate::Estimate;
pub use job::{Job, Label};
pub(crate) use plan::{BAND_STRIDE, RESIDUE_BYTES, SAVING_BYTES};
pub use plan::{Block, Description, Input, Inputs, Part, Plan, Round, TaskError, TaskId, Unknowns};
pub use plans::{PLAN_NAMES, Plans};
pub use sharing::{Lot, RoundBytes};
pub use spec::Spec;
pub use strategy::{Method, MethodName, Route, Strategy};
pub use work::Work;

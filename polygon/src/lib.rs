//! The circumradius formulas: what they are, how to compute them and how to check them.
//!
//! A [`Job`] names what is wanted. Its [`Plan`] cuts it into tasks, each a pure function from
//! blocks to a [`Block`]. A [`Lifter`] turns the last blocks of several primes into [`Terms`].
//!
//! This crate does no I/O. It is a part of the `circum` program, not a library with a stable
//! interface.

mod basis;
pub mod candidates;
pub mod check;
mod control;
mod conversion;
mod degrees;
mod dense;
mod estimate;
mod evaluate;
pub mod exact;
mod form;
pub mod grid;
mod job;
mod lift;
mod plan;
mod plans;
mod polygon;
mod resultant;
mod route;
mod sharded;
mod terms;

pub use control::Control;
pub use conversion::Conversion;
pub use degrees::Degrees;
pub use dense::{Candidates, DenseOptions};
pub use estimate::Estimate;
pub use form::{Form, orbit_size};
pub use job::{Job, JobError, Method};
pub use lift::{Lifter, Verdict};
pub use plan::{Block, Description, Input, Inputs, Part, Plan, Round, TaskError, TaskId, Unknowns};
pub use plans::{PLAN_NAMES, Plans};
pub use polygon::Polygon;
pub use route::{Choice, Route};
pub use terms::{Term, Terms};

/// A count as people read it: `845,027`.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

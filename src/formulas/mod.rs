//! The commands that make and inspect formulas on this machine, one in each file.

pub mod census;
pub mod compute;
mod computing;
pub mod convert;
pub mod diff;
pub mod expand;
pub mod export;
pub mod plan;
pub mod shape;
pub mod terms;
pub mod verify;

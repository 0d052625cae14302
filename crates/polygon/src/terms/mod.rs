//! The terms of a polygon's formula: which can occur, their parts, and their values.

pub(crate) mod basis;
pub mod candidates;
pub(crate) mod evaluate;
pub mod exact;
pub(crate) mod parts;

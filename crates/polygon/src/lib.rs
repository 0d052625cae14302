//! The formulas of cyclic polygons, as problems of the engine. This crate does no I/O.
//!
//! | Where | Answers |
//! |---|---|
//! | `request`, `spec` | What is asked for? A [`Request`], which flags and files spell as a [`Spec`]. |
//! | `radius`, `area` | What is known of that [`Quantity`], what does each task compute, and how is it checked? |
//! | `strategy`, `job`, `plans` | How is it done? A [`Strategy`] makes a request a [`PolygonJob`]. |
//! | `problem` | What does the engine see of all that? |
//! | `terms`, `conversion` | Which monomials can occur, in either form, and what is their value at some sides? |
//! | `check` | What do the checks of both quantities share? |

pub mod area;
pub mod check;
mod conversion;
mod definition;
mod error;
mod job;
mod nodes;
mod plans;
pub mod primes;
mod problem;
mod quantity;
pub mod radius;
mod request;
mod spec;
mod strategy;
mod terms;

pub use conversion::Conversion;
pub use error::{Feature, Refusal};
pub use job::PolygonJob;
pub use problem::FAMILY;
pub use quantity::{Quantity, Target};
pub use radius::{Candidates, DenseOptions};
pub use request::{Form, Polygon, Request, UnsupportedSides, orbit_size};
pub use spec::Spec;
pub use strategy::{Method, MethodName, Route, Strategy};
pub use terms::{candidates, exact};

/// Of a residue in memory, and of one whose block is being saved.
const RESIDUE_BYTES: usize = size_of::<u64>();
const SAVING_BYTES: usize = RESIDUE_BYTES + circum_engine::Block::STORED_BYTES;

/// In a plan with bands, a task's index is its band's number times this, plus its place in the stage.
const BAND_STRIDE: u64 = 1 << 32;

//! Every operation of circum as a typed function: options and a [`Context`] go in, and a report comes out.
//!
//! The command line and the Python package are both thin skins on this crate. It never prints. Each
//! operation blocks until it has ended, and another thread can [stop](Context::stop) it.

pub mod census;
#[cfg(feature = "cluster")]
pub mod cluster;
mod context;
pub mod expansions;
mod failure;
pub mod formulas;
mod input;
mod progress;
#[cfg(feature = "real")]
pub mod real;
pub mod values;

pub use context::{Context, Reporter, Stage};
pub use failure::{Failure, Usage};
pub use input::Input;

/// The problems that this release can compute and read.
pub const CATALOG: circum_engine::Catalog =
    circum_engine::Catalog(&[circum_polygon::FAMILY, circum_expand::FAMILY]);

//! The cyclic polygons of given sides.
//!
//! On a circle of radius R, side i spans the angle 2θᵢ, with sin θᵢ = aᵢ/2R and θᵢ ≤ π/2. It runs
//! around the centre in the *direction* εᵢ, +1 for counter-clockwise. The polygon closes when
//! Σ εᵢθᵢ = kπ, and k is then its winding number about the centre.
//!
//! This crate does no I/O.

mod angles;
mod areas;
mod closing;
mod convex;
mod formula;
mod polygons;
mod progress;
mod report;
mod sides;
mod solutions;
pub mod svg;

pub use polygons::Stage;
pub use report::Report;
pub use sides::{Sides, SidesError};
pub use solutions::{Cyclic, Exact, Family, Solutions};

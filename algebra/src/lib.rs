//! Exact arithmetic for circum. This crate knows no polygons and does no I/O.
//!
//! It is a part of the `circum` program, not a library with a stable interface.

pub mod crt;
mod exponential;
mod factor;
mod field;
mod integers;
pub mod interpolation;
pub mod kernel;
pub mod linear;
mod lower_set;
pub mod norm;
mod polynomial;
pub mod real;
pub mod symmetric;

pub use exponential::Exponential;
pub use field::{PrimeField, ZeroDivisor};
pub use integers::{IntegerRef, Integers};
pub use lower_set::{Exponents, Inequality, LowerSet, MAX_AXES, Row};
pub use polynomial::Polynomial;

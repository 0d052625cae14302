//! Exact arithmetic for circum. This crate knows no polygons and does no I/O.

pub mod circles;
pub mod convolution;
pub mod crt;
mod exponential;
mod field;
pub mod fourier;
mod integers;
pub mod interpolation;
pub mod interrupt;
pub mod kernel;
pub mod linear;
mod lower_set;
pub mod norm;
pub mod parallel;
pub mod remainder_tree;
pub mod symmetric;
mod triangle;

pub use exponential::Exponential;
pub use field::{PrimeField, ZeroDivisor};
pub use integers::{IntegerRef, Integers};
pub use lower_set::{Exponents, Inequality, LowerSet, MAX_AXES, Row};
pub use triangle::Triangle;

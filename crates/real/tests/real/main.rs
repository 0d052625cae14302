//! Tests of the real roots, and of what people type and paste.
#![allow(clippy::unwrap_used)]

mod encodings;
mod factors;
mod lists;
mod polynomials;
mod problems;
mod rewriting;
mod roots;
mod systems;
mod values;

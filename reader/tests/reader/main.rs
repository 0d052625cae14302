//! What people type and paste, and what it must come to.
#![allow(clippy::unwrap_used)]

mod encodings;
mod lists;
mod polynomials;

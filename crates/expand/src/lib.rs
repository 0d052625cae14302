//! A user's own resultants, discriminants and determinants, as a problem of the engine. It does no I/O.
//!
//! ```text
//!   text ─reader─▶ graph ─compile─▶ circuit ─▶ program ─analysis─▶ shape, size ─▶ plan ─interpolation─▶ residues
//!                    └──────────────────────────────── check ◀──── the lifted terms ◀──── the engine ◀────┘
//! ```

mod analysis;
mod check;
mod circuit;
mod claims;
mod compile;
mod factoring;
mod graph;
mod interpolation;
mod multiplication;
mod plan;
mod primes;
mod problem;
mod program;
mod proof;
mod reader;
mod remarks;
mod scalar;

use std::sync::Arc;

use circum_engine::JobError;

pub use factoring::irreducible_factors;
pub use problem::{Expansion, FAMILY, Factor, Factors};

/// The longest text.
pub const MAX_TEXT_BYTES: usize = 16 << 20;

/// Why a text is not expanded. The message is for whoever typed it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// It is malformed or ambiguous, or its value is no polynomial.
    #[error("{0}")]
    Text(String),
    /// Its result is too large.
    #[error("{0}")]
    Limit(String),
    /// The bounds that a proof needs are too weak.
    #[error("a proof is out of reach: {0}")]
    Unprovable(String),
}

impl Refusal {
    fn too_many_terms(terms: f64) -> Self {
        Self::Limit(format!(
            "the result has about {terms:.0e} terms, and the limit is 2e10; expand one coefficient(e, x, k) at a time, or give some variables values with subst"
        ))
    }
}

impl From<Refusal> for JobError {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(Arc::new(refusal))
    }
}

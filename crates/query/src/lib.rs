//! Questions about the terms of a saved result. Each is answered one part at a time, so the result may be far
//! larger than memory.
//!
//! | Where | Answers |
//! |---|---|
//! | `condition`, `selection` | Which terms are wanted, and which parts can hold them? |
//! | `statistics` | How many of those terms are there? Which are the largest, and which make a random sample? |
//! | `comparison` | Where do two results differ? |
//! | `digest` | Are these the terms that somebody else has? |
//! | `substitution` | What is left when polynomials take the place of the variables? |

mod columns;
mod comparison;
mod condition;
mod digest;
mod selection;
mod statistics;
mod substitution;

pub use columns::{Columns, Row};
pub use comparison::{Comparison, Difference, compare};
pub use condition::Condition;
pub use digest::Digest;
pub use selection::Selection;
pub use substitution::substitute;

/// A question that has no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The result could not be read.
    #[error(transparent)]
    Formula(#[from] circum_archive::Error),
    /// The message names the limit.
    #[error("{0}")]
    TooLarge(String),
}

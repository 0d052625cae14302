//! The one reader of what people type or paste: polynomials, conditions and lists of lengths.
//!
//! An ordinary spelling gives the clean result. Text that has two plausible meanings is refused, with
//! the cause and the remedy.
//!
//! ```text
//! bytes ─ text::decode ─ text::plain ─┬───────── tokens ─ syntax ─ polynomial ─▶ Polynomial, Condition
//!                                     └─ list ─▶ tokens ─ syntax ─ list::length ─▶ List
//! ```
//!
//! The syntax tree knows nothing of how many variables there may be, or which numbers are allowed.
//! Those are for whoever gives it a meaning. This crate does no I/O.

mod list;
mod number;
mod polynomial;
mod syntax;
mod text;
mod tokens;

pub use list::{List, join_arguments, lengths};
pub use polynomial::Univariate;
pub use text::decode;

/// The longest polynomial or condition.
pub const MAX_EXPRESSION_BYTES: usize = 4 << 20;

/// The longest list of lengths.
pub const MAX_LIST_BYTES: usize = 64 << 20;

/// Why a text is refused. The message is for whoever typed it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// It is malformed, ambiguous or too large.
    #[error("{0}")]
    Unreadable(String),
    /// It is a condition, where a polynomial is wanted.
    #[error("this is a condition, not a polynomial")]
    MisplacedCondition,
}

/// What is wrong with an expression, and at which byte.
#[derive(Debug)]
struct Mistake {
    place: usize,
    message: String,
}

fn mistake<T>(place: usize, message: impl Into<String>) -> Result<T, Mistake> {
    Err(Mistake { place, message: message.into() })
}

fn unreadable<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::Unreadable(message.into()))
}

//! The one reader of what people type or paste: polynomials, conditions, systems, first-order
//! formulas, and lists of lengths or of values.
//!
//! An ordinary spelling gives the clean result. Text that has two plausible meanings is refused, with
//! the cause and the remedy.
//!
//! ```text
//! bytes ─ text::decode ─┬─ text::plain ─┬───────── tokens ─ syntax ─ expand ─▶ Polynomial, System, Problem, Values
//!                       │               └─ list ─▶ tokens ─ syntax ─ list::length ─▶ List
//!                       └─ smtlib ─────────────────────────────────▶ expand ─▶ Problem
//! ```
//!
//! The syntax tree knows nothing of how many variables there may be, or which numbers are allowed.
//! Those are for whoever gives it a meaning. This crate does no I/O.

mod calls;
mod expand;
mod hints;
mod list;
mod names;
mod polynomial;
mod problem;
mod qepcad;
mod quotient;
mod quoting;
mod root;
mod slips;
mod smtlib;
mod syntax;
mod system;
mod tokens;
mod tree;
mod typed;
mod values;

pub use circum_syntax::{Mistake, explained, mistake};
use circum_syntax::{number, text};
pub use hints::name_hint;
pub use list::{List, join_arguments, lengths};
pub use number::first as number;
pub use polynomial::Univariate;
pub use problem::{Problem, Remarks};
pub(crate) use qepcad::is_keyword;
pub use quotient::Quotient;
pub(crate) use quoting::spelled;
pub use system::{System, condition_on_exponents};
pub use text::{NOT_UNICODE, decode, is_letter, plain};
pub use values::Values;

/// The longest polynomial or condition.
pub const MAX_EXPRESSION_BYTES: usize = 4 << 20;

/// The longest list of lengths.
pub const MAX_LIST_BYTES: usize = 64 << 20;

/// What is to be said back of a text that [may have no value](Remarks::is_partial) somewhere.
pub const PARTIAL: &str =
    "A comparison is false where a denominator in it is 0, or a root in it is not real.";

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

fn unreadable<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::Unreadable(message.into()))
}

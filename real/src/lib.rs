//! The real roots of rational polynomials: isolated, compared, counted and put in radicals, exactly.
//! [`reader`] turns what people type into polynomials and lengths. This crate does no I/O.

mod bracket;
mod condition;
mod decimal;
mod expression;
mod factor;
pub mod hermite;
mod interval;
mod isolate;
pub mod octic;
mod polynomial;
pub mod radicals;
pub mod reader;
mod root;
mod solution;
mod surd;

pub use bracket::{Bracket, Dyadic};
pub use condition::{Condition, Formula};
pub use decimal::Decimal;
pub use expression::{Expression, Factor};
pub use interval::Interval;
pub use polynomial::Polynomial;
pub use root::{Root, count, roots};
pub use solution::{NamedFormula, Solution, SolvedRoot};
pub use surd::Surd;

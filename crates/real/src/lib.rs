//! The real roots of rational polynomials: isolated, compared, counted and put in radicals, exactly.
//! Also polynomials in several variables, and statements about them.
//! [`reader`] turns what people type into those, and into lengths. This crate does no I/O.

mod bracket;

mod decimal;
mod expression;
mod factor;
pub mod hermite;
mod interval;
mod isolate;
mod multivariate;
mod notation;
pub mod octic;
mod polynomial;
pub mod radicals;
pub mod reader;
mod root;
mod signs;
mod solution;
mod statement;
mod surd;

pub use bracket::{Bracket, Dyadic};
pub use circum_algebra::interrupt;

pub use decimal::Decimal;
pub use expression::{Expression, Factor};
pub use interval::Interval;
pub use multivariate::{Monomial, Multivariate, Variable};
pub use notation::Notation;
pub use polynomial::Polynomial;
pub use root::{Root, count, roots};
pub use signs::Signs;
pub use solution::{NamedFormula, Solution, SolvedRoot};
pub use statement::{Quantifier, Statement};
pub use surd::Surd;

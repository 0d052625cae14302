//! The real roots of rational polynomials: isolated, compared, counted and put in radicals, exactly.

mod bracket;
mod condition;
mod decimal;
mod expression;
pub mod hermite;
mod interval;
mod isolate;
pub mod octic;
pub mod radicals;
mod root;
mod surd;

pub use bracket::{Bracket, Dyadic};
pub use condition::{Condition, Formula};
pub use decimal::Decimal;
pub use expression::square_root;
pub use interval::Interval;
pub use root::{Root, count, roots};
pub use surd::Surd;

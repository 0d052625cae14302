//! The real roots of rational polynomials: isolated, compared, counted and put in radicals, exactly.

mod bracket;
mod condition;
mod decimal;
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
pub use interval::Interval;
pub use root::{Root, roots};
pub use surd::square_root;

//! The operations that read what people type. Each runs under a time limit, the reading included.

#[cfg(feature = "diagram")]
pub mod diagram;
mod eliminate;
mod eval;
mod radii;
mod read_back;
mod roots;
mod solve;
mod timeout;
mod value;

pub use eliminate::eliminate;
pub use eval::{Evaluation, eval};
pub use radii::{Polygons, radii};
pub use read_back::ReadBack;
pub use roots::{Equation, count_roots, roots};
pub use solve::{Equations, count_solutions, solve};
pub use value::value;

pub use crate::Input;

//! The operations that read what people type. Each runs under a time limit, the reading included.

#[cfg(feature = "diagram")]
pub mod diagram;
mod eliminate;
mod eval;
mod input;
mod radii;
mod roots;
mod solve;
mod timeout;

pub use eliminate::eliminate;
pub use eval::{Evaluation, eval};
pub use input::{Input, ReadBack};
pub use radii::{Polygons, radii};
pub use roots::{Equation, count_roots, roots};
pub use solve::{Equations, count_solutions, solve};

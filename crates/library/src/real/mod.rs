//! The operations that read what people type. Each runs under a time limit, the reading included.

mod answer;
#[cfg(feature = "diagram")]
pub mod diagram;
mod eliminate;
mod eval;
mod radii;
mod read_back;
mod roots;
mod sides;
mod solve;
mod timeout;

pub use answer::{Answer, Factor, Factored};
pub use eliminate::{Eliminated, eliminate};
pub use eval::{Evaluating, Evaluation, eval};
pub use radii::{Polygons, radii};
pub use read_back::ReadBack;
pub use roots::{Equation, count_roots, roots};
pub use solve::{Equations, count_solutions, sample_solutions, solve};

pub use crate::Input;

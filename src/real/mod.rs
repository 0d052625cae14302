//! The commands that read typed mathematics, one in each file.

pub mod arguments;
pub mod eliminate;
pub mod eval;
pub mod radii;
pub mod roots;
pub mod solve;
pub mod text;

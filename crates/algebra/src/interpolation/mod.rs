//! Polynomial interpolation on lower sets.
//!
//! Each axis has its own nodes, and the point with exponents e is (node₀[e₀], node₁[e₁], …). The
//! values at a lower set's points determine one polynomial with that set's monomials. Newton's
//! method finds it an axis at a time: divided differences along every axis, then a change from the
//! Newton basis to monomials along every axis.

mod axis;
mod bases;
mod bundle;
mod fibre;
mod frame;
mod grid;
mod tiling;

pub use axis::{Axis, Weights};
pub use bases::{Bases, lagrange_basis, newton_values, to_newton};
pub use bundle::Bundle;
pub use fibre::divide_differences;
pub use frame::{Frame, Head, each_point};
pub use grid::{Interpolator, subtract_affine_multiple};
pub use tiling::{Embedding, Tiling};

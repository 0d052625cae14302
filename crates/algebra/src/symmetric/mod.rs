//! Homogeneous symmetric polynomials, and the change between their two usual bases.
//!
//! A partition λ names both an *orbit*, the sum of the distinct permutations of x₁^λ₁ x₂^λ₂ ⋯, and
//! the product of elementary symmetric polynomials s₁^(λ₁−λ₂) s₂^(λ₂−λ₃) ⋯ that leads with it. In
//! either basis a polynomial is one residue for each partition, in the order of [`Partitions`].

mod convert;
mod join;
mod partitions;
mod recurrence;

pub use join::{Cell, Join, Reach};
pub use partitions::{Partitions, Shape};
pub use recurrence::{Recurrence, Scratch};

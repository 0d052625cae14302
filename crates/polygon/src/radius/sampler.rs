//! How the interpolating strategies get the radius formula's values.
//!
//! A point gives t₁..t_b, the elementary symmetric functions of all the squared sides but the last,
//! which is x. For even n the formula is E + r·O, and E and O are separate *parities*. A sampler has a
//! list of *outputs* for each point, in which the parities alternate:
//!
//! ```text
//!   AtSides([x₀, x₁, …])   E(x₀), O(x₀), E(x₁), O(x₁), …     with the main variable at 1
//!   ByPowers               E₀, O₀, E₁, O₁, …                 the same, as the coefficients of xʲ
//!   Series { order }       E₀, O₀, E₁, O₁, …                 of one of the top coefficients alone
//! ```

use circum_algebra::kernel::PackedField;

/// Which outputs are wanted.
#[derive(Clone, Debug)]
pub enum Sampling {
    /// The values at these last squared sides.
    AtSides(Vec<u64>),
    /// The coefficients of the first so many powers of the last squared side.
    ByPowers(usize),
    /// All those coefficients, for one degree.
    Series {
        /// How far below the top that degree is.
        order: usize,
    },
}

/// The tables that all threads share.
pub trait Sampler<F: PackedField>: Sync {
    /// For one thread.
    fn evaluator(&self) -> Box<dyn Evaluator<F> + '_>;
}

/// Evaluates at a different point in each lane. A call takes thousands of products, so that calling
/// it through a pointer costs nothing, and it is compiled once for all strategies.
pub trait Evaluator<F: PackedField> {
    /// Fills `values` with the outputs from number `first` on, at the points `others`.
    fn evaluate(&mut self, others: &[F::Pack], first: usize, values: &mut [F::Pack]);
}

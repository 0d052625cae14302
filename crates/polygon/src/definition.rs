//! What is known about a quantity's formulas before any is computed.

use circum_engine::Twos;

use crate::check::{Check, Modulus, Residue};
use crate::{Form, Polygon};

/// How a quantity is written.
pub struct Names {
    /// In a sentence: `circumradius`.
    pub noun: &'static str,
    /// The formula's main variable: `y`.
    pub variable: &'static str,
    /// What that variable stands for: `y = R^2`.
    pub meaning: &'static str,
    /// The formula in symmetric form, and in every export: `F`.
    pub symmetric: &'static str,
    /// The formula in the sides: `Phi`, which with a backslash is also its LaTeX.
    pub in_sides: &'static str,
    /// How its directories start: `formula`.
    pub directory: &'static str,
}

/// Each quantity's folder has one, in its `definition.rs`.
pub(crate) trait Definition {
    fn names(&self) -> &'static Names;

    /// In the main variable.
    fn degree(&self, polygon: Polygon) -> usize;

    /// The coefficient of each degree is homogeneous. Weights fall as degrees rise.
    fn weight_at(&self, polygon: Polygon, degree: usize) -> usize;

    /// The fact that fixes the sign and the scale, in words.
    fn scale(&self, polygon: Polygon) -> String;

    /// Which monomials are candidates: twice the most that Σ wᵢλᵢ can be in the `direction` w.
    fn extent(&self, polygon: Polygon, direction: &[u16]) -> u16;

    /// What divides the terms of this degree in symmetric form. If it is false, a lift only takes longer.
    fn twos(&self, polygon: Polygon, degree: usize) -> Twos;

    /// A guess at the width in bits of the widest integer of this degree, as it is lifted. No result
    /// depends on it, but the bands of the product route do.
    fn expected_bits(&self, polygon: Polygon, form: Form, degree: usize) -> f64;

    /// A bound on the width of all its integers, from its size where each variable has the size 1.
    fn true_bits(&self, polygon: Polygon) -> usize;

    /// The coefficients at these sides, lowest first, by a route of its own.
    fn oracle(&self, ring: &Modulus, polygon: Polygon, sides: &[Residue]) -> Vec<Residue>;

    /// The checks that apply. The first compares with the oracle.
    fn checks(&self, polygon: Polygon) -> Vec<Check>;
}

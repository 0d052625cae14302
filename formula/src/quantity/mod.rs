//! What a formula is about, and all that the strategies need to know of it.
//!
//! To add a quantity, give it a variant here and a folder like `radius`, with a `Definition` and a way to
//! evaluate it. Its oracle goes into `check`, which shares no code with that.

pub mod area;
pub mod radius;
mod sampler;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::check::{Check, Modulus, Residue};
use crate::{Degrees, Form, Polygon, Twos};
pub use sampler::{Evaluator, Sampler, Sampling};

/// What the roots of a formula are.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumString,
    strum::VariantNames,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Quantity {
    /// y = R², the square of the circumradius.
    #[default]
    Radius,
    /// x = 16K², where K is the area.
    Area,
}

/// A quantity of one polygon, which names one formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct Target {
    pub quantity: Quantity,
    pub polygon: Polygon,
}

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

/// What is known about a quantity's formulas before any is computed.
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

impl Quantity {
    fn definition(self) -> &'static dyn Definition {
        match self {
            Self::Radius => &radius::Radius,
            Self::Area => &area::Area,
        }
    }

    /// How it is written.
    pub fn names(self) -> &'static Names {
        self.definition().names()
    }

    /// `y^14`, or `y^3..5` for several degrees.
    pub fn power(self, degrees: impl fmt::Display) -> String {
        format!("{}^{degrees}", self.names().variable)
    }

    /// Version 1 had no other, and does not name it in what it stores.
    pub fn is_radius(&self) -> bool {
        *self == Self::Radius
    }
}

impl Target {
    /// The circumradius of a polygon.
    pub fn radius(polygon: Polygon) -> Self {
        Self { quantity: Quantity::Radius, polygon }
    }

    /// The formula's degree in its main variable.
    pub fn degree(self) -> usize {
        self.quantity.definition().degree(self.polygon)
    }

    /// Every power of that variable.
    pub fn degrees(self) -> Degrees {
        Degrees { lowest: 0, highest: self.degree() }
    }

    /// The weight of the coefficient of this degree.
    pub fn weight_at(self, degree: usize) -> usize {
        self.quantity.definition().weight_at(self.polygon, degree)
    }

    /// The greatest weight, which is the constant term's.
    pub fn total_weight(self) -> usize {
        self.weight_at(0)
    }

    pub(crate) fn true_bits(self) -> usize {
        self.quantity.definition().true_bits(self.polygon)
    }

    pub(crate) fn scale(self) -> String {
        self.quantity.definition().scale(self.polygon)
    }

    pub(crate) fn extent(self, direction: &[u16]) -> u16 {
        self.quantity.definition().extent(self.polygon, direction)
    }

    pub(crate) fn twos(self, degree: usize) -> Twos {
        self.quantity.definition().twos(self.polygon, degree)
    }

    pub(crate) fn expected_bits(self, form: Form, degree: usize) -> f64 {
        self.quantity.definition().expected_bits(self.polygon, form, degree)
    }

    pub(crate) fn oracle(self, ring: &Modulus, sides: &[Residue]) -> Vec<Residue> {
        self.quantity.definition().oracle(ring, self.polygon, sides)
    }

    /// The checks that apply. Every result passes the first before it is saved.
    pub fn checks(self) -> Vec<Check> {
        self.quantity.definition().checks(self.polygon)
    }
}

//! What a formula is about, and all that the strategies need to know of it.

use std::fmt;

use circum_engine::{Degrees, Twos};
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, VariantNames};

use crate::area::definition::Area;
use crate::check::{Check, Modulus, Residue};
use crate::definition::{Definition, Names};
use crate::radius::definition::Radius;
use crate::{Form, Polygon};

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
    Display,
    EnumString,
    VariantNames,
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

impl Quantity {
    pub(crate) fn definition(self) -> &'static dyn Definition {
        match self {
            Self::Radius => &Radius,
            Self::Area => &Area,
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

    /// Whether stored jobs leave it unnamed. Release 0.1 had only the radius.
    pub fn is_implied(&self) -> bool {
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

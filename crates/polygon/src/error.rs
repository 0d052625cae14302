//! Requests that cannot be met.

use std::ops::RangeInclusive;
use std::sync::Arc;

use circum_engine::JobError;

use crate::{Polygon, UnsupportedSides};

/// Why a polygon's job is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum Refusal {
    #[error("the option {0} applies only to the dense method")]
    DenseOnly(&'static str),
    #[error("a route applies only to the grid method")]
    GridOnly,
    #[error(
        "the area has one way to compute it, since the other methods and routes rest on the radius's cosine identity"
    )]
    RadiusOnly,
    #[error("only the radius can be proved: there is no useful bound on the area's integers")]
    NoBound,
    #[error(
        "a linear solve that prunes cannot be proved, since it drops unknowns on the word of one prime"
    )]
    Pruned,
    #[error("{0} {reach}", reach = .0.reach())]
    OutOfReach(Feature),
    #[error("{power} has over {limit} candidates, the most that a linear solve takes")]
    TooDense { power: String, limit: usize },
    #[error("the {field} must be one of: {}", names.join(", "))]
    UnknownName { field: &'static str, names: &'static [&'static str] },
}

impl From<Refusal> for JobError {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(Arc::new(refusal))
    }
}

impl From<UnsupportedSides> for JobError {
    fn from(refusal: UnsupportedSides) -> Self {
        Self::Refused(Arc::new(refusal))
    }
}

/// What is not for every polygon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[allow(missing_docs)]
pub enum Feature {
    #[strum(to_string = "the area formula")]
    Area,
    #[strum(to_string = "the sides form")]
    SidesForm,
    #[strum(to_string = "the resultant method")]
    ResultantMethod,
    #[strum(to_string = "the direct route")]
    DirectRoute,
    #[strum(to_string = "the product route")]
    ProductRoute,
}

impl Feature {
    fn sides(self) -> RangeInclusive<usize> {
        match self {
            // Its joins need five rows, and the decagon's factor is too large for a table.
            Self::ProductRoute => 5..=9,
            // No identity is known for more.
            Self::Area => 3..=8,
            // These hold a whole coefficient or a whole prime in one task.
            Self::SidesForm | Self::ResultantMethod | Self::DirectRoute => 3..=8,
        }
    }

    /// `goes up to 8 sides`.
    pub fn reach(self) -> String {
        match self.sides().into_inner() {
            (least, most) if least == *Polygon::SIDES.start() => format!("goes up to {most} sides"),
            (least, most) => format!("is for {least} to {most} sides"),
        }
    }

    /// Fails if it is not for this polygon.
    pub fn ensure_reaches(self, polygon: Polygon) -> Result<(), Refusal> {
        if self.sides().contains(&polygon.sides()) {
            Ok(())
        } else {
            Err(Refusal::OutOfReach(self))
        }
    }
}

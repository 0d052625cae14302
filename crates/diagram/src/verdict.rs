//! What is known of a claim in all figures.

use circum_real::Decimal;
use serde::{Serialize, Serializer};

/// Each named point with its coordinates, in the order of the text.
pub type Points = Vec<(String, [Decimal; 2])>;

/// The outcome of trying to prove a claim.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub enum Verdict {
    /// It holds in every figure that meets the conditions.
    Proved {
        /// The first figure meets them all.
        conditions: Vec<String>,
    },
    /// It does not hold in every figure.
    Refuted {
        /// A figure in which it is false.
        counterexample: Counterexample,
    },
    /// There is neither a proof nor a counterexample.
    Unknown {
        /// Why there is no proof.
        reason: &'static str,
    },
}

impl Verdict {
    /// That of a claim whose time has run out.
    pub const OUT_OF_TIME: Self = Self::Unknown { reason: "the time ran out" };
}

/// A figure that meets every constraint, and in which a claim is false.
#[derive(Clone, Debug, Serialize)]
pub struct Counterexample {
    /// Rounded, from a figure that intervals have confirmed.
    #[serde(serialize_with = "as_map")]
    pub points: Points,
    /// Likewise of its numbers, lines and circles, by names such as `k_radius`.
    #[serde(serialize_with = "as_map")]
    pub values: Vec<(String, Decimal)>,
    /// A value for each variable of the diagram's program.
    #[serde(skip)]
    pub figure: Vec<f64>,
}

pub fn as_map<S: Serializer>(
    pairs: &[(String, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, it)| (name, it)))
}

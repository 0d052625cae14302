//! What a problem says of itself, for people and for manifests.

use serde::{Deserialize, Serialize};

/// How a problem is written.
pub struct Names {
    /// Of the whole polynomial: `F_8`.
    pub title: String,
    /// The variable whose powers the degrees are. A problem without one has only the degree 0.
    pub main: Option<String>,
    /// The other variables, in the order of a term's exponents.
    pub variables: Vec<String>,
    /// What the variables mean, and what fixes the sign and scale. Semicolons part the facts.
    pub normalisation: String,
    /// How its terms are to be found: `grid`.
    pub method: String,
    /// What one stored term is called: `term`.
    pub unit: &'static str,
}

/// A check that a result passed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CheckRecord {
    /// As `circum verify` reports it.
    pub name: String,
    /// What it showed.
    pub claim: String,
    /// The chance that a wrong result would pass is below this power of two, or is 0.
    pub error_bound: String,
}

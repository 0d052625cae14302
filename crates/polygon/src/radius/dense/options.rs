//! The variations of the `dense` method.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, VariantNames};

/// Its candidates, and the paper's three devices, which are all on by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct DenseOptions {
    /// The monomials to solve for.
    pub candidates: Candidates,
    /// For even n, take the terms free of r from the formula of n − 1.
    pub odd_formula: bool,
    /// After the first prime, drop the unknowns that came out as 0.
    pub pruning: bool,
    /// Stop at the first prime after which the lifted result is confirmed.
    pub incremental_crt: bool,
}

/// A superset of a coefficient's monomials.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Hash,
    Default,
    Serialize,
    Deserialize,
    Display,
    EnumString,
    VariantNames,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Candidates {
    /// Those in the Newton polytope.
    #[default]
    Polytope,
    /// All of the right weight, as in the paper.
    Weight,
}

impl Default for DenseOptions {
    fn default() -> Self {
        Self {
            candidates: Candidates::default(),
            odd_formula: true,
            pruning: true,
            incremental_crt: true,
        }
    }
}

impl DenseOptions {
    /// Whether nothing has been changed.
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// The names of what has been changed. Stored blocks and directory names have these words.
    pub(crate) fn changes(self) -> impl Iterator<Item = &'static str> {
        let Self { candidates, odd_formula, pruning, incremental_crt } = self;
        let changes = [
            (candidates == Candidates::Weight, "candidates weight"),
            (!odd_formula, "no-odd-formula"),
            (!pruning, "no-pruning"),
            (!incremental_crt, "no-incremental-crt"),
        ];
        changes.into_iter().filter_map(|(is_made, name)| is_made.then_some(name))
    }
}

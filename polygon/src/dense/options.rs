//! The variations of the `dense` method.

use serde::{Deserialize, Serialize};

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Candidates {
    /// Those in the Newton polytope.
    Polytope,
    /// All of the right weight, as in the paper.
    Weight,
}

impl Default for DenseOptions {
    fn default() -> Self {
        Self {
            candidates: Candidates::Polytope,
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

    /// The command-line options that give these.
    pub(crate) fn flags(self) -> impl Iterator<Item = &'static str> {
        let flags = [
            (self.candidates == Candidates::Weight, "--candidates weight"),
            (!self.odd_formula, "--no-odd-formula"),
            (!self.pruning, "--no-pruning"),
            (!self.incremental_crt, "--no-incremental-crt"),
        ];
        flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag))
    }
}

impl Candidates {
    /// Every set.
    pub const ALL: &[Self] = &[Self::Polytope, Self::Weight];

    /// Its name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Polytope => "polytope",
            Self::Weight => "weight",
        }
    }
}

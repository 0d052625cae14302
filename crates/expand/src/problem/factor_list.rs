//! What `expand --factors` lists.

use serde::Serialize;

use super::Expansion;
use crate::compile::factor_degrees;
use crate::{Refusal, check, remarks};

/// The irreducible factors of a text's value, by falling degrees.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Factors {
    pub factors: Vec<Factor>,
    /// How sure they are.
    pub remarks: Vec<&'static str>,
}

/// Its degree is the total one.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Factor {
    pub degree: usize,
    pub multiplicity: usize,
}

impl Expansion {
    /// The irreducible factors of what a user has typed, with no expansion.
    pub fn factors(typed: &str) -> Result<Factors, Refusal> {
        let expansion = Self::of_text(typed)?;
        let graph = expansion.graph()?;
        let (found, claims) =
            factor_degrees(graph, expansion.salt).map_err(|it| expansion.refusal(it))?;
        if !check::has_factors(graph, &claims, &found, &mut rand::make_rng()) {
            return Err(Refusal::Limit(
                "the factors have failed their check on a fresh line".into(),
            ));
        }
        let factors = found
            .into_iter()
            .map(|(degree, multiplicity)| Factor { degree, multiplicity })
            .collect();
        Ok(Factors { factors, remarks: remarks::on(graph, true) })
    }
}

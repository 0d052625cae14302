//! The size of a saved expansion.

use anyhow::Result;
use circum_archive::Formula;
use circum_engine::Terms;
use circum_expand::Expansion;
use circum_query::Digest;
use serde::Serialize;

/// The degrees of 0 are all 0.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Shape {
    pub terms: u64,
    pub variables: Vec<String>,
    /// In each variable.
    pub degrees: Vec<u16>,
    pub total_degree: u32,
    /// In decimal. It is the least that makes every coefficient an integer.
    pub denominator: String,
    /// The width of the widest of those integers, or one bit more.
    pub bits: usize,
    /// Of its stored terms.
    pub digest: Digest,
}

impl Shape {
    /// Reads all of the `formula`, which has the terms of an `expansion`.
    pub fn of(formula: &Formula, expansion: &Expansion) -> Result<Self> {
        let (variables, stored) = (expansion.variables().to_vec(), expansion.denominator());
        let of_part = |terms: Terms| {
            let (mut degrees, mut total, mut common) =
                (vec![0; variables.len()], 0, stored.clone());
            for term in terms.iter() {
                degrees
                    .iter_mut()
                    .zip(term.monomial)
                    .for_each(|(degree, &exponent)| *degree = exponent.max(*degree));
                total = term
                    .monomial
                    .iter()
                    .map(|&exponent| u32::from(exponent))
                    .sum::<u32>()
                    .max(total);
                if common != 1 {
                    common.gcd_mut(&term.coefficient.to_integer());
                }
            }
            (degrees, total, common, terms.bits(), Digest::of(0, &terms))
        };
        let (mut degrees, mut total_degree, mut common, mut bits) =
            (vec![0; variables.len()], 0, stored.clone(), 0);
        let parts = formula.map_parts(0, of_part)?;
        let digest = parts.iter().map(|it| it.4).sum();
        for (own_degrees, own_total, own_common, own_bits, _) in parts {
            degrees
                .iter_mut()
                .zip(own_degrees)
                .for_each(|(degree, own)| *degree = own.max(*degree));
            (total_degree, common, bits) =
                (own_total.max(total_degree), common.gcd(&own_common), own_bits.max(bits));
        }
        let bits = bits.saturating_sub(common.significant_bits() as usize - 1);
        let denominator = (stored.clone() / common).to_string();
        Ok(Self {
            terms: formula.manifest().terms,
            variables,
            degrees,
            total_degree,
            denominator,
            bits,
            digest,
        })
    }
}

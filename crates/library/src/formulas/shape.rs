//! The size of each coefficient of a saved formula.

use anyhow::Result;
use circum_archive::Formula;
use circum_engine::Terms;
use circum_polygon::{Form, Quantity, Request, orbit_size};
use circum_query::Digest;
use rayon::prelude::*;
use serde::Serialize;

use super::request_of;

/// The counts of a whole formula.
#[derive(Serialize)]
pub struct Shape {
    /// What the formula's roots are.
    #[serde(skip_serializing_if = "Quantity::is_implied")]
    pub quantity: Quantity,
    /// The number of sides.
    pub n: usize,
    /// Its variables.
    pub form: Form,
    /// With every orbit expanded.
    pub terms: u64,
    /// The stored terms, in the sides form.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orbits: Option<u64>,
    /// The sum of its coefficients' digests.
    pub digest: Digest,
    /// Lowest first.
    pub degrees: Vec<CoefficientShape>,
}

/// The same for one coefficient.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct CoefficientShape {
    pub degree: usize,
    pub terms: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orbits: Option<u64>,
    pub weight: usize,
    /// Only the symmetric form of even n has r.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub degree_in_r: Option<u16>,
    /// The width of its widest integer.
    pub bits: usize,
    /// Of its stored terms.
    pub digest: Digest,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    stored: u64,
    expanded: u64,
    last_exponent: u16,
    bits: usize,
}

impl Shape {
    /// Reads all of `formula`.
    pub fn of(formula: &Formula) -> Result<Self> {
        let request = request_of(formula)?;
        let degrees: Vec<_> = (request.degrees.iter().into_par_iter())
            .map(|degree| CoefficientShape::of(formula, degree, |_| ()))
            .collect::<Result<_>>()?;
        Ok(Self {
            quantity: request.quantity,
            n: request.polygon.sides(),
            form: request.form,
            terms: degrees.iter().map(|coefficient| coefficient.terms).sum(),
            orbits: degrees.iter().map(|coefficient| coefficient.orbits).sum(),
            digest: degrees.iter().map(|coefficient| coefficient.digest).sum(),
            degrees,
        })
    }
}

impl Tally {
    fn of(request: Request, terms: &Terms) -> Self {
        let n = request.polygon.sides();
        let each = terms.iter().map(|term| Self {
            stored: 1,
            expanded: if request.form == Form::Sides { orbit_size(&term.monomial[..n]) } else { 1 },
            last_exponent: term.monomial[n - 1],
            bits: term.coefficient.bits(),
        });
        each.fold(Self::default(), Self::join)
    }

    fn join(self, other: Self) -> Self {
        Self {
            stored: self.stored + other.stored,
            expanded: self.expanded + other.expanded,
            last_exponent: self.last_exponent.max(other.last_exponent),
            bits: self.bits.max(other.bits),
        }
    }
}

impl CoefficientShape {
    /// It shows each part to `visit` as well, which spares reading the parts twice.
    pub(crate) fn of(
        formula: &Formula,
        degree: usize,
        visit: impl Fn(&Terms) + Sync,
    ) -> Result<Self> {
        let request = request_of(formula)?;
        let parts = formula.map_parts(degree, |terms| {
            visit(&terms);
            (Tally::of(request, &terms), Digest::of(degree, &terms))
        })?;
        let tally = parts.iter().map(|it| it.0).fold(Tally::default(), Tally::join);
        let is_by_orbits = request.form == Form::Sides;
        Ok(Self {
            degree,
            terms: tally.expanded,
            orbits: is_by_orbits.then_some(tally.stored),
            weight: request.target().weight_at(degree),
            degree_in_r: (request.polygon.is_even() && !is_by_orbits)
                .then_some(tally.last_exponent),
            bits: tally.bits,
            digest: parts.iter().map(|it| it.1).sum(),
        })
    }
}

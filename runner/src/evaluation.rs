//! A saved formula at given sides.

use std::sync::atomic::{AtomicU64, Ordering};

use circum_archive::Formula;
use circum_formula::exact::Sides;
use rayon::prelude::*;
use rug::ops::RemRounding;
use rug::{Integer, Rational};

use crate::{Error, Result};

/// Each degree that `formula` has, lowest first, with the exact value of its coefficient, or with its
/// residue. The modulus must be at least 2. `report` hears the share of the terms that is done.
pub fn evaluate(
    formula: &Formula,
    lengths: &[Rational],
    modulus: Option<&Integer>,
    report: impl Fn(f64) + Sync,
) -> Result<Vec<(usize, Rational)>> {
    let reduced = |value: Rational| match modulus {
        Some(modulus) => residue(&value, modulus).ok_or(Error::NotInvertible(value)),
        None => Ok(value),
    };
    lengths.iter().try_for_each(|length| reduced(length.clone()).map(drop))?;
    let (request, done) = (formula.request(), AtomicU64::new(0));
    let miscounted = Error::SideCount { request, polygon: request.polygon, given: lengths.len() };
    let sides = Sides::new(request, lengths, modulus).ok_or(miscounted)?;
    let at = |degree| {
        let parts = formula.map_parts(degree, |terms| {
            let (value, count) = (sides.evaluate(degree, &terms), terms.iter().count() as u64);
            let before = done.fetch_add(count, Ordering::Relaxed);
            report((before + count) as f64 / formula.manifest().terms as f64);
            value
        })?;
        Ok((degree, reduced(parts.into_iter().sum())?))
    };
    request.degrees.iter().into_par_iter().map(at).collect()
}

fn residue(value: &Rational, modulus: &Integer) -> Option<Rational> {
    let inverse = Integer::from(value.denom().invert_ref(modulus)?);
    Some((inverse * value.numer()).rem_euc(modulus).into())
}

//! A saved formula at given sides.

use circum_archive::Formula;
use circum_formula::exact::Sides;
use rayon::prelude::*;
use rug::Rational;

use crate::{Error, Result};

/// Each degree that `formula` has, lowest first, with the exact value of its coefficient.
pub fn evaluate(formula: &Formula, lengths: &[Rational]) -> Result<Vec<(usize, Rational)>> {
    let request = formula.request();
    let miscounted = Error::SideCount { request, polygon: request.polygon, given: lengths.len() };
    let sides = Sides::new(request, lengths).ok_or(miscounted)?;
    let at = |degree| {
        let parts = formula.map_parts(degree, |terms| sides.evaluate(degree, &terms))?;
        Ok((degree, parts.into_iter().sum()))
    };
    request.degrees.iter().into_par_iter().map(at).collect()
}

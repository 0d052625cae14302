//! A saved formula at given sides.

use circum_archive::{Formula, PartRecord};
use circum_formula::exact::Sides;
use rayon::prelude::*;
use rug::ops::RemRounding;
use rug::{Integer, Rational};

use crate::{Error, Result, Runner};

impl Runner<'_> {
    /// Each degree that `formula` has, lowest first, with the exact value of its coefficient, or with
    /// its residue. The modulus must be at least 2.
    pub fn evaluate(
        &self,
        formula: &Formula,
        lengths: &[Rational],
        modulus: Option<&Integer>,
    ) -> Result<Vec<(usize, Rational)>> {
        let (request, parts) = (formula.request(), &formula.manifest().parts);
        let reduced = |value: Rational| match modulus {
            Some(modulus) => residue(&value, modulus).ok_or(Error::NotInvertible(value)),
            None => Ok(value),
        };
        lengths.iter().try_for_each(|length| reduced(length.clone()).map(drop))?;
        let given = lengths.len();
        let miscounted = Error::SideCount { request, polygon: request.polygon, given };
        let sides = Sides::modulo(request, lengths, modulus).ok_or(miscounted)?;

        self.observer.expect(formula.manifest().terms as f64);
        let value_of = |record: &PartRecord| {
            let value = sides.evaluate(record.degree, &formula.terms(record)?);
            self.observer.advance(record.terms as f64);
            Ok(value)
        };
        let at = |degree| {
            let values = parts.par_iter().filter(|record| record.degree == degree).map(value_of);
            Ok((degree, reduced(values.sum::<Result<Rational>>()?)?))
        };
        request.degrees.iter().into_par_iter().map(at).collect()
    }
}

fn residue(value: &Rational, modulus: &Integer) -> Option<Rational> {
    let inverse = Integer::from(value.denom().invert_ref(modulus)?);
    Some((inverse * value.numer()).rem_euc(modulus).into())
}

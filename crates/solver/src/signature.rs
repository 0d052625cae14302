//! The rank and signature of a symmetric matrix of numbers, and the signs that they allow a quadratic.
//!
//! Symmetric elimination splits off one square at each step. The pivots that it takes make up a
//! nonsingular principal block as large as the rank: a minimal form.

use std::cmp::Ordering::{Equal, Greater, Less};

use circum_real::hermite::MinimalForm;
use circum_real::{Monomial, Multivariate, Signs};
use rayon::prelude::*;
use rug::Integer;

use crate::quotient::{Scalar, Vector};
use crate::{Deadline, Result};

pub fn minimal_form(rows: &[Vector<Integer>], deadline: &Deadline) -> Result<MinimalForm> {
    let below = Vector::common_denominator(rows.iter(), &[]).abs();
    let lower = rows.iter().enumerate().map(|(place, row)| {
        let scale = below.over(&row.below);
        Vec::from_iter(row.above[..=place].iter().map(|entry| entry.times(&scale)))
    });
    let (mut matrix, mut form) = (Triangle(lower.collect()), MinimalForm::default());
    while let Some(pivot) = matrix.pivot() {
        deadline.check()?;
        form.rank += 1;
        form.signature += matrix.at(pivot, pivot).cmp0() as isize;
        matrix = matrix.without(pivot);
    }
    Ok(form)
}

/// The rows of a symmetric matrix, each up to the diagonal.
struct Triangle(Vec<Vec<Integer>>);

impl Triangle {
    fn at(&self, i: usize, j: usize) -> &Integer {
        &self.0[i.max(j)][i.min(j)]
    }

    /// The smallest entry of the diagonal that is not 0. If all are, adding a row to another makes one.
    fn pivot(&mut self) -> Option<usize> {
        let places = 0..self.0.len();
        let usable = places.clone().filter(|&k| *self.at(k, k) != 0);
        usable.min_by_key(|&k| self.at(k, k).significant_bits()).or_else(|| {
            let mut pairs = places.clone().flat_map(|i| (0..i).map(move |j| (i, j)));
            let (i, j) = pairs.find(|&(i, j)| *self.at(i, j) != 0)?;
            for (k, added) in
                places.clone().zip(Vec::from_iter(places.map(|k| self.at(j, k).clone())))
            {
                self.0[i.max(k)][i.min(k)] += added << u32::from(k == i);
            }
            Some(i)
        })
    }

    /// A positive multiple of the Schur complement.
    fn without(&self, pivot: usize) -> Self {
        let (lead, others) =
            (self.at(pivot, pivot), || (0..self.0.len()).filter(move |&k| k != pivot));
        let row = |i: usize| {
            let factor = self.at(i, pivot).clone() * lead.cmp0() as i8;
            let entry =
                |j| Integer::from(self.at(i, j) * &*lead.as_abs()) - &factor * self.at(j, pivot);
            Vec::from_iter(others().take_while(|&j| j <= i).map(entry))
        };
        let mut rows: Vec<_> = Vec::from_iter(others()).into_par_iter().map(row).collect();
        let content =
            rows.iter().flatten().fold(Integer::new(), |gcd, it| Scalar::gcd(&gcd, it, &[]));
        if content > 1 {
            rows.par_iter_mut().flatten().for_each(|entry| entry.div_exact_mut(&content));
        }
        Self(rows)
    }
}

/// Rules out the signs that a primitive polynomial plainly cannot have.
pub fn evident_signs(polynomial: &Multivariate, deadline: &Deadline) -> Result<Signs> {
    let (terms, variables) = (polynomial.terms(), polynomial.variables());
    let is_square =
        |(monomial, c): &(Monomial, Integer)| *c > 0 && monomial.powers().all(|(_, k)| k % 2 == 0);
    let least = if terms.iter().all(is_square) {
        (terms[terms.len() - 1].0.degree() == 0).cmp(&false)
    } else if variables.len() == 1 {
        if circum_real::roots(&polynomial.to_univariate()).is_empty() { Greater } else { Less }
    } else if polynomial.degree() == 2 {
        let mut basis = Vec::from_iter(variables.into_iter().map(Monomial::of));
        let quadratic_part = minimal_form(&gram(polynomial, &basis), deadline)?;
        basis.push(Monomial::default());
        let whole = minimal_form(&gram(polynomial, &basis), deadline)?;
        if whole.signature == whole.rank as isize {
            whole.rank.cmp(&quadratic_part.rank)
        } else {
            Less
        }
    } else {
        Less
    };
    Ok(match least {
        Less => Signs::ANY,
        Equal => !Signs::NEGATIVE,
        Greater => Signs::POSITIVE,
    })
}

/// Twice the symmetric matrix of a quadratic polynomial.
fn gram(polynomial: &Multivariate, basis: &[Monomial]) -> Vec<Vector<Integer>> {
    let entry = |a: &Monomial, b: &Monomial| {
        let term = polynomial.terms().iter().find(|(monomial, _)| *monomial == a.times(b));
        term.cloned().unwrap_or_default().1 << u32::from(a == b)
    };
    basis
        .iter()
        .map(|a| Vector { above: basis.iter().map(|b| entry(a, b)).collect(), below: 1.into() })
        .collect()
}

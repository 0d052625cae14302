//! Some of the terms of a saved result.

use std::convert::Infallible;

use circum_archive::{Error, Formula, PartRecord};
use circum_engine::{Degrees, Term, Terms};
use circum_polygon::orbit_size;
use rayon::prelude::*;

use crate::{Columns, Condition};

/// A part, and its place in the manifest.
type Placed<'a> = (usize, &'a PartRecord);

/// The terms of some degrees that meet a condition.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Selection<'a> {
    pub formula: &'a Formula,
    pub degrees: Degrees,
    pub condition: Option<&'a Condition>,
    /// A stored term gives one term for each order of so many of its first exponents. The condition then applies
    /// to each of those terms.
    pub permuted: usize,
    /// How many variables there are, besides the main one. A stored monomial may have more exponents, all 0.
    pub width: usize,
}

impl<'a> Selection<'a> {
    /// Of the terms as they are stored, in all the degrees.
    pub fn new(formula: &'a Formula, condition: Option<&'a Condition>) -> Self {
        let width = formula.label().problem.names().variables.len();
        Self { formula, degrees: formula.label().degrees, condition, permuted: 0, width }
    }

    /// With every monomial of each orbit, if the result has orbits.
    pub fn written_out(self) -> Self {
        Self { permuted: if Columns::of(self.formula).has_orbits { self.width } else { 0 }, ..self }
    }

    /// Visits the selected terms that a `stored` term gives.
    #[inline]
    pub fn each_of<E>(
        &self,
        degree: usize,
        stored: Term<'_>,
        mut visit: impl FnMut(Term<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut offer = |monomial: &[u16]| match self.condition {
            Some(condition) if !condition.holds(degree, monomial) => Ok(()),
            _ => visit(Term { monomial, ..stored }),
        };
        offer(&stored.monomial[..self.width])?;
        if self.permuted > 0 {
            let mut monomial = stored.monomial[..self.width].to_vec();
            while step_down(&mut monomial[..self.permuted]) {
                offer(&monomial)?;
            }
        }
        Ok(())
    }

    /// Visits those of a whole part.
    #[inline]
    pub(crate) fn each_in(&self, degree: usize, terms: &Terms, mut visit: impl FnMut(Term<'_>)) {
        for stored in terms.iter() {
            let Ok(()) = self.each_of::<Infallible>(degree, stored, |term| {
                visit(term);
                Ok(())
            });
        }
    }

    /// How many selected terms a `stored` term gives.
    #[inline]
    pub fn count_of(&self, degree: usize, stored: Term<'_>) -> u64 {
        if self.condition.is_none() {
            return orbit_size(&stored.monomial[..self.permuted]);
        }
        let mut count = 0;
        let Ok(()) = self.each_of::<Infallible>(degree, stored, |_| {
            count += 1;
            Ok(())
        });
        count
    }

    /// The place in the manifest of each part that has selected terms, and the number of those terms.
    pub fn counts(&self) -> Result<Vec<(usize, u64)>, Error> {
        if self.condition.is_none() && self.permuted == 0 {
            return Ok(self.parts().map(|(index, record)| (index, record.terms)).collect());
        }
        let mut counts = self
            .scan(|record, terms| terms.iter().map(|it| self.count_of(record.degree, it)).sum())?;
        counts.retain(|&(_, count)| count > 0);
        Ok(counts)
    }

    /// The selected terms of the part at this place in the manifest.
    pub fn part(&self, index: usize) -> Result<Terms, Error> {
        let record = self.record(index);
        let terms = self.formula.terms(record)?;
        let is_all = self.condition.is_none() && self.permuted == 0;
        Ok(if is_all { terms } else { self.among(record.degree, &terms) })
    }

    /// The selected terms that some `stored` ones give.
    pub fn among(&self, degree: usize, stored: &Terms) -> Terms {
        let mut selected = Terms::empty(self.width, stored.bits());
        self.each_in(degree, stored, |term| selected.push(term));
        selected
    }

    /// What the manifest says of the part at this place.
    pub fn record(&self, index: usize) -> &'a PartRecord {
        &self.formula.manifest().parts[index]
    }

    fn parts(&self) -> impl Iterator<Item = Placed<'a>> {
        let all = self.formula.manifest().parts.iter().enumerate();
        all.filter(|(_, record)| self.degrees.contains(record.degree) && record.terms > 0)
    }

    /// What `map` makes of each part that may have selected terms, in order. It runs on all threads.
    pub(crate) fn scan<T: Send>(
        &self,
        map: impl Fn(&PartRecord, &Terms) -> T + Sync,
    ) -> Result<Vec<(usize, T)>, Error> {
        let (parts, ends) =
            (Vec::from_iter(self.parts()), [0, u16::MAX].map(|it| vec![it; self.width]));
        let coefficients = parts.par_chunk_by(|a, b| a.1.degree == b.1.degree);
        let likely: Vec<_> = coefficients
            .map(|parts| self.likely(parts, &ends[0], &ends[1]))
            .collect::<Result<_, _>>()?;
        let mapped = |(index, record)| Ok((index, map(record, &self.formula.terms(record)?)));
        likely.concat().into_par_iter().map(mapped).collect()
    }

    /// Those of some `parts` that may have selected terms. They have one degree, and no monomial outside `low` to
    /// `high`. The start of the middle part bounds each half, so a narrow condition looks at only log₂ of the parts.
    fn likely(
        &self,
        parts: &[Placed<'a>],
        low: &[u16],
        high: &[u16],
    ) -> Result<Vec<Placed<'a>>, Error> {
        let (before, after) = parts.split_at(parts.len() / 2);
        match self.condition {
            Some(condition) if !condition.may_hold_between(after[0].1.degree, low, high) => {
                Ok(vec![])
            }
            // The monomials of an orbit lie all over the order.
            Some(_) if !before.is_empty() && self.permuted == 0 => {
                let mut middle = self.formula.first_monomial(after[0].1)?;
                middle.resize(self.width, 0);
                let (before, after) = rayon::join(
                    || self.likely(before, low, &middle),
                    || self.likely(after, &middle, high),
                );
                Ok([before?, after?].concat())
            }
            _ => Ok(parts.into()),
        }
    }
}

/// Moves to the permutation that comes before this one lexicographically, if there is one.
#[inline]
fn step_down(values: &mut [u16]) -> bool {
    let Some(pivot) = values.windows(2).rposition(|pair| pair[0] > pair[1]) else { return false };
    let smaller = values.iter().rposition(|&value| value < values[pivot]).unwrap_or(pivot);
    values.swap(pivot, smaller);
    values[pivot + 1..].reverse();
    true
}

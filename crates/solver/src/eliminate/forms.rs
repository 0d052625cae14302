//! The rank and signature of a Hermite form with parameters, as a function of the signs of its minors.
//!
//! Put the basis in some order, and let D₁, D₂, … be the leading principal minors. Up to a Dₖ that is
//! not 0, their signs give the signature of the leading k × k block, even across short runs of zeros
//! (Jacobi, Gundelfinger and Frobenius). Where the rank is k, that block is a minimal form, and has the
//! signature of the whole.
//!
//! ```text
//!   ┌─────┬───┐    In one unknown, the last such k is always the rank.
//!   │ k×k │   │    In several, something may be left. Its eigenvalues are real, so Descartes'
//!   ├─────┼───┤    rule counts them from the signs of its characteristic polynomial, whose j-th
//!   │     │   │    coefficient is the sum of the principal minors that add j rows to the block.
//!   └─────┴───┘
//! ```
//!
//! Minors are smaller than those sums and factor better, so the sums are asked about only where minors
//! vanish. The order is chosen greedily, to make each next minor as small as it can be.

use std::cmp::Ordering::{self, Greater};
use std::collections::BTreeSet;

use circum_real::Multivariate;
use circum_real::hermite::MinimalForm;

use super::diagram::Diagram;
use super::factors::{Factors, product};
use crate::minors::{Minors, Set, members};
use crate::programs::singular::Segment;
use crate::quotient::{Quotient, Scalar, Vector};
use crate::{Error, Result, signature};

/// The largest forms, in one unknown and in several.
const MAX_SIZES: [usize; 2] = [20, 10];

/// In several unknowns, a longer run of zeros among the minors leaves the signature open.
const MAX_GAP: usize = 3;

/// The leading block up to the last minor that is not 0, and that minor's sign.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Block {
    form: MinimalForm,
    sign: Ordering,
}

impl Block {
    /// Takes in the minor of this size. `None` if it cannot have this sign.
    fn extended(self, size: usize, sign: Ordering) -> Option<Self> {
        if sign.is_eq() {
            return Some(self);
        }
        // What is added is congruent to a block with one number all along its antidiagonal.
        let gap = size - self.form.rank;
        let added = product(self.sign, sign) as isize * [1, -1][gap / 2 % 2];
        let form =
            MinimalForm { rank: size, signature: self.form.signature + added * (gap % 2) as isize };
        (gap % 2 == 1 || added > 0).then_some(Self { form, sign })
    }
}

/// It holds on `segment`.
pub fn minimal_form(
    rows: &[Vector<Multivariate>],
    ring: &Quotient<Multivariate>,
    segment: &Segment,
    factors: &mut Factors,
) -> Result<Diagram<MinimalForm>> {
    let deadline = factors.deadline().clone();
    if let Some(numbers) = rows.iter().map(as_numbers).collect::<Option<Vec<_>>>() {
        return signature::minimal_form(&numbers, &deadline).map(Diagram::constant);
    }
    let unknowns =
        BTreeSet::from_iter(ring.basis.iter().flat_map(|it| it.powers()).map(|(it, _)| it));
    let (is_hankel, size) = (unknowns.len() <= 1, rows.len());
    if size > MAX_SIZES[usize::from(!is_hankel)] {
        return Err(Error::TooLarge(format!(
            "a Hermite form with parameters would have {size} rows"
        )));
    }
    let mut minors =
        Minors::new(rows.iter().map(|row| whole(row, &ring.factors)).collect(), &deadline);

    let mut chain = vec![0];
    let mut blocks = Diagram::constant(Block { form: MinimalForm::default(), sign: Greater });
    for size in 1..=size {
        let (set, minor) = next_minor(&mut minors, chain[size - 1], is_hankel, segment)?;
        chain.push(set);
        blocks = blocks.zip(&factors.sign(&minor)?, |&block, &sign| {
            let is_open = !is_hankel && size - block.form.rank > MAX_GAP;
            if is_open { Some(block) } else { block.extended(size, sign) }
        })?;
    }
    let mut forms = blocks.map(|block| Some(block.form));
    let ranks = BTreeSet::from_iter(blocks.leaves().map(|block| block.form.rank));
    for &rank in ranks.iter().rev().filter(|&&rank| !is_hankel && rank + 1 < size) {
        let mut own = blocks.map(|&block| (block.form.rank == rank).then_some(block));
        for size in rank + 1..=size {
            let coefficient = segment.reduced(&sum_of_minors(&mut minors, chain[rank], size)?);
            // With real roots alone, two zeros in a row come only at the end.
            own = own.zip(&factors.sign(&coefficient)?, |block, &sign| {
                block.extended(size, sign).filter(|it| it.form.rank - block.form.rank <= 2)
            })?;
        }
        let own = blocks.zip_leaves(&own, |block, own| {
            Some((block?.form.rank == rank).then(|| own.copied()))
        })?;
        forms = forms.zip(&own, |&form, own| own.map_or(Some(form), |own| Some(own?.form)))?;
    }
    Ok(forms)
}

fn as_numbers(row: &Vector<Multivariate>) -> Option<Vector<rug::Integer>> {
    let above = row.above.iter().map(Multivariate::as_constant).collect::<Option<_>>()?;
    Some(Vector { above, below: row.below.as_constant()? })
}

/// A row times something positive, which changes no sign that is asked about.
fn whole(row: &Vector<Multivariate>, factors: &[Multivariate]) -> Vec<Multivariate> {
    let mut odd = &row.below.primitive() * &row.below.lead().signum();
    for square in factors.iter().map(|factor| factor * factor) {
        while let Some(rest) = odd.divided_by(&square) {
            odd = rest;
        }
    }
    row.above.iter().map(|entry| entry.times(&odd)).collect()
}

/// The smallest that adds one row to `set`, and is not 0 if that can be helped.
fn next_minor(
    minors: &mut Minors<'_>,
    set: Set,
    is_hankel: bool,
    segment: &Segment,
) -> Result<(Set, Multivariate)> {
    let choices = members(minors.all() & !set).take(if is_hankel { 1 } else { usize::MAX });
    let with_minor =
        |row: usize| Ok((set | 1 << row, segment.reduced(minors.principal(set | 1 << row)?)));
    let choices = choices.map(with_minor).collect::<Result<Vec<_>>>()?;
    let best =
        choices.into_iter().min_by_key(|(_, it)| (it.is_zero(), it.terms().len(), it.degree()));
    Ok(best.expect("a row is left"))
}

/// Of the principal ones of this size that hold `block`.
fn sum_of_minors(minors: &mut Minors<'_>, block: Set, size: usize) -> Result<Multivariate> {
    let mut sets =
        (0..=minors.all()).filter(|set| set & block == block && set.count_ones() as usize == size);
    sets.try_fold(Multivariate::default(), |sum, set| Ok(&sum + minors.principal(set)?))
}

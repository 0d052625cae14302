//! The second step of a join: dividing by 1 − x·s_(b−1)/s_b + x²·s_(b−2)/s_b − …, again and again.
//!
//! The quotient's term at xʲ is the dividend's, plus one of the quotient's own at x^(j−1), less one at
//! x^(j−2), and so on. The one at x^(j−c) has a box more in each of its last c rows. Going up through the
//! rows, each source thus becomes in turn a block that lines up with the target's.

use super::PARALLEL_PACKS;
use super::packing::Packing;
use crate::MAX_AXES;
use crate::kernel::PackedField;
use crate::parallel;
use crate::symmetric::Shape;
use crate::vectorized;

/// The same block of each lower power, the nearest first.
type Sources<'a, P> = [&'a [P]; MAX_AXES];

/// `powers` are the coefficients of x from the power `lowest` on. The first has `shape`, and each later
/// one a box less. The coefficient of xʲ takes part in j divisions.
pub fn apply<F: PackedField>(
    packing: &Packing<'_, F>,
    shape: Shape,
    lowest: usize,
    powers: &mut [&mut [F::Pack]],
) {
    for division in 1..lowest + powers.len() {
        let dividend = division.saturating_sub(lowest);
        for power in dividend + 1..powers.len() {
            let ([lower @ .., target], mut sources) =
                (&mut powers[dividend..=power], Sources::default())
            else {
                continue;
            };
            sources.iter_mut().zip(lower.iter().rev()).for_each(|(source, lower)| *source = lower);
            if !target.is_empty() {
                let shape = Shape { sum: shape.sum - power, ..shape };
                descend(packing, shape, target, &sources[..lower.len().min(shape.rows)], true);
            }
        }
    }
}

/// Source number i has i + 1 boxes more than the target. The first is added or subtracted, and the
/// signs alternate.
fn descend<F: PackedField>(
    packing: &Packing<'_, F>,
    shape: Shape,
    target: &mut [F::Pack],
    sources: &[&[F::Pack]],
    adds: bool,
) {
    let is_large = target.len() >= PARALLEL_PACKS;
    let blocks = packing.blocks(shape, target).zip(shape.last_rows());
    if is_large {
        parallel::for_each(blocks, |(block, last)| {
            within(packing, shape, [(block, last)].into_iter(), sources, adds);
        });
    } else {
        within(packing, shape, blocks, sources, adds);
    }
}

/// For some of the target's blocks, each with its last row.
fn within<'a, F: PackedField>(
    packing: &Packing<'_, F>,
    shape: Shape,
    blocks: impl Iterator<Item = (&'a mut [F::Pack], usize)>,
    sources: &[&[F::Pack]],
    adds: bool,
) {
    let field = packing.field;
    vectorized!(F, field, {
        let mut parts = Sources::default();
        for (block, last) in blocks.filter(|(block, _)| !block.is_empty()) {
            for ((part, source), sum) in parts.iter_mut().zip(sources).zip(shape.sum + 1..) {
                let places = packing.block(Shape { sum, ..shape }, last + 1);
                *part = source.get(places).unwrap_or_default();
            }
            add_signed(field, block, parts[0], adds);
            match (shape.above(last), &parts[1..sources.len()]) {
                (_, []) => {}
                (Shape { rows: 2, sum, .. }, _) => first_two_rows(field, sum, block, &parts, adds),
                (above, further) => descend(packing, above, block, further, !adds),
            }
        }
    });
}

/// A box more in the second row moves a term along its run if the sum was even. One in both does not.
#[inline(always)]
fn first_two_rows<F: PackedField>(
    field: F,
    sum: usize,
    run: &mut [F::Pack],
    &[_, second, both, ..]: &Sources<'_, F::Pack>,
    adds: bool,
) {
    add_signed(field, run, both, adds);
    if sum % 2 == 1 {
        return add_signed(field, run, second, !adds);
    }
    let mut previous = field.zero();
    for (index, pack) in run.iter_mut().enumerate() {
        let next = second.get(index).copied().unwrap_or(field.zero());
        let moved = field.shift_in(std::mem::replace(&mut previous, next), next);
        *pack = if adds { field.sub(*pack, moved) } else { field.add(*pack, moved) };
    }
}

#[inline(always)]
fn add_signed<F: PackedField>(field: F, target: &mut [F::Pack], source: &[F::Pack], adds: bool) {
    for (pack, &other) in target.iter_mut().zip(source) {
        *pack = if adds { field.add(*pack, other) } else { field.sub(*pack, other) };
    }
}

//! A polynomial's terms in packs.
//!
//! A *run* is the terms that differ only in their first two rows. Each run is padded with zeros to whole
//! packs, and everything is in the reverse of the usual order. Raising the least row then shortens a block
//! at its end, so blocks that differ only in that line up pack for pack:
//!
//! ```text
//!   first two rows    5,4  6,3  7,2  8,1 │ 9,0   ·    ·    ·       least 0
//!                     5,4  6,3  7,2   ·  │                         least 2
//! ```

use std::ops::Range;

use rayon::prelude::*;

use super::{Cell, Reach};
use crate::kernel::PackedField;
use crate::parallel;
use crate::symmetric::{Partitions, Shape};

pub struct Packing<'a, F> {
    pub field: F,
    /// It counts terms.
    pub plain: &'a Partitions,
    /// It counts packs, and only those within reach.
    packed: Partitions,
}

impl<'a, F: PackedField> Packing<'a, F> {
    pub fn new(field: F, plain: &'a Partitions, whole: Shape, reach: Reach) -> Self {
        let is_within = |cell: Shape| {
            cell.rows != whole.rows - 3
                || cell.least >= reach.level && whole.sum.saturating_sub(cell.sum) <= reach.depth
        };
        Self { field, plain, packed: plain.in_packs(F::LANES, is_within) }
    }

    /// Where the terms of `shape` are that have this last row.
    #[inline]
    pub fn block(&self, shape: Shape, last: usize) -> Range<usize> {
        let from = |least| self.packed.count(Shape { least, ..shape });
        from(last + 1)..from(last)
    }

    /// Splits a polynomial by its last row, from the least up. `packs` may lack the first few.
    #[inline]
    pub fn blocks<'p>(
        &self,
        shape: Shape,
        mut packs: &'p mut [F::Pack],
    ) -> impl Iterator<Item = &'p mut [F::Pack]> {
        shape.last_rows().map(move |last| {
            let start = self.packed.count(Shape { least: last + 1, ..shape });
            packs.split_off_mut(start..).unwrap_or_default()
        })
    }

    /// A polynomial from its cells, in order.
    pub fn pack(&self, shape: Shape, cells: Vec<(&Cell, Vec<u64>)>) -> Vec<F::Pack> {
        let zeros = rayon::iter::repeat_n(self.field.zero(), self.packed.count(shape));
        let mut packs: Vec<_> = zeros.with_min_len(super::PARALLEL_PACKS).collect();
        let mut rest = packs.as_mut_slice();
        let place = |(cell, residues): (&Cell, _)| {
            let start = rest.len() - self.packed.count(cell.shape);
            (cell.shape, residues, rest.split_off_mut(start..).unwrap_or_default())
        };
        parallel::for_each(cells.into_iter().map(place), |(shape, residues, packs)| {
            self.pack_cell(shape, residues, packs)
        });
        packs
    }

    fn pack_cell(&self, shape: Shape, mut residues: Vec<u64>, packs: &mut [F::Pack]) {
        let (field, mut ends) = (self.field, (residues.len(), packs.len()));
        residues.reverse();
        // A number out of range is one more way to be wrong, which the lift will catch.
        residues.iter_mut().for_each(|residue| *residue = field.scalar().residue(*residue));
        self.plain.walk(shape, 2, |_, run, _| {
            let starts = (ends.0 - self.plain.count(run), ends.1 - self.packed.count(run));
            field.load_all(&residues[starts.0..ends.0], &mut packs[starts.1..]);
            ends = starts;
        });
    }

    /// The terms at some positions of the usual order, which must all be within reach.
    pub fn unpack(&self, shape: Shape, packs: &[F::Pack], wanted: Range<usize>) -> Vec<u64> {
        let (field, mut residues) = (self.field, Vec::with_capacity(wanted.len()));
        let (mut end, mut lanes) = (None, vec![0; shape.sum / 2 + F::LANES]);
        self.plain.walk_within(shape, 2, wanted.clone(), |rows, run, first| {
            let start =
                || self.packed.locate(shape, 2, rows).expect("the run is within reach").start;
            let last = end.unwrap_or_else(|| packs.len() - start());
            let start = *end.insert(last - self.packed.count(run));
            field.store_all(&packs[start..last], &mut lanes);
            let after = first + self.plain.count(run);
            let kept = after.saturating_sub(wanted.end)..after - first.max(wanted.start);
            residues.extend(lanes[kept].iter().rev());
        });
        residues
    }
}

//! The last stage: from the coefficients of the Gⱼ to a window of the formula's.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use circum_algebra::PrimeField;
use circum_algebra::symmetric::{Recurrence, Scratch, Shape};
use rayon::prelude::*;

use super::Batch;
use super::windows::{Window, classes};
use crate::basis::Slice;
use crate::{Control, TaskError, TaskId};

pub struct Join<'a> {
    batch: &'a Batch,
    window: &'a Window,
    weight: usize,
    slices: Vec<Slice>,
    /// Where the cells that it reads end, for each slice.
    ends: Vec<usize>,
}

impl<'a> Join<'a> {
    pub fn new(batch: &'a Batch, window: &'a Window) -> Self {
        let weight = batch.basis.polygon.weight_at(window.degree);
        let slices = batch.basis.slices(weight).collect();
        let mut join = Self { batch, window, weight, slices, ends: Vec::new() };
        for (slice, rows) in join.slices.iter().zip(&window.reads) {
            let len = batch.basis.count_rows(slice, rows);
            join.ends.push(join.ends.last().unwrap_or(&0) + len);
        }
        join
    }

    /// Where a cell is among those that it reads. Any other is empty.
    #[inline]
    fn cell(&self, slice: usize, row: usize) -> Range<usize> {
        let rows = &self.window.reads[slice];
        let end = |row: usize| {
            self.ends[slice] - self.batch.basis.count_rows(&self.slices[slice], &(row..rows.end))
        };
        if rows.contains(&row) { end(row)..end(row + 1) } else { 0..0 }
    }

    /// The window's residues, in pieces of the given lengths. `inputs` has a section from
    /// each task of the low half.
    pub fn run(
        &self,
        task: TaskId,
        inputs: Vec<Vec<u64>>,
        pieces: &[u64],
        control: &Control,
    ) -> Result<Vec<Vec<u64>>, TaskError> {
        let (field, basis) = (task.round.field(), &self.batch.basis);
        let cells: Vec<_> = (0..self.window.inputs).map(|_| AtomicU64::new(0)).collect();
        let scatter =
            |(source, section): (usize, Vec<u64>)| self.scatter(field, source, &section, &cells);
        inputs.into_par_iter().enumerate().try_for_each(scatter).ok_or(TaskError::Inputs(task))?;
        let cells: Vec<_> = cells.into_iter().map(AtomicU64::into_inner).collect();

        let parities = basis.polygon.parities();
        let recurrences: Vec<_> = (0..parities)
            .map(|parity| Recurrence::new(field, basis.partitions(parity), self.weight))
            .collect();
        let (mut residues, mut scratch) =
            (vec![0; self.window.positions.len()], Scratch::default());
        let mut done = 0;
        for slice in &self.slices[self.window.slices.clone()] {
            for row in slice.shape.last_rows().filter(|row| self.window.rows.contains(row)) {
                control.report(done as f32 / residues.len() as f32)?;
                let output = &mut residues[done..][..self.cell(slice.index, row).len()];
                done += output.len();
                let input = |j, row| &cells[self.cell(j * parities + slice.parity, row)];
                if !output.is_empty() {
                    recurrences[slice.parity].join((slice.shape, row), input, output, &mut scratch);
                }
            }
        }
        drop((cells, scratch));
        let mut rest = residues.as_slice();
        let piece = |&len: &u64| rest.split_off(..len as usize).unwrap_or_default().to_vec();
        Ok(pieces.iter().map(piece).collect())
    }

    /// Puts one task's residues in their places. `None` if they are too few.
    fn scatter(
        &self,
        field: PrimeField,
        source: usize,
        mut section: &[u64],
        cells: &[AtomicU64],
    ) -> Option<()> {
        let Batch { layout, windows, basis, .. } = self.batch;
        let (split, n, low_rows) = (layout.split, basis.polygon.sides(), layout.split.low_rows());
        for batch in layout.low.batches(source).map(|batch| layout.low.half.batch(batch)) {
            let added: Vec<_> =
                batch.iter().map(|point| split.rows_of_low(&point.exponents)).collect();
            for (lanes, class) in classes(batch) {
                for member in windows.members(layout, self.window, class) {
                    let (rows, parity) =
                        split.rows_of_high(&layout.high.half.points[member].exponents);
                    let slice =
                        &self.slices[usize::from(rows[n - 1]) * basis.polygon.parities() + parity];
                    let (partitions, row) = (basis.partitions(parity), usize::from(rows[n - 2]));
                    let cell = slice.shape.above(row);
                    let start = self.cell(slice.index, row).start
                        + partitions.locate(cell, low_rows, &rows)?.start;
                    let taken = rows[low_rows..cell.rows].iter().sum::<u16>().into();
                    let top = Shape {
                        rows: low_rows,
                        sum: cell.sum.checked_sub(taken)?,
                        least: rows[low_rows].into(),
                    };
                    for (added, &residue) in
                        added[lanes.clone()].iter().zip(section.split_off(..lanes.len())?)
                    {
                        let place =
                            partitions.locate(top, 1, &added.map(|row| row + rows[low_rows]))?;
                        cells[start + place.start].store(field.residue(residue), Ordering::Relaxed);
                    }
                }
            }
        }
        Some(())
    }
}

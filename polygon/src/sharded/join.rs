//! The last stage: from the coefficients of the Gⱼ to a window of the formula's.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use circum_algebra::PrimeField;
use circum_algebra::symmetric::{Recurrence, Scratch, Shape};
use rayon::prelude::*;

use super::Batch;
use super::regions::{Region, classes};
use super::windows::{Window, scratch_bytes};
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

    /// The window's residues, in pieces of the given lengths. `inputs` has, from each task
    /// of the low half in turn, the regions that the window reads.
    pub fn run(
        &self,
        task: TaskId,
        inputs: Vec<Vec<u64>>,
        pieces: &[u64],
        control: &Control,
    ) -> Result<Vec<Vec<u64>>, TaskError> {
        let field = task.round.field();
        let cells: Vec<_> = (0..self.window.inputs).map(|_| AtomicU64::new(0)).collect();
        let regions: Vec<_> =
            self.batch.regions.read_by(self.window).into_iter().flatten().collect();
        if inputs.len() != regions.len() * self.batch.layout.low.tasks() {
            return Err(TaskError::Inputs(task));
        }
        let scatter = |(index, section): (usize, Vec<u64>)| {
            let region = &self.batch.regions.all[regions[index % regions.len()]];
            self.scatter(field, (index / regions.len(), region), &section, &cells)
        };
        inputs.into_par_iter().enumerate().try_for_each(scatter).ok_or(TaskError::Inputs(task))?;
        let cells: Vec<_> = cells.into_iter().map(AtomicU64::into_inner).collect();

        let residues = self.recur(field, cells, control)?;
        let mut rest = residues.as_slice();
        let piece = |&len: &u64| rest.split_off(..len as usize).unwrap_or_default().to_vec();
        Ok(pieces.iter().map(piece).collect())
    }

    /// Makes the window's cells, as many at a time as its memory allows.
    fn recur(
        &self,
        field: PrimeField,
        cells: Vec<u64>,
        control: &Control,
    ) -> Result<Vec<u64>, TaskError> {
        let (basis, parities) = (&self.batch.basis, self.batch.basis.polygon.parities());
        let recurrences: Vec<_> = (0..parities)
            .map(|parity| {
                Recurrence::new(control.kernel, field, basis.partitions(parity), self.weight)
            })
            .collect();
        let mut residues = vec![0; self.window.positions.len()];
        let (total, mut rest) = (residues.len(), residues.as_mut_slice());
        let mut waves: Vec<Vec<_>> = Vec::new();
        let mut room = 0;
        for slice in &self.slices[self.window.slices.clone()] {
            for row in slice.shape.last_rows().filter(|row| self.window.rows.contains(row)) {
                let output =
                    rest.split_off_mut(..self.cell(slice.index, row).len()).unwrap_or_default();
                let needed = scratch_bytes(slice, output.len());
                if needed > room {
                    waves.push(Vec::new());
                    room = self.window.scratch;
                }
                room -= needed;
                if let Some(wave) = waves.last_mut().filter(|_| needed > 0) {
                    wave.push((slice, row, output));
                }
            }
        }
        let mut done = 0;
        for wave in waves {
            control.report(done as f32 / total as f32)?;
            done += wave.iter().map(|(.., output)| output.len()).sum::<usize>();
            wave.into_par_iter().with_max_len(1).for_each(|(slice, row, output)| {
                let input = |j, row| &cells[self.cell(j * parities + slice.parity, row)];
                recurrences[slice.parity].join(
                    (slice.shape, row),
                    input,
                    output,
                    &mut Scratch::default(),
                );
            });
        }
        Ok(residues)
    }

    /// Puts one task's residues in one region in their places. `None` if they are too few.
    fn scatter(
        &self,
        field: PrimeField,
        (source, region): (usize, &Region),
        mut section: &[u64],
        cells: &[AtomicU64],
    ) -> Option<()> {
        let Batch { layout, regions, basis, .. } = self.batch;
        let (split, n, low_rows) = (layout.split, basis.polygon.sides(), layout.split.low_rows());
        for batch in layout.low.batches(source).map(|batch| layout.low.half.batch(batch)) {
            let added: Vec<_> =
                batch.iter().map(|point| split.rows_of_low(&point.exponents)).collect();
            for (lanes, class) in classes(batch) {
                for member in regions.members(layout, region, class) {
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

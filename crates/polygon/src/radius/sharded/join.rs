//! The last stage: from the terms of the Gⱼ to a window of the formula's terms.
//!
//! The residues arrive in the grid's order. They are first *scattered* into the order of the terms. The
//! recurrence of `circum_algebra::symmetric` then makes each of the window's cells from those.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use circum_algebra::PrimeField;
use circum_algebra::parallel;
use circum_algebra::symmetric::{Recurrence, Scratch, Shape};
use circum_engine::{Control, TaskError, TaskId};
use rayon::prelude::*;

use super::band::Band;
use super::regions::{Region, lanes_by_load};
use super::windows::{Window, scratch_bytes};
use crate::primes;
use crate::terms::basis::Slice;

pub struct Join<'a> {
    band: &'a Band,
    window: &'a Window,
    weight: usize,
    slices: Vec<Slice>,
    /// Where the cells that it reads end, for each slice.
    ends: Vec<usize>,
}

impl<'a> Join<'a> {
    pub fn new(band: &'a Band, window: &'a Window) -> Self {
        let weight = band.target.weight_at(window.degree);
        let slices = band.basis.slices(weight).collect();
        let mut join = Self { band, window, weight, slices, ends: Vec::new() };
        for (slice, levels) in join.slices.iter().zip(&window.reads) {
            let len = band.basis.count_levels(slice, levels);
            join.ends.push(join.ends.last().unwrap_or(&0) + len);
        }
        join
    }

    /// Where a cell is among those that it reads. Any other is empty.
    #[inline]
    fn cell(&self, slice: usize, level: usize) -> Range<usize> {
        let levels = &self.window.reads[slice];
        let end = |level: usize| {
            self.ends[slice]
                - self.band.basis.count_levels(&self.slices[slice], &(level..levels.end))
        };
        if levels.contains(&level) { end(level)..end(level + 1) } else { 0..0 }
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
        let field = primes::field(task.round);
        let cells: Vec<_> = (0..self.window.inputs).map(|_| AtomicU64::new(0)).collect();
        let regions: Vec<_> =
            self.band.regions.read_by(self.window).into_iter().flatten().collect();
        if inputs.len() != regions.len() * self.band.layout.low.tasks() {
            return Err(TaskError::Inputs(task));
        }
        let scatter = |(index, section): (usize, Vec<u64>)| {
            let region = &self.band.regions.all[regions[index % regions.len()]];
            self.scatter(field, index / regions.len(), region, &section, &cells)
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
        let (basis, parities) = (&self.band.basis, self.band.basis.polygon.parities());
        let recurrences: Vec<_> = (0..parities)
            .map(|parity| Recurrence::new(field, basis.partitions(parity), self.weight))
            .collect();
        let mut residues = vec![0; self.window.positions.len()];
        let (total, mut rest) = (residues.len(), residues.as_mut_slice());
        // A *wave* is as many cells as the window has scratch memory for. They are made side by side.
        let mut waves: Vec<Vec<_>> = Vec::new();
        let mut room = 0;
        for slice in &self.slices[self.window.slices.clone()] {
            for level in slice.shape.last_rows().filter(|level| self.window.levels.contains(level))
            {
                let output =
                    rest.split_off_mut(..self.cell(slice.index, level).len()).unwrap_or_default();
                let needed = scratch_bytes(slice, output.len());
                if needed > room {
                    waves.push(Vec::new());
                    room = self.window.scratch;
                }
                room -= needed;
                if let Some(wave) = waves.last_mut().filter(|_| needed > 0) {
                    wave.push((slice, level, output));
                }
            }
        }
        let mut done = 0;
        for wave in waves {
            control.report(done as f32 / total as f32)?;
            done += wave.iter().map(|(.., output)| output.len()).sum::<usize>();
            parallel::for_each(wave, |(slice, level, output)| {
                let input = |j, level| &cells[self.cell(j * parities + slice.parity, level)];
                recurrences[slice.parity].join(
                    slice.shape,
                    level,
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
        source: usize,
        region: &Region,
        mut section: &[u64],
        cells: &[AtomicU64],
    ) -> Option<()> {
        let Band { layout, regions, basis, .. } = self.band;
        let (split, n, low_rows) = (layout.split, basis.polygon.sides(), layout.split.low_rows());
        for strip in layout.low.strips(source).map(|strip| layout.low.half.strip(strip)) {
            let added: Vec<_> =
                strip.iter().map(|point| split.rows_of_low(&point.exponents)).collect();
            for (lanes, load) in lanes_by_load(strip) {
                for member in regions.members(layout, region, load) {
                    // A term's position is the start of its cell, plus the start there of the *run* of terms
                    // with its later rows, plus its rank in that run. The high point fixes the first two.
                    let (rows, parity) =
                        split.rows_of_high(&layout.high.half.points[member].exponents);
                    let slice =
                        &self.slices[usize::from(rows[n - 1]) * basis.polygon.parities() + parity];
                    let (partitions, level) = (basis.partitions(parity), usize::from(rows[n - 2]));
                    // What the rows before λ_b can be, in this cell.
                    let cell = slice.shape.above(level);
                    let start = self.cell(slice.index, level).start
                        + partitions.locate(cell, low_rows, &rows)?.start;
                    // What the first h rows can be in the run: they hold the weight that the later ones leave.
                    let later = rows[low_rows..cell.rows].iter().sum::<u16>().into();
                    let run = Shape {
                        rows: low_rows,
                        sum: cell.sum.checked_sub(later)?,
                        least: rows[low_rows].into(),
                    };
                    // Each low point fixes those rows, and so the rank. The first row follows from the sum.
                    for (added, &residue) in
                        added[lanes.clone()].iter().zip(section.split_off(..lanes.len())?)
                    {
                        let rank =
                            partitions.locate(run, 1, &added.map(|row| row + rows[low_rows]))?;
                        cells[start + rank.start].store(field.residue(residue), Ordering::Relaxed);
                    }
                }
            }
        }
        Some(())
    }
}

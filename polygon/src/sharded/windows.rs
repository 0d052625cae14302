//! The last stage's share of the work: runs of one coefficient's terms, and what each needs.
//!
//! A *cell* is the monomials of one weight that agree on the last two rows. The recurrence makes a
//! cell from those of no later slice whose row b is at most so much longer. So a *window* of cells
//! reads somewhat more than it writes, and a coefficient is cut only if memory requires it.

use std::ops::Range;

use crate::Degrees;
use crate::basis::{Basis, Slice};

/// Several whole slices, or some rows of one.
pub struct Window {
    pub degree: usize,
    pub slices: Range<usize>,
    pub rows: Range<usize>,
    /// For each slice from the first, the rows that it reads.
    pub reads: Vec<Range<usize>>,
    /// Of its terms, among the coefficient's.
    pub positions: Range<usize>,
    pub inputs: usize,
    pub memory: u64,
    /// The share of that for the cells that are being made.
    pub scratch: usize,
    /// How many products the recurrence takes for each row of a partition.
    pub products: f64,
}

/// While it makes a cell, the recurrence holds two numbers for each term and each move that is left.
pub fn scratch_bytes(slice: &Slice, cell_len: usize) -> usize {
    48 * cell_len * (slice.shape.least + 1)
}

/// The windows of some coefficients, in the order of their terms. None is over `memory`, if that
/// can be done.
pub fn cut(basis: &Basis, degrees: Degrees, memory: u64) -> Vec<Window> {
    let slices = |degree| basis.slices(basis.polygon.weight_at(degree)).collect();
    degrees
        .iter()
        .flat_map(|degree| Cutter { basis, degree, slices: slices(degree) }.cut(memory))
        .collect()
}

struct Cutter<'a> {
    basis: &'a Basis,
    degree: usize,
    slices: Vec<Slice>,
}

impl Cutter<'_> {
    /// More than any row can be.
    const EVERY_ROW: Range<usize> = 0..256;

    fn cut(&self, memory: u64) -> Vec<Window> {
        let whole = self.window(0..self.slices.len(), Self::EVERY_ROW);
        if whole.memory <= memory {
            return vec![whole];
        }
        let rows = |slice: usize| self.slices[slice].shape.last_rows();
        let cells =
            (0..self.slices.len()).flat_map(|slice| rows(slice).map(move |row| (slice, row)));
        let finest = cells.map(|(slice, row)| self.window(slice..slice + 1, row..row + 1).memory);
        let memory = finest.fold(memory, u64::max);
        let by_rows = |window: Window| match window.memory <= memory {
            true => vec![window],
            false => pack(rows(window.slices.start), memory, |rows| {
                self.window(window.slices.clone(), rows)
            }),
        };
        let by_slices =
            pack(0..self.slices.len(), memory, |slices| self.window(slices, Self::EVERY_ROW));
        by_slices
            .into_iter()
            .flat_map(by_rows)
            .filter(|window| !window.positions.is_empty())
            .collect()
    }

    fn window(&self, slices: Range<usize>, rows: Range<usize>) -> Window {
        let own = &self.slices[slices.clone()];
        let reads_of = |source: &Slice| {
            let readers =
                || own.iter().filter(|s| s.parity == source.parity && s.index >= source.index);
            readers().next().zip(readers().next_back()).map_or(0..0, |(first, last)| {
                rows.start.max(first.shape.least)..rows.end + last.shape.least - source.shape.least
            })
        };
        let reads: Vec<_> = self.slices[..slices.end].iter().map(reads_of).collect();
        let len = |slice: &Slice, rows: &Range<usize>| self.basis.count_rows(slice, rows);
        let inputs: usize =
            self.slices.iter().zip(&reads).map(|(slice, rows)| len(slice, rows)).sum();
        let end_of =
            |slice: &Slice, row| slice.positions.start + self.basis.count_rows(slice, &(0..row));
        let positions = end_of(&own[0], rows.start)..end_of(&own[own.len() - 1], rows.end);

        let cells = own.iter().flat_map(|slice| {
            let rows = slice.shape.last_rows().filter(|row| rows.contains(row));
            rows.map(|row| scratch_bytes(slice, len(slice, &(row..row + 1))))
        });
        let scratch = cells.max().unwrap_or(0);
        let products = own.iter().map(|slice| len(slice, &rows) * (slice.shape.least + 2).pow(2));
        Window {
            degree: self.degree,
            memory: (8 * inputs + (8 * inputs).max(8 * positions.len() + scratch))
                .max(14 * positions.len()) as u64,
            products: products.sum::<usize>() as f64,
            slices,
            rows,
            reads,
            positions,
            inputs,
            scratch,
        }
    }
}

/// Cuts a range into the longest runs whose windows fit, or else into single steps.
fn pack(range: Range<usize>, memory: u64, window: impl Fn(Range<usize>) -> Window) -> Vec<Window> {
    let (mut windows, mut start) = (Vec::new(), range.start);
    while start < range.end {
        let longer = (start + 2..=range.end).take_while(|&end| window(start..end).memory <= memory);
        let end = longer.last().unwrap_or(start + 1);
        windows.push(window(start..end));
        start = end;
    }
    windows
}

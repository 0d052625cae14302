//! Cutting the join into tasks.
//!
//! A coefficient's terms are ordered by slice, and within one by *level*, the value of the row λ_b of their
//! partitions (see `split`). Those with the same slice and level are a *cell*. The recurrence makes a cell
//! from cells of the same parity, with its own and lower powers j of x. Each lower power adds one level:
//!
//! ```text
//!   level    2   3   4   5   6
//!   j = 0        ○   ○   ○             ● the cell that is made
//!   j = 1        ○   ○                 ○ the others that it reads
//!   j = 2        ●
//! ```
//!
//! A *window* is a run of cells that one task makes. It reads more than it writes, so a coefficient is
//! cut only if memory requires it.

use std::ops::Range;

use circum_engine::Degrees;

use crate::terms::basis::{Basis, Slice};
use crate::{RESIDUE_BYTES, SAVING_BYTES, Target};

/// The recurrence holds two residues for each term of a cell and each power of x. It calls itself on
/// smaller shapes, and three times as much covers those calls too.
const SCRATCH_BYTES: usize = 3 * 2 * RESIDUE_BYTES;

/// Several whole slices, or some levels of one.
pub struct Window {
    pub degree: usize,
    pub slices: Range<usize>,
    pub levels: Range<usize>,
    /// For each slice from the first, the levels that it reads.
    pub reads: Vec<Range<usize>>,
    /// Of its terms, among the coefficient's.
    pub positions: Range<usize>,
    /// How many residues it reads.
    pub inputs: usize,
    /// The most bytes that it holds.
    pub memory: u64,
    /// The share of that for the cells that are being made.
    pub scratch: usize,
    /// How many products the recurrence takes for each row of a partition.
    pub products: f64,
}

/// The j of a slice: its power of x, which is also the last row of its partitions.
fn power(slice: &Slice) -> usize {
    slice.shape.least
}

/// What the recurrence holds while it makes one cell of a slice.
pub fn scratch_bytes(slice: &Slice, cell_len: usize) -> usize {
    SCRATCH_BYTES * cell_len * (power(slice) + 1)
}

/// The windows of some coefficients, in the order of their terms. None is over `memory`, if that
/// can be done.
pub fn cut(basis: &Basis, target: Target, degrees: Degrees, memory: u64) -> Vec<Window> {
    let slices = |degree| basis.slices(target.weight_at(degree)).collect();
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
    /// More than any level can be.
    const EVERY_LEVEL: Range<usize> = 0..1 << u8::BITS;

    fn cut(&self, memory: u64) -> Vec<Window> {
        let whole = self.window(0..self.slices.len(), Self::EVERY_LEVEL);
        if whole.memory <= memory {
            return vec![whole];
        }
        let levels = |slice: usize| self.slices[slice].shape.last_rows();
        let cells =
            (0..self.slices.len()).flat_map(|slice| levels(slice).map(move |level| (slice, level)));
        let finest =
            cells.map(|(slice, level)| self.window(slice..slice + 1, level..level + 1).memory);
        // No window can be smaller than one cell, so the others may as well be as large as the worst.
        let memory = finest.fold(memory, u64::max);
        let by_levels = |window: Window| match window.memory <= memory {
            true => vec![window],
            false => longest_runs(levels(window.slices.start), memory, |levels| {
                self.window(window.slices.clone(), levels)
            }),
        };
        let by_slices = longest_runs(0..self.slices.len(), memory, |slices| {
            self.window(slices, Self::EVERY_LEVEL)
        });
        by_slices
            .into_iter()
            .flat_map(by_levels)
            .filter(|window| !window.positions.is_empty())
            .collect()
    }

    fn window(&self, slices: Range<usize>, levels: Range<usize>) -> Window {
        let own = &self.slices[slices.clone()];
        // As in the picture, level ρ of the power j reads the levels ρ to ρ + j − i of the power i.
        let reads_of = |source: &Slice| {
            let readers =
                || own.iter().filter(|s| s.parity == source.parity && s.index >= source.index);
            readers().next().zip(readers().next_back()).map_or(0..0, |(first, last)| {
                levels.start.max(power(first))..levels.end + power(last) - power(source)
            })
        };
        let reads: Vec<_> = self.slices[..slices.end].iter().map(reads_of).collect();
        let len = |slice: &Slice, levels: &Range<usize>| self.basis.count_levels(slice, levels);
        let inputs: usize =
            self.slices.iter().zip(&reads).map(|(slice, levels)| len(slice, levels)).sum();
        let end_of = |slice: &Slice, level| {
            slice.positions.start + self.basis.count_levels(slice, &(0..level))
        };
        let positions = end_of(&own[0], levels.start)..end_of(&own[own.len() - 1], levels.end);

        let cells = own.iter().flat_map(|slice| {
            let levels = slice.shape.last_rows().filter(|level| levels.contains(level));
            levels.map(|level| scratch_bytes(slice, len(slice, &(level..level + 1))))
        });
        let scratch = cells.max().unwrap_or(0);
        // For the power j of x, the recurrence has about (j + 2)² products.
        let products = own.iter().map(|slice| len(slice, &levels) * (power(slice) + 2).pow(2));
        let (scattering, saving) = (2 * RESIDUE_BYTES * inputs, SAVING_BYTES * positions.len());
        let recurring = RESIDUE_BYTES * (inputs + positions.len()) + scratch;
        Window {
            degree: self.degree,
            memory: scattering.max(recurring).max(saving) as u64,
            products: products.sum::<usize>() as f64,
            slices,
            levels,
            reads,
            positions,
            inputs,
            scratch,
        }
    }
}

/// Cuts a range into the longest runs whose windows fit, or else into single steps.
fn longest_runs(
    range: Range<usize>,
    memory: u64,
    window: impl Fn(Range<usize>) -> Window,
) -> Vec<Window> {
    let (mut windows, mut start) = (Vec::new(), range.start);
    while start < range.end {
        let longer = (start + 2..=range.end).take_while(|&end| window(start..end).memory <= memory);
        let end = longer.last().unwrap_or(start + 1);
        windows.push(window(start..end));
        start = end;
    }
    windows
}

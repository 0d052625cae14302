//! Cutting the join of one polynomial into tasks.
//!
//! A *window* joins the cells within one reach, and keeps those that no earlier window has. Each reach
//! starts at the lowest level that is still lacking, and goes as deep as memory allows:
//!
//! ```text
//!   level 3                     2  2  2
//!   level 2            1  1  2  2  2
//!   level 1      1  1  1  1                the window that keeps the cells of a level and a depth
//!   level 0   1  1
//!   depth     0  1  2  3  4  5  6  7  8
//! ```
//!
//! The second window also reads the 1s of level 2, so a polynomial is cut only if memory requires it.

use std::ops::Range;

use circum_algebra::kernel::MAX_PLAIN_LANES;
use circum_algebra::symmetric::{Cell, Partitions, Reach};

use super::coefficient::Polynomial;
use super::cost::{self, Cost};

pub struct Window {
    pub degree: usize,
    pub parity: usize,
    pub reach: Reach,
    /// The terms that it keeps, among its polynomial's. No run has more than one j.
    pub runs: Vec<Range<usize>>,
    /// How many residues it reads.
    pub inputs: usize,
    pub cost: Cost,
}

fn cost(polynomial: &Polynomial<'_>, packed: &Partitions, cells: &[Cell], reach: Reach) -> Cost {
    let within = cells.iter().filter(|cell| reach.contains(cell));
    cost::of_join(
        polynomial.shape,
        within.map(|cell| (cell, packed.count(cell.shape) * MAX_PLAIN_LANES)),
    )
}

/// The windows of a polynomial that have these reaches. `packed` counts its terms in the widest packs.
pub fn at(polynomial: &Polynomial<'_>, packed: &Partitions, reaches: &[Reach]) -> Vec<Window> {
    let (cells, mut done) = (polynomial.cells(), None);
    let window = |&reach: &Reach| {
        let within = || cells.iter().filter(|cell| reach.contains(cell));
        let kept = Vec::from_iter(within().filter(|cell| Some(cell.depth()) > done));
        done = Some(reach.depth);
        let are_adjacent = |a: &&Cell, b: &&Cell| {
            a.positions.end == b.positions.start && a.powers[0] == b.powers[0]
        };
        let run = |cells: &[&Cell]| cells[0].positions.start..cells[cells.len() - 1].positions.end;
        Window {
            degree: polynomial.degree,
            parity: polynomial.parity,
            reach,
            runs: kept.chunk_by(are_adjacent).map(run).collect(),
            inputs: within().map(|cell| cell.positions.len()).sum(),
            cost: cost(polynomial, packed, &cells, reach),
        }
    };
    reaches.iter().map(window).collect()
}

/// The windows of a polynomial, none over `memory` if that can be done.
pub fn cut(polynomial: &Polynomial<'_>, packed: &Partitions, memory: u64) -> Vec<Window> {
    let cells = polynomial.cells();
    let bytes = |reach| cost(polynomial, packed, &cells, reach).memory;
    if bytes(Reach::ALL) <= memory {
        return at(polynomial, packed, &[Reach::ALL]);
    }

    let mut depths = Vec::from_iter(cells.iter().map(Cell::depth));
    depths.sort_unstable();
    depths.dedup();
    let lowest_from = |depth: usize| {
        let deeper = cells.iter().filter(|cell| cell.depth() >= depth);
        deeper.map(|cell| cell.shape.least).min().unwrap_or(0)
    };
    // No window can have less than one depth, so the others may as well be as large as the worst.
    let finest = depths.iter().map(|&depth| bytes(Reach { level: lowest_from(depth), depth }));
    let (memory, mut rest, mut reaches) = (finest.fold(memory, u64::max), &depths[..], Vec::new());
    while let Some(&first) = rest.first() {
        let level = lowest_from(first);
        let fitting = rest.partition_point(|&depth| bytes(Reach { level, depth }) <= memory);
        reaches.push(Reach { level, depth: rest[fitting - 1] });
        rest = &rest[fitting..];
    }
    at(polynomial, packed, &reaches)
}

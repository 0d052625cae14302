//! What the tasks hold and how long they take. Memory is counted for the kernel with the widest packs,
//! so that a plan is the same on every machine. The factors of work are fitted to timings.
//!
//! A stored job keeps its cut whatever these figures are. Released workers cut `product-1` by them, so
//! a new job that is cut by other figures needs another name for its plan.

use circum_algebra::kernel::MAX_PLAIN_LANES;
use circum_algebra::symmetric::{Cell, Shape};
use circum_engine::Work;

use super::grid::{Grid, Visit};
use super::hand;
use crate::radius::{self, Sampling};
use crate::{RESIDUE_BYTES, SAVING_BYTES};

const PACK_BYTES: usize = MAX_PLAIN_LANES * RESIDUE_BYTES;

/// For the lists that describe one cell.
const BYTES_PER_CELL: usize = 256;

/// The threads that sample hold at most this share of what the bundle does, but there is room for two.
const HANDS_PER_BUNDLE: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// The most bytes at once.
    pub memory: u64,
    pub work: Work,
}

/// That of sampling and interpolating a grid.
pub struct GridCost {
    pub cost: Cost,
    /// The candidates in its cells.
    pub residues: usize,
    /// The share of the memory for the table and the threads that sample.
    pub sampling_bytes: usize,
    /// The share of the work that is done when they end.
    pub sampling_share: f32,
}

pub fn of_grid(grid: &Grid<'_>) -> GridCost {
    let (frame, factor) = (grid.frame(MAX_PLAIN_LANES), &grid.factor);
    let (source, order, last) = (factor.source, grid.order(), grid.axes.last);
    let cells = |visit: Visit<'_>| {
        let (diagonal, partitions) = (visit.diagonal, grid.basis.partitions(visit.diagonal.parity));
        let level = |level| {
            partitions.count(Shape::new(last, diagonal.rest).above(level))
                * diagonal.slices_at(level)
        };
        (diagonal.lowest..=visit.highest).map(level).sum::<usize>()
    };
    let residues: usize = grid.visits(0).map(cells).sum();

    let (bundle, table) =
        (frame.packs() * PACK_BYTES, factor.frame(MAX_PLAIN_LANES).packs() * PACK_BYTES);
    let hands_bytes =
        (2 * hand::packs(grid, &frame, 1) * PACK_BYTES).max(bundle / HANDS_PER_BUNDLE);
    let making_table = table + source.points * (RESIDUE_BYTES * factor.rows + 200);
    // The triangles of the axes, and the constants that mix the products.
    let constants =
        (grid.reach().max(factor.heaviest).pow(2) / 2 + (order + 2).pow(4) / 8) * PACK_BYTES;
    let phases = [
        making_table,
        table + bundle + hands_bytes,
        bundle + RESIDUE_BYTES * residues,
        SAVING_BYTES * residues,
    ];
    let peak = phases.into_iter().max().unwrap_or(0);
    let memory = peak + constants + BYTES_PER_CELL * frame.members(frame.top()) + (64 << 10);

    let (mut sampling, mut unknowns) = (0.0, 0.0);
    for (room, bases) in frame.points_by_room().into_iter().enumerate() {
        sampling += bases as f64 * of_fibre(grid, frame.top() - room);
        unknowns += (bases * frame.members(room)) as f64;
    }
    let of_table = source.points as f64
        * (radius::sampling_work(source.smaller.polygon, &Sampling::ByPowers(0))
            + 150.0 * factor.rows as f64);
    let of_heads = (frame.heads().len() * table / RESIDUE_BYTES) as f64;
    let sampled = Work { vector: sampling + of_table, plain: 0.3 * of_heads + 30.0 * unknowns };
    let rest = Work { vector: 0.6 * frame.top() as f64 * unknowns, plain: 150.0 * unknowns };
    let work = sampled + rest;
    GridCost {
        cost: Cost { memory: memory as u64, work },
        residues,
        sampling_bytes: peak - bundle,
        sampling_share: (sampled.total() / work.total()) as f32,
    }
}

/// The products above a base of this weight.
fn of_fibre(grid: &Grid<'_>, weight: usize) -> f64 {
    let (factor, is_even) = (&grid.factor, grid.axes.polygon.is_even());
    let (mut nodes, mut order, mut mixing, mut weights) = (0, 0, 0, (usize::MAX, 0));
    for visit in grid.visits(weight) {
        (nodes, order) = (nodes.max(visit.nodes()), order.max(visit.diagonal.order()));
        weights = (weights.0.min(visit.diagonal.weight), weights.1.max(visit.diagonal.weight));
        mixing += visit.nodes() * (visit.slices + 3) * (visit.diagonal.order() + 3).pow(2);
    }
    let (rows, entries) = (factor.rows_for(order) as f64, factor.entries as f64);
    let (pairs, degrees) =
        ((order as f64 + 2.0).powi(2) / 4.0, (weights.1 + 1).saturating_sub(weights.0) as f64);
    let parts = pairs * (degrees + order as f64 / 6.0);
    let point = match is_even {
        true => 10.0 * rows * entries + 0.6 * parts * (entries + 10.0),
        false => (35.0 * rows + 2.0 * pairs) * (entries + 2.0) + 0.8 * parts * (entries + 8.0),
    };
    nodes as f64 * point + mixing as f64 * if is_even { 0.15 } else { 0.07 }
}

/// That of joining these cells of a polynomial, each with the number of its terms and their padding.
pub fn of_join<'a>(whole: Shape, cells: impl Iterator<Item = (&'a Cell, usize)>) -> Cost {
    // By j and by j′: one power is converted at a time, and the first join copies the cells of one j′.
    let (mut by_power, mut steps, mut terms, mut count) = (vec![[0; 2]; whole.sum + 1], 0, 0, 0);
    for (&Cell { powers: [low, high], ref positions, .. }, padded) in cells {
        by_power[low][0] += padded;
        by_power[high][1] += padded;
        steps += positions.len() * (2 * low + high + 10);
        (terms, count) = (terms + positions.len(), count + 1);
    }
    let total: usize = by_power.iter().map(|[padded, _]| padded).sum();
    let beside = by_power.into_iter().flatten().max().unwrap_or(0);
    // The counts of partitions, the binomials, and each thread's runs.
    let tables = whole.sum.pow(2) * (3 * RESIDUE_BYTES + PACK_BYTES / 4) + (32 << 10);
    let memory = (RESIDUE_BYTES * (total + beside)).max(SAVING_BYTES * terms)
        + tables
        + BYTES_PER_CELL * count;
    let steps = (steps * whole.rows) as f64;
    Cost { memory: memory as u64, work: Work { vector: steps, plain: 1.5 * steps } }
}

//! The grid as a sparse matrix of tiles, and its cut into tasks.
//!
//! ```text
//!                    high strips
//!                  0   1   2 │ 3   4        ■ a tile: it exists if the two strips' leads pair
//!             0    ■   ■   ■ │ ■   ■
//!   low       1    ■   ■     │ ■            The lines cut each half into *shards*, one for each task.
//!   strips       ────────────┼───────       A task of the low half has the tiles of its strips, and
//!             2    ■   ■     │              writes one section for each task of the high half: the
//!             3    ■         │              tiles that the two share.
//! ```

use std::ops::Range;

use super::half::{Half, Load};
use super::split::Split;

/// The widths of a strip. The narrow one is slower, but its smallest tasks are a quarter as large.
pub const WIDE: usize = circum_algebra::kernel::MAX_LANES;
pub const NARROW: usize = WIDE / 4;

/// A task holds its inputs, its output and the strips that it is working on.
const BYTES_PER_RESIDUE: u64 = 3 * size_of::<u64>() as u64;

/// For its tables of nodes and their inverse differences, and a few threads' scratch.
const BASE_BYTES: u64 = 256 << 10;

/// Each task of a stage reads from all those of the one before, so the reads grow as the square of
/// their number. Unless memory is short, tasks are therefore filled up to this many residues, or further if
/// a stage would have more than this many tasks.
const USUAL_RESIDUES: u64 = 1 << 21;
const USUAL_TASKS: u64 = 512;

/// However short memory is.
const MAX_TASKS: u64 = 4096;

/// One half, and its strips cut into tasks.
pub struct Shards {
    pub half: Half,
    /// Each task's first strip, and then the number of strips.
    starts: Vec<usize>,
    /// How many residues each task's tiles have.
    pub residues: Vec<u64>,
}

pub struct Layout {
    pub split: Split,
    pub low: Shards,
    pub high: Shards,
    /// Whether the limit on memory made the tasks smaller than usual.
    pub is_constrained: bool,
}

impl Layout {
    /// With no task over `memory`, if that can be done.
    pub fn new(split: Split, bounds: &[usize], memory: u64) -> Self {
        let wide = Self::of_width(split, bounds, WIDE, memory);
        let largest = wide.low.residues.iter().chain(&wide.high.residues).max();
        if largest.is_none_or(|&residues| wide.task_bytes(residues) <= memory) {
            return wide;
        }
        drop(wide);
        Self { is_constrained: true, ..Self::of_width(split, bounds, NARROW, memory) }
    }

    fn of_width(split: Split, bounds: &[usize], width: usize, memory: u64) -> Self {
        circum_algebra::interrupt::check();
        let (low, high) = split.halves(bounds, width);
        let (of_low, of_high) = (residues_by_strip(&low, &high), residues_by_strip(&high, &low));
        let total: u64 = of_low.iter().sum();
        let usual = USUAL_RESIDUES.max(total.div_ceil(USUAL_TASKS));
        let room =
            memory.saturating_sub(BASE_BYTES + low.bytes() + high.bytes()) / BYTES_PER_RESIDUE;
        let largest_strip = of_low.iter().chain(&of_high).copied().max().unwrap_or(0);
        // A task cannot have less than one strip.
        let most = usual.min(room.max(largest_strip).max(total.div_ceil(MAX_TASKS)));
        let (low, high) = (Shards::new(low, &of_low, most), Shards::new(high, &of_high, most));
        Self { split, low, high, is_constrained: most < usual.min(total) }
    }

    /// The bytes that any task holds, whatever its size.
    pub fn table_bytes(&self) -> u64 {
        BASE_BYTES + self.low.half.bytes() + self.high.half.bytes()
    }

    /// The bytes of a pass's task whose tiles have this many residues.
    pub fn task_bytes(&self, residues: u64) -> u64 {
        self.table_bytes() + BYTES_PER_RESIDUE * residues
    }
}

/// How many residues the tiles of each strip of `own` have.
fn residues_by_strip(own: &Half, other: &Half) -> Vec<u64> {
    let residues = |same: &[Load]| {
        let tiles: usize = other.partners(same[0]).map(|strips| strips.len()).sum();
        vec![(tiles * own.tile_len()) as u64; same.len()]
    };
    own.leads.chunk_by(|a, b| a == b).flat_map(residues).collect()
}

impl Shards {
    /// Gives each task as many strips as stay within `most` residues.
    fn new(half: Half, by_strip: &[u64], most: u64) -> Self {
        let (mut starts, mut residues) = (Vec::new(), Vec::new());
        for (strip, &added) in by_strip.iter().enumerate() {
            match residues.last_mut() {
                Some(so_far) if *so_far + added <= most => *so_far += added,
                _ => {
                    starts.push(strip);
                    residues.push(added);
                }
            }
        }
        starts.push(by_strip.len());
        Self { half, starts, residues }
    }

    pub fn tasks(&self) -> usize {
        self.residues.len()
    }

    pub fn strips(&self, task: usize) -> Range<usize> {
        self.starts[task]..self.starts[task + 1]
    }

    /// Splits the strips that pair with `load` among the tasks that have them.
    pub fn partners(&self, load: Load) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.half.partners(load).flat_map(move |strips| {
            let first = self.starts.partition_point(|&start| start <= strips.start) - 1;
            (first..self.tasks()).map_while(move |task| {
                let all = self.strips(task);
                let shared = all.start.max(strips.start)..all.end.min(strips.end);
                (!shared.is_empty()).then_some((task, shared))
            })
        })
    }

    /// How many residues `task` has in common with each task of the `other` half.
    pub fn shared(&self, task: usize, other: &Self) -> Vec<u64> {
        let mut residues = vec![0; other.tasks()];
        for same in self.half.leads[self.strips(task)].chunk_by(|a, b| a == b) {
            for (task, strips) in other.partners(same[0]) {
                residues[task] += (same.len() * strips.len() * self.half.tile_len()) as u64;
            }
        }
        residues
    }
}

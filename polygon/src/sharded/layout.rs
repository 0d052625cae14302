//! The grid as a sparse matrix of tiles, and its cut into tasks.
//!
//! The *low* half has the first axes. The *high* half has the others up to t_b, and then the slice.
//! A *tile* holds the values of one batch of each, and exists if any of their points pair up.

use std::ops::Range;

use circum_algebra::Exponents;

use super::half::{Class, Coordinates, Half};
use crate::Polygon;

/// The widths of a batch. The narrow one is slower, but its smallest tasks are a quarter as large.
pub const WIDE: usize = circum_algebra::kernel::MAX_LANES;
const NARROW: usize = WIDE / 4;

/// A task holds its inputs, its output and the batches that it is working on.
const BYTES_PER_RESIDUE: u64 = 3 * 8;

/// For its tables of nodes and weights, and a few threads' scratch.
const BASE_BYTES: u64 = 256 << 10;

/// Each task of a stage reads from all those of the one before, so the requests go with the square
/// of their number. Unless memory is short, tasks are made this large and this few.
const USUAL_RESIDUES: u64 = 1 << 21;
const USUAL_TASKS: u64 = 512;
const MAX_TASKS: u64 = 4096;

/// Which variables are in which half.
#[derive(Clone, Copy)]
pub struct Split {
    pub polygon: Polygon,
    /// 1 if t₁ is not an axis but has the value 1.
    pub skipped: usize,
}

/// One half, and its batches cut into tasks.
pub struct Shards {
    pub half: Half,
    /// Each task's first batch, and then the number of batches.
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

impl Split {
    /// The low half decides the differences between this many leading rows of a partition.
    pub fn low_rows(self) -> usize {
        self.polygon.sides() / 2
    }

    /// The variables of the low half's axes, counted from 0.
    pub fn low_variables(self) -> Range<usize> {
        self.skipped..self.low_rows()
    }

    /// The same for the high half, without the slice.
    pub fn high_variables(self) -> Range<usize> {
        self.low_rows()..self.polygon.sides() - 1
    }

    /// What a low point adds to the leading rows.
    #[inline]
    pub fn rows_of_low(self, exponents: &Coordinates) -> Exponents {
        let mut rows = Exponents::default();
        for k in (0..self.low_rows()).rev() {
            rows[k] =
                rows[k + 1] + k.checked_sub(self.skipped).map_or(0, |axis| exponents[axis].into());
        }
        rows
    }

    /// The partition and the parity of a high point alone.
    #[inline]
    pub fn rows_of_high(self, exponents: &Coordinates) -> (Exponents, usize) {
        let (mut monomial, first) = (Exponents::default(), self.low_rows());
        (first..self.polygon.sides()).for_each(|k| monomial[k] = exponents[k - first].into());
        crate::Form::Symmetric.partition(self.polygon, &monomial)
    }

    /// `bounds[k]` is twice the most that rows 0 to k can add up to.
    ///
    /// A high point's loads are twice its first row, and its least slack from the last low row on. A
    /// low point's are the most that the former can be, negated, and twice its weight.
    fn halves(self, bounds: &[usize], width: usize) -> (Half, Half) {
        let (n, low_rows) = (self.polygon.sides(), self.low_rows());
        let high = Half::new(n - low_rows, width, |exponents| {
            let (rows, parity) = self.rows_of_high(exponents);
            let (mut sum, mut excess) = (0, i16::MIN);
            for k in 0..n {
                sum += (2 * rows[k]) as i16 + parity as i16;
                excess = if k + 1 < low_rows { excess } else { excess.max(sum - bounds[k] as i16) };
            }
            (excess <= 0).then_some(Class((2 * rows[low_rows]) as i16 + parity as i16, excess))
        });
        // A limit that the weight already implies is dropped, which leaves fewer and fuller runs.
        let reach = |weight: i16| {
            high.corners.iter().rfind(|class| class.1 + weight <= 0).map(|class| class.0)
        };
        let reaches: Vec<_> = (0..).map_while(reach).collect();
        let low = Half::new(self.low_variables().len(), width, |exponents| {
            let (rows, mut sum, mut most) = (self.rows_of_low(exponents), 0, i16::MAX);
            for k in 0..low_rows {
                sum += (2 * rows[k]) as i16;
                most = most.min((bounds[k] as i16 - sum).div_euclid(k as i16 + 1));
            }
            let reach = *reaches.get(sum as usize).filter(|_| most >= 0)?;
            let most = most - most % (2 / self.polygon.parities() as i16);
            Some(Class(-if most >= reach { reaches[0] } else { most }, sum))
        });
        (low, high)
    }
}

impl Layout {
    /// With no task over `memory`, if that can be done.
    pub fn new(split: Split, bounds: &[usize], memory: u64) -> Self {
        let wide = Self::of_width(split, bounds, WIDE, memory);
        let largest = wide.low.residues.iter().chain(&wide.high.residues).max();
        if largest.is_none_or(|&residues| wide.memory(residues) <= memory) {
            return wide;
        }
        drop(wide);
        Self { is_constrained: true, ..Self::of_width(split, bounds, NARROW, memory) }
    }

    fn of_width(split: Split, bounds: &[usize], width: usize, memory: u64) -> Self {
        let (low, high) = split.halves(bounds, width);
        let (of_low, of_high) = (residues_by_batch(&low, &high), residues_by_batch(&high, &low));
        let total: u64 = of_low.iter().sum();
        let usual = USUAL_RESIDUES.max(total.div_ceil(USUAL_TASKS));
        let room =
            memory.saturating_sub(BASE_BYTES + low.memory() + high.memory()) / BYTES_PER_RESIDUE;
        let largest_batch = of_low.iter().chain(&of_high).copied().max().unwrap_or(0);
        let most = usual.min(room.max(largest_batch).max(total.div_ceil(MAX_TASKS)));
        let (low, high) = (Shards::new(low, &of_low, most), Shards::new(high, &of_high, most));
        Self { split, low, high, is_constrained: most < usual.min(total) }
    }

    /// The bytes of a task whose tiles have this many residues.
    pub fn memory(&self, residues: u64) -> u64 {
        BASE_BYTES + self.low.half.memory() + self.high.half.memory() + BYTES_PER_RESIDUE * residues
    }
}

fn residues_by_batch(own: &Half, other: &Half) -> Vec<u64> {
    let residues = |same: &[Class]| {
        let tiles: usize = other.partners(same[0]).map(|batches| batches.len()).sum();
        vec![(tiles * own.tile()) as u64; same.len()]
    };
    own.corners.chunk_by(|a, b| a == b).flat_map(residues).collect()
}

impl Shards {
    fn new(half: Half, by_batch: &[u64], most: u64) -> Self {
        let (mut starts, mut residues) = (Vec::new(), Vec::new());
        for (batch, &added) in by_batch.iter().enumerate() {
            match residues.last_mut() {
                Some(so_far) if *so_far + added <= most => *so_far += added,
                _ => {
                    starts.push(batch);
                    residues.push(added);
                }
            }
        }
        starts.push(by_batch.len());
        Self { half, starts, residues }
    }

    pub fn tasks(&self) -> usize {
        self.residues.len()
    }

    pub fn batches(&self, task: usize) -> Range<usize> {
        self.starts[task]..self.starts[task + 1]
    }

    /// Splits the batches that pair with `class` among the tasks that have them.
    pub fn partners(&self, class: Class) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.half.partners(class).flat_map(move |batches| {
            let first = self.starts.partition_point(|&start| start <= batches.start) - 1;
            (first..self.tasks()).map_while(move |task| {
                let all = self.batches(task);
                let shared = all.start.max(batches.start)..all.end.min(batches.end);
                (!shared.is_empty()).then_some((task, shared))
            })
        })
    }

    /// How many residues `task` has in common with each task of the `other` half.
    pub fn shared(&self, task: usize, other: &Self) -> Vec<u64> {
        let mut residues = vec![0; other.tasks()];
        for same in self.half.corners[self.batches(task)].chunk_by(|a, b| a == b) {
            for (task, batches) in other.partners(same[0]) {
                residues[task] += (same.len() * batches.len() * self.half.tile()) as u64;
            }
        }
        residues
    }
}

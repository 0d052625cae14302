//! Fourier transforms whose lengths are powers of two.
//!
//! The lanes of a kernel take neighbouring columns of a matrix, so no butterfly moves data between lanes.
//! One long list is folded into a matrix, and transformed along both of its sides:
//!
//! ```text
//!   R rows × C ──columns──▶ entry (k, c) times root^(k·c) ──transpose──▶ C rows × R ──columns──▶ result
//! ```

use crate::kernel::{Kernel, LOOSE_LEVELS, PackedField, Routine};
use crate::{PrimeField, vectorized};

/// A shorter list is one column.
const FOLDED_FROM: usize = 32;

/// The transposition goes by squares of this side, which fit the cache.
const TILE: usize = 8;

/// One field, on one kernel.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Fourier {
    pub kernel: Kernel,
    pub field: PrimeField,
}

impl Fourier {
    /// Entry k becomes Σ values[j] · root^(j·k). The root's order is the number of values.
    pub fn transform(self, values: &mut Vec<u64>, root: u64) {
        if values.len() < FOLDED_FROM {
            return self.columns(values, 1, root);
        }
        let rows = 1 << (values.len().ilog2() / 2);
        let width = values.len() / rows;
        let first =
            Columns { values, width, root: self.field.pow(root, width as u64), twist: Some(root) };
        self.kernel.run(self.field, first);
        *values = transposed(values, width);
        self.columns(values, rows, self.field.pow(root, rows as u64));
    }

    /// Transforms each column of a matrix of this `width`, which is stored row by row.
    pub fn columns(self, values: &mut [u64], width: usize, root: u64) {
        if values.len() > width {
            self.kernel.run(self.field, Columns { values, width, root, twist: None });
        }
    }

    /// Multiplies entry k by `start` · `ratio`^k.
    pub fn scale(self, values: &mut [u64], start: u64, ratio: u64) {
        self.kernel.run(self.field, Scale { values, start, ratio });
    }
}

fn transposed(values: &[u64], width: usize) -> Vec<u64> {
    let (rows, mut result) = (values.len() / width, vec![0; values.len()]);
    for (tile, band) in values.chunks(TILE * width).enumerate() {
        for (column, target) in result.chunks_exact_mut(rows).enumerate() {
            for (target, row) in target[TILE * tile..].iter_mut().zip(band.chunks_exact(width)) {
                *target = row[column];
            }
        }
    }
    result
}

struct Columns<'a> {
    values: &'a mut [u64],
    width: usize,
    root: u64,
    /// Afterwards, the entry in row k and column c is multiplied by this to the power k·c.
    twist: Option<u64>,
}

impl Routine for Columns<'_> {
    type Output = ();

    fn run<F: PackedField>(self, field: F) {
        let (Self { values, width, root, twist }, scalar) = (self, field.scalar());
        let (wide, lanes, rows) =
            (field.interleaved(), F::Interleaved::LANES, values.len() / width);
        let twiddles = wide.splat_each(scalar.powers(root).take(rows / 2));
        let mut strip = vec![wide.zero(); rows];
        vectorized!(F, field, {
            for first in (0..width).step_by(lanes) {
                let columns = first..width.min(first + lanes);
                for (row, entries) in values.chunks_exact(width).enumerate() {
                    let reversed = row.reverse_bits() >> (usize::BITS - rows.ilog2());
                    strip[reversed] = wide.load(&entries[columns.clone()]);
                }
                butterflies(wide, &mut strip, &twiddles);
                if let Some(twist) = twist {
                    let ratio = wide.progression(scalar.pow(twist, first as u64), twist);
                    let mut power = ratio;
                    for pack in &mut strip[1..] {
                        (*pack, power) = (wide.mul(*pack, power), wide.mul(power, ratio));
                    }
                }
                for (&pack, entries) in strip.iter().zip(values.chunks_exact_mut(width)) {
                    wide.store(wide.tighten(pack), &mut entries[columns.clone()]);
                }
            }
        });
    }
}

/// From the order of reversed bits to the natural one. It leaves the packs loose.
#[inline(always)]
fn butterflies<F: PackedField>(field: F, packs: &mut [F::Pack], twiddles: &[F::Pack]) {
    for level in 0..packs.len().ilog2() as usize {
        let (gap, is_due) = (1 << level, level > 0 && level % LOOSE_LEVELS == 0);
        let step = twiddles.len() / gap;
        for group in packs.chunks_exact_mut(2 * gap) {
            let (low, high) = group.split_at_mut(gap);
            for turn in 0..gap {
                let a = if is_due { field.tighten(low[turn]) } else { low[turn] };
                let b = if level == 0 {
                    high[turn]
                } else {
                    field.mul(high[turn], twiddles[turn * step])
                };
                (low[turn], high[turn]) = (field.add_loosely(a, b), field.sub_loosely(a, b, 0));
            }
        }
    }
}

struct Scale<'a> {
    values: &'a mut [u64],
    start: u64,
    ratio: u64,
}

impl Routine for Scale<'_> {
    type Output = ();

    fn run<F: PackedField>(self, field: F) {
        let (wide, lanes) = (field.interleaved(), F::Interleaved::LANES);
        vectorized!(F, field, {
            let step = wide.splat(field.scalar().pow(self.ratio, lanes as u64));
            let mut factor = wide.progression(self.start, self.ratio);
            for values in self.values.chunks_mut(lanes) {
                wide.store(wide.mul(wide.load(values), factor), values);
                factor = wide.mul(factor, step);
            }
        });
    }
}

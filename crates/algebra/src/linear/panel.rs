//! The blocks of a matrix, and the two operations on them that a decomposition needs.

use crate::ZeroDivisor;
use crate::kernel::{MAX_LANES, MAX_ROWS, MAX_TERMS, PackedField};
use crate::vectorized;

/// The width of a panel. Every kernel's lanes and rows divide it, and three square panels fit in a
/// second-level cache of 1 MiB.
pub const SIDE: usize = 192;

/// Some rows of [`SIDE`] entries, stored as strips that are one pack wide.
///
/// In that order a product reads all three panels in sequence, so nothing has to be repacked.
pub struct Panel<F: PackedField> {
    height: usize,
    packs: Vec<F::Pack>,
}

/// 1 in this lane if the pack has it, and 0 in the others.
#[inline(always)]
pub fn unit<F: PackedField>(field: F, lane: usize) -> F::Pack {
    let mut lanes = [0; MAX_LANES + 1];
    lanes[lane.min(MAX_LANES)] = 1;
    field.load(&lanes)
}

impl<F: PackedField> Panel<F> {
    /// `height` must be a multiple of the kernel's [`ROWS`](PackedField::ROWS).
    pub fn zeros(field: F, height: usize) -> Self {
        assert!(SIDE.is_multiple_of(F::LANES) && height.is_multiple_of(F::ROWS));
        Self { height, packs: vec![field.zero(); height * (SIDE / F::LANES)] }
    }

    /// One pack from each row.
    #[inline(always)]
    pub fn strip_mut(&mut self, strip: usize) -> &mut [F::Pack] {
        &mut self.packs[strip * self.height..][..self.height]
    }

    pub(super) fn first_row(&self, field: F) -> Vec<u64> {
        let mut row = vec![0; SIDE];
        for (residues, &pack) in
            row.chunks_mut(F::LANES).zip(self.packs.iter().step_by(self.height))
        {
            field.store(pack, residues);
        }
        row
    }

    /// self ← self − left · right, where `left` is as high as this panel and `right` is square.
    pub fn subtract_product(&mut self, field: F, left: &Self, right: &Self) {
        assert!(left.height == self.height && right.height == SIDE);
        let (height, strips_per_sum) = (self.height, MAX_TERMS / F::LANES);
        vectorized!(F, field, {
            for (targets, right) in
                self.packs.chunks_exact_mut(height).zip(right.packs.chunks_exact(SIDE))
            {
                // As much of `right` as one sum can take stays in the first-level cache.
                let shares = left
                    .packs
                    .chunks(strips_per_sum * height)
                    .zip(right.chunks(strips_per_sum * F::LANES));
                for (left, right) in shares {
                    for (tile, targets) in targets.chunks_exact_mut(F::ROWS).enumerate() {
                        update_tile(field, targets, &left[tile * F::ROWS..], height, right);
                    }
                }
            }
        });
    }

    /// self ← −self⁻¹, by sweeping each pivot in turn.
    pub(super) fn invert_negated(&mut self, field: F) -> Result<(), ZeroDivisor> {
        vectorized!(F, field, {
            let mut factors = vec![field.zero(); SIDE];
            for pivot in 0..SIDE {
                let (home, lane) = (pivot / F::LANES, pivot % F::LANES);
                factors.copy_from_slice(self.strip_mut(home));
                let inverse =
                    field.splat(field.scalar().inverse(field.unpack(factors[pivot])[lane])?);
                for (strip, packs) in self.packs.chunks_exact_mut(SIDE).enumerate() {
                    // Taking 1 off the pivot makes one update right for its own column as well,
                    // and likewise for its row.
                    let own = if strip == home { unit(field, lane) } else { field.zero() };
                    let scaled = field.mul(field.sub(packs[pivot], own), inverse);
                    for (pack, factor) in packs.iter_mut().zip(&factors) {
                        *pack = field.sub(*pack, field.mul(field.broadcast(factor, lane), scaled));
                    }
                    packs[pivot] = field.sub(scaled, own);
                }
            }
            Ok(())
        })
    }
}

/// The inner kernel: a few rows of one strip, whose sums stay in registers.
///
/// `left` starts at those rows, and has their later entries at intervals of `stride`.
#[inline(always)]
fn update_tile<F: PackedField>(
    field: F,
    targets: &mut [F::Pack],
    left: &[F::Pack],
    stride: usize,
    right: &[F::Pack],
) {
    let mut sums = [field.empty_sum(); MAX_ROWS];
    for (strip, right) in right.chunks_exact(F::LANES).enumerate() {
        let left = &left[strip * stride..][..F::ROWS];
        for (lane, &right) in right.iter().enumerate() {
            for row in 0..F::ROWS {
                sums[row] = field.mul_add(sums[row], field.broadcast(&left[row], lane), right);
            }
        }
    }
    for row in 0..F::ROWS {
        targets[row] = field.sub(targets[row], field.reduce(sums[row]));
    }
}

//! The layout of a lower set in packs, and the neighbours of each pack.

use crate::kernel::PackedField;
use crate::parallel;
use crate::vectorized;
use crate::{Exponents, Row};

/// A lower set whose rows are cut into tiles of one pack each, the last padded with zeros.
///
/// Data on a tiling is a pack for each tile and then one pack of zeros, which stands for every
/// tile outside the set. A tiling is one task's share of a job, so its indices are 32 bits wide.
pub struct Tiling {
    lanes: usize,
    /// Each row's key, as by [`key`].
    keys: Vec<u128>,
    lens: Vec<u16>,
    /// Each row's first tile, and then the number of tiles.
    starts: Vec<u32>,
    pub(super) places: Vec<Place>,
    /// Each tile's neighbours along axes 1 and up.
    pub(super) links: Vec<Links>,
}

/// Where a tile lies along axis 0.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The tiles before it in its row.
    pub offset: u16,
    pub row_len: u16,
}

pub(super) struct Links {
    pub exponent: Vec<u16>,
    pub below: Vec<u32>,
    pub above: Vec<u32>,
}

/// Where each tile of one tiling lies in the data of a subset's tiling.
pub struct Embedding(pub(super) Vec<u32>);

const KEY_BITS: usize = 12;

/// A number that orders rows as their set does, and is linear in their exponents.
fn key(point: &Exponents, axes: usize) -> u128 {
    point[..axes].iter().rev().fold(0, |key, &exponent| key << KEY_BITS | u128::from(exponent))
}

impl Tiling {
    /// Tiles all the `rows` of a lower set, given in order. Axes from `axes` on are ignored.
    pub fn new(rows: &[Row], axes: usize, lanes: usize) -> Self {
        assert!(rows.iter().flat_map(|row| row.first).all(|e| e >> KEY_BITS == 0), "set too long");
        let mut starts = vec![0];
        let mut places = Vec::new();
        for row in rows {
            let offsets = 0..row.len.div_ceil(lanes as u16);
            places.extend(offsets.map(|offset| Place { offset, row_len: row.len }));
            starts.push(u32::try_from(places.len()).expect("a tiling has under 2^32 tiles"));
        }
        let keys = rows.iter().map(|row| key(&row.first, axes)).collect();
        let lens = rows.iter().map(|row| row.len).collect();
        let mut tiling = Self { lanes, keys, lens, starts, places, links: vec![] };
        tiling.links = parallel::map(1..axes, |axis| tiling.link(rows, axis));
        tiling
    }

    /// The number of tiles, which is also the index of the pack of zeros.
    pub(super) fn tiles(&self) -> usize {
        self.places.len()
    }

    fn tiles_of(&self, row: usize) -> std::ops::Range<u32> {
        self.starts[row]..self.starts[row + 1]
    }

    /// Moves `cursor` on to the row with this key, which must be in the set and not behind it.
    fn seek(&self, cursor: &mut usize, key: u128) {
        while self.keys[*cursor] < key {
            *cursor += 1;
        }
    }

    fn link(&self, rows: &[Row], axis: usize) -> Links {
        let outside = vec![self.tiles() as u32; self.tiles()];
        let mut links =
            Links { exponent: vec![0; self.tiles()], below: outside.clone(), above: outside };
        let mut lower = 0;
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.first[axis] > 0) {
            self.seek(&mut lower, self.keys[index] - (1 << (KEY_BITS * axis)));
            for (tile, below) in self.tiles_of(index).zip(self.starts[lower]..) {
                links.exponent[tile as usize] = row.first[axis];
                links.below[tile as usize] = below;
                links.above[below as usize] = tile;
            }
        }
        links
    }

    /// Locates this tiling's tiles in `subset`, which must have the same axes and lanes.
    pub fn embedding_of(&self, subset: &Self) -> Embedding {
        let mut targets = vec![subset.tiles() as u32; self.tiles() + 1];
        let mut row = 0;
        for (index, &key) in subset.keys.iter().enumerate() {
            self.seek(&mut row, key);
            for (target, tile) in subset.tiles_of(index).zip(self.starts[row]..) {
                targets[tile as usize] = target;
            }
        }
        Embedding(targets)
    }

    /// Lays out one residue for each point, given in the set's order.
    pub fn pack<F: PackedField>(&self, field: F, mut residues: &[u64]) -> Vec<F::Pack> {
        assert_eq!(self.lanes, F::LANES, "tiled for another kernel");
        let mut packs = Vec::with_capacity(self.tiles() + 1);
        vectorized!(F, field, {
            for &len in &self.lens {
                let row;
                (row, residues) = residues.split_at(len.into());
                for tile in row.chunks(F::LANES) {
                    packs.push(field.load(tile));
                }
            }
        });
        packs.push(field.zero());
        packs
    }

    /// Undoes [`Self::pack`].
    pub fn unpack<F: PackedField>(&self, field: F, packs: &[F::Pack]) -> Vec<u64> {
        let mut residues = vec![0; self.lens.iter().map(|&len| usize::from(len)).sum()];
        vectorized!(F, field, {
            let mut rest = residues.as_mut_slice();
            for (&len, &start) in self.lens.iter().zip(&self.starts) {
                let row;
                (row, rest) = rest.split_at_mut(len.into());
                for (tile, &pack) in row.chunks_mut(F::LANES).zip(&packs[start as usize..]) {
                    field.store(pack, tile);
                }
            }
        });
        residues
    }
}

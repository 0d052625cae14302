//! One batch's values at all its partners, and their way into and out of blocks.
//!
//! A section holds the tiles that two tasks share, in the reader's order: by its batch, then by the
//! writer's. Within a tile, the reader's lanes are adjacent.

use circum_algebra::interpolation::Axis;
use circum_algebra::kernel::PackedField;

use super::half::{Class, Half, Point};
use super::layout::{Shards, WIDE};

pub struct Sheet<'a, F: PackedField> {
    pub field: F,
    /// The batch.
    pub lanes: &'a [Point],
    pub other: &'a Half,
    /// The other half's batch for each tile.
    partners: Vec<usize>,
    /// By first load, how many of the other half's earlier points are left out.
    skipped: Vec<usize>,
    /// Where a kernel has fewer lanes than a batch, one *layer* for each packful of them.
    pub layers: Vec<Vec<F::Pack>>,
}

impl<'a, F: PackedField> Sheet<'a, F> {
    /// All zeros.
    pub fn new(field: F, lanes: &'a [Point], other: &'a Half) -> Self {
        let (mut partners, mut skipped) = (Vec::new(), Vec::new());
        for batches in other.partners(lanes[0].class) {
            let run = other.corners[batches.start].0 - other.corners[0].0;
            skipped.resize(run as usize + 1, (batches.start - partners.len()) * other.width);
            partners.extend(batches);
        }
        let layer = |_| vec![field.zero(); partners.len() * other.width];
        let layers = lanes.chunks(F::LANES).map(layer).collect();
        Self { field, lanes, other, partners, skipped, layers }
    }

    pub fn class(&self) -> Class {
        self.lanes[0].class
    }

    /// Where in a layer a point of the other half is.
    #[inline(always)]
    pub fn place(&self, point: usize) -> usize {
        point - self.skipped[(self.other.points[point].class.0 - self.other.corners[0].0) as usize]
    }

    /// The other half's points in the tiles, in the order of their places.
    pub fn points(&self) -> impl Iterator<Item = usize> {
        self.partners
            .iter()
            .flat_map(|batch| batch * self.other.width..(batch + 1) * self.other.width)
    }

    /// Those of them that pair with the batch, and are first along `axis`.
    pub fn starts(&self, axis: usize) -> Vec<usize> {
        let starts = self.points().filter(|&point| {
            let Point { class, exponents } = self.other.points[point];
            exponents[axis] == 0 && class.pairs_with(self.class())
        });
        starts.collect()
    }

    /// Puts the places of a chain into `chain`.
    #[inline(always)]
    pub fn follow(&self, axis: usize, start: usize, chain: &mut Vec<usize>) {
        chain.clear();
        chain.extend(self.other.chain(axis, start, self.class()).map(|point| self.place(point)));
    }

    #[inline(always)]
    pub fn divide_differences(&mut self, axes: &[Axis<F>]) {
        let mut chain = Vec::new();
        for (index, axis) in axes.iter().enumerate() {
            for start in self.starts(index) {
                self.follow(index, start, &mut chain);
                for layer in &mut self.layers {
                    axis.divide_differences(layer, &chain);
                }
            }
        }
    }

    /// From divided differences to coefficients. `first(axis, point)` is the exponent at which the
    /// chain from that point begins.
    #[inline(always)]
    pub fn expand(&mut self, axes: &[Axis<F>], first: impl Fn(usize, &Point) -> usize) {
        let mut chain = Vec::new();
        for (index, axis) in axes.iter().enumerate() {
            for start in self.starts(index) {
                self.follow(index, start, &mut chain);
                for layer in &mut self.layers {
                    axis.expand(layer, &chain, first(index, &self.other.points[start]));
                }
            }
        }
    }

    /// Zeroes what is not a candidate. Differences are right without that, but expanding is not.
    #[inline(always)]
    pub fn clear_outside(&mut self) {
        let classes: Vec<_> = self.points().map(|point| self.other.points[point].class).collect();
        for (layer, lanes) in self.layers.iter_mut().zip(self.lanes.chunks(F::LANES)) {
            for (pack, &class) in layer.iter_mut().zip(&classes) {
                if !lanes[lanes.len() - 1].class.pairs_with(class) {
                    let inside = lanes.partition_point(|lane| lane.class.pairs_with(class));
                    *pack = self.field.load(&self.field.unpack(*pack)[..inside]);
                }
            }
        }
    }

    /// The residues of all the lanes at one place.
    #[inline(always)]
    pub fn residues(&self, place: usize) -> [u64; WIDE] {
        let mut residues = [0; WIDE];
        for (layer, lanes) in self.layers.iter().zip(residues.chunks_mut(F::LANES)) {
            self.field.store(layer[place], lanes);
        }
        residues
    }

    #[inline(always)]
    pub fn read(&mut self, tiles: &[&[u64]]) {
        let (field, width) = (self.field, self.other.width);
        for (index, layer) in self.layers.iter_mut().enumerate() {
            for (packs, tile) in layer.chunks_mut(width).zip(tiles) {
                for (pack, residues) in packs.iter_mut().zip(tile.chunks(width)) {
                    *pack = field.load(&residues[index * F::LANES..]);
                }
            }
        }
    }

    #[inline(always)]
    pub fn write(&self, tiles: Vec<&mut [u64]>) {
        let width = self.other.width;
        for (index, tile) in tiles.into_iter().enumerate() {
            for column in 0..width {
                let residues = self.residues(index * width + column);
                for (row, residue) in tile.chunks_exact_mut(width).zip(residues) {
                    row[column] = residue;
                }
            }
        }
    }
}

/// Each batch's tiles among the sections that `task` has from the `other` half's tasks, if they
/// are all there.
pub fn tiles_to_read<'s>(
    (own, task): (&Shards, usize),
    other: &Shards,
    mut sections: Vec<&'s [u64]>,
) -> Option<Vec<Vec<&'s [u64]>>> {
    let of_batch = |batch| {
        let mut tiles = Vec::new();
        for (writer, batches) in other.partners(own.half.corners[batch]) {
            tiles.extend(
                sections[writer]
                    .split_off(..batches.len() * own.half.tile())?
                    .chunks(own.half.tile()),
            );
        }
        Some(tiles)
    };
    own.batches(task).map(of_batch).collect()
}

/// Each batch's tiles among the sections that `task` makes for the `other` half's tasks.
pub fn tiles_to_write<'s>(
    (own, task): (&Shards, usize),
    other: &Shards,
    sections: &'s mut [Vec<u64>],
) -> Vec<Vec<&'s mut [u64]>> {
    let mut by_reader: Vec<Vec<u32>> = vec![Vec::new(); other.half.batches()];
    for (index, batch) in own.batches(task).enumerate() {
        let readers = other.half.partners(own.half.corners[batch]).flatten();
        readers.for_each(|reader| by_reader[reader].push(index as u32));
    }
    let mut by_writer: Vec<_> = own.batches(task).map(|_| Vec::new()).collect();
    let tiles = sections.iter_mut().flat_map(|section| section.chunks_mut(own.half.tile()));
    for (writer, tile) in by_reader.into_iter().flatten().zip(tiles) {
        by_writer[writer as usize].push(tile);
    }
    by_writer
}

//! One strip with all its tiles, while a thread works on it.
//!
//! The strip's points are in the vector lanes. Each point of the other half that is in one of the tiles
//! has a *slot*, which holds one *pack*: a residue for each lane. Newton's interpolation then runs along chains of slots, for
//! all lanes at once, in two steps: values to divided differences, and those to monomials.
//!
//! In a block, a section holds the tiles that two tasks share, in the reader's order: by its strip, then
//! by the writer's. Within a tile the reader's lanes are adjacent, so the writer transposes.

use circum_algebra::interpolation::Axis;
use circum_algebra::kernel::PackedField;

use super::half::{Half, Load, Point};
use super::layout::{Shards, WIDE};

pub struct Sheet<'a, F: PackedField> {
    pub field: F,
    /// The strip.
    pub lanes: &'a [Point],
    pub other: &'a Half,
    /// The other half's strip for each tile.
    partners: Vec<usize>,
    /// For each height of the other half from its least, how many earlier points have no slot.
    skipped: Vec<usize>,
    /// Where a kernel has fewer lanes than a strip, one *layer* for each packful of them.
    pub layers: Vec<Vec<F::Pack>>,
}

impl<'a, F: PackedField> Sheet<'a, F> {
    /// All zeros.
    pub fn new(field: F, lanes: &'a [Point], other: &'a Half) -> Self {
        let (mut partners, mut skipped) = (Vec::new(), Vec::new());
        for strips in other.partners(lanes[0].load) {
            let tier = other.leads[strips.start].height - other.leads[0].height;
            skipped.resize(tier as usize + 1, (strips.start - partners.len()) * other.width);
            partners.extend(strips);
        }
        let layer = |_| vec![field.zero(); partners.len() * other.width];
        let layers = lanes.chunks(F::LANES).map(layer).collect();
        Self { field, lanes, other, partners, skipped, layers }
    }

    /// That of the strip's lead.
    pub fn lead(&self) -> Load {
        self.lanes[0].load
    }

    /// Where in a layer a point of the other half is.
    #[inline(always)]
    pub fn slot(&self, point: usize) -> usize {
        point
            - self.skipped
                [(self.other.points[point].load.height - self.other.leads[0].height) as usize]
    }

    /// The other half's points in the tiles, in the order of their slots.
    pub fn points(&self) -> impl Iterator<Item = usize> {
        self.partners
            .iter()
            .flat_map(|strip| strip * self.other.width..(strip + 1) * self.other.width)
    }

    /// Those of them that pair with the strip, and are first along `axis`.
    pub fn starts(&self, axis: usize) -> Vec<usize> {
        let starts = self.points().filter(|&point| {
            let Point { load, exponents } = self.other.points[point];
            exponents[axis] == 0 && load.pairs_with(self.lead())
        });
        starts.collect()
    }

    /// Puts the slots of a chain into `chain`.
    #[inline(always)]
    pub fn follow(&self, axis: usize, start: usize, chain: &mut Vec<usize>) {
        chain.clear();
        chain.extend(self.other.chain(axis, start, self.lead()).map(|point| self.slot(point)));
    }

    /// From values to divided differences, along the other half's first axes.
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

    /// Zeroes what is not a candidate: a tile also crosses points that do not pair. A difference
    /// depends only on earlier points, and is right without this. A coefficient depends on later ones.
    #[inline(always)]
    pub fn clear_outside(&mut self) {
        let loads: Vec<_> = self.points().map(|point| self.other.points[point].load).collect();
        for (layer, lanes) in self.layers.iter_mut().zip(self.lanes.chunks(F::LANES)) {
            for (pack, &load) in layer.iter_mut().zip(&loads) {
                if !lanes[lanes.len() - 1].load.pairs_with(load) {
                    let inside = lanes.partition_point(|lane| lane.load.pairs_with(load));
                    *pack = self.field.load(&self.field.unpack(*pack)[..inside]);
                }
            }
        }
    }

    /// The residues of all the lanes at one slot.
    #[inline(always)]
    pub fn residues(&self, slot: usize) -> [u64; WIDE] {
        let mut residues = [0; WIDE];
        for (layer, lanes) in self.layers.iter().zip(residues.chunks_mut(F::LANES)) {
            self.field.store(layer[slot], lanes);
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

/// Each strip's tiles among the sections that `task` has from the `other` half's tasks, if they
/// are all there.
pub fn tiles_to_read<'s>(
    own: &Shards,
    task: usize,
    other: &Shards,
    mut sections: Vec<&'s [u64]>,
) -> Option<Vec<Vec<&'s [u64]>>> {
    let of_strip = |strip| {
        let mut tiles = Vec::new();
        for (writer, strips) in other.partners(own.half.leads[strip]) {
            tiles.extend(
                sections[writer]
                    .split_off(..strips.len() * own.half.tile_len())?
                    .chunks(own.half.tile_len()),
            );
        }
        Some(tiles)
    };
    own.strips(task).map(of_strip).collect()
}

/// Each strip's tiles among the sections that `task` makes for the `other` half's tasks.
pub fn tiles_to_write<'s>(
    own: &Shards,
    task: usize,
    other: &Shards,
    sections: &'s mut [Vec<u64>],
) -> Vec<Vec<&'s mut [u64]>> {
    let mut by_reader: Vec<Vec<u32>> = vec![Vec::new(); other.half.strips()];
    for (index, strip) in own.strips(task).enumerate() {
        let readers = other.half.partners(own.half.leads[strip]).flatten();
        readers.for_each(|reader| by_reader[reader].push(index as u32));
    }
    let mut by_writer: Vec<_> = own.strips(task).map(|_| Vec::new()).collect();
    let tiles = sections.iter_mut().flat_map(|section| section.chunks_mut(own.half.tile_len()));
    for (writer, tile) in by_reader.into_iter().flatten().zip(tiles) {
        by_writer[writer as usize].push(tile);
    }
    by_writer
}

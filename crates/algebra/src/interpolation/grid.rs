//! The vector passes over a tiled lower set.

use super::bases::Bases;
use super::tiling::{Embedding, Links, Tiling};
use crate::ZeroDivisor;
use crate::kernel::{Dot, PackedField};
use crate::parallel;
use crate::vectorized;

/// Tiles that a thread takes at a time: some tens of microseconds of work.
const TILES_PER_CHUNK: usize = 4096;

/// Turns values at a lower set's points into the coefficients of its monomials.
pub struct Interpolator<F: PackedField> {
    field: F,
    /// `lagrange[L − 1][offset · L + m]`: what value m of a row of length L adds to one tile.
    lagrange: Vec<Vec<F::Pack>>,
    /// Axes 1 and up.
    axes: Vec<Axis<F>>,
}

/// For each exponent, the weights of a tile and of its successive neighbours in one direction.
type Weights<P> = Vec<Vec<P>>;

struct Axis<F: PackedField> {
    differences: Weights<F::Pack>,
    monomials: Weights<F::Pack>,
}

impl<F: PackedField> Interpolator<F> {
    /// Prepares for sets with these nodes on each axis. Fails if an axis repeats a node.
    pub fn new(field: F, nodes: &[Vec<u64>]) -> Result<Self, ZeroDivisor> {
        let tile_rows = |rows: Vec<Vec<u64>>| {
            let starts = (0..rows.len()).step_by(F::LANES);
            starts.flat_map(|start| rows.iter().map(move |row| field.load(&row[start..]))).collect()
        };
        let bases = |nodes: &Vec<u64>| Bases::new(field.scalar(), nodes);
        let lagrange = bases(&nodes[0])?.lagrange(field.scalar()).map(tile_rows).collect();
        let axes = nodes[1..].iter().map(|nodes| Ok(Axis::new(field, &bases(nodes)?)));
        Ok(Self { field, lagrange, axes: axes.collect::<Result<_, _>>()? })
    }

    /// Interpolates `data`, which is laid out by `tiling`, on all threads.
    pub fn interpolate(&self, tiling: &Tiling, data: &mut Vec<F::Pack>) {
        let mut scratch = vec![self.field.zero(); data.len()];
        let axes = || self.axes.iter().zip(&tiling.links);
        for (axis, links) in axes() {
            self.along_axis(links, &links.below, &axis.differences, data, &mut scratch);
            std::mem::swap(data, &mut scratch);
        }
        // Axis 0 takes both its steps at once. That also clears what the differences left in the
        // padding, as the remaining passes require.
        self.along_rows(tiling, data, &mut scratch);
        std::mem::swap(data, &mut scratch);
        for (axis, links) in axes() {
            self.along_axis(links, &links.above, &axis.monomials, data, &mut scratch);
            std::mem::swap(data, &mut scratch);
        }
    }

    fn along_axis(
        &self,
        links: &Links,
        neighbour: &[u32],
        weights: &Weights<F::Pack>,
        input: &[F::Pack],
        output: &mut [F::Pack],
    ) {
        let field = self.field;
        update_tiles(
            field,
            output,
            #[inline(always)]
            move |mut tile, _| {
                let mut sum = Dot::new(field);
                for &weight in &weights[usize::from(links.exponent[tile])] {
                    sum.add(weight, input[tile]);
                    tile = neighbour[tile] as usize;
                    if tile >= neighbour.len() {
                        break;
                    }
                }
                sum.finish()
            },
        );
    }

    fn along_rows(&self, tiling: &Tiling, input: &[F::Pack], output: &mut [F::Pack]) {
        let field = self.field;
        update_tiles(
            field,
            output,
            #[inline(always)]
            move |tile, _| {
                let place = tiling.places[tile];
                let (offset, len) = (usize::from(place.offset), usize::from(place.row_len));
                let row = &input[tile - offset..];
                let mut sum = Dot::new(field);
                for (m, &weight) in self.lagrange[len - 1][offset * len..][..len].iter().enumerate()
                {
                    sum.add(weight, field.broadcast(&row[m / F::LANES], m % F::LANES));
                }
                sum.finish()
            },
        );
    }
}

impl<F: PackedField> Axis<F> {
    fn new(field: F, bases: &Bases) -> Self {
        let downwards = |row: &Vec<u64>| row.iter().rev().map(|&x| field.splat(x)).collect();
        Self {
            differences: bases.differences.iter().map(downwards).collect(),
            monomials: bases.expansion().map(|row| field.splat_each(row)).collect(),
        }
    }
}

/// target ← target − (constant + Σ slopes[k] · xₖ) · source, for polynomials given by coefficients.
///
/// The `form` has its constant first. `tiling` lays out the target and `embedding` locates the source. The product's monomials must
/// all be in the target's set.
pub fn subtract_affine_multiple<F: PackedField>(
    field: F,
    tiling: &Tiling,
    target: &mut [F::Pack],
    form: &[F::Pack],
    embedding: &Embedding,
    source: &[F::Pack],
) {
    let (constant, slopes) = (form[0], &form[1..]);
    update_tiles(
        field,
        target,
        #[inline(always)]
        move |tile, old| {
            let source_at = |tile: usize| source[embedding.0[tile] as usize];
            let previous = if tiling.places[tile].offset > 0 { tile - 1 } else { tiling.tiles() };
            let mut sum = field.product(constant, source_at(tile));
            sum =
                field.mul_add(sum, slopes[0], field.shift_in(source_at(previous), source_at(tile)));
            for (&slope, links) in slopes[1..].iter().zip(&tiling.links) {
                sum = field.mul_add(sum, slope, source_at(links.below[tile] as usize));
            }
            field.sub(old, field.reduce(sum))
        },
    );
}

/// Replaces each tile by `new_value(index, tile)`, in parallel. The final pack of zeros stays.
fn update_tiles<F: PackedField>(
    field: F,
    data: &mut [F::Pack],
    new_value: impl Fn(usize, F::Pack) -> F::Pack + Sync + Copy,
) {
    let tiles = data.len() - 1;
    parallel::for_each(data[..tiles].chunks_mut(TILES_PER_CHUNK).enumerate(), |(chunk, packs)| {
        vectorized!(F, field, {
            // A local copy lets the compiler keep what the closure captured in registers.
            #[expect(clippy::redundant_locals)]
            let new_value = new_value;
            for (tile, pack) in (chunk * TILES_PER_CHUNK..).zip(packs) {
                *pack = new_value(tile, *pack);
            }
        });
    });
}

//! The solving task: from the samples' Newton coefficients to the formula's residues.
//!
//! At level j, sₙ equals vⱼ = xⱼ t_b, which is affine in s₁..s_b. The samples give, at the grid's
//! points, the fⱼ in F = Σ fⱼ · (sₙ − v₀)⋯(sₙ − vⱼ₋₁), for each parity of r. Each fⱼ is interpolated
//! on its own slice, and Horner's rule expands the products. The block has a section for each degree.

use circum_algebra::interpolation::{Interpolator, Tiling, subtract_affine_multiple};
use circum_algebra::kernel::{PackedField, Routine};
use circum_algebra::parallel;
use circum_algebra::{Exponents, LowerSet, PrimeField, Row, ZeroDivisor};
use circum_engine::{Block, Degrees};

use crate::nodes::{node, nodes};
use crate::{Target, candidates};

/// The candidates, listed by slice.
pub(super) struct Slices {
    target: Target,
    slices: Vec<Slice>,
    /// The nodes that each of s₁..s_b needs.
    node_counts: Vec<usize>,
}

#[derive(Default)]
struct Slice {
    rows: Vec<Row>,
    /// The weight of each row's first monomial.
    weights: Vec<u16>,
    points: usize,
}

impl Slices {
    pub fn new(target: Target, candidates: &LowerSet) -> Self {
        let polygon = target.polygon;
        let b = polygon.sides() - 1;
        let mut slices = Vec::new();
        slices.resize_with(candidates.max_exponent(b) + 1, Slice::default);
        for row in candidates.rows() {
            let slice = &mut slices[usize::from(row.first[b])];
            slice.rows.push(row);
            slice.weights.push(polygon.weight_of(&row.first) as u16);
            slice.points += usize::from(row.len);
        }
        let node_counts = (0..b).map(|axis| candidates.max_exponent(axis) + 1).collect();
        Self { target, slices, node_counts }
    }

    /// The candidates of one weight, in order.
    pub fn monomials(&self, weight: usize) -> Vec<Exponents> {
        let mut monomials = Vec::new();
        for slice in &self.slices {
            let rows = slice.rows.iter().zip(&slice.weights);
            monomials.extend(
                rows.filter_map(|(row, &first)| candidates::on_row(row, first.into(), weight)),
            );
        }
        monomials
    }

    /// Each slice's samples, or `None` if the blocks do not hold one residue for each candidate.
    pub fn gather(&self, field: PrimeField, blocks: Vec<Block>) -> Option<Vec<Vec<u64>>> {
        let gather = |(index, slice): (usize, &Slice)| {
            let mut samples = Vec::with_capacity(slice.points);
            for block in &blocks {
                // A number out of range is one more way to be wrong, which the lift will catch.
                samples.extend(block.sections.get(index)?.iter().map(|&x| field.residue(x)));
            }
            (samples.len() == slice.points).then_some(samples)
        };
        parallel::map(self.slices.iter().enumerate(), gather).into_iter().collect()
    }
}

pub(super) struct Solve<'a> {
    pub slices: &'a Slices,
    pub samples: Vec<Vec<u64>>,
    pub degrees: Degrees,
}

impl Routine for Solve<'_> {
    type Output = Result<Block, ZeroDivisor>;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        let Slices { target: target @ Target { polygon, .. }, slices, node_counts } = self.slices;
        let (scalar, b) = (field.scalar(), polygon.sides() - 1);
        let nodes: Vec<_> = (0..b).map(|axis| nodes(scalar, axis, node_counts[axis])).collect();
        let interpolator = Interpolator::new(field, &nodes)?;

        let mut by_parity: Vec<Vec<Tiled<F>>> = (0..polygon.parities()).map(|_| vec![]).collect();
        let interpolated = parallel::map(slices.iter().zip(self.samples), |(slice, samples)| {
            let tiling = Tiling::new(&slice.rows, b, F::LANES);
            let mut packs = tiling.pack(field, &samples);
            drop(samples);
            interpolator.interpolate(&tiling, &mut packs);
            Tiled { tiling, packs }
        });
        for (index, tiled) in interpolated.into_iter().enumerate() {
            by_parity[index % polygon.parities()].push(tiled);
        }
        parallel::for_each(&mut by_parity, |levels| expand_products(field, b, levels));

        let by_slice = parallel::map(slices.iter().enumerate(), |(index, slice)| {
            let Tiled { tiling, packs } =
                &by_parity[index % by_parity.len()][index / by_parity.len()];
            slice.sort_by_weight(*target, &tiling.unpack(field, packs))
        });
        let section = |degree| {
            let pieces: Vec<&[u64]> =
                by_slice.iter().map(|by| &by[target.weight_at(degree)][..]).collect();
            pieces.concat()
        };
        Ok(Block { sections: parallel::map(self.degrees.iter(), section) })
    }
}

struct Tiled<F: PackedField> {
    tiling: Tiling,
    packs: Vec<F::Pack>,
}

/// Turns the coefficients fⱼ of the products (sₙ − v₀)⋯(sₙ − vⱼ₋₁) into those of the powers of sₙ.
fn expand_products<F: PackedField>(field: F, b: usize, levels: &mut [Tiled<F>]) {
    let embeddings =
        parallel::map(levels.windows(2), |pair| pair[0].tiling.embedding_of(&pair[1].tiling));
    for j in (0..embeddings.len()).rev() {
        // vⱼ = x s_b − x² s_(b−1) + …, down to s₀ = 1.
        let (scalar, x) = (field.scalar(), node(field.scalar(), b, j));
        let powers =
            std::iter::successors(Some(x), |&power| Some(scalar.mul(power, scalar.neg(x))));
        let mut form: Vec<_> = powers.take(b + 1).map(|power| field.splat(power)).collect();
        form.reverse();
        for (i, embedding) in embeddings.iter().enumerate().skip(j) {
            if let [target, source, ..] = &mut levels[i..] {
                subtract_affine_multiple(
                    field,
                    &target.tiling,
                    &mut target.packs,
                    &form,
                    embedding,
                    &source.packs,
                );
            }
        }
    }
}

impl Slice {
    /// Sorts one residue for each of the slice's monomials by the monomial's weight.
    fn sort_by_weight(&self, target: Target, mut residues: &[u64]) -> Vec<Vec<u64>> {
        let mut by_weight = vec![vec![]; target.total_weight() + 1];
        for (row, &weight) in self.rows.iter().zip(&self.weights) {
            let along_row;
            (along_row, residues) = residues.split_at(row.len.into());
            for (list, &residue) in by_weight[weight.into()..].iter_mut().zip(along_row) {
                list.push(residue);
            }
        }
        by_weight
    }
}

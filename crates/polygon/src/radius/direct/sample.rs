//! The sampling task: values along a run of fibres, and their divided differences.
//!
//! Level j of a fibre is the point at which the polygon has the squared side xⱼ. There
//! tₖ = sₖ − xⱼ tₖ₋₁, and sₙ = xⱼ t_b. Section m of the block holds, for each fibre that reaches
//! slice m, the Newton coefficient that belongs to that slice.

use circum_algebra::interpolation::divide_differences;
use circum_algebra::kernel::{MAX_LANES, PackedField, Routine};
use circum_algebra::parallel;
use circum_algebra::vectorized;
use circum_algebra::{Row, ZeroDivisor};
use circum_engine::Block;

use crate::nodes::nodes;
use crate::radius::{self, Evaluator, Sampler, Sampling};
use crate::{Polygon, Target};

/// Fibres that a thread takes at a time: under a millisecond of work, in whole packs on any kernel.
const FIBRES_PER_CHUNK: usize = 384;

pub(super) struct Sample<'a> {
    pub target: Target,
    /// `first[1..]` holds a fibre's exponents of s₁..s_b, and `len` the slices that it reaches.
    pub fibres: &'a [Row],
    pub slices: usize,
}

impl Routine for Sample<'_> {
    type Output = Result<Block, ZeroDivisor>;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        // Fibres of one length go side by side, so that no lane idles.
        let mut order: Vec<u32> = (0..self.fibres.len() as u32).collect();
        order.sort_by_key(|&fibre| std::cmp::Reverse(self.fibres[fibre as usize].len));
        let sampler = FibreSampler::new(field.interleaved(), &self)?;
        let chunks =
            parallel::try_map(order.chunks(FIBRES_PER_CHUNK), |chunk| sampler.sample(chunk))?;

        let mut sampled: Vec<&[u64]> = vec![&[]; order.len()];
        for (chunk, values) in order.chunks(FIBRES_PER_CHUNK).zip(&chunks) {
            let mut rest = values.as_slice();
            for &fibre in chunk {
                (sampled[fibre as usize], rest) =
                    rest.split_at(self.fibres[fibre as usize].len.into());
            }
        }
        let mut sections = vec![vec![]; self.slices];
        for values in sampled {
            sections.iter_mut().zip(values).for_each(|(section, &value)| section.push(value));
        }
        Ok(Block { sections })
    }
}

struct FibreSampler<'a, F: PackedField> {
    field: F,
    polygon: Polygon,
    fibres: &'a [Row],
    /// Of s₁..s_b.
    nodes: Vec<Vec<u64>>,
    /// The squared side of each level.
    squares: Vec<u64>,
    source: Box<dyn Sampler<F>>,
}

impl<'a, F: PackedField> FibreSampler<'a, F> {
    fn new(field: F, &Sample { target, fibres, slices }: &Sample<'a>) -> Result<Self, ZeroDivisor> {
        let (scalar, polygon, b) = (field.scalar(), target.polygon, target.polygon.sides() - 1);
        let squares = nodes(scalar, b, slices.div_ceil(polygon.parities()));
        let source = radius::sampler(field, polygon, &Sampling::AtSides(squares.clone()))?;
        let nodes = (0..b).map(|axis| nodes(scalar, axis, target.total_weight() + 1)).collect();
        Ok(Self { field, polygon, fibres, nodes, squares, source })
    }

    /// The Newton coefficients of each of these fibres in turn. The longest must come first.
    fn sample(&self, chunk: &[u32]) -> Result<Vec<u64>, ZeroDivisor> {
        vectorized!(F, self.field, {
            let mut evaluator = self.source.evaluator();
            let mut coefficients = Vec::new();
            for pack in chunk.chunks(F::LANES) {
                self.sample_pack(&mut *evaluator, pack, &mut coefficients)?;
            }
            Ok(coefficients)
        })
    }

    #[inline(always)]
    fn sample_pack(
        &self,
        evaluator: &mut dyn Evaluator<F>,
        pack: &[u32],
        coefficients: &mut Vec<u64>,
    ) -> Result<(), ZeroDivisor> {
        let (field, parities) = (self.field, self.polygon.parities());
        // Spare lanes repeat the last fibre.
        let fibre = |lane: usize| &self.fibres[pack[lane.min(pack.len() - 1)] as usize];
        let mut symmetric = Vec::with_capacity(self.nodes.len());
        for (axis, nodes) in self.nodes.iter().enumerate() {
            let mut lanes = [0; MAX_LANES];
            for (lane, value) in lanes[..F::LANES].iter_mut().enumerate() {
                *value = nodes[usize::from(fibre(lane).first[axis + 1])];
            }
            symmetric.push(field.load(&lanes));
        }

        let slices = usize::from(fibre(0).len);
        let (mut others, mut last_variable) = (symmetric.clone(), Vec::new());
        let mut series = vec![Vec::new(); parities];
        for (level, &square) in self.squares[..slices.div_ceil(parities)].iter().enumerate() {
            let square = field.splat(square);
            let mut carried = square;
            for (t, &s) in others.iter_mut().zip(&symmetric) {
                *t = field.sub(s, carried);
                carried = field.mul(square, *t);
            }
            last_variable.push(carried);
            let mut by_parity = [field.zero(); 2];
            evaluator.evaluate(&others, level * parities, &mut by_parity[..parities]);
            for (values, value) in series.iter_mut().zip(by_parity) {
                values.push(value);
            }
        }
        divide_differences(field, &last_variable, &mut series)?;

        let mut by_slice = Vec::with_capacity(slices);
        for slice in 0..slices {
            by_slice.push(field.unpack(series[slice % parities][slice / parities]));
        }
        for lane in 0..pack.len() {
            coefficients.extend(by_slice[..fibre(lane).len.into()].iter().map(|lanes| lanes[lane]));
        }
        Ok(())
    }
}

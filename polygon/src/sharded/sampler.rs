//! Filling a sheet with samples.
//!
//! One evaluation at t₁..t_b gives the formula as a polynomial in the last squared side, and so a
//! value of every Gⱼ. Only the points of the first slice need one.

use circum_algebra::ZeroDivisor;
use circum_algebra::interpolation::{Axis, Weights};
use circum_algebra::kernel::{MAX_LANES, PackedField};

use super::Batch;
use super::layout::Split;
use super::series::{Constants, Series};
use super::sheet::Sheet;
use crate::grid::nodes::{node, nodes};
use crate::grid::{BlackBox, weights_by_power};

pub struct Sampler<F: PackedField> {
    split: Split,
    source: Source<F>,
    /// Of each high axis but the slice.
    nodes: Vec<Weights<F>>,
}

enum Source<F: PackedField> {
    /// The whole formula at y = 1. It has the black box's weights for each power of the squared side.
    Whole(Vec<Weights<F>>),
    /// One of the top coefficients.
    Series(Constants<F>),
}

enum Evaluator<'a, F: PackedField> {
    Whole(BlackBox<F>, &'a [Weights<F>]),
    Series(Series<'a, F>),
}

impl<F: PackedField> Sampler<F> {
    pub fn new(field: F, batch: &Batch) -> Result<Self, ZeroDivisor> {
        let (split, high) = (batch.layout.split, &batch.layout.high.half);
        let source = match batch.order {
            Some(order) => Source::Series(Constants::new(field, split.polygon, order)?),
            None => {
                let powers = weights_by_power(field.scalar(), split.polygon);
                let needed = powers.iter().take(high.extent(high.axes - 1));
                Source::Whole(needed.map(|weights| Weights::new(field, weights)).collect())
            }
        };
        let of_axis = |(axis, variable)| {
            Weights::new(field, &nodes(field.scalar(), variable, high.extent(axis)))
        };
        Ok(Self { split, source, nodes: split.high_variables().enumerate().map(of_axis).collect() })
    }

    /// Leaves in slice j the divided differences of Gⱼ along t_b, the `last` axis, from the j-th on.
    #[inline(always)]
    pub fn fill(&self, sheet: &mut Sheet<'_, F>, last: &Axis<F>) {
        let (field, polygon, high) = (sheet.field, self.split.polygon, sheet.other);
        let (b, first_high, last_axis) =
            (polygon.sides() - 1, self.split.low_rows(), high.axes - 2);
        let mut evaluator = match &self.source {
            Source::Whole(weights) => Evaluator::Whole(BlackBox::new(field, polygon), weights),
            Source::Series(constants) => Evaluator::Series(Series::new(field, constants)),
        };
        let mut starts = sheet.starts(last_axis);
        starts.retain(|&start| high.points[start].exponents[last_axis + 1] == 0);
        let (mut values, mut chain, mut samples) = (Vec::new(), Vec::new(), Vec::new());
        for layer in 0..sheet.layers.len() {
            let mut variables = self.low_variables(sheet, layer);
            for &start in &starts {
                let slices: Vec<_> = high.chain(last_axis + 1, start, sheet.class()).collect();
                let len = high.chain(last_axis, start, sheet.class()).count();
                for (axis, nodes) in self.nodes[..last_axis].iter().enumerate() {
                    variables[first_high + axis] =
                        nodes.get(field, high.points[start].exponents[axis].into());
                }
                values.resize(len * slices.len(), field.zero());
                for (index, values) in values.chunks_mut(slices.len()).enumerate() {
                    variables[b - 1] = self.nodes[last_axis].get(field, index);
                    evaluator.evaluate(field, polygon.parities(), &variables, values);
                }
                for (slice, &first) in slices.iter().enumerate() {
                    samples.clear();
                    samples.extend((slice..values.len()).step_by(slices.len()));
                    sheet.follow(last_axis, first, &mut chain);
                    for (order, &place) in (slice / polygon.parities()..).zip(&chain) {
                        sheet.layers[layer][place] = last.difference(&values, &samples[..=order]);
                    }
                }
            }
        }
    }

    /// t₁..t_b, with the low ones at the nodes of a layer's lanes and the others at 1.
    #[inline(always)]
    fn low_variables(&self, sheet: &Sheet<'_, F>, layer: usize) -> Vec<F::Pack> {
        let field = sheet.field;
        let mut variables = vec![field.splat(1); self.split.polygon.sides() - 1];
        for (axis, variable) in self.split.low_variables().enumerate() {
            let mut lanes = [0; MAX_LANES];
            for (lane, point) in lanes.iter_mut().zip(&sheet.lanes[layer * F::LANES..]) {
                *lane = node(field.scalar(), variable, point.exponents[axis].into());
            }
            variables[variable] = field.load(&lanes);
        }
        variables
    }
}

impl<F: PackedField> Evaluator<'_, F> {
    /// The value for each of the first slices.
    #[inline(always)]
    fn evaluate(
        &mut self,
        field: F,
        parities: usize,
        variables: &[F::Pack],
        slices: &mut [F::Pack],
    ) {
        match self {
            Self::Series(series) => series.evaluate(variables, slices),
            Self::Whole(black_box, powers) => {
                black_box.prepare(variables);
                for (slice, value) in slices.iter_mut().enumerate() {
                    let weights = &powers[slice / parities];
                    *value = black_box.combine(
                        slice % parities,
                        #[inline(always)]
                        |k| weights.get(field, k),
                    );
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use circum_algebra::kernel::{Kernel, Routine};
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::{Polygon, Round, check};

    /// Both evaluators at random sides, against the checks' resultant.
    struct Comparison(Polygon);

    impl Routine for Comparison {
        type Output = ();

        fn run<F: PackedField>(self, field: F) {
            let (polygon, scalar, mut random) = (self.0, field.scalar(), StdRng::seed_from_u64(1));
            let sides: Vec<_> =
                (0..polygon.sides()).map(|_| random.random_range(0..scalar.prime())).collect();
            let expected = check::resultant_at(polygon, scalar.prime(), &sides);
            let (&last, others) = sides.split_last().unwrap();
            let (mut symmetric, mut product) = (vec![0; sides.len()], last);
            symmetric[0] = 1;
            for &side in others {
                for k in (1..sides.len()).rev() {
                    symmetric[k] = scalar
                        .add(symmetric[k], scalar.mul(symmetric[k - 1], scalar.mul(side, side)));
                }
                product = scalar.mul(product, side);
            }
            let variables: Vec<_> = symmetric[1..].iter().map(|&t| field.splat(t)).collect();

            let powers = weights_by_power(scalar, polygon);
            let weights: Vec<_> =
                powers.iter().map(|weights| Weights::new(field, weights)).collect();
            let parities = polygon.parities();
            let value = |mut evaluator: Evaluator<'_, F>| {
                let mut slices = vec![field.zero(); (weights.len() - 1) * parities + 1];
                evaluator.evaluate(field, parities, &variables, &mut slices);
                slices.iter().enumerate().fold(0, |sum, (slice, &pack)| {
                    let power = scalar.pow(last, 2 * (slice / parities) as u64);
                    let factor = scalar.mul(power, scalar.pow(product, (slice % parities) as u64));
                    scalar.add(sum, scalar.mul(factor, field.unpack(pack)[0]))
                })
            };
            let at_one = expected.iter().fold(0, |sum, &coefficient| scalar.add(sum, coefficient));
            assert_eq!(value(Evaluator::Whole(BlackBox::new(field, polygon), &weights)), at_one);
            for (order, &coefficient) in expected.iter().rev().enumerate().take(5) {
                let constants = Constants::new(field, polygon, order).unwrap();
                assert_eq!(value(Evaluator::Series(Series::new(field, &constants))), coefficient);
            }
        }
    }

    /// No test can afford the decagon's grid, or the whole nonagon's.
    #[test]
    fn the_samples_of_every_polygon_are_right() {
        for sides in Polygon::SIDES {
            Kernel::best().run(Round(0).field(), Comparison(sides.try_into().unwrap()));
        }
    }
}

//! Filling a sheet with samples.
//!
//! One evaluation at t₁..t_b gives the formula as a polynomial in the last squared side, and so a
//! value of every Gⱼ. Only the points of the first slice need one.
//!
//! Gⱼ is wanted only from t_bʲ on, and so are its divided differences along t_b. Those need all the
//! values before them, which the first slice's longer chain provides. So that axis is done here.

use circum_algebra::ZeroDivisor;
use circum_algebra::interpolation::{Axis, Weights};
use circum_algebra::kernel::{MAX_LANES, PackedField};
use circum_engine::{Control, TaskError};

use super::band::Band;
use super::sheet::Sheet;
use super::split::Split;
use crate::nodes::{node, nodes};
use crate::radius;
use crate::radius::{Sampler, Sampling};

pub struct SheetSampler<F: PackedField> {
    split: Split,
    source: Box<dyn Sampler<F>>,
    /// Of each high axis but the slice.
    nodes: Vec<Weights<F>>,
}

impl<F: PackedField> SheetSampler<F> {
    pub fn new(field: F, band: &Band) -> Result<Self, ZeroDivisor> {
        let (split, high) = (band.layout.split, &band.layout.high.half);
        let sampling = match band.order {
            Some(order) => Sampling::Series { order },
            None => Sampling::ByPowers(high.extent(high.axes - 1)),
        };
        let of_axis = |(axis, variable)| {
            Weights::new(field, &nodes(field.scalar(), variable, high.extent(axis)))
        };
        let nodes = split.high_variables().enumerate().map(of_axis).collect();
        Ok(Self { split, source: radius::sampler(field, band.target.polygon, &sampling)?, nodes })
    }

    /// Leaves in slice j the divided differences of Gⱼ along `last`, the axis of t_b, from the j-th on.
    #[inline(always)]
    pub fn fill(
        &self,
        sheet: &mut Sheet<'_, F>,
        last: &Axis<F>,
        control: &Control,
    ) -> Result<(), TaskError> {
        let (field, polygon, high) = (sheet.field, self.split.polygon, sheet.other);
        let (b, first_high) = (polygon.sides() - 1, self.split.low_rows());
        let (last_axis, slice_axis) = (self.nodes.len() - 1, self.nodes.len());
        let mut evaluator = self.source.evaluator();
        let mut starts = sheet.starts(last_axis);
        starts.retain(|&start| high.points[start].exponents[slice_axis] == 0);
        let (mut values, mut chain, mut samples) = (Vec::new(), Vec::new(), Vec::new());
        for layer in 0..sheet.layers.len() {
            let mut variables = self.low_variables(sheet, layer);
            for &start in &starts {
                // One sheet of the nonagon can take minutes.
                control.ensure_wanted()?;
                let slices: Vec<_> = high.chain(slice_axis, start, sheet.lead()).collect();
                let len = high.chain(last_axis, start, sheet.lead()).count();
                for (axis, nodes) in self.nodes[..last_axis].iter().enumerate() {
                    variables[first_high + axis] =
                        nodes.get(field, high.points[start].exponents[axis].into());
                }
                values.resize(len * slices.len(), field.zero());
                for (index, values) in values.chunks_mut(slices.len()).enumerate() {
                    variables[b - 1] = self.nodes[last_axis].get(field, index);
                    evaluator.evaluate(&variables, 0, values);
                }
                for (slice, &first) in slices.iter().enumerate() {
                    samples.clear();
                    samples.extend((slice..values.len()).step_by(slices.len()));
                    sheet.follow(last_axis, first, &mut chain);
                    for (order, &slot) in (slice / polygon.parities()..).zip(&chain) {
                        sheet.layers[layer][slot] = last.difference(&values, &samples[..=order]);
                    }
                }
            }
        }
        Ok(())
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

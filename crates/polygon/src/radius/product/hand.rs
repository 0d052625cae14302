//! What one thread holds as it samples, and its walk over the points of a strip.

use circum_algebra::Exponents;
use circum_algebra::interpolation::{Frame, Head};
use circum_algebra::kernel::{PackedField, combine};
use circum_algebra::vectorized;

use super::cascade::Need;
use super::factors::{Factors, Rows};
use super::fibre::{Demand, Fibre};
use super::grid::{Grid, Visit};
use super::mixing::Layout;
use super::products::Products;
use super::sampler::Sampler;
use super::stages::Stages;
use super::transpose::Transposer;

/// Where memory allows, a step of the cascade fixes so many nodes at once.
pub const NODES_AT_ONCE: usize = 4;

pub struct Hand<'a, F: PackedField> {
    sampler: &'a Sampler<'a, F>,
    fibre: Fibre<'a>,
    /// Those of the fibre's visits that take the current point.
    visits: Vec<Visit<'a>>,
    factors: Factors<F::Pack>,
    products: Products<'a, F>,
    /// By visit, node and slice.
    samples: Vec<F::Pack>,
    /// By member.
    differences: Vec<F::Pack>,
    transposer: Transposer<F>,
}

/// For each stage of the cascade, room for the nodes that one step fixes.
pub type Buffers<P> = [Vec<Vec<P>>];

/// The heads that share the lanes, and the lists that their vectors go to.
pub struct Strip<'s, P> {
    pub heads: &'s [Head],
    pub outputs: &'s mut [Vec<P>],
}

impl<P> Strip<'_, P> {
    /// The outputs of the heads that have a base, each with its room there. They are the first few.
    fn lanes_with_room(
        &mut self,
        of_first: Option<usize>,
    ) -> impl Iterator<Item = (&mut Vec<P>, usize)> {
        let roomiest = self.heads[0].room;
        let rooms =
            self.heads.iter().map_while(move |head| of_first?.checked_sub(roomiest - head.room));
        self.outputs.iter_mut().zip(rooms)
    }
}

/// The packs of a fibre's samples, at most.
fn samples(grid: &Grid<'_>) -> usize {
    grid.visits(0).map(|visit| visit.nodes() * visit.slices).sum()
}

/// The most packs that one thread holds, if it fixes so many nodes `at_once`. The cut depends on this figure.
pub fn packs(grid: &Grid<'_>, frame: &Frame, at_once: usize) -> usize {
    let (sizes, factor) = (Stages::new(&grid.factor).sizes, &grid.factor);
    let stages = sizes[0] + at_once * sizes[1..].iter().sum::<usize>();
    // The factors, and their values on the circles.
    let small = 8 * (grid.order() + 1) * (factor.entries + 8) + 4 * factor.rows * factor.entries;
    stages + Layout::of(grid).packs() + samples(grid) + 2 * frame.members(frame.top()) + small
}

impl<'a, F: PackedField> Hand<'a, F> {
    /// With its buffers.
    pub fn new(sampler: &'a Sampler<'a, F>, at_once: usize) -> (Self, Vec<Vec<Vec<F::Pack>>>) {
        let Sampler { field, grid, frame, ref cascade, ref multiplier, .. } = *sampler;
        let (zeros, members) = (|len: usize| vec![field.zero(); len], frame.members(frame.top()));
        let of_stage = |(stage, &len)| vec![zeros(len); if stage == 0 { 1 } else { at_once }];
        let hand = Self {
            sampler,
            fibre: Fibre::default(),
            visits: Vec::new(),
            factors: multiplier.blank(grid.order()),
            products: Products::new(field, grid, multiplier),
            samples: zeros(samples(grid)),
            differences: zeros(members),
            transposer: Transposer::new(field, members),
        };
        (hand, cascade.stages.sizes.iter().enumerate().map(of_stage).collect())
    }

    pub fn sample(&mut self, mut strip: Strip<'_, F::Pack>, buffers: &mut Buffers<F::Pack>) {
        let Sampler { frame, cascade, .. } = self.sampler;
        for (head, output) in strip.heads.iter().zip(&mut *strip.outputs) {
            output.reserve_exact(frame.size(frame.outer(), head.room));
        }
        let (weight, (first, later)) = (frame.top() - strip.heads[0].room, buffers.split_at_mut(1));
        cascade.begin(strip.heads, self.sampler.need(weight), &mut first[0][0]);
        self.descend(&first[0][0], later, (Exponents::default(), weight), &mut strip);
    }

    /// Samples above the bases that follow from one whose stage is `source`. It has these `inner` exponents, and
    /// in the first lane this `weight`.
    fn descend(
        &mut self,
        source: &[F::Pack],
        buffers: &mut Buffers<F::Pack>,
        (mut inner, weight): (Exponents, usize),
        strip: &mut Strip<'_, F::Pack>,
    ) {
        let sampler @ Sampler { frame, cascade, .. } = self.sampler;
        let stage = cascade.stages.sizes.len() - 1 - buffers.len();
        let [next, later @ ..] = buffers else { unreachable!("there is a stage after each axis") };
        let Some(&step) = frame.steps().get(frame.outer() + stage) else {
            self.sample_fibre(stage, source, next, weight);
            self.divide_differences();
            return self.deliver(frame.top() - weight, strip);
        };
        let (axis, weights) = (frame.outer() + stage, (weight..=frame.top()).step_by(step));
        let is_needed = |&(node, weight): &(usize, usize)| {
            let mut base = inner;
            base[axis] = node as u16;
            strip.heads.iter().any(|head| {
                base[..frame.outer()].copy_from_slice(&head.exponents[..frame.outer()]);
                sampler.fence.admits(&base, weight + strip.heads[0].room - head.room)
            })
        };
        let nodes = weights.clone().enumerate().take_while(is_needed).count();
        for (node, weight) in weights.clone().take(nodes).enumerate() {
            if node % next.len() == 0 {
                let needs = weights.clone().take(nodes).skip(node).map(|it| sampler.need(it));
                cascade.step(stage, source, node, needs.zip(next.iter_mut()).collect());
            }
            inner[axis] = node as u16;
            self.descend(&next[node % next.len()], later, (inner, weight), strip);
        }
        for (output, room) in strip.lanes_with_room(frame.top().checked_sub(weight + nodes * step))
        {
            output.resize(output.len() + frame.size(axis, room), sampler.field.zero());
        }
    }

    fn sample_fibre(
        &mut self,
        stage: usize,
        source: &[F::Pack],
        values: &mut [Vec<F::Pack>],
        weight: usize,
    ) {
        let Sampler { grid, cascade, multiplier, .. } = self.sampler;
        self.fibre.move_to(grid, multiplier, weight);
        self.visits.clone_from(&self.fibre.visits);
        for node in 0..self.fibre.demands.len() {
            let demands = &self.fibre.demands[node..];
            if node % values.len() == 0 {
                let needs = demands
                    .iter()
                    .map(|it| Need { room: 0, extents: std::slice::from_ref(&it.extent) });
                cascade.step(stage, source, node, needs.zip(values.iter_mut()).collect());
            }
            let Demand { order, lightest, extent } = demands[0];
            let rows = Rows::new(&grid.factor, &values[node % values.len()], extent);
            multiplier.make(rows, order, lightest, &mut self.factors);
            self.visits.retain(|visit| visit.nodes() > node);
            self.products.make(&self.visits, &self.factors);
            self.mix(node);
        }
    }

    /// The slices at one node, each without the power of t_b that divides it.
    fn mix(&mut self, node: usize) {
        let (Sampler { field, mixing, .. }, divisors) =
            (self.sampler, &self.sampler.divisors[node]);
        vectorized!(F, *field, {
            let mut start = 0;
            for visit in &self.fibre.visits {
                if visit.nodes() > node {
                    let slices = &mut self.samples[start + node * visit.slices..][..visit.slices];
                    self.products.mix(mixing, visit, slices);
                    let power = 2 * visit.diagonal.divisor + visit.diagonal.parity;
                    for value in slices.iter_mut().take_while(|_| power > 0) {
                        *value = field.mul(*value, divisors[power]);
                    }
                }
                start += visit.nodes() * visit.slices;
            }
        });
    }

    /// Appends the differences above a base to each head that has it. The first head has this `room` there.
    fn deliver(&mut self, room: usize, strip: &mut Strip<'_, F::Pack>) {
        let frame = self.sampler.frame;
        self.transposer.put_members(&self.differences[..frame.members(room)]);
        for (lane, (output, room)) in strip.lanes_with_room(Some(room)).enumerate() {
            self.transposer.append_lane(lane, frame.members(room), output);
        }
    }

    /// Only those of the levels that have cells.
    fn divide_differences(&mut self) {
        let Sampler { field, members, differences, .. } = self.sampler;
        vectorized!(F, *field, {
            let mut samples = self.samples.as_slice();
            for visit @ &Visit { number, diagonal, highest, slices } in &self.fibre.visits {
                let by_node = samples.chunks_exact(slices);
                for (level, &first) in (diagonal.lowest..=highest).zip(&members[number]) {
                    let terms = differences[level - diagonal.divisor].iter().zip(by_node.clone());
                    let output = &mut self.differences[first..][..diagonal.slices_at(level)];
                    combine(*field, output, None, terms, 0);
                }
                samples = &samples[visit.nodes() * slices..];
            }
        });
    }
}

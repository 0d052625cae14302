//! Filling the bundle: the slices' values on each fibre, and their divided differences along it.
//!
//! A *strip* is as many heads of nearly one weight as there are lanes. They have nearly the same points, so
//! one thread walks those of the first for all of them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use circum_algebra::interpolation::{Bases, Bundle, Frame, Head};
use circum_algebra::kernel::{PackedField, combine};
use circum_algebra::parallel;
use circum_algebra::vectorized;
use circum_engine::TaskError;

use super::axes::Axes;
use super::cascade::{Cascade, Need, Stages};
use super::factors::{Factors, Multiplier};
use super::grid::{Grid, Visit};
use super::mixing::Mixing;
use super::products::{self, Products};
use super::transpose::Transposer;

/// What all threads share.
struct Sampler<'a, F: PackedField> {
    field: F,
    grid: &'a Grid<'a>,
    frame: &'a Frame,
    members: Vec<Vec<usize>>,
    cascade: Cascade<F>,
    multiplier: Multiplier<F>,
    mixing: Mixing<F::Pack>,
    /// No point is heavier.
    reach: usize,
    /// By the weight of a base, the rows of the factor that its fibre needs.
    rows: Vec<usize>,
    /// By the number of a divided difference along t_b, the weights of the values.
    differences: Vec<Vec<F::Pack>>,
    /// By node and by k, 1/ρᵏ with the sign that makes each ρ² a t_b.
    divisors: Vec<Vec<F::Pack>>,
}

/// What one thread holds.
struct Hand<'a, F: PackedField> {
    sampler: &'a Sampler<'a, F>,
    stages: Vec<Vec<F::Pack>>,
    factors: Factors<F::Pack>,
    products: Products<'a, F>,
    /// By visit, node and slice.
    samples: Vec<F::Pack>,
    /// By member.
    differences: Vec<F::Pack>,
    transposer: Transposer<F>,
}

/// The packs of a fibre's samples, at most.
fn samples(grid: &Grid<'_>) -> usize {
    grid.visits(0).map(|visit| visit.nodes() * visit.slices).sum()
}

/// The packs that one thread holds.
pub fn packs_in_hand(grid: &Grid<'_>, frame: &Frame) -> usize {
    let (stages, factor) = (Stages::new(&grid.factor), &grid.factor);
    // The factors, their values and their folds; then what begins the cascade.
    let small = 8 * (grid.order() + 1) * (factor.entries + 8) + 4 * factor.rows * factor.entries;
    let of_members = 2 * frame.members(frame.top());
    stages.sizes.iter().sum::<usize>() + products::packs(grid) + samples(grid) + of_members + small
}

/// The bundle of a grid's cells, as values. No more than `hands` threads work on it.
pub fn bundle<F: PackedField>(
    field: F,
    grid: &Grid<'_>,
    hands: usize,
    report: impl Fn(f32) -> Result<(), TaskError> + Sync,
) -> Result<Bundle<F>, TaskError> {
    let frame = grid.frame(F::LANES);
    let sampler = Sampler::new(field, grid, &frame)?;
    let mut heads = vec![Vec::new(); frame.heads().len()];
    let strips = Mutex::new(frame.heads().chunks(F::LANES).zip(heads.chunks_mut(F::LANES)));
    let (done, total) = (AtomicUsize::new(0), frame.packs());
    let work = |_| {
        let mut hand = None;
        loop {
            report(done.load(Ordering::Relaxed) as f32 / total as f32)?;
            let Some((strip, outputs)) = strips.lock().expect("no holder panics").next() else {
                return Ok::<_, TaskError>(());
            };
            hand.get_or_insert_with(|| Hand::new(&sampler)).sample(strip, outputs);
            done.fetch_add(outputs.iter().map(Vec::len).sum(), Ordering::Relaxed);
        }
    };
    parallel::try_map(0..hands.min(rayon::current_num_threads()), work)?;
    drop(sampler);
    Ok(Bundle { field, frame, heads })
}

impl<'a, F: PackedField> Sampler<'a, F> {
    fn new(field: F, grid: &'a Grid<'a>, frame: &'a Frame) -> Result<Self, TaskError> {
        let (scalar, reach, factor) = (field.scalar(), grid.reach(), &grid.factor);
        let nodes = grid.axes.nodes(scalar, reach);
        let along_fibre = &nodes[nodes.len() - 1];
        let rows = |weight| {
            let order = grid.visits(weight).map(|visit| visit.diagonal.order()).max();
            factor.rows_for(order.unwrap_or(0))
        };
        let most = grid.diagonals.iter().map(|it| it.divisor).max().unwrap_or(0) as u64;
        let divisors = |(node, &value): (usize, &u64)| {
            let (over_node, over_root) =
                (scalar.inverse(value)?, scalar.inverse(Axes::root(node))?);
            let both = |k| [1, over_root].map(|by| scalar.mul(by, scalar.pow(over_node, k)));
            Ok(field.splat_each((0..=most).flat_map(both)))
        };
        let differences = Bases::new(scalar, along_fibre)?.differences;
        Ok(Self {
            field,
            grid,
            frame,
            members: grid.members(),
            cascade: Cascade::new(factor, factor.table(field)?, &nodes),
            multiplier: Multiplier::new(field, factor, grid.products.clone())?,
            mixing: Mixing::new(scalar, grid).in_packs(field),
            reach,
            rows: (0..=frame.top()).map(rows).collect(),
            differences: differences.into_iter().map(|row| field.splat_each(row)).collect(),
            divisors: along_fibre
                .iter()
                .enumerate()
                .map(divisors)
                .collect::<Result<_, TaskError>>()?,
        })
    }

    /// That of the points that follow from a base of this weight.
    fn need(&self, weight: usize) -> Need<'_> {
        Need { room: self.reach - weight, rows: &self.rows[weight..] }
    }
}

impl<'a, F: PackedField> Hand<'a, F> {
    fn new(sampler: &'a Sampler<'a, F>) -> Self {
        let Sampler { field, grid, frame, ref cascade, ref multiplier, .. } = *sampler;
        let (zeros, members) = (|len: usize| vec![field.zero(); len], frame.members(frame.top()));
        Self {
            sampler,
            stages: cascade.stages.sizes.iter().copied().map(zeros).collect(),
            factors: multiplier.blank(grid.order()),
            products: Products::new(field, grid, multiplier),
            samples: zeros(samples(grid)),
            differences: zeros(members),
            transposer: Transposer::new(field, members),
        }
    }

    fn sample(&mut self, strip: &[Head], outputs: &mut [Vec<F::Pack>]) {
        let Sampler { frame, cascade, .. } = self.sampler;
        for (head, output) in strip.iter().zip(&mut *outputs) {
            output.reserve_exact(frame.size(frame.outer(), head.room));
        }
        let weight = frame.top() - strip[0].room;
        cascade.begin(strip, self.sampler.need(weight), &mut self.stages[0]);
        self.descend(0, weight, strip, outputs);
    }

    /// Samples above the bases that follow from one of this weight, for which a stage has been made.
    fn descend(
        &mut self,
        stage: usize,
        weight: usize,
        strip: &[Head],
        outputs: &mut [Vec<F::Pack>],
    ) {
        let Sampler { frame, cascade, .. } = self.sampler;
        if let Some(&step) = frame.steps().get(frame.outer() + stage) {
            for (node, weight) in (weight..=frame.top()).step_by(step).enumerate() {
                cascade.step(stage, node, self.sampler.need(weight), &mut self.stages);
                self.descend(stage + 1, weight, strip, outputs);
            }
            return;
        }
        let visits = Vec::from_iter(self.sampler.grid.visits(weight));
        self.sample_fibre(stage, &visits);
        self.divide_differences(&visits);
        let room = frame.top() - weight;
        self.transposer.put_members(&self.differences[..frame.members(room)]);
        for (lane, (head, output)) in strip.iter().zip(outputs).enumerate() {
            if let Some(room) = room.checked_sub(strip[0].room - head.room) {
                self.transposer.append_lane(lane, frame.members(room), output);
            }
        }
    }

    fn sample_fibre(&mut self, stage: usize, all: &[Visit<'_>]) {
        let Sampler { field, grid, cascade, multiplier, mixing, divisors, .. } = self.sampler;
        let mut visits = all.to_vec();
        for (node, divisors) in divisors.iter().enumerate() {
            visits.retain(|visit| visit.nodes() > node);
            let Some(order) = visits.iter().map(|visit| visit.diagonal.order()).max() else {
                break;
            };
            let rows = grid.factor.rows_for(order);
            cascade.step(stage, node, Need { room: 0, rows: &[rows] }, &mut self.stages);
            multiplier.make(&self.stages[stage + 1], rows, order, &mut self.factors);
            self.products.make(&visits, &self.factors);
            vectorized!(F, *field, {
                let mut start = 0;
                for visit in all {
                    if visit.nodes() > node {
                        let slices =
                            &mut self.samples[start + node * visit.slices..][..visit.slices];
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
    }

    /// Only those of the levels that have cells.
    fn divide_differences(&mut self, visits: &[Visit<'_>]) {
        let Sampler { field, members, differences, .. } = self.sampler;
        vectorized!(F, *field, {
            let mut samples = self.samples.as_slice();
            for visit @ &Visit { number, diagonal, highest, slices } in visits {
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

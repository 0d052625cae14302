//! From the black box to the coefficients, modulo one prime.
//!
//! With s₁ = 1, write G = Σ fⱼ · (x − x₀)⋯(x − xⱼ₋₁). Each fⱼ is a polynomial in the other variables, of
//! weight at most 2(D − j). So the heavier a point is, the fewer of them it needs, and the fewer xⱼ:
//!
//! ```text
//!   weight of the point     0   2   3   4  …  2D
//!   f₀                      ■   ■   ■   ■     ■       sample down each column,
//!   f₁                      ■   ■   ■   ■             interpolate along each row,
//!   …                                                 and expand down each column again
//!   f_D                     ■
//! ```
//!
//! The fⱼ are the members of one bundle. The coefficient of x^d takes only those from f_d on.

use std::sync::atomic::{AtomicUsize, Ordering};

use circum_algebra::interpolation::{Bases, Bundle, Frame, Head, each_point};
use circum_algebra::kernel::{Dot, MAX_PLAIN_LANES, PackedField, Routine};
use circum_algebra::parallel;
use circum_algebra::vectorized;
use circum_algebra::{Exponents, PrimeField, ZeroDivisor};
use circum_engine::{Control, Degrees, TaskError};

use super::black_box::{AtX, BlackBox, Variables, slot};
use crate::nodes::nodes;
use crate::{Polygon, Target};

/// So many packs of values share an inversion.
const BATCH: usize = 192;

/// The share of the time that sampling takes.
const SAMPLING_SHARE: f32 = 0.75;

pub struct Grid {
    polygon: Polygon,
    /// D.
    top: usize,
    wanted: Degrees,
}

impl Grid {
    pub fn new(target: Target, wanted: Degrees) -> Self {
        Self { polygon: target.polygon, top: target.degree(), wanted }
    }

    /// The numbers of the variables on the axes. With the last first, the points come in the order of terms.
    fn variables(&self) -> impl Iterator<Item = usize> {
        (2..=self.polygon.sides()).rev()
    }

    pub fn frame(&self, lanes: usize) -> Frame {
        let steps =
            Vec::from_iter(self.variables().map(|number| self.polygon.weight_of_variable(number)));
        let by_cap =
            Vec::from_iter((0..=2 * (self.top - self.wanted.lowest)).map(|cap| 1 - cap % 2));
        Frame::new(&steps, steps.len() / 2, &by_cap, lanes, |_| true)
    }

    /// The residues of each wanted degree.
    pub fn solve(&self, field: PrimeField, control: &Control) -> Result<Vec<Vec<u64>>, TaskError> {
        control.kernel.run(field, Solving { grid: self, control })
    }
}

struct Solving<'a> {
    grid: &'a Grid,
    control: &'a Control,
}

impl Routine for Solving<'_> {
    type Output = Result<Vec<Vec<u64>>, TaskError>;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        let (Self { grid, control }, scalar) = (self, field.scalar());
        let (frame, xs) = (grid.frame(F::LANES), nodes(scalar, 0, grid.top + 1));
        let axis = |(number, step)| nodes(scalar, number, frame.top() / step + 1);
        let nodes = Vec::from_iter(grid.variables().zip(frame.steps()).map(axis));
        // The black box divides by x.
        xs.iter().try_for_each(|&x| scalar.inverse(x).map(drop))?;
        let (bases, black_box) = (Bases::new(scalar, &xs)?, BlackBox::new(field, grid.polygon));
        let sampler = Sampler {
            field,
            grid,
            frame: &frame,
            nodes: &nodes,
            xs: xs.iter().map(|&x| black_box.at(&vec![x; F::LANES])).collect(),
            differences: bases
                .differences
                .iter()
                .map(|row| field.splat_each(row.iter().copied()))
                .collect(),
            black_box,
        };

        let (done, total) = (AtomicUsize::new(0), frame.packs());
        let sample = |head| {
            control.report(SAMPLING_SHARE * done.load(Ordering::Relaxed) as f32 / total as f32)?;
            let packs = sampler.sample(head)?;
            done.fetch_add(packs.len(), Ordering::Relaxed);
            Ok(packs)
        };
        let heads = parallel::try_map::<_, _, TaskError>(frame.heads(), sample)?;
        let mut bundle = Bundle { field, frame, heads };
        bundle.interpolate(&nodes, |_, _| true)?;
        control.report(SAMPLING_SHARE.midpoint(1.0))?;
        Ok(expand(bundle, &bases, grid.wanted))
    }
}

struct Sampler<'a, F: PackedField> {
    field: F,
    grid: &'a Grid,
    frame: &'a Frame,
    nodes: &'a [Vec<u64>],
    black_box: BlackBox<F>,
    xs: Vec<AtX<F::Pack>>,
    /// The weights of the values in each fⱼ.
    differences: Vec<Vec<F::Pack>>,
}

/// A point of one head.
struct Point {
    exponents: Exponents,
    /// Where its vector starts among those of the head, in residues.
    start: usize,
    members: usize,
}

impl<F: PackedField> Sampler<'_, F> {
    /// The vectors of a head's points. While it samples, each lane has a point of its own.
    fn sample(&self, head: &Head) -> Result<Vec<F::Pack>, ZeroDivisor> {
        let (frame, mut points, mut start) = (self.frame, Vec::new(), 0);
        each_point(frame.steps(), frame.outer(), head.room, |inner, room| {
            let exponents = std::array::from_fn(|axis| head.exponents[axis] + inner[axis]);
            points.push(Point { exponents, start, members: frame.members(room) });
            start += frame.members(room).next_multiple_of(F::LANES);
        });
        // Points with as many members go side by side, so that no lane idles.
        points.sort_unstable_by_key(|point| std::cmp::Reverse(point.members));
        let (mut residues, mut rest) = (vec![0; start], &points[..]);
        while let Some(first) = rest.first() {
            let packs = BATCH.div_ceil(self.grid.wanted.lowest + first.members);
            let batch;
            (batch, rest) = rest.split_at(rest.len().min(packs * F::LANES));
            self.sample_batch(batch, &mut residues)?;
        }
        let mut packs = vec![self.field.zero(); start / F::LANES];
        self.field.load_all(&residues, &mut packs);
        Ok(packs)
    }

    fn sample_batch(&self, points: &[Point], residues: &mut [u64]) -> Result<(), ZeroDivisor> {
        let (field, lowest) = (self.field, self.grid.wanted.lowest);
        let xs_of = |pack: &[Point]| &self.xs[..lowest + pack[0].members];
        let (mut fractions, mut values) =
            (Vec::with_capacity(2 * BATCH), Vec::with_capacity(2 * BATCH));
        for pack in points.chunks(F::LANES) {
            self.black_box.evaluate(&self.variables(pack), xs_of(pack), &mut fractions);
        }
        if !self.black_box.divide(&fractions, &mut values) {
            let places = points
                .chunks(F::LANES)
                .flat_map(|pack| xs_of(pack).iter().map(move |at| (pack, at)));
            for (((pack, at), fraction), value) in places.zip(&fractions).zip(&mut values) {
                self.black_box.repair(&self.variables(pack), at, fraction, value)?;
            }
        }
        vectorized!(F, field, {
            let mut values = &values[..];
            for pack in points.chunks(F::LANES) {
                for (member, weights) in
                    self.differences[lowest..xs_of(pack).len()].iter().enumerate()
                {
                    let mut difference = Dot::new(field);
                    for (&weight, &value) in weights.iter().zip(values) {
                        difference.add(weight, value);
                    }
                    let mut lanes = [0; MAX_PLAIN_LANES];
                    field.store(difference.finish(), &mut lanes);
                    for (point, lane) in
                        pack.iter().zip(lanes).filter(|(point, _)| member < point.members)
                    {
                        residues[point.start + member] = lane;
                    }
                }
                values = &values[xs_of(pack).len()..];
            }
        });
        Ok(())
    }

    /// Spare lanes repeat the last point.
    fn variables(&self, pack: &[Point]) -> Variables<F::Pack> {
        let field = self.field;
        vectorized!(F, field, {
            let (mut variables, mut lanes) = ([field.zero(); _], [0; MAX_PLAIN_LANES]);
            for (axis, number) in self.grid.variables().enumerate() {
                for (lane, value) in lanes[..F::LANES].iter_mut().enumerate() {
                    *value = self.nodes[axis]
                        [usize::from(pack[lane.min(pack.len() - 1)].exponents[axis])];
                }
                variables[slot(self.grid.polygon, number)] = field.load(&lanes);
            }
            variables
        })
    }
}

/// From the terms of the fⱼ to those of each wanted power of x.
fn expand<F: PackedField>(bundle: Bundle<F>, bases: &Bases, wanted: Degrees) -> Vec<Vec<u64>> {
    let (Bundle { field, frame, heads }, count) = (bundle, wanted.iter().count());
    let packed = |row: &Vec<u64>| {
        Vec::from_iter(row[wanted.lowest..].chunks(F::LANES).map(|it| field.load(it)))
    };
    let products = Vec::from_iter(bases.newton[wanted.lowest..].iter().map(packed));
    let of_head = |(packs, head): (Vec<F::Pack>, &Head)| {
        let (mut by_degree, mut rooms) = (vec![vec![]; count], Vec::new());
        each_point(frame.steps(), frame.outer(), head.room, |_, room| rooms.push(room));
        vectorized!(F, field, {
            let mut vector = &packs[..];
            for members in rooms.iter().map(|&room| frame.members(room)) {
                for (pack, lists) in
                    by_degree[..members.min(count)].chunks_mut(F::LANES).enumerate()
                {
                    let mut sum = Dot::new(field);
                    for member in pack * F::LANES..members {
                        let term = field.broadcast(&vector[member / F::LANES], member % F::LANES);
                        sum.add(term, products[member][pack]);
                    }
                    let mut lanes = [0; MAX_PLAIN_LANES];
                    field.store(sum.finish(), &mut lanes);
                    lists.iter_mut().zip(lanes).for_each(|(list, residue)| list.push(residue));
                }
                vector = &vector[members.div_ceil(F::LANES)..];
            }
        });
        by_degree.iter_mut().for_each(Vec::shrink_to_fit);
        (head.exponents, by_degree)
    };
    let mut by_head = parallel::map(heads.into_iter().zip(frame.heads()), of_head);
    by_head.sort_unstable_by_key(|&(exponents, _)| exponents);
    let of_degree =
        |place: usize| Vec::from_iter(by_head.iter().map(|(_, lists)| &lists[place][..])).concat();
    parallel::map(0..count, of_degree)
}

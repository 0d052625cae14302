//! The first step of a join: tₖ = sₖ − x·tₖ₋₁, for k from the last row up.
//!
//! It moves c boxes from row k to the power of x, with the weight (−1)ᶜ C(e + c, c), where e is what
//! is left as the exponent of tₖ. So for one k, the blocks on a diagonal are the chain of a [`Triangle`]:
//!
//! ```text
//!   row k     0   1   2   3
//!   x⁰        ·   ·   ○   ·
//!   x¹        ·   ○   ·   ·        ● gains from each ○
//!   x²        ●   ·   ·   ·
//! ```
//!
//! The earlier rows then go on within each column. The first two vary along a run, so for them the
//! weights differ from lane to lane, and the runs are read at an offset.

use super::PARALLEL_PACKS;
use super::packing::Packing;
use crate::Triangle;
use crate::kernel::PackedField;
use crate::parallel;
use crate::symmetric::Shape;
use crate::vectorized;

pub struct Shear<'a, F: PackedField> {
    packing: &'a Packing<'a, F>,
    weights: Triangle<F>,
    /// The most terms that a run has.
    longest: usize,
    /// For each c, the weights of the exponents from `longest − 1` down, and then zeros.
    falling: Vec<Vec<F::Pack>>,
    /// For the even exponents and for the odd ones, and then for each c, the weights from the least up.
    rising: [Vec<Vec<F::Pack>>; 2],
}

/// Runs with zeros before and after them, at a fixed distance from each other.
struct Scratch<P> {
    given: Vec<P>,
    sheared: Vec<P>,
}

impl<'a, F: PackedField> Shear<'a, F> {
    pub fn new(packing: &'a Packing<'a, F>, whole: Shape) -> Self {
        let (field, scalar) = (packing.field, packing.field.scalar());
        let moves = whole.sum / (whole.rows - 1) + 1;
        let longest = whole.sum.min(packing.plain.bound(2)) / 2 + 1;
        // Pascal's rule, with signs.
        let (mut row, mut by_exponent) = (vec![0; moves], Vec::new());
        row[0] = 1;
        for _ in 0..2 * longest {
            (1..moves).for_each(|c| row[c] = scalar.sub(row[c], row[c - 1]));
            by_exponent.push(row.clone());
        }
        let along = |exponents: Vec<usize>| {
            let of_move = |c: usize| {
                let mut lanes = Vec::from_iter(exponents.iter().map(|&e| by_exponent[e][c]));
                lanes.resize(longest + F::LANES, 0);
                lanes.chunks(F::LANES).map(|lanes| field.load(lanes)).collect()
            };
            (0..moves).map(of_move).collect()
        };
        Self {
            packing,
            longest,
            falling: along((0..longest).rev().collect()),
            rising: [0, 1].map(|parity| along((0..longest).map(|k| 2 * k + parity).collect())),
            weights: Triangle::upper(field, by_exponent.into_iter().take(longest + moves)),
        }
    }

    /// `powers` are the coefficients of successive powers of x. The first has `shape`, and each later
    /// one a box less.
    pub fn apply(&self, shape: Shape, powers: &mut [&mut [F::Pack]]) {
        self.descend(shape, powers, &mut self.scratch());
    }

    /// The packs of zeros before a run, and the distance between runs.
    fn spacing(&self) -> (usize, usize) {
        let margin = self.falling.len().div_ceil(2 * F::LANES);
        (margin, margin + self.longest.div_ceil(F::LANES) + 1)
    }

    fn scratch(&self) -> Scratch<F::Pack> {
        let zeros = vec![self.packing.field.zero(); self.falling.len() * self.spacing().1];
        Scratch { given: zeros.clone(), sheared: zeros }
    }

    fn descend(&self, shape: Shape, powers: &mut [&mut [F::Pack]], scratch: &mut Scratch<F::Pack>) {
        let (skipped, powers) = without_empty_ends(powers);
        if powers.len() < 2 {
            return;
        }
        let (shape, count) = (Shape { sum: shape.sum - skipped, ..shape }, powers.len());
        if shape.rows == 2 {
            return self.first_two_rows(shape, powers, scratch);
        }
        let is_large = powers.iter().map(|power| power.len()).sum::<usize>() >= PARALLEL_PACKS;

        let mut chains = self.arrange(shape, powers, |e, p| (e + p) * count + count - 1 - p);
        let along = |(diagonal, chain): (usize, &mut [&mut [F::Pack]])| {
            let (skipped, chain) = without_empty_ends(chain);
            self.weights.apply(chain, (diagonal + skipped + 1).saturating_sub(count));
        };
        match is_large {
            true => parallel::for_each(chains.chunks_mut(count).enumerate(), along),
            false => chains.chunks_mut(count).enumerate().for_each(along),
        }

        let mut columns = self.arrange(shape, powers, |e, p| e * count + p);
        let columns = columns.chunks_mut(count).zip(shape.last_rows());
        let within = |scratch: &mut _, (column, last): (&mut [&mut [F::Pack]], usize)| {
            self.descend(shape.above(last), column, scratch);
        };
        match is_large {
            true => parallel::for_each(columns, |column| within(&mut self.scratch(), column)),
            false => columns.for_each(|column| within(scratch, column)),
        }
    }

    /// The blocks of all powers, each at the `place` of its exponent and its power.
    fn arrange<'p>(
        &self,
        shape: Shape,
        powers: &'p mut [&mut [F::Pack]],
        place: impl Fn(usize, usize) -> usize,
    ) -> Vec<&'p mut [F::Pack]> {
        let mut blocks = Vec::new();
        blocks
            .resize_with((shape.last_rows().len() + powers.len()) * powers.len(), Default::default);
        for (power, packs) in powers.iter_mut().enumerate() {
            let shape = Shape { sum: shape.sum - power, ..shape };
            for (exponent, block) in self.packing.blocks(shape, packs).enumerate() {
                blocks[place(exponent, power)] = block;
            }
        }
        blocks
    }

    /// In a run of the sum σ, lane f has the second row ⌊σ/2⌋ − f.
    fn first_two_rows(
        &self,
        shape: Shape,
        runs: &mut [&mut [F::Pack]],
        Scratch { given, sheared }: &mut Scratch<F::Pack>,
    ) {
        let (field, (margin, distance)) = (self.packing.field, self.spacing());
        let start = |power: usize| power * distance + margin;
        // The lane of the run c powers lower that has the same second row as lane 0 of this one.
        let aligned = |power: usize, c: usize| {
            start(power - c) * F::LANES + ((shape.sum - power) % 2 + c) / 2
        };
        vectorized!(F, field, {
            for (power, run) in runs.iter().enumerate() {
                for (copy, &pack) in given[start(power)..].iter_mut().zip(&**run) {
                    *copy = pack;
                }
                sheared[start(power) + run.len()] = field.zero();
            }
            for (power, run) in runs.iter().enumerate() {
                let first = self.longest - 1 - ((shape.sum - power) / 2 - shape.least);
                for (index, pack) in sheared[start(power)..][..run.len()].iter_mut().enumerate() {
                    let (lane, mut sum) = (index * F::LANES, field.empty_sum());
                    for (c, weights) in self.falling[..=power].iter().enumerate() {
                        let moved = field.window(given, aligned(power, c) + lane - c);
                        sum = field.mul_add(sum, field.window(weights, first + lane), moved);
                    }
                    *pack = field.reduce(sum);
                }
            }
            for (power, run) in runs.iter_mut().enumerate().skip(1) {
                let rising = &self.rising[(shape.sum - power) % 2][..=power];
                for (index, pack) in run.iter_mut().enumerate() {
                    let mut sum = field.empty_sum();
                    for (c, weights) in rising.iter().enumerate() {
                        let moved = field.window(sheared, aligned(power, c) + index * F::LANES);
                        sum = field.mul_add(sum, weights[index], moved);
                    }
                    *pack = field.reduce(sum);
                }
            }
        });
    }
}

/// How many empty lists come first, and what lies between those and the empty ones at the end.
#[inline]
fn without_empty_ends<'a, 'b, P>(lists: &'a mut [&'b mut [P]]) -> (usize, &'a mut [&'b mut [P]]) {
    let end = lists.iter().rposition(|list| !list.is_empty()).map_or(0, |last| last + 1);
    let start = lists[..end].iter().take_while(|list| list.is_empty()).count();
    (start, &mut lists[start..end])
}

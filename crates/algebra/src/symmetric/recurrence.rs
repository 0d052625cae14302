//! The recurrence sₖ = tₖ + x·tₖ₋₁, which joins one more variable x to a symmetric polynomial.
//!
//! Let F(s₁..sₙ) = Σ xʲ Gⱼ(t₁..t_b), with b = n − 1. Lagrange inversion of sₙ = x·t_b makes the
//! coefficient of sₙⁱ in F that of xⁱ in
//!
//! ```text
//! Σ xʲ Gⱼ · Δ_b / t_b^(i+1),    where Δ₀ = 1 and Δₖ = tₖ − x·Δₖ₋₁,
//! ```
//!
//! once tₖ = sₖ − x·tₖ₋₁ has been substituted for k = b down to 1. That needs only the Gⱼ with j ≤ i,
//! and of those only the terms that t_bⁱ divides. On partitions, each substitution moves some boxes
//! from row k to x. A term is held as its *whole*, and the *carried* part that still has a factor Δₖ.

use rayon::prelude::*;

use super::{Partitions, Shape};
use crate::kernel::{PackedField, Word};
use crate::{PrimeField, vectorized};

/// A block this long is worth sharing among threads.
const PARALLEL_LEN: usize = 1 << 14;

/// The recurrence modulo one prime, on one family of partitions, with one polynomial in each lane.
///
/// A sum of the kernel must hold two products for each power of sₙ, as that of a [`Word`] always does.
pub struct Recurrence<'a, F: PackedField = Word> {
    pub(super) partitions: &'a Partitions,
    pub(super) field: F,
    width: usize,
    /// At `e · width + c`: (−1)ᶜ C(e + c, c) and (−1)ᶜ C(e + c − 1, c − 1).
    binomials: Vec<[F::Constant; 2]>,
}

/// The whole and the carried part.
type Pair<F> = [<F as PackedField>::Pack; 2];

/// For each r, the terms that have r boxes left to move: a polynomial of that much more weight.
#[derive(Clone)]
struct State<F: PackedField> {
    pairs: Vec<Pair<F>>,
    ends: Vec<usize>,
}

/// Memory that successive calls share.
pub struct Scratch<F: PackedField = Word> {
    states: Vec<State<F>>,
    sums: Vec<[F::Sum; 2]>,
}

impl<F: PackedField> State<F> {
    const EMPTY: Self = Self { pairs: Vec::new(), ends: Vec::new() };
}

impl<F: PackedField> Default for Scratch<F> {
    fn default() -> Self {
        Self { states: Vec::new(), sums: Vec::new() }
    }
}

/// The terms of a `shape` whose last row ends up as `last`.
#[derive(Clone, Copy)]
struct LastRow {
    shape: Shape,
    last: usize,
}

impl<'a> Recurrence<'a> {
    /// For partitions of up to `max_sum`.
    pub fn new(field: PrimeField, partitions: &'a Partitions, max_sum: usize) -> Self {
        Self::in_lanes(Word::new(field), partitions, max_sum)
    }

    /// Writes one block of the coefficient of sₙⁱ, whose shape is `slice` with i = `slice.least`.
    ///
    /// The block is the one with row b equal to `last`. `input(j, row)` is the block of Gⱼ with that
    /// row b, or empty if it is all 0. All the numbers are plain residues.
    pub fn join<'i>(
        &self,
        slice: Shape,
        last: usize,
        input: impl Fn(usize, usize) -> &'i [u64],
        output: &mut [u64],
        scratch: &mut Scratch,
    ) {
        self.join_packs(slice, last, input, output, scratch);
        output.iter_mut().for_each(|value| *value = self.field.least(*value));
    }
}

impl<'a, F: PackedField> Recurrence<'a, F> {
    pub(super) fn in_lanes(field: F, partitions: &'a Partitions, max_sum: usize) -> Self {
        let (scalar, width) = (field.scalar(), max_sum / 2 + 1);
        let mut signed = vec![0; width];
        signed[0] = 1;
        let mut binomials = Vec::with_capacity((max_sum + 1) * width);
        for _ in 0..=max_sum {
            binomials.push([1, 0].map(|it| field.constant(it)));
            for c in 1..width {
                signed[c] = scalar.sub(signed[c], signed[c - 1]);
                binomials.push([signed[c], scalar.neg(signed[c - 1])].map(|it| field.constant(it)));
            }
        }
        Self { partitions, field, width, binomials }
    }

    /// As [`Recurrence::join`], on packs.
    pub(super) fn join_packs<'i>(
        &self,
        slice: Shape,
        last: usize,
        input: impl Fn(usize, usize) -> &'i [F::Pack],
        output: &mut [F::Pack],
        scratch: &mut Scratch<F>,
    ) {
        let Scratch { states, sums } = scratch;
        states.resize(states.len().max(slice.rows), State::EMPTY);
        let (state, deeper) = states.split_first_mut().expect("a slice has a row");
        let block = |moves: usize, row: usize| input(slice.least - moves, row);
        self.substitute(
            LastRow { shape: slice, last },
            slice.least,
            block,
            |&value| [value; 2],
            state,
            sums,
        );
        let shape = slice.above(last);
        if output.len() < PARALLEL_LEN || shape.rows <= 2 || state.ends.len() == 1 {
            return self.finish(shape, state, output, deeper, sums);
        }
        let blocks = self.blocks(shape, output).collect::<Vec<_>>().into_par_iter().with_max_len(1);
        let fresh = || (vec![State::EMPTY; shape.rows], Vec::new());
        blocks.for_each_init(fresh, |(states, sums), (last, output)| {
            self.descend(shape, last, state, output, states, sums);
        });
    }

    #[inline]
    fn weights(&self, exponent: usize) -> &[[F::Constant; 2]] {
        &self.binomials[exponent * self.width..][..self.width]
    }

    /// Splits a polynomial by its last row.
    pub(super) fn blocks<'o>(
        &self,
        shape: Shape,
        mut rest: &'o mut [F::Pack],
    ) -> impl Iterator<Item = (usize, &'o mut [F::Pack])> {
        shape.last_rows().filter_map(move |last| {
            let block = rest.split_off_mut(..self.partitions.count(shape.above(last)))?;
            (!block.is_empty()).then_some((last, block))
        })
    }

    /// Substitutes for the last row of `shape`, and keeps the terms where it ends up as `last`.
    /// `block(r, row)` holds the terms that have r boxes to move, and that row.
    #[inline]
    fn substitute<'i, T: 'i>(
        &self,
        LastRow { shape, last }: LastRow,
        max_moves: usize,
        block: impl Fn(usize, usize) -> &'i [T],
        pair: impl Fn(&T) -> Pair<F>,
        target: &mut State<F>,
        sums: &mut Vec<[F::Sum; 2]>,
    ) {
        let (field, above) = (self.field, shape.above(last));
        let weights = self.weights(last - shape.least);
        target.pairs.clear();
        target.ends.clear();
        vectorized!(F, field, {
            for left in 0..=max_moves {
                let len = self.partitions.count(Shape { sum: above.sum + left, ..above });
                if len == 0 {
                    // More weight only breaks the bounds further.
                    break;
                }
                sums.clear();
                sums.resize(len, [field.empty_sum(); 2]);
                for (moved, &weights) in weights[..=max_moves - left].iter().enumerate() {
                    // The last row cannot have been longer than the others.
                    if (last + moved) * above.rows > above.sum + left {
                        break;
                    }
                    let terms = block(left + moved, last + moved);
                    for (sums, term) in sums[len - terms.len()..].iter_mut().zip(terms) {
                        *sums = self.gain(*sums, weights, pair(term));
                    }
                }
                for &sums in &*sums {
                    target.pairs.push(self.reduce(sums));
                }
                target.ends.push(target.pairs.len());
            }
        });
    }

    #[inline(always)]
    fn gain(&self, sums: [F::Sum; 2], weights: [F::Constant; 2], pair: Pair<F>) -> [F::Sum; 2] {
        let field = self.field;
        [
            field.mul_add(sums[0], field.spread(weights[0]), pair[0]),
            field.mul_add(sums[1], field.spread(weights[1]), pair[1]),
        ]
    }

    #[inline(always)]
    fn reduce(&self, sums: [F::Sum; 2]) -> Pair<F> {
        let carried = self.field.reduce(sums[1]);
        [self.field.add(self.field.reduce(sums[0]), carried), carried]
    }

    /// Substitutes for all the rows of `shape`.
    fn finish(
        &self,
        shape: Shape,
        state: &State<F>,
        output: &mut [F::Pack],
        deeper: &mut [State<F>],
        sums: &mut Vec<[F::Sum; 2]>,
    ) {
        match shape.rows {
            // With no boxes left to move, nothing changes.
            _ if state.ends.len() == 1 => {
                output.iter_mut().zip(&state.pairs).for_each(|(to, from)| *to = from[0]);
            }
            1 => vectorized!(F, self.field, {
                let mut sum = self.field.empty_sum();
                for (&pair, &weights) in
                    state.pairs.iter().zip(self.weights(shape.sum - shape.least))
                {
                    sum = self.gain_in_first_row(sum, weights, pair);
                }
                output[0] = self.field.reduce(sum);
            }),
            2 => self.first_two_rows(shape, state, output),
            _ => {
                for (last, output) in self.blocks(shape, output) {
                    self.descend(shape, last, state, output, deeper, sums);
                }
            }
        }
    }

    fn descend(
        &self,
        shape: Shape,
        last: usize,
        state: &State<F>,
        output: &mut [F::Pack],
        states: &mut [State<F>],
        sums: &mut Vec<[F::Sum; 2]>,
    ) {
        let (next, deeper) = states.split_first_mut().expect("there is a state for each row");
        let block = |moves: usize, row: usize| {
            let from =
                |least| self.partitions.count(Shape { sum: shape.sum + moves, least, ..shape });
            &state.pairs[state.ends[moves] - from(row)..state.ends[moves] - from(row + 1)]
        };
        self.substitute(
            LastRow { shape, last },
            state.ends.len() - 1,
            block,
            |&pair| pair,
            next,
            sums,
        );
        self.finish(shape.above(last), next, output, deeper, sums);
    }

    /// The first row takes all the moves that are left, so only the whole counts.
    #[inline(always)]
    fn gain_in_first_row(&self, sum: F::Sum, weights: [F::Constant; 2], pair: Pair<F>) -> F::Sum {
        let field = self.field;
        let sum = field.mul_add(sum, field.spread(weights[0]), pair[0]);
        field.mul_add(sum, field.spread(weights[1]), pair[1])
    }

    /// As [`Self::descend`] would, but blocks of one term are not worth its bookkeeping.
    fn first_two_rows(&self, shape: Shape, state: &State<F>, output: &mut [F::Pack]) {
        let (field, max_moves) = (self.field, state.ends.len() - 1);
        let lasts = shape.sum / 2 + 1 - output.len()..;
        vectorized!(F, field, {
            for (last, output) in lasts.zip(output) {
                let (above, weights) = (shape.above(last), self.weights(last - shape.least));
                let (most, mut sum) =
                    (max_moves.min(self.partitions.bound(1) - above.sum), field.empty_sum());
                for (left, &in_first_row) in
                    self.weights(above.sum - last).iter().take(most + 1).enumerate()
                {
                    let mut sums = [field.empty_sum(); 2];
                    // The second row, `last + moved`, cannot have been longer than the first.
                    let most = (max_moves - left).min(above.sum + left - last);
                    for (moved, &weights) in weights[..=most].iter().enumerate() {
                        let later = (shape.sum + left + moved) / 2 - (last + moved);
                        sums = self.gain(
                            sums,
                            weights,
                            state.pairs[state.ends[left + moved] - 1 - later],
                        );
                    }
                    sum = self.gain_in_first_row(sum, in_first_row, self.reduce(sums));
                }
                *output = field.reduce(sum);
            }
        });
    }
}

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
use crate::PrimeField;
use crate::kernel::{PackedField, Word};

/// A block this long is worth sharing among threads.
const PARALLEL_LEN: usize = 1 << 14;

/// The recurrence modulo one prime, on one family of partitions.
pub struct Recurrence<'a> {
    pub(super) partitions: &'a Partitions,
    pub(super) field: PrimeField,
    word: Word,
    width: usize,
    /// At `e · width + c`: (−1)ᶜ C(e + c, c) and (−1)ᶜ C(e + c − 1, c − 1), as packs of `word`.
    binomials: Vec<[u64; 2]>,
}

/// The whole and the carried part, each in `0..=2p`.
type Pair = [u64; 2];

/// For each r, the terms that have r boxes left to move: a polynomial of that much more weight.
#[derive(Clone, Default)]
struct State {
    pairs: Vec<Pair>,
    ends: Vec<usize>,
}

/// Memory that successive calls share.
#[derive(Default)]
pub struct Scratch {
    states: Vec<State>,
    sums: Vec<[u128; 2]>,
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
        let (word, width) = (Word::new(field), max_sum / 2 + 1);
        let mut signed = vec![0; width];
        signed[0] = 1;
        let mut binomials = Vec::with_capacity((max_sum + 1) * width);
        for _ in 0..=max_sum {
            binomials.push([word.splat(1), word.zero()]);
            for c in 1..width {
                signed[c] = field.sub(signed[c], signed[c - 1]);
                binomials.push([word.splat(signed[c]), word.splat(field.neg(signed[c - 1]))]);
            }
        }
        Self { partitions, field, word, width, binomials }
    }

    /// Writes one block of the coefficient of sₙⁱ, whose shape is `slice` with i = `slice.least`.
    ///
    /// The block is the one with row b equal to `last`. `input(j, row)` is the block of Gⱼ with that
    /// row b, or empty if it is all 0.
    pub fn join<'i>(
        &self,
        slice: Shape,
        last: usize,
        input: impl Fn(usize, usize) -> &'i [u64],
        output: &mut [u64],
        scratch: &mut Scratch,
    ) {
        let Scratch { states, sums } = scratch;
        states.resize(states.len().max(slice.rows), State::default());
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
        let fresh = || (vec![State::default(); shape.rows], Vec::new());
        blocks.for_each_init(fresh, |(states, sums), (last, output)| {
            self.descend(shape, last, state, output, states, sums);
        });
    }

    #[inline]
    fn weights(&self, exponent: usize) -> &[[u64; 2]] {
        &self.binomials[exponent * self.width..][..self.width]
    }

    /// Splits a polynomial by its last row.
    pub(super) fn blocks<'o>(
        &self,
        shape: Shape,
        mut rest: &'o mut [u64],
    ) -> impl Iterator<Item = (usize, &'o mut [u64])> {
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
        pair: impl Fn(&T) -> Pair,
        target: &mut State,
        sums: &mut Vec<[u128; 2]>,
    ) {
        let (word, above, weights) =
            (self.word, shape.above(last), self.weights(last - shape.least));
        target.pairs.clear();
        target.ends.clear();
        for left in 0..=max_moves {
            let len = self.partitions.count(Shape { sum: above.sum + left, ..above });
            if len == 0 {
                // More weight only breaks the bounds further.
                break;
            }
            sums.clear();
            sums.resize(len, [0; 2]);
            for (moved, weight) in weights[..=max_moves - left].iter().enumerate() {
                let terms = block(left + moved, last + moved);
                for (sum, term) in sums[len - terms.len()..].iter_mut().zip(terms) {
                    let [whole, carried] = pair(term);
                    sum[0] = word.mul_add(sum[0], weight[0], whole);
                    sum[1] = word.mul_add(sum[1], weight[1], carried);
                }
            }
            let reduced = |sum: &[u128; 2]| [word.reduce(sum[0] + sum[1]), word.reduce(sum[1])];
            target.pairs.extend(sums.iter().map(reduced));
            target.ends.push(target.pairs.len());
        }
    }

    /// Substitutes for all the rows of `shape`.
    fn finish(
        &self,
        shape: Shape,
        state: &State,
        output: &mut [u64],
        deeper: &mut [State],
        sums: &mut Vec<[u128; 2]>,
    ) {
        match shape.rows {
            // With no boxes left to move, nothing changes.
            _ if state.ends.len() == 1 => {
                output
                    .iter_mut()
                    .zip(&state.pairs)
                    .for_each(|(to, from)| *to = self.word.least(from[0]));
            }
            1 => output[0] = self.first_row(shape, state.pairs.iter().copied()),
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
        state: &State,
        output: &mut [u64],
        states: &mut [State],
        sums: &mut Vec<[u128; 2]>,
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

    /// The first row takes all the moves that are left. `pairs` has one term for each number of them.
    #[inline]
    fn first_row(&self, shape: Shape, pairs: impl Iterator<Item = Pair>) -> u64 {
        let word = self.word;
        let terms = pairs.zip(self.weights(shape.sum - shape.least));
        let sum = terms.fold(0, |sum, ([whole, carried], weight)| {
            word.mul_add(word.mul_add(sum, weight[0], whole), weight[1], carried)
        });
        word.least(word.reduce(sum))
    }

    /// As [`Self::descend`] would, but blocks of one term are not worth its bookkeeping.
    fn first_two_rows(&self, shape: Shape, state: &State, output: &mut [u64]) {
        let (word, max_moves) = (self.word, state.ends.len() - 1);
        let lasts = shape.sum / 2 + 1 - output.len()..;
        for (last, output) in lasts.zip(output) {
            let (above, weights) = (shape.above(last), self.weights(last - shape.least));
            let pair = |left: usize| {
                let mut sums = [0; 2];
                // The second row, `last + moved`, cannot have been longer than the first.
                let most = (max_moves - left).min(above.sum + left - last);
                for (moved, weight) in weights[..=most].iter().enumerate() {
                    let later = (shape.sum + left + moved) / 2 - (last + moved);
                    let [whole, carried] = state.pairs[state.ends[left + moved] - 1 - later];
                    sums[0] = word.mul_add(sums[0], weight[0], whole);
                    sums[1] = word.mul_add(sums[1], weight[1], carried);
                }
                [word.reduce(sums[0] + sums[1]), word.reduce(sums[1])]
            };
            let most = max_moves.min(self.partitions.bound(1) - above.sum);
            *output = self.first_row(above, (0..=most).map(pair));
        }
    }
}

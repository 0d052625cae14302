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
use smallvec::SmallVec;

use super::substitution::{self, Pair, Substitution};
use super::{Partitions, Shape};
use crate::PrimeField;
use crate::kernel::Kernel;

/// A block this long is worth sharing among threads.
const PARALLEL_LEN: usize = 1 << 14;

/// One for each number of moves.
type Pairs<'a> = SmallVec<[Pair<'a>; 32]>;

/// The recurrence modulo one prime, on one family of partitions.
pub struct Recurrence<'a> {
    pub(super) partitions: &'a Partitions,
    pub(super) field: PrimeField,
    substitution: Box<dyn Substitution>,
}

/// For each r, the terms that have r boxes left to move: a polynomial of that much more weight.
#[derive(Clone, Default)]
struct State {
    /// The wholes and the carried parts. What lies past the last end is stale.
    parts: [Vec<u64>; 2],
    ends: Vec<usize>,
}

/// Memory that successive calls share.
#[derive(Default)]
pub struct Scratch(Vec<State>);

impl State {
    #[inline]
    fn pair(&self, start: usize, end: usize) -> Pair<'_> {
        [&self.parts[0][start..end], &self.parts[1][start..end]]
    }
}

impl<'a> Recurrence<'a> {
    /// For partitions of up to `max_sum`.
    pub fn new(
        kernel: Kernel,
        field: PrimeField,
        partitions: &'a Partitions,
        max_sum: usize,
    ) -> Self {
        Self { partitions, field, substitution: substitution::new(kernel, field, max_sum) }
    }

    /// Writes one block of the coefficient of sₙⁱ, whose shape is `slice` with i = `slice.least`.
    ///
    /// The block is the one with row b equal to `last`. `input(j, row)` is the block of Gⱼ with that
    /// row b, or empty if it is all 0.
    pub fn join<'i>(
        &self,
        (slice, last): (Shape, usize),
        input: impl Fn(usize, usize) -> &'i [u64],
        output: &mut [u64],
        Scratch(states): &mut Scratch,
    ) {
        states.resize(states.len().max(slice.rows), State::default());
        let (state, deeper) = states.split_first_mut().expect("a slice has a row");
        let block = |moves: usize, row: usize| [input(slice.least - moves, row); 2];
        self.substitute((slice, last), slice.least, block, state);
        let shape = slice.above(last);
        if output.len() < PARALLEL_LEN || shape.rows <= 2 || state.ends.len() == 1 {
            return self.finish(shape, state, output, deeper);
        }
        let blocks = self.blocks(shape, output).collect::<Vec<_>>().into_par_iter().with_max_len(1);
        let fresh = || vec![State::default(); shape.rows];
        blocks.for_each_init(fresh, |states, (last, output)| {
            self.descend((shape, last), state, output, states);
        });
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
    fn substitute<'i>(
        &self,
        (shape, last): (Shape, usize),
        max_moves: usize,
        block: impl Fn(usize, usize) -> Pair<'i>,
        State { parts, ends }: &mut State,
    ) {
        let (above, mut total) = (shape.above(last), 0);
        ends.clear();
        // Once the bounds leave nothing, more weight only breaks them further.
        ends.extend((0..=max_moves).map_while(|left| {
            let len = self.partitions.count(Shape { sum: above.sum + left, ..above });
            total += len;
            (len > 0).then_some(total)
        }));
        if parts[0].len() < total {
            *parts = Default::default();
            *parts = [vec![0; total], vec![0; total]];
        }
        let (mut sources, mut start) = (Pairs::new(), 0);
        for (left, &end) in ends.iter().enumerate() {
            sources.clear();
            sources
                .extend((0..max_moves + 1 - left).map(|moved| block(left + moved, last + moved)));
            let target = parts.each_mut().map(|part| &mut part[start..end]);
            self.substitution.combine(last - shape.least, &sources, target);
            start = end;
        }
    }

    /// Substitutes for all the rows of `shape`.
    fn finish(&self, shape: Shape, state: &State, output: &mut [u64], deeper: &mut [State]) {
        if let [end] = state.ends[..] {
            // With no boxes left to move, nothing changes.
            output.copy_from_slice(&state.parts[0][..end]);
        } else if shape.rows == 2 {
            let starts = [0].iter().chain(&state.ends);
            let by_moves = starts.zip(&state.ends).map(|(&start, &end)| state.pair(start, end));
            self.substitution.finish(shape, &Pairs::from_iter(by_moves), output);
        } else {
            for (last, output) in self.blocks(shape, output) {
                self.descend((shape, last), state, output, deeper);
            }
        }
    }

    fn descend(
        &self,
        (shape, last): (Shape, usize),
        state: &State,
        output: &mut [u64],
        states: &mut [State],
    ) {
        let (next, deeper) = states.split_first_mut().expect("there is a state for each row");
        let block = |moves: usize, row: usize| {
            let from =
                |least| self.partitions.count(Shape { sum: shape.sum + moves, least, ..shape });
            state.pair(state.ends[moves] - from(row), state.ends[moves] - from(row + 1))
        };
        self.substitute((shape, last), state.ends.len() - 1, block, next);
        self.finish(shape.above(last), next, output, deeper);
    }
}

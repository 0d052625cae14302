//! The recurrence's arithmetic, with neighbouring terms in the vector lanes.
//!
//! Moving c boxes out of a row that keeps the exponent e has the weight w(e, c) = (−1)ᶜ C(e + c, c)
//! on the whole, and −w(e, c − 1) on the carried part.

use super::Shape;
use crate::PrimeField;
use crate::interpolation::Weights;
use crate::kernel::{Dot, Kernel, PackedField, Routine};

/// The whole and the carried part of some terms.
pub type Pair<'a> = [&'a [u64]; 2];

/// One kernel's loops. The walk through the partitions is then compiled only once.
pub trait Substitution: Sync {
    /// Weighs `sources[c]` for c moves, and adds them up. All end where the target does.
    fn combine(&self, exponent: usize, sources: &[Pair<'_>], target: [&mut [u64]; 2]);

    /// Both substitutions of a shape with two rows. `by_moves[r]` has r boxes left to move.
    ///
    /// Here each term has its own exponents, and the first row takes all the moves that are left.
    fn finish(&self, shape: Shape, by_moves: &[Pair<'_>], output: &mut [u64]);
}

/// For partitions of up to `max_sum`.
pub fn new(kernel: Kernel, field: PrimeField, max_sum: usize) -> Box<dyn Substitution> {
    kernel.run(field, Tabulate { max_sum })
}

struct Tabulate {
    max_sum: usize,
}

/// w(e, c), in each order in which it is read.
struct Tables<F: PackedField> {
    field: F,
    by_exponent: Vec<Weights<F>>,
    /// By c, then by e; scaled.
    rising: Vec<Vec<u64>>,
    /// By the parity of e, then by c, then by e from the largest down; scaled.
    falling: [Vec<Vec<u64>>; 2],
}

impl Routine for Tabulate {
    type Output = Box<dyn Substitution>;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        let (scalar, width) = (field.scalar(), self.max_sum / 2 + 1);
        let (mut row, mut rising) = (vec![0; width], vec![vec![0; self.max_sum + 1]; width]);
        row[0] = 1;
        let of_exponent = |exponent: usize| {
            (1..width).for_each(|c| row[c] = scalar.sub(row[c], row[c - 1]));
            rising.iter_mut().zip(&row).for_each(|(column, &weight)| column[exponent] = weight);
            Weights::new(field, &row)
        };
        let by_exponent = (0..=self.max_sum).map(of_exponent).collect();
        for weights in rising.iter_mut().flat_map(|column| column.chunks_mut(F::LANES)) {
            field.store_scaled(field.load(weights), weights);
        }
        let falling = [0, 1].map(|parity| {
            let every_other =
                |column: &Vec<u64>| column[parity..].iter().step_by(2).rev().copied().collect();
            rising.iter().map(every_other).collect()
        });
        Box::new(Tables { field, by_exponent, rising, falling })
    }
}

impl<F: PackedField> Substitution for Tables<F> {
    fn combine(&self, exponent: usize, mut sources: &[Pair<'_>], target: [&mut [u64]; 2]) {
        let (field, weights, [whole, carried]) = (self.field, &self.by_exponent[exponent], target);
        field.vectorized(
            #[inline(always)]
            || {
                let mut from_end = 0;
                for (whole, carried) in
                    whole.rchunks_mut(F::LANES).zip(carried.rchunks_mut(F::LANES))
                {
                    while let [longer @ .., [last, _]] = sources
                        && last.len() <= from_end
                    {
                        sources = longer;
                    }
                    from_end += whole.len();
                    let sums = self.weigh(
                        sources,
                        #[inline(always)]
                        |c| (weights.get(field, c), from_end as isize),
                    );
                    field.store_scaled(sums[0], whole);
                    field.store_scaled(sums[1], carried);
                }
            },
        );
    }

    fn finish(&self, shape: Shape, by_moves: &[Pair<'_>], output: &mut [u64]) {
        let (field, falling) = (self.field, &self.falling[shape.sum % 2]);
        let seconds = (shape.sum / 2 + 1 - output.len()..).step_by(F::LANES);
        field.vectorized(
            #[inline(always)]
            || {
                for (second, output) in seconds.zip(output.chunks_mut(F::LANES)) {
                    let (mut sum, mut before) = (Dot::new(field), field.zero());
                    for (left, column) in falling[..by_moves.len()].iter().enumerate() {
                        let [whole, carried] = self.weigh(
                            &by_moves[left..],
                            #[inline(always)]
                            |c| {
                                let exponent = (second - shape.least) as isize;
                                let end = (shape.sum + left + c) / 2 + 1;
                                let from_end = end as isize - (second + c) as isize;
                                (field.load_scaled(&self.rising[c], exponent), from_end)
                            },
                        );
                        let place = column.len() - 1 - (shape.sum / 2 - second);
                        let weight = field.load_scaled(column, place as isize);
                        sum.add(weight, whole);
                        sum.add(field.neg(before), carried);
                        before = weight;
                    }
                    field.store_scaled(sum.finish(), output);
                }
            },
        );
    }
}

impl<F: PackedField> Tables<F> {
    /// The new whole and carried part. `of_moves(c)` is the weight, and how far from its end the
    /// source's lanes start.
    #[inline(always)]
    fn weigh(
        &self,
        sources: &[Pair<'_>],
        of_moves: impl Fn(usize) -> (F::Pack, isize),
    ) -> [F::Pack; 2] {
        let field = self.field;
        let (mut whole, mut carried, mut before) = (Dot::new(field), Dot::new(field), field.zero());
        for (c, source) in sources.iter().enumerate() {
            let ((weight, from_end), len) = (of_moves(c), source[0].len());
            whole.add(weight, field.load_scaled(source[0], len as isize - from_end));
            carried.add(before, field.load_scaled(&source[1][..len], len as isize - from_end));
            before = weight;
        }
        let carried = field.neg(carried.finish());
        [field.add(whole.finish(), carried), carried]
    }
}

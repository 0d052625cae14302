//! Changing basis in place, one variable at a time.
//!
//! Between the two bases lie mixed ones: elementary in the first m variables, and by orbits in the
//! rest. The recurrence takes m − 1 to m. A term's new value is its old one plus a combination of
//! earlier terms, so the step can be undone by going through the terms in the other direction.
//!
//! At each step, the first m rows of a term are its *head* and the others its *tail*. The terms with one
//! tail depend only on terms with lighter tails. Tails of one weight have heads of one shape, and so go
//! through the recurrence side by side, one in each lane.

use std::ops::Range;

use super::recurrence::Scratch;
use super::{Recurrence, Shape};
use crate::kernel::{Kernel, MAX_LANES, MAX_TERMS, PackedField, Routine};
use crate::{Exponents, vectorized};

/// Fewer tails than this are quicker one by one.
const FEWEST_LANES: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    ToElementary,
    ToOrbits,
}

impl Recurrence<'_> {
    /// Turns the coefficients of the orbits of `shape` into those of the elementary products.
    pub fn to_elementary(&self, kernel: Kernel, shape: Shape, values: &mut [u64]) {
        let direction = Direction::ToElementary;
        kernel.run(self.field.scalar(), Change { single: self, whole: shape, direction, values });
    }

    /// Undoes [`Self::to_elementary`].
    pub fn to_orbits(&self, kernel: Kernel, shape: Shape, values: &mut [u64]) {
        let direction = Direction::ToOrbits;
        kernel.run(self.field.scalar(), Change { single: self, whole: shape, direction, values });
    }
}

struct Change<'a> {
    single: &'a Recurrence<'a>,
    whole: Shape,
    direction: Direction,
    values: &'a mut [u64],
}

struct Tail {
    rows: Exponents,
    head: Shape,
    /// The position of its first term.
    start: usize,
}

/// What it takes to convert some tails side by side.
struct Lanes<'a, F: PackedField> {
    recurrence: &'a Recurrence<'a, F>,
    scratch: Scratch<F>,
    /// The heads' terms by their last row, and then by lane.
    residues: Vec<u64>,
    packs: Vec<F::Pack>,
    /// Where the terms with each last row end.
    ends: Vec<usize>,
    change: Vec<F::Pack>,
}

impl Routine for Change<'_> {
    type Output = ();

    fn run<F: PackedField>(mut self, field: F) {
        let (partitions, whole) = (self.single.partitions, self.whole);
        assert!(
            whole.least == 0 && self.values.len() == partitions.count(whole),
            "not a polynomial"
        );
        let recurrence = Recurrence::in_lanes(field, partitions, whole.sum);
        for rows in self.direction.in_order(2..whole.rows + 1, Direction::ToElementary) {
            let (mut single, mut wide) = (Lanes::new(self.single), Lanes::new(&recurrence));
            let mut by_head = Vec::from_iter((0..=whole.sum).map(|_| Vec::new()));
            partitions.walk(whole, rows, |&rows, head, start| {
                by_head[head.sum].push(Tail { rows, head, start })
            });
            for sum in self.direction.in_order(0..whole.sum + 1, Direction::ToElementary) {
                // Neighbours then have about as many terms.
                by_head[sum].sort_by_key(|tail| tail.head.least);
                for tails in by_head[sum].chunks(F::LANES) {
                    if tails.len() >= FEWEST_LANES && 2 * (sum / rows + 1) <= MAX_TERMS {
                        wide.convert(tails, &mut self);
                    } else {
                        tails.chunks(1).for_each(|tail| single.convert(tail, &mut self));
                    }
                }
            }
        }
    }
}

impl Direction {
    /// The numbers from the least up if this is the `rising` direction, or else from the greatest down.
    fn in_order(self, numbers: Range<usize>, rising: Self) -> impl Iterator<Item = usize> {
        let mirror = numbers.start + numbers.end;
        numbers.map(move |number| if self == rising { number } else { mirror - 1 - number })
    }
}

impl<'a, F: PackedField> Lanes<'a, F> {
    fn new(recurrence: &'a Recurrence<'a, F>) -> Self {
        let (residues, packs, ends, change) = Default::default();
        Self { recurrence, scratch: Scratch::default(), residues, packs, ends, change }
    }

    /// The first of the `tails` has the most terms.
    fn convert(&mut self, tails: &[Tail], change: &mut Change<'_>) {
        self.gather(tails, change);
        let Self { recurrence, scratch, packs, ends, change: sums, .. } = self;
        let (partitions, field, head) = (recurrence.partitions, recurrence.field, tails[0].head);
        for power in change.direction.in_order(head.least.max(1)..ends.len(), Direction::ToOrbits) {
            let slice = head.above(power);
            let input = |j: usize, row: usize| {
                let from = |least| partitions.count(Shape { least, ..head.above(j) });
                if j < power { &packs[ends[j] - from(row)..ends[j] - from(row + 1)] } else { &[] }
            };
            sums.resize(partitions.count(slice), field.zero());
            for (last, block) in recurrence.blocks(slice, sums) {
                recurrence.join_packs(slice, last, input, block, scratch);
            }
            // A tail whose first row is longer than the power has only borrowed these terms.
            let mut signs = [0; MAX_LANES];
            let sign =
                if change.direction == Direction::ToOrbits { field.scalar().neg(1) } else { 1 };
            signs[..tails.partition_point(|tail| tail.head.least <= power)].fill(sign);
            vectorized!(F, field, {
                let signs = field.load(&signs);
                for (pack, &sum) in packs[ends[power] - sums.len()..].iter_mut().zip(&*sums) {
                    *pack = field.add(*pack, field.mul(sum, signs));
                }
            });
        }
        self.scatter(tails, change.values);
    }

    /// Takes the coefficient of each xʲ, as far as the tail's own terms depend on it.
    fn gather(&mut self, tails: &[Tail], Change { whole, values, .. }: &Change<'_>) {
        let (partitions, field, head) =
            (self.recurrence.partitions, self.recurrence.field, tails[0].head);
        let count = |head: Shape, j: usize| {
            partitions.count(Shape { least: head.least.max(j), ..head.above(j) })
        };
        let mut len = 0;
        self.ends.clear();
        self.ends.extend((0..head.last_rows().end).map(|j| {
            len += count(head, j);
            len
        }));
        self.residues.clear();
        self.residues.resize(len * F::LANES, 0);
        for (lane, &Tail { rows, head, mut start }) in tails.iter().enumerate() {
            for (j, &end) in self.ends.iter().enumerate() {
                let len = count(head, j);
                let source = if j >= head.least {
                    start += len;
                    Some(start)
                } else {
                    // By symmetry, j may take its sorted place in the tail.
                    let sorted = with_row(rows, head.rows - 1..whole.rows, j as u16);
                    partitions.locate(*whole, head.rows - 1, &sorted).map(|run| run.end)
                };
                let terms = source.map_or(&[][..], |end| &values[end - len..end]);
                for (lanes, &term) in
                    self.residues[(end - len) * F::LANES..].chunks_exact_mut(F::LANES).zip(terms)
                {
                    lanes[lane] = term;
                }
            }
        }
        self.packs.resize(len, field.zero());
        field.load_all(&self.residues, &mut self.packs);
    }

    /// Gives each tail its own terms back. They are the last.
    fn scatter(&mut self, tails: &[Tail], values: &mut [u64]) {
        let Recurrence { partitions, field, .. } = *self.recurrence;
        let borrowed = self.packs.len() - partitions.count(tails[0].head);
        field.store_all(&self.packs[borrowed..], &mut self.residues[borrowed * F::LANES..]);
        for (lane, &Tail { head, start, .. }) in tails.iter().enumerate() {
            let own = values[start..][..partitions.count(head)].iter_mut().rev();
            own.zip(self.residues.rchunks_exact(F::LANES))
                .for_each(|(value, lanes)| *value = lanes[lane]);
        }
    }
}

/// Fills the first of `places` with `row`, and keeps them in descending order.
fn with_row(mut rows: Exponents, places: Range<usize>, row: u16) -> Exponents {
    let mut place = places.start;
    while place + 1 < places.end && rows[place + 1] > row {
        rows[place] = rows[place + 1];
        place += 1;
    }
    rows[place] = row;
    rows
}

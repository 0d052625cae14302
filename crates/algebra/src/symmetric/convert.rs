//! Changing basis in place, one variable at a time.
//!
//! Between the two bases lie mixed ones: elementary in the first m variables, and by orbits in the
//! rest. The recurrence takes m − 1 to m. A term's new value is its old one plus a combination of
//! earlier terms, so the step can be undone by going through the terms in the other direction.

use super::recurrence::Scratch;
use super::{Recurrence, Shape};
use crate::Exponents;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    ToElementary,
    ToOrbits,
}

impl Recurrence<'_> {
    /// Turns the coefficients of the orbits of `shape` into those of the elementary products.
    pub fn to_elementary(&self, shape: Shape, values: &mut [u64]) {
        (2..=shape.rows).for_each(|rows| self.step(shape, rows, Direction::ToElementary, values));
    }

    /// Undoes [`Self::to_elementary`].
    pub fn to_orbits(&self, shape: Shape, values: &mut [u64]) {
        (2..=shape.rows).rev().for_each(|rows| self.step(shape, rows, Direction::ToOrbits, values));
    }

    /// Between the bases that are elementary in `rows` − 1 variables and in `rows`.
    fn step(&self, whole: Shape, rows: usize, direction: Direction, values: &mut [u64]) {
        let (partitions, field) = (self.partitions, self.field);
        assert!(whole.least == 0 && values.len() == partitions.count(whole), "not a polynomial");
        let mut tails = Vec::new();
        partitions.walk(whole, rows, |tail, head, _| tails.push((*tail, head)));
        if direction == Direction::ToElementary {
            tails.reverse();
        }
        let (mut scratch, mut ends, mut change) = (Scratch::default(), Vec::new(), Vec::new());
        for (tail, head) in tails {
            // Where the coefficient of xʲ ends. By symmetry, j may take its sorted place in the tail.
            ends.clear();
            ends.extend((0..head.last_rows().end).map(|j| {
                let sorted = with_row(tail, rows - 1..whole.rows, j as u16);
                partitions.locate(whole, rows - 1, &sorted).map(|run| run.end)
            }));
            let mut powers = head.last_rows();
            while let Some(power) = match direction {
                Direction::ToElementary => powers.next_back(),
                Direction::ToOrbits => powers.next(),
            } {
                let slice = head.above(power);
                let Some(end) = ends[power].filter(|_| power > 0) else { continue };
                let input = |j: usize, row: usize| {
                    let from = |least| partitions.count(Shape { least, ..head.above(j) });
                    match ends[j] {
                        Some(end) if j < power => &values[end - from(row)..end - from(row + 1)],
                        _ => &[],
                    }
                };
                change.resize(partitions.count(slice), 0);
                for (last, block) in self.blocks(slice, &mut change) {
                    self.join(slice, last, input, block, &mut scratch);
                }
                for (value, &change) in values[end - change.len()..end].iter_mut().zip(&change) {
                    *value = match direction {
                        Direction::ToElementary => field.add(*value, change),
                        Direction::ToOrbits => field.sub(*value, change),
                    };
                }
            }
        }
    }
}

/// Fills the first of `places` with `row`, and keeps them in descending order.
fn with_row(mut rows: Exponents, places: std::ops::Range<usize>, row: u16) -> Exponents {
    let mut place = places.start;
    while place + 1 < places.end && rows[place + 1] > row {
        rows[place] = rows[place + 1];
        place += 1;
    }
    rows[place] = row;
    rows
}

//! Partitions with bounded leading sums: counted, located and walked without being listed.

use std::ops::Range;

use crate::Exponents;

/// The partitions λ₁ ≥ λ₂ ≥ … whose first k rows add up to at most a bound, for every k.
///
/// They are ordered by the last row, then by the one before, all ascending. So those of a
/// [`Shape`] come in one *block* for each value of the last row, and raising `least` leaves a suffix.
#[derive(Clone, Debug)]
pub struct Partitions {
    /// By the number of rows, from 1.
    tables: Vec<Table>,
}

#[derive(Clone, Debug)]
struct Table {
    bound: usize,
    width: usize,
    /// At `sum · width + least`.
    counts: Vec<u64>,
}

/// The partitions with this many rows and this sum, and no row below `least`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Shape {
    pub rows: usize,
    pub sum: usize,
    pub least: usize,
}

impl Shape {
    /// With no limit on the last row.
    pub fn new(rows: usize, sum: usize) -> Self {
        Self { rows, sum, least: 0 }
    }

    /// What the last row can be.
    #[inline]
    pub fn last_rows(self) -> Range<usize> {
        match self.rows {
            0 => 0..0,
            1 => self.sum.max(self.least)..self.sum + 1,
            rows => self.least..self.sum / rows + 1,
        }
    }

    /// The other rows, given one of [`Self::last_rows`].
    #[inline]
    pub fn above(self, last: usize) -> Self {
        Self { rows: self.rows - 1, sum: self.sum - last, least: last }
    }
}

impl Partitions {
    /// `bounds[k]` limits the sum of rows 0 to k.
    pub fn new(bounds: &[usize]) -> Self {
        let mut partitions = Self { tables: Vec::new() };
        bounds.iter().for_each(|&bound| partitions.add_row(bound, |_| true));
        partitions
    }

    fn add_row(&mut self, bound: usize, admits: impl Fn(Shape) -> bool) {
        let rows = self.tables.len() + 1;
        let width = bound / rows + 1;
        let mut counts = vec![0; (bound + 1) * width];
        for (sum, by_least) in counts.chunks_mut(width).enumerate() {
            let mut count = 0;
            for least in (0..=sum / rows).rev() {
                let block = Shape::new(rows, sum).above(least);
                count += if admits(block) { self.count(block) as u64 } else { 0 };
                by_least[least] = count;
            }
        }
        self.tables.push(Table { bound, width, counts });
    }

    /// The same partitions, counted in packs of `lanes` that differ only in their first two rows. Blocks
    /// of two rows or more are left out unless `admits` takes them.
    pub fn in_packs(&self, lanes: usize, admits: impl Fn(Shape) -> bool) -> Self {
        let mut packed = Self { tables: self.tables[..2].to_vec() };
        packed.tables[1].counts.iter_mut().for_each(|count| *count = count.div_ceil(lanes as u64));
        self.tables[2..].iter().for_each(|table| packed.add_row(table.bound, &admits));
        packed
    }

    /// All those with up to this many rows and up to this sum.
    pub fn unbounded(rows: usize, sum: usize) -> Self {
        Self::new(&vec![sum; rows])
    }

    /// The most that the first `rows` rows may add up to.
    pub fn bound(&self, rows: usize) -> usize {
        self.tables[rows - 1].bound
    }

    /// How many have this shape.
    #[inline]
    pub fn count(&self, Shape { rows, sum, least }: Shape) -> usize {
        let Some(above) = rows.checked_sub(1) else { return usize::from(sum == 0) };
        let Table { bound, width, counts } = &self.tables[above];
        if sum <= *bound && least < *width { counts[sum * width + least] as usize } else { 0 }
    }

    /// Where those of `shape` are that agree with `partition` from row `free` on, if there are any.
    #[inline]
    pub fn locate(
        &self,
        mut shape: Shape,
        free: usize,
        partition: &Exponents,
    ) -> Option<Range<usize>> {
        let mut end = self.count(shape);
        for row in (free..shape.rows).rev() {
            let last = usize::from(partition[row]);
            if last < shape.least || self.count(Shape { least: last, ..shape }) == 0 {
                return None;
            }
            end -= self.count(Shape { least: last + 1, ..shape });
            shape = shape.above(last);
        }
        let len = self.count(shape);
        (len > 0).then(|| end - len..end)
    }

    /// Visits, in order, each run of `shape` that differs only in its first `free` rows. `visit`
    /// gets the other rows, the shape of the free ones and the run's position.
    pub fn walk(&self, shape: Shape, free: usize, visit: impl FnMut(&Exponents, Shape, usize)) {
        self.walk_within(shape, free, 0..usize::MAX, visit);
    }

    /// The same, for only the runs that overlap `positions`.
    pub fn walk_within(
        &self,
        shape: Shape,
        free: usize,
        positions: Range<usize>,
        visit: impl FnMut(&Exponents, Shape, usize),
    ) {
        Walk { partitions: self, free, positions, rows: Exponents::default(), visit }
            .enter(shape, 0);
    }
}

struct Walk<'a, V> {
    partitions: &'a Partitions,
    free: usize,
    positions: Range<usize>,
    rows: Exponents,
    visit: V,
}

impl<V: FnMut(&Exponents, Shape, usize)> Walk<'_, V> {
    /// Returns the position after the shape's last.
    fn enter(&mut self, shape: Shape, start: usize) -> usize {
        let end = start + self.partitions.count(shape);
        if start.max(self.positions.start) >= end.min(self.positions.end) {
            return end;
        }
        if shape.rows == self.free {
            (self.visit)(&self.rows, shape, start);
            return end;
        }
        shape.last_rows().fold(start, |start, last| {
            self.rows[shape.rows - 1] = last as u16;
            self.enter(shape.above(last), start)
        })
    }
}

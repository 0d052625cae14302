//! The last stage's share of the work: runs of one coefficient's terms, and what each needs.
//!
//! A *cell* is the monomials of one weight that agree on the last two rows. The recurrence makes a
//! cell from those of no later slice whose row b is at most so much longer. So a *window* of cells
//! reads somewhat more than it writes, and a coefficient is cut only if memory requires it.

use std::ops::Range;
use std::sync::OnceLock;

use super::half::{Class, Point};
use super::layout::Layout;
use crate::Degrees;
use crate::basis::{Basis, Slice};

/// Several whole slices, or some rows of one.
pub struct Window {
    pub degree: usize,
    pub slices: Range<usize>,
    pub rows: Range<usize>,
    /// For each slice from the first, the rows that it reads.
    pub reads: Vec<Range<usize>>,
    /// Of its terms, among the coefficient's.
    pub positions: Range<usize>,
    pub inputs: usize,
    pub memory: u64,
    /// How many products the recurrence takes for each row of a partition.
    pub products: f64,
}

pub struct Windows {
    /// By degree, and then in the order of the terms.
    pub all: Vec<Window>,
    /// The high points by weight, or all together if t₁ makes up any weight.
    members: OnceLock<Vec<Vec<Member>>>,
}

#[derive(Clone, Copy)]
struct Member {
    point: u32,
    class: Class,
    slice: u8,
    row: u8,
}

/// The runs of a batch's lanes that have one class.
pub fn classes(lanes: &[Point]) -> impl Iterator<Item = (Range<usize>, Class)> {
    let runs = lanes.chunk_by(|a, b| a.class == b.class).filter(|run| !run[0].is_padding());
    runs.scan(0, |end, run| {
        *end += run.len();
        Some((*end - run.len()..*end, run[0].class))
    })
}

impl Windows {
    /// With none over `memory`, if that can be done.
    pub fn new(basis: &Basis, degrees: Degrees, memory: u64) -> Self {
        let cutter = |degree| Cutter {
            basis,
            degree,
            slices: basis.slices(basis.polygon.weight_at(degree)).collect(),
        };
        let all = degrees.iter().flat_map(|degree| cutter(degree).cut(memory)).collect();
        Self { all, members: OnceLock::new() }
    }

    /// The high points that `window` reads together with a low point of this class, in order.
    #[inline]
    pub fn members(
        &self,
        layout: &Layout,
        window: &Window,
        low: Class,
    ) -> impl Iterator<Item = usize> {
        let lists = self.members.get_or_init(|| list_members(layout));
        let weight = layout.split.polygon.weight_at(window.degree).checked_sub(low.1 as usize / 2);
        let list = if layout.split.skipped > 0 {
            lists.first()
        } else {
            weight.and_then(|w| lists.get(w))
        };
        let is_read = move |member: &&Member| {
            let rows = window.reads.get(usize::from(member.slice));
            member.class.pairs_with(low)
                && rows.is_some_and(|rows| rows.contains(&usize::from(member.row)))
        };
        let candidates =
            list.into_iter().flatten().take_while(move |member| member.class.0 + low.0 <= 0);
        candidates.filter(is_read).map(|member| member.point as usize)
    }

    /// How many residues a task of the low half has for each window.
    pub fn sections(&self, layout: &Layout, task: usize) -> Vec<u64> {
        let batches =
            layout.low.batches(task).flat_map(|batch| classes(layout.low.half.batch(batch)));
        let runs: Vec<_> = batches.map(|(lanes, class)| (class, lanes.len())).collect();
        let section = |window| {
            let of_class = |same: &[(Class, usize)]| {
                let points: usize = same.iter().map(|(_, len)| len).sum();
                (points * self.members(layout, window, same[0].0).count()) as u64
            };
            runs.chunk_by(|a, b| a.0 == b.0).map(of_class).sum()
        };
        self.all.iter().map(section).collect()
    }
}

fn list_members(Layout { split, high, .. }: &Layout) -> Vec<Vec<Member>> {
    let (n, mut lists) = (split.polygon.sides(), Vec::new());
    for (point, Point { class, exponents }) in
        (0..).zip(&high.half.points).filter(|(_, p)| !p.is_padding())
    {
        let (rows, parity) = split.rows_of_high(exponents);
        let weight = usize::from(rows.iter().sum::<u16>()) + parity * n / 2;
        let list = if split.skipped > 0 { 0 } else { weight };
        lists.resize_with(lists.len().max(list + 1), Vec::new);
        let (slice, row) = (exponents[high.half.axes - 1], rows[n - 2] as u8);
        lists[list].push(Member { point, class: *class, slice, row });
    }
    lists
}

struct Cutter<'a> {
    basis: &'a Basis,
    degree: usize,
    slices: Vec<Slice>,
}

impl Cutter<'_> {
    /// More than any row can be.
    const EVERY_ROW: Range<usize> = 0..256;

    fn cut(&self, memory: u64) -> Vec<Window> {
        let whole = self.window(0..self.slices.len(), Self::EVERY_ROW);
        if whole.memory <= memory {
            return vec![whole];
        }
        let rows = |slice: usize| self.slices[slice].shape.last_rows();
        let cells =
            (0..self.slices.len()).flat_map(|slice| rows(slice).map(move |row| (slice, row)));
        let finest = cells.map(|(slice, row)| self.window(slice..slice + 1, row..row + 1).memory);
        let memory = finest.fold(memory, u64::max);
        let by_rows = |window: Window| match window.memory <= memory {
            true => vec![window],
            false => pack(rows(window.slices.start), memory, |rows| {
                self.window(window.slices.clone(), rows)
            }),
        };
        let by_slices =
            pack(0..self.slices.len(), memory, |slices| self.window(slices, Self::EVERY_ROW));
        by_slices
            .into_iter()
            .flat_map(by_rows)
            .filter(|window| !window.positions.is_empty())
            .collect()
    }

    fn window(&self, slices: Range<usize>, rows: Range<usize>) -> Window {
        let own = &self.slices[slices.clone()];
        let reads_of = |source: &Slice| {
            let readers =
                || own.iter().filter(|s| s.parity == source.parity && s.index >= source.index);
            readers().next().zip(readers().next_back()).map_or(0..0, |(first, last)| {
                rows.start.max(first.shape.least)..rows.end + last.shape.least - source.shape.least
            })
        };
        let reads: Vec<_> = self.slices[..slices.end].iter().map(reads_of).collect();
        let len = |slice: &Slice, rows: &Range<usize>| self.basis.count_rows(slice, rows);
        let inputs: usize =
            self.slices.iter().zip(&reads).map(|(slice, rows)| len(slice, rows)).sum();
        let end_of =
            |slice: &Slice, row| slice.positions.start + self.basis.count_rows(slice, &(0..row));
        let positions = end_of(&own[0], rows.start)..end_of(&own[own.len() - 1], rows.end);

        // While it makes a cell, the recurrence holds two numbers for each term and each move left.
        let state = |slice: &Slice| {
            let cells = slice.shape.last_rows().filter(|row| rows.contains(row));
            let largest = cells.map(|row| len(slice, &(row..row + 1))).max().unwrap_or(0);
            48 * largest * (slice.shape.least + 1)
        };
        let state = own.iter().map(state).max().unwrap_or(0);
        let products = own.iter().map(|slice| len(slice, &rows) * (slice.shape.least + 2).pow(2));
        Window {
            degree: self.degree,
            memory: (8 * inputs + (8 * inputs).max(8 * positions.len() + state))
                .max(14 * positions.len()) as u64,
            products: products.sum::<usize>() as f64,
            slices,
            rows,
            reads,
            positions,
            inputs,
        }
    }
}

/// Cuts a range into the longest runs whose windows fit, or else into single steps.
fn pack(range: Range<usize>, memory: u64, window: impl Fn(Range<usize>) -> Window) -> Vec<Window> {
    let (mut windows, mut start) = (Vec::new(), range.start);
    while start < range.end {
        let longer = (start + 2..=range.end).take_while(|&end| window(start..end).memory <= memory);
        let end = longer.last().unwrap_or(start + 1);
        windows.push(window(start..end));
        start = end;
    }
    windows
}

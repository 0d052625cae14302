//! The sections in which the last pass hands its residues to the windows.
//!
//! Each residue is in one *region*, a rectangle of one coefficient's cells, and each window reads
//! whole regions. A section goes by the low half's batches, then by class, by high point and by lane.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;

use super::half::{Class, Point};
use super::layout::Layout;
use super::windows::Window;

pub struct Region {
    degree: usize,
    slices: Range<usize>,
    rows: Range<usize>,
}

pub struct Regions {
    /// By degree, slice and row.
    pub all: Vec<Region>,
    /// The high points by weight and slice. If t₁ makes up any weight, they are all listed under 0.
    members: OnceLock<Vec<Vec<Vec<Member>>>>,
}

#[derive(Clone, Copy)]
struct Member {
    point: u32,
    class: Class,
    row: u16,
}

/// The runs of a batch's lanes that have one class.
pub fn classes(lanes: &[Point]) -> impl Iterator<Item = (Range<usize>, Class)> {
    let runs = lanes.chunk_by(|a, b| a.class == b.class).filter(|run| !run[0].is_padding());
    runs.scan(0, |end, run| {
        *end += run.len();
        Some((*end - run.len()..*end, run[0].class))
    })
}

impl Regions {
    /// As few as these windows allow.
    pub fn new(windows: &[Window]) -> Self {
        let mut all = Vec::new();
        for windows in windows.chunk_by(|a, b| a.degree == b.degree) {
            let Window { degree, slices, rows, .. } = &windows[windows.len() - 1];
            if windows.len() == 1 {
                all.push(Region { degree: *degree, slices: 0..slices.end, rows: 0..rows.end });
                continue;
            }
            for slice in 0..slices.end {
                let reads = windows.iter().filter_map(|window| window.reads.get(slice));
                let edges: BTreeSet<_> = reads
                    .filter(|rows| !rows.is_empty())
                    .flat_map(|rows| [rows.start, rows.end])
                    .collect();
                let region = |(&start, &end)| Region {
                    degree: *degree,
                    slices: slice..slice + 1,
                    rows: start..end,
                };
                all.extend(edges.iter().zip(edges.iter().skip(1)).map(region));
            }
        }
        Self { all, members: OnceLock::new() }
    }

    /// The runs of regions that a window reads.
    pub fn read_by(&self, window: &Window) -> Vec<Range<usize>> {
        let first = self.all.partition_point(|region| region.degree < window.degree);
        let mut runs: Vec<Range<usize>> = Vec::new();
        for (index, region) in (first..)
            .zip(&self.all[first..])
            .take_while(|(_, region)| region.degree == window.degree)
        {
            let overlaps = |rows: &Range<usize>| {
                rows.start.max(region.rows.start) < rows.end.min(region.rows.end)
            };
            if region.slices.clone().filter_map(|slice| window.reads.get(slice)).any(overlaps) {
                match runs.last_mut() {
                    Some(run) if run.end == index => run.end += 1,
                    _ => runs.push(index..index + 1),
                }
            }
        }
        runs
    }

    /// The high points that make a candidate in `region` with a low point of this class, in order.
    #[inline]
    pub fn members(
        &self,
        layout: &Layout,
        region: &Region,
        low: Class,
    ) -> impl Iterator<Item = usize> {
        let lists = self.members.get_or_init(|| list_members(layout));
        let weight = layout.split.polygon.weight_at(region.degree).checked_sub(low.1 as usize / 2);
        let by_slice = if layout.split.skipped > 0 {
            lists.first()
        } else {
            weight.and_then(|w| lists.get(w))
        };
        let slices =
            by_slice.into_iter().flatten().take(region.slices.end).skip(region.slices.start);
        slices
            .flat_map(move |list| list.iter().take_while(move |member| member.class.0 + low.0 <= 0))
            .filter(move |member| {
                member.class.pairs_with(low) && region.rows.contains(&usize::from(member.row))
            })
            .map(|member| member.point as usize)
    }

    /// How many residues a task of the low half has in each region.
    pub fn sections(&self, layout: &Layout, task: usize) -> Vec<u64> {
        let batches =
            layout.low.batches(task).flat_map(|batch| classes(layout.low.half.batch(batch)));
        let runs: Vec<_> = batches.map(|(lanes, class)| (class, lanes.len())).collect();
        let section = |region| {
            let of_class = |same: &[(Class, usize)]| {
                let points: usize = same.iter().map(|(_, len)| len).sum();
                (points * self.members(layout, region, same[0].0).count()) as u64
            };
            runs.chunk_by(|a, b| a.0 == b.0).map(of_class).sum()
        };
        self.all.iter().map(section).collect()
    }
}

fn list_members(Layout { split, high, .. }: &Layout) -> Vec<Vec<Vec<Member>>> {
    fn entry<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
        list.resize_with(list.len().max(index + 1), T::default);
        &mut list[index]
    }
    let (n, mut lists) = (split.polygon.sides(), Vec::<Vec<Vec<_>>>::new());
    for (point, Point { class, exponents }) in
        (0..).zip(&high.half.points).filter(|(_, p)| !p.is_padding())
    {
        let (rows, parity) = split.rows_of_high(exponents);
        let weight = usize::from(rows.iter().sum::<u16>()) + parity * n / 2;
        let by_slice = entry(&mut lists, if split.skipped > 0 { 0 } else { weight });
        entry(by_slice, exponents[high.half.axes - 1].into()).push(Member {
            point,
            class: *class,
            row: rows[n - 2],
        });
    }
    lists
}

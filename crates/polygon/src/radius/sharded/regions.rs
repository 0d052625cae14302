//! How `collect` hands its residues to the windows.
//!
//! Windows overlap in what they read, and no residue should be stored twice. So the cells of each
//! coefficient (see `windows`) are cut at every edge of what any window reads. The pieces are *regions*,
//! and each window reads whole ones:
//!
//! ```text
//!   levels of one slice  0  1  2  3  4  5
//!   window A reads       ├────────┤
//!   window B reads             ├────────┤
//!   regions              ├──┤  ├──┤  ├──┤
//! ```
//!
//! A `collect` task writes one section for each region. Within it, residues go by low strip, then by
//! runs of lanes with one load, then by high point, then by lane. The join walks in the same order.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;

use super::half::{Load, Point};
use super::layout::Layout;
use super::windows::Window;
use crate::Target;

pub struct Region {
    degree: usize,
    /// That of its coefficient.
    weight: usize,
    slices: Range<usize>,
    levels: Range<usize>,
}

pub struct Regions {
    /// By degree, slice and level.
    pub all: Vec<Region>,
    /// The high points by the weight of their own monomial, and by slice. If t₁ is fixed, any weight will do, and they are all listed under 0.
    members: OnceLock<Vec<Vec<Vec<Member>>>>,
}

/// A high point, with the level that tells its cell.
#[derive(Clone, Copy)]
struct Member {
    point: u32,
    load: Load,
    level: u16,
}

/// The runs of a strip's lanes that have one load.
pub fn lanes_by_load(lanes: &[Point]) -> impl Iterator<Item = (Range<usize>, Load)> {
    let runs = lanes.chunk_by(|a, b| a.load == b.load).filter(|run| !run[0].is_padding());
    runs.scan(0, |end, run| {
        *end += run.len();
        Some((*end - run.len()..*end, run[0].load))
    })
}

impl Regions {
    /// As few as these windows allow.
    pub fn new(target: Target, windows: &[Window]) -> Self {
        let mut all = Vec::new();
        for windows in windows.chunk_by(|a, b| a.degree == b.degree) {
            let Window { degree, slices, levels, .. } = &windows[windows.len() - 1];
            let weight = target.weight_at(*degree);
            if windows.len() == 1 {
                all.push(Region {
                    degree: *degree,
                    weight,
                    slices: 0..slices.end,
                    levels: 0..levels.end,
                });
                continue;
            }
            for slice in 0..slices.end {
                let reads = windows.iter().filter_map(|window| window.reads.get(slice));
                let edges: BTreeSet<_> = reads
                    .filter(|levels| !levels.is_empty())
                    .flat_map(|levels| [levels.start, levels.end])
                    .collect();
                let region = |(&start, &end)| Region {
                    degree: *degree,
                    weight,
                    slices: slice..slice + 1,
                    levels: start..end,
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
            let overlaps = |levels: &Range<usize>| {
                levels.start.max(region.levels.start) < levels.end.min(region.levels.end)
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

    /// The high points that make a candidate in `region` with a low point of this load, in order.
    #[inline]
    pub fn members(
        &self,
        layout: &Layout,
        region: &Region,
        low: Load,
    ) -> impl Iterator<Item = usize> {
        let lists = self.members.get_or_init(|| list_members(layout));
        // Loads are doubled.
        let weight = region.weight.checked_sub(low.weight as usize / 2);
        let by_slice = if layout.split.is_t1_fixed {
            lists.first()
        } else {
            weight.and_then(|w| lists.get(w))
        };
        let slices =
            by_slice.into_iter().flatten().take(region.slices.end).skip(region.slices.start);
        slices
            .flat_map(move |list| {
                list.iter().take_while(move |member| member.load.height + low.height <= 0)
            })
            .filter(move |member| {
                member.load.pairs_with(low) && region.levels.contains(&usize::from(member.level))
            })
            .map(|member| member.point as usize)
    }

    /// How many residues a task of the low half has in each region.
    pub fn sections(&self, layout: &Layout, task: usize) -> Vec<u64> {
        let strips =
            layout.low.strips(task).flat_map(|strip| lanes_by_load(layout.low.half.strip(strip)));
        let runs: Vec<_> = strips.collect();
        let section = |region| {
            let of_load = |same: &[(Range<usize>, Load)]| {
                let (points, (_, load)) =
                    (same.iter().map(|(lanes, _)| lanes.len()).sum::<usize>(), &same[0]);
                (points * self.members(layout, region, *load).count()) as u64
            };
            runs.chunk_by(|(_, a), (_, b)| a == b).map(of_load).sum()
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
    for (point, Point { load, exponents }) in
        (0..).zip(&high.half.points).filter(|(_, p)| !p.is_padding())
    {
        let (rows, parity) = split.rows_of_high(exponents);
        // r has the weight n/2.
        let weight = usize::from(rows.iter().sum::<u16>()) + parity * n / 2;
        let by_slice = entry(&mut lists, if split.is_t1_fixed { 0 } else { weight });
        entry(by_slice, exponents[high.half.axes - 1].into()).push(Member {
            point,
            load: *load,
            level: rows[n - 2],
        });
    }
    lists
}

//! A band and its tasks, and the *cut* from which they can be had again without the cutter.

use std::ops::Range;

use circum_algebra::kernel::MAX_PLAIN_LANES;
use circum_algebra::symmetric::{Partitions, Reach};
use circum_engine::Degrees;
use serde::{Deserialize, Serialize};

use super::coefficient::{Diagonal, Polynomial};
use super::cost::{self, Cost};
use super::factor::Source;
use super::grid::Grid;
use super::windows::{self, Window};
use crate::terms::basis::Basis;
use crate::{RESIDUE_BYTES, SAVING_BYTES, Target};

pub const EVERY_SUM: Range<usize> = 0..usize::MAX;

/// No cell is this deep, and any reader of JSON keeps the number exact.
const DEEPEST: usize = 1 << 16;

/// What is the same for every band.
pub struct Setting {
    pub target: Target,
    pub basis: Basis,
    pub source: Source,
    /// The candidates of each parity, counted in the widest packs.
    packed: Vec<Partitions>,
}

pub struct Band {
    pub degrees: Degrees,
    pub groups: Vec<Group>,
    /// By degree and parity.
    pub windows: Vec<Window>,
    /// If one task samples and joins it all, that task's.
    pub fused: Option<Cost>,
}

/// A band as its job stores it. One that has groups has a single degree.
#[derive(Serialize, Deserialize)]
pub struct BandCut {
    #[serde(flatten)]
    degrees: Degrees,
    /// Where the sums of each group start and end. A band that one task does has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    groups: Vec<[usize; 2]>,
    /// The parity, level and depth of each window.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    windows: Vec<[usize; 3]>,
}

pub struct Group {
    /// The j + j′ of its diagonals.
    pub sums: Range<usize>,
    pub residues: usize,
    pub cost: Cost,
}

impl Setting {
    pub fn new(target: Target) -> Self {
        let basis = Basis::polytope(target);
        let packed = |parity| basis.partitions(parity).in_packs(MAX_PLAIN_LANES, |_| true);
        let packed = (0..target.polygon.parities()).map(packed).collect();
        Self { target, basis, source: Source::new(target.polygon), packed }
    }

    pub fn packed(&self, parity: usize) -> &Partitions {
        &self.packed[parity]
    }

    pub fn polynomials(&self, degrees: Degrees) -> impl Iterator<Item = Polynomial<'_>> {
        degrees.iter().flat_map(|degree| Polynomial::all(&self.basis, self.target, degree))
    }

    pub fn grid(&self, diagonals: Vec<Diagonal>) -> Grid<'_> {
        Grid::new(&self.source, &self.basis, diagonals)
    }

    /// Those of some degrees that have one of these sums.
    pub fn diagonals(&self, degrees: Degrees, sums: &Range<usize>) -> Vec<Diagonal> {
        let all = self.polynomials(degrees).flat_map(|polynomial| polynomial.diagonals());
        all.filter(|diagonal| sums.contains(&diagonal.sum)).collect()
    }

    pub fn group(&self, diagonals: Vec<Diagonal>, sums: Range<usize>) -> Group {
        let cost::GridCost { cost, residues, .. } = cost::of_grid(&self.grid(diagonals));
        Group { sums, residues, cost }
    }

    /// The band that one task does, whether or not that fits.
    pub fn fused(&self, degrees: Degrees) -> Band {
        let group = self.group(self.diagonals(degrees, &EVERY_SUM), EVERY_SUM);
        let whole = |it: Polynomial<'_>| windows::at(&it, self.packed(it.parity), &[Reach::ALL]);
        let (windows, mut cost) =
            (Vec::from_iter(self.polynomials(degrees).flat_map(whole)), group.cost);
        for window in &windows {
            let others = RESIDUE_BYTES * (group.residues - window.inputs);
            cost.memory = cost.memory.max(window.cost.memory + others as u64);
            cost.work = cost.work + window.cost.work;
        }
        cost.memory = cost.memory.max((SAVING_BYTES * group.residues) as u64);
        Band { degrees, groups: vec![group], windows, fused: Some(cost) }
    }

    /// The bands of a stored cut, if that covers `degrees` from the top down.
    pub fn bands(&self, degrees: Degrees, cut: &[BandCut]) -> Option<Vec<Band>> {
        let covers = cut.iter().flat_map(|it| it.degrees.iter().rev()).eq(degrees.iter().rev());
        covers.then(|| cut.iter().map(|it| self.band(it)).collect())?
    }

    fn band(&self, BandCut { degrees, groups, windows }: &BandCut) -> Option<Band> {
        circum_algebra::interrupt::check();
        let degrees = degrees.within(self.target.degrees()).ok()?;
        if groups.is_empty() {
            return Some(self.fused(degrees));
        }
        if degrees.lowest < degrees.highest
            || windows.is_empty()
            || !groups.as_flattened().is_sorted()
        {
            return None;
        }
        let group = |&[start, end]: &[usize; 2]| {
            let diagonals = self.diagonals(degrees, &(start..end));
            (!diagonals.is_empty()).then(|| self.group(diagonals, start..end))
        };
        let of_polynomial = |it: Polynomial<'_>| {
            let own = windows.iter().filter(|[parity, ..]| *parity == it.parity);
            let reaches = Vec::from_iter(own.map(|&[_, level, depth]| Reach { level, depth }));
            windows::at(&it, self.packed(it.parity), &reaches)
        };
        let windows = self.polynomials(degrees).flat_map(of_polynomial).collect();
        Some(Band {
            degrees,
            groups: groups.iter().map(group).collect::<Option<_>>()?,
            windows,
            fused: None,
        })
    }
}

impl Band {
    pub fn cut(&self) -> BandCut {
        let mut cut = BandCut { degrees: self.degrees, groups: vec![], windows: vec![] };
        if self.fused.is_none() {
            let bounds = |it: &Window| [it.parity, it.reach.level, it.reach.depth.min(DEEPEST)];
            cut.groups.extend(self.groups.iter().map(|it| [it.sums.start, it.sums.end]));
            cut.windows.extend(self.windows.iter().map(bounds));
        }
        cut
    }
}

//! Cutting a job into bands, and a band into tasks.
//!
//! A band takes degrees from the top down for as long as they need as many primes, and one task can do all of it. A degree that is
//! too large even alone has a task for each *group* of its diagonals, and one for each window.

use std::ops::Range;

use circum_algebra::kernel::MAX_PLAIN_LANES;
use circum_algebra::symmetric::Partitions;

use super::coefficient::{Diagonal, Polynomial};
use super::cost::{self, Cost};
use super::factor::Source;
use super::grid::Grid;
use super::windows::{self, Window};
use crate::terms::basis::Basis;
use crate::{Degrees, RESIDUE_BYTES, SAVING_BYTES, Target};

/// More degrees than this save little more, and would all have to wait for each other.
const USUAL_DEGREES: usize = 16;

/// Coefficients with fewer candidates than this are quick, and a band may have any number of them.
const FEW_CANDIDATES: usize = 1 << 20;

/// About ten minutes of two cores without AVX-512.
const MAX_WORK: f64 = 4e12;

/// A machine is taken to have two cores for each so many bytes.
const MEMORY_OF_TWO_CORES: f64 = 20e9;

/// What is the same for every band.
pub struct Setting {
    pub target: Target,
    pub basis: Basis,
    pub source: Source,
}

pub struct Band {
    pub degrees: Degrees,
    pub groups: Vec<Group>,
    /// By degree and parity.
    pub windows: Vec<Window>,
    /// If one task samples and joins it all, that task's.
    pub fused: Option<Cost>,
}

pub struct Group {
    /// The j + j′ of its diagonals.
    pub sums: Range<usize>,
    pub residues: usize,
    pub cost: Cost,
}

impl Setting {
    pub fn new(target: Target) -> Self {
        Self { target, basis: Basis::polytope(target), source: Source::new(target.polygon) }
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
}

const EVERY_SUM: Range<usize> = 0..usize::MAX;

/// Cuts to one limit on memory.
pub struct Cutter<'a> {
    setting: &'a Setting,
    memory: u64,
    /// The candidates of each parity, counted in the widest packs.
    packed: Vec<Partitions>,
    /// Whether the limit has made any task smaller.
    pub is_constrained: bool,
}

impl<'a> Cutter<'a> {
    pub fn new(setting: &'a Setting, memory: u64) -> Self {
        let packed = |parity| setting.basis.partitions(parity).in_packs(MAX_PLAIN_LANES, |_| true);
        let packed = (0..setting.target.polygon.parities()).map(packed).collect();
        Self { setting, memory, packed, is_constrained: false }
    }

    /// The highest first. `primes` tells how many a degree is expected to take.
    pub fn bands(&mut self, degrees: Degrees, primes: impl Fn(usize) -> u32) -> Vec<Band> {
        let Setting { basis, target, .. } = self.setting;
        let (mut bands, mut end) = (Vec::new(), degrees.highest + 1);
        while end > degrees.lowest {
            circum_algebra::interrupt::check();
            let highest = end - 1;
            // Every prime of a band is spent on all its degrees.
            let belongs = |&degree: &usize| {
                let is_small = basis.count(target.weight_at(degree)) < FEW_CANDIDATES;
                primes(degree) == primes(highest) && (is_small || degree + USUAL_DEGREES > highest)
            };
            let lowest = (degrees.lowest..end).rev().take_while(belongs).last().unwrap_or(highest);
            let band = self.highest_band(Degrees { lowest, highest });
            end = band.degrees.lowest;
            bands.push(band);
        }
        bands
    }

    /// The widest one from the top of `degrees`.
    fn highest_band(&mut self, degrees: Degrees) -> Band {
        let widest = self.fused(degrees);
        if self.fits(&widest) {
            return widest;
        }
        self.is_constrained = true;
        let from = |lowest| self.fused(Degrees { lowest, ..degrees });
        let narrower = Vec::from_iter(degrees.lowest + 1..=degrees.highest);
        match narrower.get(narrower.partition_point(|&lowest| !self.fits(&from(lowest)))) {
            Some(&lowest) => from(lowest),
            None => self.split(Degrees::only(degrees.highest)),
        }
    }

    /// Whether a task is short enough, and within `limit`.
    fn allows(&self, Cost { memory, work }: Cost, limit: u64) -> bool {
        memory <= limit
            && work.total() <= MAX_WORK * (self.memory as f64 / MEMORY_OF_TWO_CORES).max(1.0)
    }

    fn fits(&self, band: &Band) -> bool {
        band.fused.is_some_and(|cost| self.allows(cost, self.memory))
    }

    fn windows(&self, degrees: Degrees, memory: u64) -> Vec<Window> {
        let cut = |it: Polynomial<'_>| windows::cut(&it, &self.packed[it.parity], memory);
        self.setting.polynomials(degrees).flat_map(cut).collect()
    }

    fn group(&self, diagonals: Vec<Diagonal>, sums: Range<usize>) -> Group {
        let cost::GridCost { cost, residues, .. } = cost::of_grid(&self.setting.grid(diagonals));
        Group { sums, residues, cost }
    }

    /// In one task, whether or not that fits.
    fn fused(&self, degrees: Degrees) -> Band {
        let group = self.group(self.setting.diagonals(degrees, &EVERY_SUM), EVERY_SUM);
        let (windows, mut cost) = (self.windows(degrees, u64::MAX), group.cost);
        for window in &windows {
            let others = RESIDUE_BYTES * (group.residues - window.inputs);
            cost.memory = cost.memory.max(window.cost.memory + others as u64);
            cost.work = cost.work + window.cost.work;
        }
        cost.memory = cost.memory.max((SAVING_BYTES * group.residues) as u64);
        Band { degrees, groups: vec![group], windows, fused: Some(cost) }
    }

    /// In as few tasks as fit.
    fn split(&self, degrees: Degrees) -> Band {
        let (all, windows) =
            (self.setting.diagonals(degrees, &EVERY_SUM), self.windows(degrees, self.memory));
        // If a window cannot be made to fit, the groups may as well be as large.
        let limit = windows.iter().map(|window| window.cost.memory).fold(self.memory, u64::max);
        let mut sums = Vec::from_iter(all.iter().map(|diagonal| diagonal.sum));
        sums.sort_unstable();
        sums.dedup();
        let group = |sums: Range<usize>| {
            self.group(all.iter().filter(|it| sums.contains(&it.sum)).copied().collect(), sums)
        };
        let (mut groups, mut rest) = (Vec::new(), sums.as_slice());
        while let [first, later @ ..] = rest {
            let more =
                later.partition_point(|last| self.allows(group(*first..last + 1).cost, limit));
            groups.push(group(*first..rest[more] + 1));
            rest = &later[more..];
        }
        Band { degrees, groups, windows, fused: None }
    }
}

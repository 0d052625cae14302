//! The cut of the plan `product-1`: a job into bands, and a band into tasks.
//!
//! A band takes degrees from the top down for as long as they need as many primes, and one task can do
//! all of it. A degree that is too large even alone has a task for each *group* of its diagonals, and one
//! for each window.
//!
//! Released workers run this same cutter, so another cut needs another name for the plan.

use std::ops::Range;

use circum_engine::Degrees;

use super::band::{Band, EVERY_SUM, Setting};
use super::coefficient::Polynomial;
use super::cost::Cost;
use super::windows;

/// More degrees than this save little more, and would all have to wait for each other.
const USUAL_DEGREES: usize = 16;

/// Coefficients with fewer candidates than this are quick, and a band may have any number of them.
const FEW_CANDIDATES: usize = 1 << 20;

/// About ten minutes of two cores without AVX-512.
const MAX_WORK: f64 = 4e12;

/// A machine is taken to have two cores for each so many bytes.
const MEMORY_OF_TWO_CORES: f64 = 20e9;

/// Cuts to one limit on memory.
pub struct Cutter<'a> {
    setting: &'a Setting,
    memory: u64,

    /// Whether the limit has made any task smaller.
    pub is_constrained: bool,
}

impl<'a> Cutter<'a> {
    pub fn new(setting: &'a Setting, memory: u64) -> Self {
        Self { setting, memory, is_constrained: false }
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
        let widest = self.setting.fused(degrees);
        if self.fits(&widest) {
            return widest;
        }
        self.is_constrained = true;
        let from = |lowest| self.setting.fused(Degrees { lowest, ..degrees });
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

    /// In as few tasks as fit.
    fn split(&self, degrees: Degrees) -> Band {
        let cut =
            |it: Polynomial<'_>| windows::cut(&it, self.setting.packed(it.parity), self.memory);
        let windows = Vec::from_iter(self.setting.polynomials(degrees).flat_map(cut));
        let all = self.setting.diagonals(degrees, &EVERY_SUM);
        // If a window cannot be made to fit, the groups may as well be as large.
        let limit = windows.iter().map(|window| window.cost.memory).fold(self.memory, u64::max);
        let mut sums = Vec::from_iter(all.iter().map(|diagonal| diagonal.sum));
        sums.sort_unstable();
        sums.dedup();
        let group = |sums: Range<usize>| {
            self.setting
                .group(all.iter().filter(|it| sums.contains(&it.sum)).copied().collect(), sums)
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

//! What one task samples: some diagonals, and the points that they need.
//!
//! Divided differences along t_b turn a slice's values on a fibre into one number for each level. Each
//! cell is then a polynomial in the base, and a member of one bundle.

use std::ops::RangeInclusive;

use circum_algebra::interpolation::{Frame, Head};

use super::axes::Axes;
use super::coefficient::Diagonal;
use super::factor::{Factor, Source};
use super::fence;
use crate::terms::basis::Basis;

pub struct Grid<'a> {
    pub axes: Axes,
    pub basis: &'a Basis,
    /// Those of one weight are together.
    pub diagonals: Vec<Diagonal>,
    /// The total weights of the products that they take.
    pub products: RangeInclusive<usize>,
    pub factor: Factor<'a>,
}

/// The slices of a diagonal at one base.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    /// The diagonal's, in the grid.
    pub number: usize,
    pub diagonal: &'a Diagonal,
    /// The highest level that the base has room for.
    pub highest: usize,
    pub slices: usize,
}

impl Visit<'_> {
    /// The points of the fibre that it takes.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.highest - self.diagonal.divisor + 1
    }
}

impl<'a> Grid<'a> {
    /// There must be a diagonal.
    pub fn new(source: &'a Source, basis: &'a Basis, diagonals: Vec<Diagonal>) -> Self {
        let axes = source.axes;
        let lightest = |it| Self::lightest_product(axes, it);
        let products = diagonals.iter().map(lightest).min().unwrap_or(0)
            ..=diagonals.iter().map(|it| it.weight).max().unwrap_or(0);
        let factor =
            source.factor(&products, diagonals.iter().map(Diagonal::order).max().unwrap_or(0));
        Self { axes, basis, diagonals, products, factor }
    }

    /// The most by which a product is lighter than a slice of this order that it goes into. For odd n,
    /// only the term xx′ of X + X′ is too heavy.
    #[inline]
    pub fn slack(axes: Axes, order: usize) -> usize {
        if axes.polygon.is_even() { order } else { order / 2 }
    }

    /// The weight of the lightest product that goes into a diagonal.
    #[inline]
    pub fn lightest_product(axes: Axes, diagonal: &Diagonal) -> usize {
        diagonal.weight.saturating_sub(Self::slack(axes, diagonal.order()))
    }

    /// The highest power of X that it needs.
    pub fn order(&self) -> usize {
        self.diagonals.iter().map(Diagonal::order).max().unwrap_or(0)
    }

    /// No point is heavier.
    pub fn reach(&self) -> usize {
        let reach = |it: &Diagonal| it.rest - self.axes.last * it.divisor;
        self.diagonals.iter().map(reach).max().unwrap_or(0)
    }

    /// The diagonals that have room for a base of this weight.
    #[inline]
    pub fn visits(&self, weight: usize) -> impl Iterator<Item = Visit<'_>> {
        self.diagonals.iter().enumerate().filter_map(move |(number, diagonal)| {
            let highest = diagonal.rest.checked_sub(weight)? / self.axes.last;
            (highest >= diagonal.lowest).then(|| Visit {
                number,
                diagonal,
                highest,
                slices: diagonal.slices_at(highest),
            })
        })
    }

    /// The cap and the number of slices at each level of a diagonal, from its lowest.
    fn levels(&self, diagonal: &Diagonal) -> impl Iterator<Item = (usize, usize)> {
        let last = self.axes.last;
        (diagonal.lowest..=diagonal.rest / last)
            .map(move |level| (diagonal.rest - last * level, diagonal.slices_at(level)))
    }

    /// How many members have each cap.
    fn by_cap(&self) -> Vec<usize> {
        let mut by_cap = Vec::new();
        for (cap, slices) in self.diagonals.iter().flat_map(|it| self.levels(it)) {
            by_cap.resize(by_cap.len().max(cap + 1), 0);
            by_cap[cap] += slices;
        }
        by_cap
    }

    /// For each diagonal and each of its levels, the member of its first slice. The others follow that.
    pub fn members(&self) -> Vec<Vec<usize>> {
        let (mut next, mut total) = (self.by_cap(), 0);
        for count in next.iter_mut().rev() {
            (*count, total) = (total, total + *count);
        }
        let mut take = |(cap, slices): (usize, usize)| {
            next[cap] += slices;
            next[cap] - slices
        };
        self.diagonals.iter().map(|it| self.levels(it).map(&mut take).collect()).collect()
    }

    /// That of the bundle.
    pub fn frame(&self, lanes: usize) -> Frame {
        let (by_cap, steps, last) = (self.by_cap(), self.axes.base_steps(), self.axes.last);
        let allowances =
            Vec::from_iter(self.diagonals.iter().map(|it| fence::allowance(self.basis, last, it)));
        let admits = |head: &Head| {
            let (weight, excess) =
                (by_cap.len() - 1 - head.room, fence::excess(last, &head.exponents));
            self.diagonals.iter().zip(&allowances).any(|(it, allowance)| {
                weight <= it.heaviest_base(last) && fence::is_within(&excess, allowance)
            })
        };
        Frame::new(&steps, self.axes.outer, &by_cap, lanes, admits)
    }
}

//! The terms of one coefficient and parity, as the grid and the join see them.

use circum_algebra::symmetric::{Cell, Partitions, Shape};

use crate::Target;
use crate::terms::basis::Basis;

/// What one join makes.
#[derive(Clone, Copy)]
pub struct Polynomial<'a> {
    pub degree: usize,
    pub parity: usize,
    /// That of the coefficient, r included.
    pub weight: usize,
    pub partitions: &'a Partitions,
    pub shape: Shape,
}

/// The slices of one polynomial that have the same j + j′, from the greatest j down. They have the same
/// weight, and take the same products.
#[derive(Clone, Copy, Debug)]
pub struct Diagonal {
    /// Those of its polynomial.
    pub degree: usize,
    pub parity: usize,
    pub weight: usize,
    /// j + j′.
    pub sum: usize,
    /// What is left for t₁..t_b.
    pub rest: usize,
    /// This power of t_b divides each slice.
    pub divisor: usize,
    /// The lowest level that has candidates.
    pub lowest: usize,
    pub slices: usize,
}

impl<'a> Polynomial<'a> {
    /// Those of one degree.
    pub fn all(basis: &'a Basis, target: Target, degree: usize) -> impl Iterator<Item = Self> {
        let weight = target.weight_at(degree);
        (0..target.polygon.parities()).filter_map(move |parity| {
            let (partitions, shape) = (basis.partitions(parity), basis.shape(weight, parity)?);
            (partitions.count(shape) > 0).then_some(Self {
                degree,
                parity,
                weight,
                partitions,
                shape,
            })
        })
    }

    pub fn cells(&self) -> Vec<Cell> {
        Cell::all(self.partitions, self.shape)
    }

    /// By their sums.
    pub fn diagonals(&self) -> Vec<Diagonal> {
        let Self { degree, parity, weight, partitions, shape } = *self;
        let mut by_sum: Vec<Option<Diagonal>> = vec![None; shape.sum + 1];
        // Cells come by j and then by level, so a diagonal's first has its last slice.
        for Cell { powers: [low, high], shape: Shape { least: level, .. }, .. } in self.cells() {
            let (sum, rest) = (low + high, shape.sum - low - high);
            // level ≥ rest − (the bound on b − 1 rows), and level ≥ weight − (the bound on n − 1 rows).
            let divisor = (rest.saturating_sub(partitions.bound(shape.rows - 3)))
                .max(shape.sum.saturating_sub(partitions.bound(shape.rows - 1)));
            let slices = sum / 2 - low + 1;
            let first =
                Diagonal { degree, parity, weight, sum, rest, divisor, lowest: level, slices };
            let diagonal = by_sum[sum].get_or_insert(first);
            diagonal.lowest = diagonal.lowest.min(level);
        }
        by_sum.into_iter().flatten().collect()
    }
}

impl Diagonal {
    /// The degree of its terms in the two squared sides, of which r has one.
    #[inline]
    pub fn order(&self) -> usize {
        self.sum + self.parity
    }

    /// The weight of its heaviest base, where t_b has the weight `last`.
    pub fn heaviest_base(&self, last: usize) -> usize {
        self.rest - last * self.lowest
    }

    /// How many of its slices have a cell at this level. They are the first.
    #[inline]
    pub fn slices_at(&self, level: usize) -> usize {
        self.slices.min(level + 1 - self.sum.div_ceil(2))
    }
}

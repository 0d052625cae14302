//! Joining two more variables, x and x′, to a symmetric polynomial: in place, and on the vector kernels.
//!
//! One join takes F = Σ xʲ Gⱼ(t₁..t_b) to F = Σ sₙⁱ Fᵢ(s₁..s_b), where sₖ = tₖ + x·tₖ₋₁ and sₙ = x·t_b.
//! It has two steps:
//!
//! 1. *Shear*: put tₖ = sₖ − x·tₖ₋₁ into the Gⱼ, for k from b down to 1. That leaves Σ (x·t_b)ⁱ Fᵢ, as
//!    a series in x and with t_b = s_b − x·s_(b−1) + x²·s_(b−2) − ….
//! 2. *Divide*: the term free of x is F₀. Divide the rest by t_b/s_b, and its lowest term is x·s_b·F₁;
//!    and so on. Each division takes only additions.
//!
//! Both need just the terms of Gⱼ that t_bʲ divides. Such a term is a partition of n rows, with j as the
//! last, and so is the term of F that takes its place. A term then costs about n·j operations.
//!
//! For two variables, F = Σ xʲ x′ʲ′ Hⱼⱼ′(t) is symmetric in them, so the terms with j ≤ j′ ≤ the *level*,
//! the exponent of the last t, are enough. Those with one j, j′ and level are a *cell*:
//!
//! ```text
//!   λ₁       ■■■■■■■  ┐
//!   λ₂       ■■■■■    ┘ vary within a cell
//!   level    ■■■      ┐
//!   j′       ■■       │ name the cell; their sum is its *depth*
//!   j        ■        ┘
//! ```
//!
//! Both steps move boxes to the last rows. So a term depends only on terms of no lower level and no
//! greater depth, and the cells within a [`Reach`] can be joined without the others.

mod divide;
mod packing;
mod shear;

use std::ops::Range;

use super::{Partitions, Shape};
use crate::kernel::PackedField;
use crate::parallel;
use packing::Packing;
use shear::Shear;

/// A block of this many packs is worth sharing among threads.
const PARALLEL_PACKS: usize = 1 << 13;

/// The terms whose last three rows are these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    /// j and j′.
    pub powers: [usize; 2],
    /// Of the other rows. The level is its `least`.
    pub shape: Shape,
    /// Among all the terms.
    pub positions: Range<usize>,
}

/// The cells from some level up, and down to some depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Reach {
    pub level: usize,
    pub depth: usize,
}

impl Cell {
    /// Those of `whole` that have any terms, in order.
    pub fn all(partitions: &Partitions, whole: Shape) -> Vec<Self> {
        let mut cells = Vec::new();
        partitions.walk(whole, whole.rows - 3, |rows, shape, start| {
            let powers = [rows[whole.rows - 1].into(), rows[whole.rows - 2].into()];
            cells.push(Self { powers, shape, positions: start..start + partitions.count(shape) });
        });
        cells
    }

    /// The sum of its last three rows.
    pub fn depth(&self) -> usize {
        self.powers[0] + self.powers[1] + self.shape.least
    }
}

impl Reach {
    /// Every cell.
    pub const ALL: Self = Self { level: 0, depth: usize::MAX };

    /// Whether `cell` is within it.
    pub fn contains(self, cell: &Cell) -> bool {
        cell.shape.least >= self.level && cell.depth() <= self.depth
    }
}

/// A polynomial of at least five rows, on its way from t, x and x′ to s.
///
/// The bound on the first row of its partitions must follow from that on the first two.
pub struct Join<'a, F: PackedField> {
    packing: Packing<'a, F>,
    whole: Shape,
    /// The least j that has terms.
    lowest: usize,
    /// For each j.
    powers: Vec<Vec<F::Pack>>,
}

impl<'a, F: PackedField> Join<'a, F> {
    /// From the terms of the Hⱼⱼ′: each cell within `reach` in order, with one residue for each term.
    pub fn new(
        field: F,
        partitions: &'a Partitions,
        whole: Shape,
        reach: Reach,
        cells: impl IntoIterator<Item = (&'a Cell, Vec<u64>)>,
    ) -> Self {
        let packing = Packing::new(field, partitions, whole, reach);
        let mut cells = cells.into_iter().peekable();
        let power = |j| {
            let own = std::iter::from_fn(|| cells.next_if(|(cell, _)| cell.powers[0] == j));
            packing.pack(whole.above(j), own.collect())
        };
        let powers = whole.last_rows().map(power).collect();
        let lowest = whole.sum.saturating_sub(partitions.bound(whole.rows - 1));
        Self { packing, whole, lowest, powers }
    }

    /// Joins both variables, on all threads. It tells `report` the share that is done, and stops if that fails.
    pub fn run<E>(&mut self, report: impl Fn(f32) -> Result<(), E>) -> Result<(), E> {
        let Self { ref packing, whole, lowest, ref mut powers } = *self;
        let shear = Shear::new(packing, whole);
        let join = |shape: Shape, powers: &mut [&mut [F::Pack]]| {
            shear.apply(shape, powers);
            divide::apply(packing, shape, lowest, powers);
        };
        let (total, mut done) = (powers.iter().map(Vec::len).sum::<usize>(), 0);
        // First x′, to each Gⱼ. The Hⱼⱼ′ with j′ < j are copied from the lower powers, so those go last.
        for j in (lowest..powers.len()).rev() {
            report(done as f32 / (2 * total + 1) as f32)?;
            let ([lower @ .., own], shape) = (&mut powers[..=j], whole.above(j)) else { continue };
            done += own.len();
            let copy = |i: usize| lower[i][packing.block(whole.above(i), j)].to_vec();
            let mut copies = parallel::map(lowest..j, copy);
            let mut by_power = Vec::from_iter(copies.iter_mut().map(Vec::as_mut_slice));
            by_power.extend(packing.blocks(shape, own));
            join(Shape::new(shape.rows - 1, shape.sum.saturating_sub(lowest)), &mut by_power);
        }
        report(0.5)?;
        let mut by_power = Vec::from_iter(powers.iter_mut().skip(lowest).map(Vec::as_mut_slice));
        join(Shape::new(whole.rows - 1, whole.sum - lowest), &mut by_power);
        Ok(())
    }

    /// The terms at each of these runs of positions. The runs must be in order, and each within reach
    /// and within one j.
    pub fn into_residues(self, mut runs: &[Range<usize>]) -> Vec<Vec<u64>> {
        let (mut residues, mut start) = (Vec::with_capacity(runs.len()), 0);
        for (j, packs) in self.powers.into_iter().enumerate() {
            let shape = self.whole.above(j);
            let end = start + self.packing.plain.count(shape);
            let own;
            (own, runs) = runs.split_at(runs.partition_point(|run| run.end <= end));
            let unpack = |run: &Range<usize>| {
                self.packing.unpack(shape, &packs, run.start - start..run.end - start)
            };
            residues.extend(parallel::map(own, unpack));
            start = end;
        }
        residues
    }
}

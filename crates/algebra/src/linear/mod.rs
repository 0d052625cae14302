//! Dense linear systems modulo a prime, by blocked LU decomposition in place.
//!
//! The matrix has a row for each unknown and a column for each equation, so that equations fill the
//! lanes. There is no pivoting. With random equations a pivot is 0 about once in p, and drawing new
//! equations then is cheaper than being ready to swap rows.

mod panel;

use crate::kernel::PackedField;
use crate::parallel;
pub use panel::{Panel, SIDE};

/// Equations in memory. There are always a few more than unknowns, to confirm the solution.
pub struct System<F: PackedField> {
    field: F,
    unknowns: usize,
    columns: Vec<Column<F>>,
}

/// [`SIDE`] equations.
struct Column<F: PackedField> {
    /// Their coefficients, from the top. Then a low panel whose first row is their right-hand sides.
    panels: Vec<Panel<F>>,
}

/// The answer to a system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// The unknowns that satisfy as many of the first equations.
    pub values: Vec<u64>,
    /// Whether they satisfy the remaining equations too.
    pub is_confirmed: bool,
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stopped<E> {
    /// A leading minor is 0. Other equations are needed.
    Singular,
    /// The caller's own reason.
    Interrupted(E),
}

/// How many equations a system with this many unknowns takes.
pub fn equations(unknowns: usize) -> usize {
    (unknowns + 1).next_multiple_of(SIDE)
}

/// The bytes that such a system takes, with what the allocator adds.
pub fn memory(unknowns: usize) -> u64 {
    let side = equations(unknowns) as u64;
    side * (side + SIDE as u64) * 8 / 64 * 65
}

impl<F: PackedField> System<F> {
    /// Builds a system on all threads.
    ///
    /// `fill(first, packs)` writes the equations from number `first` on, one in each lane: a pack of
    /// coefficients for each unknown, and then a pack of right-hand sides.
    pub fn build<E: Send>(
        field: F,
        unknowns: usize,
        fill: impl Fn(usize, &mut [F::Pack]) -> Result<(), E> + Sync,
    ) -> Result<Self, E> {
        let size = equations(unknowns);
        let column = |index: usize| {
            let mut panels: Vec<_> = (0..size / SIDE).map(|_| Panel::zeros(field, SIDE)).collect();
            panels.push(Panel::zeros(field, F::ROWS));
            let mut packs = vec![field.zero(); size + 1];
            for strip in 0..SIDE / F::LANES {
                let first = index * SIDE + strip * F::LANES;
                fill(first, &mut packs[..=unknowns])?;
                packs.swap(unknowns, size);
                // Each spare equation gets an unknown of its own, which comes out as its residual.
                for (row, pack) in packs.iter_mut().enumerate().take(size).skip(unknowns) {
                    *pack = panel::unit(field, row.wrapping_sub(first));
                }
                for (panel, rows) in panels.iter_mut().zip(packs.chunks(SIDE)) {
                    panel.strip_mut(strip)[..rows.len()].copy_from_slice(rows);
                }
            }
            Ok(Column { panels })
        };
        let columns = parallel::try_map::<_, _, E>(0..size / SIDE, column)?;
        Ok(Self { field, unknowns, columns })
    }

    /// Solves it on all threads. `report` hears the share that is done many times a second, and
    /// can stop the work.
    pub fn solve<E: Send>(
        mut self,
        report: impl Fn(f32) -> Result<(), E> + Sync,
    ) -> Result<Solution, Stopped<E>> {
        let (field, steps) = (self.field, self.columns.len());
        self.columns[0].invert_pivot(field, 0)?;
        for step in 0..steps - 1 {
            let (done, rest) = self.columns.split_at_mut(step + 1);
            let progress = 1.0 - (1.0 - step as f32 / steps as f32).powi(3);
            parallel::try_map(rest.iter_mut().enumerate(), |(offset, column)| {
                report(progress).map_err(Stopped::Interrupted)?;
                column.eliminate(field, step, &done[step]);
                // The next pivot is inverted while the other threads are still busy.
                if offset == 0 { column.invert_pivot(field, step + 1) } else { Ok(()) }
            })?;
        }
        let mut values = substitute_back(field, self.columns);
        let is_confirmed = values.drain(self.unknowns..).all(|residual| residual == 0);
        Ok(Solution { values, is_confirmed })
    }
}

/// Solves x·L = c, where c is what elimination has left of the right-hand sides.
fn substitute_back<F: PackedField>(field: F, mut columns: Vec<Column<F>>) -> Vec<u64> {
    let mut solved = Vec::new();
    while let Some(Column { mut panels }) = columns.pop() {
        let (step, mut x) = (columns.len(), Panel::zeros(field, F::ROWS));
        x.subtract_product(field, &panels.remove(step + 1), &panels[step]);
        parallel::for_each(&mut columns, |Column { panels }| {
            // The right-hand sides move up into the place of the panel that is used up.
            let lower = panels.swap_remove(step);
            panels[step].subtract_product(field, &x, &lower);
        });
        solved.push(x);
    }
    solved.iter().rev().flat_map(|x| x.first_row(field)).collect()
}

impl<F: PackedField> Column<F> {
    /// Replaces the diagonal panel D by −D⁻¹. The sign lets every product be a subtraction.
    fn invert_pivot<E>(&mut self, field: F, step: usize) -> Result<(), Stopped<E>> {
        self.panels[step].invert_negated(field).map_err(|_| Stopped::Singular)
    }

    /// Makes this column's panel of U for `step`, and clears the pivot column's share below it.
    fn eliminate(&mut self, field: F, step: usize, pivots: &Self) {
        let mut upper = Panel::zeros(field, SIDE);
        upper.subtract_product(field, &pivots.panels[step], &self.panels[step]);
        let below = self.panels[step + 1..].iter_mut().zip(&pivots.panels[step + 1..]);
        parallel::for_each(below, |(panel, lower)| panel.subtract_product(field, lower, &upper));
        // The right-hand sides have just had their share of U, so nothing will need it again.
        self.panels[step] = Panel::zeros(field, 0);
    }
}

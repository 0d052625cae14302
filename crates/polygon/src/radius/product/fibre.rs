//! What the points above one base take.

use circum_algebra::kernel::PackedField;

use super::factors::Multiplier;
use super::grid::{Grid, Visit};
use super::stages::Extent;

/// It is the same for all bases of one weight.
#[derive(Default)]
pub struct Fibre<'a> {
    pub visits: Vec<Visit<'a>>,
    /// By node. None is greater than the one before.
    pub demands: Vec<Demand>,
}

/// What the slices take at one point.
#[derive(Clone, Copy)]
pub struct Demand {
    /// The highest power of X.
    pub order: usize,
    /// The weight of the lightest product.
    pub lightest: usize,
    /// How much of the rows goes into those.
    pub extent: Extent,
}

impl<'a> Fibre<'a> {
    /// Becomes that of a base of this weight.
    pub fn move_to<F: PackedField>(
        &mut self,
        grid: &'a Grid<'a>,
        multiplier: &Multiplier<F>,
        weight: usize,
    ) {
        let Self { visits, demands } = self;
        visits.clear();
        visits.extend(grid.visits(weight));
        demands.clear();
        let nothing = Demand { order: 0, lightest: usize::MAX, extent: Extent::default() };
        demands.resize(visits.iter().map(Visit::nodes).max().unwrap_or(0), nothing);
        for visit in &*visits {
            let last = &mut demands[visit.nodes() - 1];
            last.order = last.order.max(visit.diagonal.order());
            last.lightest = last.lightest.min(Grid::lightest_product(grid.axes, visit.diagonal));
        }
        demands.iter_mut().rfold(nothing, |later, own| {
            let (order, lightest) = (own.order.max(later.order), own.lightest.min(later.lightest));
            // The rows are read four entries at a time.
            let entries = multiplier.lines_for(lightest).next_multiple_of(4);
            let extent = Extent {
                rows: grid.factor.rows_for(order),
                entries: entries.min(grid.factor.entries),
            };
            *own = Demand { order, lightest, extent };
            *own
        });
    }
}

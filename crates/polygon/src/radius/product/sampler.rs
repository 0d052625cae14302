//! The tables that all threads share as they sample one grid.

use circum_algebra::interpolation::{Bases, Frame};
use circum_algebra::kernel::PackedField;
use circum_engine::TaskError;

use super::axes::Axes;
use super::cascade::{Cascade, Need};
use super::factors::Multiplier;
use super::fence::Fence;
use super::fibre::Fibre;
use super::grid::Grid;
use super::mixing::Mixing;
use super::stages::Extent;

pub struct Sampler<'a, F: PackedField> {
    pub field: F,
    pub grid: &'a Grid<'a>,
    pub frame: &'a Frame,
    pub fence: &'a Fence,
    pub members: Vec<Vec<usize>>,
    pub cascade: Cascade<F>,
    pub multiplier: Multiplier<F>,
    pub mixing: Mixing<F::Constant>,
    /// No point is heavier.
    reach: usize,
    /// By the weight of a base, how much of the factor its fibre needs.
    extents: Vec<Extent>,
    /// By the number of a divided difference along t_b, the weights of the values.
    pub differences: Vec<Vec<F::Pack>>,
    /// By node and by k, 1/ρᵏ with the sign that makes each ρ² a t_b.
    pub divisors: Vec<Vec<F::Pack>>,
}

impl<'a, F: PackedField> Sampler<'a, F> {
    pub fn new(
        field: F,
        grid: &'a Grid<'a>,
        frame: &'a Frame,
        fence: &'a Fence,
    ) -> Result<Self, TaskError> {
        let (scalar, reach, factor) = (field.scalar(), grid.reach(), &grid.factor);
        let nodes = grid.axes.nodes(scalar, reach);
        let along_fibre = &nodes[nodes.len() - 1];
        let multiplier = Multiplier::new(field, factor, grid.products.clone())?;
        let mut fibre = Fibre::default();
        let extent = |weight| {
            fibre.move_to(grid, &multiplier, weight);
            fibre.demands.first().map(|it| it.extent).unwrap_or_default()
        };
        let extents = (0..=frame.top()).map(extent).collect();
        let most = grid.diagonals.iter().map(|it| it.divisor).max().unwrap_or(0) as u64;
        let divisors = |(node, &value): (usize, &u64)| {
            let (over_node, over_root) =
                (scalar.inverse(value)?, scalar.inverse(Axes::root(node))?);
            let both = |k| [1, over_root].map(|by| scalar.mul(by, scalar.pow(over_node, k)));
            Ok(field.splat_each((0..=most).flat_map(both)))
        };
        let differences = Bases::new(scalar, along_fibre)?.differences;
        Ok(Self {
            field,
            grid,
            frame,
            fence,
            members: grid.members(),
            cascade: Cascade::new(factor, factor.table(field)?, &nodes),
            multiplier,
            mixing: Mixing::new(scalar, grid).for_kernel(field),
            reach,
            extents,
            differences: differences.into_iter().map(|row| field.splat_each(row)).collect(),
            divisors: along_fibre
                .iter()
                .enumerate()
                .map(divisors)
                .collect::<Result<_, TaskError>>()?,
        })
    }

    /// That of the points that follow from a base of this weight.
    pub fn need(&self, weight: usize) -> Need<'_> {
        Need { room: self.reach - weight, extents: &self.extents[weight..] }
    }
}

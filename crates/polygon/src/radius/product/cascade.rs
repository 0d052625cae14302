//! The factor's values at the points of the grid, one axis at a time.
//!
//! Fixing a node on one axis leaves polynomials in the later axes, which all the points with that node
//! share. Those polynomials are a *stage*. The first stage has fixed the head, a different one in each
//! lane, and the last one has fixed everything:
//!
//! ```text
//!   table ──head──▶ t₄ t₅ t₆ t₇ ──node──▶ t₅ t₆ t₇ ──node──▶ t₆ t₇ ──node──▶ t₇ ──node──▶ values
//! ```
//!
//! They are kept in the Newton basis, where the value at node i takes only the first i + 1 coefficients.
//! So a stage needs only the monomials of the points that are still to come, and most steps are short.

use circum_algebra::interpolation::{Bundle, Head, newton_values};
use circum_algebra::kernel::{PackedField, combine};
use circum_algebra::vectorized;

use super::axes::Axes;
use super::factor::Factor;
use super::stages::{Extent, Monomial, Stages};
use super::table::Table;

/// What the points still to come need.
#[derive(Clone, Copy)]
pub struct Need<'a> {
    /// The most weight that they add.
    pub room: usize,
    /// By the weight that a base adds, what its fibre takes.
    pub extents: &'a [Extent],
}

impl Need<'_> {
    /// A monomial goes only into the points that have at least its exponents.
    #[inline(always)]
    fn of(self, monomial: &Monomial) -> Extent {
        let extent = self.extents.get(monomial.base_weight).copied();
        extent.filter(|_| monomial.weight <= self.room).unwrap_or_default()
    }
}

/// What all threads share.
pub struct Cascade<F: PackedField> {
    field: F,
    pub table: Table<F>,
    pub stages: Stages,
    /// By outer axis and node, the values of the Newton basis.
    bases: Vec<Vec<Vec<u64>>>,
    /// The same for the inner axes, and for the even rows and the odd ones.
    weights: Vec<Vec<[Vec<F::Pack>; 2]>>,
}

impl<F: PackedField> Cascade<F> {
    /// For the grid with these nodes.
    pub fn new(factor: &Factor<'_>, table: Bundle<F>, nodes: &[Vec<u64>]) -> Self {
        let (field, scalar, steps) = (table.field, table.field.scalar(), table.frame.steps());
        let of_axis = |(nodes, step): (&Vec<u64>, &usize)| {
            let at = |node| newton_values(scalar, &nodes[..=node]).take(factor.heaviest / step + 1);
            (0..nodes.len()).map(|node| at(node).collect()).collect()
        };
        let mut bases: Vec<Vec<Vec<u64>>> = nodes.iter().zip(steps).map(of_axis).collect();
        let of_inner = |axis: usize| {
            let at = |(node, values): (usize, &Vec<u64>)| {
                let root = if axis + 1 == steps.len() { Axes::root(node) } else { 1 };
                [1, root]
                    .map(|scale| field.splat_each(values.iter().map(|&x| scalar.mul(x, scale))))
            };
            bases[axis].iter().enumerate().map(at).collect()
        };
        let weights = (table.frame.outer()..steps.len()).map(of_inner).collect();
        bases.truncate(table.frame.outer());
        let stages = Stages::new(factor);
        Self { field, table: Table::new(factor, &table, &stages), stages, bases, weights }
    }

    /// Fills the first stage, with one of `heads` in each lane.
    pub fn begin(&self, heads: &[Head], need: Need<'_>, stage: &mut [F::Pack]) {
        let weight = |own: &Head, head: &Head| {
            let axes = self.bases.iter().zip(head.exponents).zip(own.exponents);
            axes.fold(1, |product, ((by_node, node), exponent)| {
                let value = by_node[usize::from(node)].get(usize::from(exponent));
                self.field.scalar().mul(product, value.copied().unwrap_or(0))
            })
        };
        let weights = self.table.weights(heads, weight);
        for (number, monomial) in self.stages.monomials[0].iter().enumerate() {
            self.table.sum(&self.stages, number, &weights, need.of(monomial), stage);
        }
    }

    /// Makes stages after number `stage`, by fixing nodes on its first axis: `first`, and one more for
    /// each further target. The source is read from memory only once for all of them.
    pub fn step(
        &self,
        stage: usize,
        source: &[F::Pack],
        first: usize,
        mut targets: Vec<(Need<'_>, &mut Vec<F::Pack>)>,
    ) {
        let (field, Stages { monomials, .. }) = (self.field, &self.stages);
        let weights = &self.weights[stage][first..][..targets.len()];
        let mut lists = Vec::with_capacity(weights[targets.len() - 1][0].len());
        vectorized!(F, field, {
            for monomial in &monomials[stage + 1] {
                let multiples = &monomials[stage][monomial.multiples.clone()];
                // Later nodes need no more rows than the first.
                for row in 0..targets[0].0.of(monomial).rows {
                    lists.clear();
                    for multiple in multiples.iter().take(weights[weights.len() - 1][0].len()) {
                        lists.push(&source[self.stages.row(multiple, row)]);
                    }
                    for ((need, target), weights) in targets.iter_mut().zip(weights) {
                        let Extent { rows, entries } = need.of(monomial);
                        if row >= rows {
                            break;
                        }
                        let output = &mut target[self.stages.row(monomial, row)];
                        let len = output.len().min(entries);
                        let terms = weights[row % 2].iter().zip(lists.iter().copied());
                        combine(field, &mut output[..len], None, terms, 0);
                    }
                }
            }
        });
    }
}

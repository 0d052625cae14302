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

use std::ops::Range;

use circum_algebra::Exponents;
use circum_algebra::interpolation::{Bundle, Head, newton_values};
use circum_algebra::kernel::{PackedField, combine};
use circum_algebra::vectorized;

use super::axes::Axes;
use super::factor::Factor;
use super::transpose::Transposer;

/// Where the numbers of each stage are: by monomial, then by row, then by entry.
pub struct Stages {
    monomials: Vec<Vec<Monomial>>,
    /// Within a monomial of each weight, where each row is.
    rows: Vec<Vec<Range<usize>>>,
    /// The packs of each stage.
    pub sizes: Vec<usize>,
}

#[derive(Clone, Default)]
struct Monomial {
    exponents: Exponents,
    weight: usize,
    /// The same without t_b.
    base_weight: usize,
    start: usize,
    /// Its multiples in the stage before.
    multiples: Range<usize>,
}

/// What the points still to come need.
#[derive(Clone, Copy)]
pub struct Need<'a> {
    /// The most weight that they add.
    pub room: usize,
    /// By the weight that a base adds, the rows for its fibre.
    pub rows: &'a [usize],
}

impl Need<'_> {
    /// A monomial goes only into the points that have at least its exponents.
    #[inline(always)]
    fn rows_of(self, monomial: &Monomial) -> usize {
        self.rows
            .get(monomial.base_weight)
            .copied()
            .filter(|_| monomial.weight <= self.room)
            .unwrap_or(0)
    }
}

/// What all threads share.
pub struct Cascade<F: PackedField> {
    table: Bundle<F>,
    members: Vec<(usize, usize, usize)>,
    pub stages: Stages,
    /// By axis and node, the values of the Newton basis.
    bases: Vec<Vec<Vec<u64>>>,
    /// The same for the inner axes, and for the even rows and the odd ones.
    weights: Vec<Vec<[Vec<F::Pack>; 2]>>,
}

impl Stages {
    pub fn new(factor: &Factor<'_>) -> Self {
        let of_weight = |weight| {
            // The values are read four at a time, with zeros after them.
            let least = if weight == 0 { factor.entries.next_multiple_of(4) } else { 0 };
            let place = |start: &mut usize, row| {
                let (first, len) = (*start, factor.entries_with(row, weight));
                *start += len.max(least);
                Some(first..first + len)
            };
            Vec::from_iter((0..=factor.rows).scan(0, place))
        };
        let rows = Vec::from_iter((0..=factor.heaviest).map(of_weight));
        let size = |weight: usize| rows[weight][factor.rows].start;
        let (mut monomials, mut sizes) = (vec![vec![Monomial::default()]], vec![size(0)]);
        let Axes { outer, last, .. } = factor.source.axes;
        for (axis, step) in factor.source.axes.steps().into_iter().enumerate().skip(outer).rev() {
            let (mut earlier, mut start) = (Vec::new(), 0);
            for later in &mut monomials[0] {
                let (first, mut exponents) = (earlier.len(), later.exponents);
                for weight in (later.weight..=factor.heaviest).step_by(step) {
                    let base_weight = weight - last * usize::from(exponents[last - 2]);
                    earlier.push(Monomial {
                        exponents,
                        weight,
                        base_weight,
                        start,
                        multiples: 0..0,
                    });
                    start += size(weight);
                    exponents[axis] += 1;
                }
                later.multiples = first..earlier.len();
            }
            monomials.insert(0, earlier);
            sizes.insert(0, start);
        }
        Self { monomials, rows, sizes }
    }

    #[inline(always)]
    fn row(&self, monomial: &Monomial, row: usize) -> Range<usize> {
        let within = &self.rows[monomial.weight][row];
        monomial.start + within.start..monomial.start + within.end
    }
}

impl<F: PackedField> Cascade<F> {
    /// For the grid with these nodes.
    pub fn new(factor: &Factor<'_>, table: Bundle<F>, nodes: &[Vec<u64>]) -> Self {
        let (field, scalar, steps) = (table.field, table.field.scalar(), table.frame.steps());
        let of_axis = |(nodes, step): (&Vec<u64>, &usize)| {
            let at = |node| newton_values(scalar, &nodes[..=node]).take(factor.heaviest / step + 1);
            (0..nodes.len()).map(|node| at(node).collect()).collect()
        };
        let bases: Vec<Vec<Vec<u64>>> = nodes.iter().zip(steps).map(of_axis).collect();
        let of_inner = |axis: usize| {
            let at = |(node, values): (usize, &Vec<u64>)| {
                let root = if axis + 1 == steps.len() { Axes::root(node) } else { 1 };
                [1, root]
                    .map(|scale| field.splat_each(values.iter().map(|&x| scalar.mul(x, scale))))
            };
            bases[axis].iter().enumerate().map(at).collect()
        };
        let weights = (table.frame.outer()..steps.len()).map(of_inner).collect();
        Self { members: factor.members(), stages: Stages::new(factor), bases, weights, table }
    }

    /// Fills the first stage, with one of `heads` in each lane.
    pub fn begin(&self, heads: &[Head], need: Need<'_>, stage: &mut [F::Pack]) {
        let Self { table: table @ Bundle { field, frame, .. }, members, stages, .. } = self;
        let weights = |head: &Head| {
            let weight = |own: &Head| {
                (0..frame.outer()).try_fold(1, |product, axis| {
                    let values = &self.bases[axis][usize::from(head.exponents[axis])];
                    Some(
                        field.scalar().mul(product, *values.get(usize::from(own.exponents[axis]))?),
                    )
                })
            };
            let pairs =
                frame.heads().iter().enumerate().filter_map(|(k, own)| Some((k, weight(own)?)));
            let (numbers, weights): (Vec<_>, Vec<_>) = pairs.unzip();
            (numbers, field.splat_each(weights))
        };
        let lanes = Vec::from_iter(heads.iter().map(weights));
        let mut sums = vec![field.zero(); members.len().div_ceil(F::LANES)];
        let (mut transposer, mut terms) = (Transposer::new(*field, members.len()), Vec::new());
        for monomial in stages.monomials[0].iter().filter(|it| need.rows_of(it) > 0) {
            let rows = need.rows_of(monomial);
            let count = frame.members(frame.top() - monomial.weight);
            let sums = &mut sums[..count.div_ceil(F::LANES)];
            for (lane, (numbers, weights)) in lanes.iter().enumerate() {
                let vectors = numbers.iter().map(|&head| table.vector(head, &monomial.exponents));
                terms.clear();
                terms.extend(weights.iter().zip(vectors.take_while(|vector| !vector.is_empty())));
                vectorized!(F, *field, combine(*field, sums, None, terms.iter().copied(), 0));
                transposer.put_lane(lane, sums);
            }
            let wanted = members[..count].iter().enumerate().filter(|(_, it)| it.0 < rows);
            let place =
                |(member, &(row, entry, _))| (member, stages.row(monomial, row).start + entry);
            transposer.scatter(wanted.map(place), stage);
        }
    }

    /// Makes the stage after number `stage`, by fixing this node on its first axis.
    pub fn step(&self, stage: usize, node: usize, need: Need<'_>, all: &mut [Vec<F::Pack>]) {
        let (field, Stages { monomials, .. }) = (self.table.field, &self.stages);
        let ([source, target, ..], weights) = (&mut all[stage..], &self.weights[stage][node])
        else {
            unreachable!("there is a stage after each inner axis")
        };
        let mut terms = Vec::with_capacity(weights[0].len());
        vectorized!(F, field, {
            for monomial in &monomials[stage + 1] {
                let multiples = &monomials[stage][monomial.multiples.clone()];
                for row in 0..need.rows_of(monomial) {
                    let lists = multiples.iter().map(|it| &source[self.stages.row(it, row)]);
                    terms.clear();
                    for term in weights[row % 2].iter().zip(lists) {
                        terms.push(term);
                    }
                    let output = &mut target[self.stages.row(monomial, row)];
                    combine(field, output, None, terms.iter().copied(), 0);
                }
            }
        });
    }
}

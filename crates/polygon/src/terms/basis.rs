//! Candidates that can be counted and numbered without being listed.

use std::ops::Range;

use circum_algebra::kernel::Kernel;
use circum_algebra::symmetric::{Partitions, Recurrence, Shape};
use circum_algebra::{Exponents, PrimeField};

use crate::{Form, Polygon, Target, candidates};

/// The monomials of each weight, in either form, in the order of [`circum_engine::Terms::order`].
pub(crate) struct Basis {
    pub polygon: Polygon,
    by_parity: Vec<Partitions>,
}

/// The monomials of one weight that have the same exponent on the last symmetric variable.
#[derive(Clone, Debug)]
pub(crate) struct Slice {
    /// That exponent.
    pub index: usize,
    pub parity: usize,
    /// Of the other rows. The last row is its `least`.
    pub shape: Shape,
    /// Among all the monomials of the weight.
    pub positions: Range<usize>,
}

impl Basis {
    /// The polytope of the directions (1, …, 1, 0, …, 0), which bound the sums of leading rows.
    pub fn polytope(target: Target) -> Self {
        Self::new(target.polygon, &candidates::leading_bounds(target))
    }

    /// `bounds[k]` is twice the most that rows 0 to k can add up to, r counting ½ in each.
    pub fn new(polygon: Polygon, bounds: &[usize]) -> Self {
        let partitions = |parity: usize| {
            let halved = (1..).zip(bounds).map(|(rows, bound)| (bound - rows * parity) / 2);
            Partitions::new(&Vec::from_iter(halved))
        };
        Self { polygon, by_parity: (0..polygon.parities()).map(partitions).collect() }
    }

    pub fn partitions(&self, parity: usize) -> &Partitions {
        &self.by_parity[parity]
    }

    /// The partitions of this weight and parity, unless r alone is heavier.
    pub fn shape(&self, weight: usize, parity: usize) -> Option<Shape> {
        let n = self.polygon.sides();
        Some(Shape::new(n, weight.checked_sub(parity * n / 2)?))
    }

    pub fn count(&self, weight: usize) -> usize {
        let count = |parity| Some(self.partitions(parity).count(self.shape(weight, parity)?));
        (0..self.by_parity.len()).filter_map(count).sum()
    }

    /// How many monomials of a slice have one of these *levels*: values of their last row but one.
    #[inline]
    pub fn count_levels(&self, slice: &Slice, levels: &Range<usize>) -> usize {
        let from = |row: usize| Shape { least: row.max(slice.shape.least), ..slice.shape };
        let partitions = self.partitions(slice.parity);
        partitions.count(from(levels.start)).saturating_sub(partitions.count(from(levels.end)))
    }

    /// All of them from the first, even if empty.
    pub fn slices(&self, weight: usize) -> impl Iterator<Item = Slice> {
        let (parities, mut end) = (self.by_parity.len(), 0);
        (0..).map_while(move |index| {
            let (parity, last) = (index % parities, index / parities);
            let whole =
                self.shape(weight, parity).filter(|whole| whole.last_rows().contains(&last))?;
            let (shape, start) = (whole.above(last), end);
            end += self.partitions(parity).count(shape);
            Some(Slice { index, parity, shape, positions: start..end })
        })
    }

    /// Those at some `positions` among the monomials of this weight.
    pub fn monomials(&self, form: Form, weight: usize, positions: Range<usize>) -> Vec<Exponents> {
        let mut monomials = Vec::with_capacity(positions.len());
        for Slice { parity, shape, positions: Range { start, .. }, .. } in self.slices(weight) {
            let within = positions.start.saturating_sub(start)..positions.end.saturating_sub(start);
            self.partitions(parity).walk_within(
                shape,
                2,
                within.clone(),
                |&(mut rows), top, first| {
                    rows[shape.rows] = shape.least as u16;
                    let len = self.partitions(parity).count(top);
                    let wanted = first.max(within.start)..within.end.min(first + len);
                    // The bound on the first row cuts off the start of a run.
                    let second = top.last_rows().end - len + wanted.start - first;
                    (rows[0], rows[1]) = ((top.sum - second) as u16, second as u16);
                    let start = form.monomial(self.polygon, &rows, parity);
                    let (fall, rise) = form.step_along_run();
                    monomials.extend((0..wanted.len() as u16).map(|steps| {
                        let mut monomial = start;
                        (monomial[0], monomial[1]) =
                            (start[0] - fall * steps, start[1] + rise * steps);
                        monomial
                    }));
                },
            );
        }
        monomials
    }

    /// Whether a monomial is among those of this weight.
    pub fn contains(&self, form: Form, weight: usize, monomial: &Exponents) -> bool {
        self.place(form, weight, monomial).is_some()
    }

    /// Its parity, and its position among the partitions.
    fn place(&self, form: Form, weight: usize, monomial: &Exponents) -> Option<(usize, usize)> {
        let (rows, parity) = form.partition(self.polygon, monomial);
        Some((parity, self.partitions(parity).locate(self.shape(weight, parity)?, 0, &rows)?.start))
    }

    /// One residue for each monomial in form `to`. Terms that are not among the candidates are dropped.
    pub fn convert(
        &self,
        kernel: Kernel,
        field: PrimeField,
        weight: usize,
        [from, to]: [Form; 2],
        terms: impl Iterator<Item = (Exponents, u64)>,
    ) -> Vec<u64> {
        let shapes: Vec<_> =
            (0..self.by_parity.len()).map_while(|parity| self.shape(weight, parity)).collect();
        let zeros = |(partitions, &shape): (&Partitions, _)| vec![0; partitions.count(shape)];
        let mut by_parity: Vec<_> = self.by_parity.iter().zip(&shapes).map(zeros).collect();
        for (monomial, residue) in terms {
            if let Some((parity, place)) = self.place(from, weight, &monomial) {
                by_parity[parity][place] = field.residue(residue);
            }
        }
        for ((partitions, &shape), values) in self.by_parity.iter().zip(&shapes).zip(&mut by_parity)
        {
            let recurrence = Recurrence::new(field, partitions, weight);
            match to {
                _ if to == from => {}
                Form::Symmetric => recurrence.to_elementary(kernel, shape, values),
                Form::Sides => recurrence.to_orbits(kernel, shape, values),
            }
        }
        let mut unread: Vec<_> = by_parity.into_iter().map(Vec::into_iter).collect();
        let mut residues = Vec::with_capacity(self.count(weight));
        for slice in self.slices(weight) {
            residues.extend(unread[slice.parity].by_ref().take(slice.positions.len()));
        }
        residues
    }
}

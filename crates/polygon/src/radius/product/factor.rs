//! The smaller formula that the factors come from, as a table of divided differences.
//!
//! It is a power series in X whose coefficients have two parities. Those are its *rows*: E₀, O₀, E₁,
//! O₁, … for odd n, and U₀, V₀, U₁, V₁, … for even n. Each row has one *entry* for each total weight, X
//! included, from the heaviest down. An entry is homogeneous, so at t₁ = 1 it is a polynomial in t₂..t_b.

use std::ops::RangeInclusive;

use circum_algebra::interpolation::{Bundle, Frame, Head, Interpolator, Tiling, to_newton};
use circum_algebra::kernel::{MAX_LANES, PackedField};
use circum_algebra::parallel;
use circum_algebra::{Exponents, LowerSet, Row, ZeroDivisor};

use super::axes::Axes;
use crate::nodes::nodes;
use crate::radius::Product;
use crate::radius::Sampler;
use crate::radius::direct::MAX_DIRECTION_ENTRY;
use crate::{Polygon, Target, candidates};

/// Points that a thread samples at a time: some milliseconds of work.
const POINTS_PER_CHUNK: usize = 768;

/// All of the smaller formula.
pub struct Source {
    pub axes: Axes,
    /// The polygon with one side fewer.
    pub smaller: Target,
    /// The monomials in t₁..t_b that its rows can have.
    support: LowerSet,
    pub points: usize,
    /// The most that the exponents of a head add up to.
    widest_head: usize,
    weights: RangeInclusive<usize>,
    rows: usize,
}

/// As much of it as one task needs.
#[derive(Clone, Copy)]
pub struct Factor<'a> {
    pub source: &'a Source,
    /// The weight of each row's first entry.
    pub heaviest: usize,
    pub entries: usize,
    pub rows: usize,
}

impl Source {
    pub fn new(polygon: Polygon) -> Self {
        let smaller =
            Polygon::try_from(polygon.sides() - 1).expect("the route starts at five sides");
        let (axes, smaller) = (Axes::new(polygon), Target::radius(smaller));
        let signs = 1 << (axes.last - 1);
        // For even n it is one of two conjugate factors of the smaller formula, with half its polytope.
        let support = candidates::shadow(smaller, MAX_DIRECTION_ENTRY, polygon.parities() as u16);
        let widest_head = candidates::leading_bounds(smaller)[1] / 4 / polygon.parities();
        let (weights, rows) = if polygon.is_even() {
            // Half of its factors vanish with the sides. Each is as heavy as X, or as its sum of angles.
            let weight = |minus: u32| (axes.last / 2).abs_diff(minus.count_ones() as usize).max(1);
            (signs / 2..=(0..signs as u32).map(weight).sum(), 2 * signs + 2)
        } else {
            (smaller.weight_at(smaller.degree())..=smaller.total_weight(), signs + 1)
        };
        let points = support.count() as usize;
        Self { axes, smaller, support, points, widest_head, weights, rows }
    }

    /// How many times its weight goes into the formula's.
    pub fn copies(&self) -> usize {
        4 / self.axes.polygon.parities()
    }

    /// What goes into the products of these total weights, up to X to the power `order`.
    pub fn factor(&self, products: &RangeInclusive<usize>, order: usize) -> Factor<'_> {
        let (lightest, heaviest) = self.weights.clone().into_inner();
        let others = self.copies() - 1;
        let (lightest, heaviest) = (
            products.start().saturating_sub(others * heaviest).clamp(lightest, heaviest),
            products.end().saturating_sub(others * lightest).clamp(lightest, heaviest),
        );
        let whole =
            Factor { source: self, heaviest, entries: heaviest - lightest + 1, rows: self.rows };
        Factor { rows: whole.rows_for(order), ..whole }
    }
}

impl Factor<'_> {
    /// How many rows go into the powers of X up to `order`.
    #[inline]
    pub fn rows_for(&self, order: usize) -> usize {
        self.rows.min(2 * order + self.source.axes.polygon.parities())
    }

    /// How many entries of a row can have a monomial of this weight. They are its first.
    pub fn entries_with(&self, row: usize, weight: usize) -> usize {
        self.cap(row).map_or(0, |cap| (cap + 1).saturating_sub(weight)).min(self.entries)
    }

    /// The weight in t of a row's first entry, if the row has any.
    pub fn cap(&self, row: usize) -> Option<usize> {
        self.heaviest.checked_sub(self.shift(row))
    }

    /// The weight of what multiplies a row: a power of X, and for odd rows a product of sides.
    fn shift(&self, row: usize) -> usize {
        row / 2 + row % 2 * self.source.axes.last.div_ceil(2)
    }

    /// The row, the entry and the weight in t of each member of the table, in order.
    pub fn members(&self) -> Vec<(usize, usize, usize)> {
        let of_row = |row| {
            let member = move |entry| (row, entry, self.heaviest - self.shift(row) - entry);
            (0..self.entries_with(row, 0)).map(member)
        };
        let mut members = Vec::from_iter((0..self.rows).flat_map(of_row));
        members.sort_by_key(|&(.., weight)| std::cmp::Reverse(weight));
        members
    }

    /// That of the table, on the axes t₂..t_b.
    pub fn frame(&self, lanes: usize) -> Frame {
        let mut by_cap = vec![0; self.heaviest + 1];
        self.members().into_iter().for_each(|(.., weight)| by_cap[weight] += 1);
        let admits = |head: &Head| {
            usize::from(head.exponents.iter().sum::<u16>()) <= self.source.widest_head
        };
        Frame::new(&self.source.axes.steps(), self.source.axes.outer, &by_cap, lanes, admits)
    }

    /// Every entry, in the Newton basis of the grid's nodes.
    pub fn table<F: PackedField>(&self, field: F) -> Result<Bundle<F>, ZeroDivisor> {
        let lines = Vec::from_iter(self.source.support.rows());
        let (by_row, frame, members) =
            (self.terms(field, &lines)?, self.frame(F::LANES), self.members());
        // The support runs along t₁, whose exponent tells the entry.
        let mut starts = std::collections::HashMap::<Exponents, Vec<_>>::new();
        lines.iter().fold(0, |start, line| {
            let (mut head, mut point) = (Exponents::default(), line.first);
            point.rotate_left(1);
            head[..frame.outer()].copy_from_slice(&point[..frame.outer()]);
            starts.entry(head).or_default().push((point, start..start + usize::from(line.len)));
            start + usize::from(line.len)
        });
        let fill = |(number, head): (usize, &Head)| {
            let mut packs = vec![field.zero(); frame.size(frame.outer(), head.room)];
            let mut residues = Vec::new();
            for (point, line) in starts.get(&head.exponents).into_iter().flatten() {
                let Some(places) = frame.locate(number, point) else { continue };
                let weight: usize =
                    frame.steps().iter().zip(point).map(|(k, &e)| k * usize::from(e)).sum();
                let term = |&(row, _, cap): &(usize, usize, usize)| {
                    by_row[row][line.clone()].get(cap - weight).copied().unwrap_or(0)
                };
                residues.clear();
                residues.extend(members[..frame.members(frame.top() - weight)].iter().map(term));
                field.load_all(&residues, &mut packs[places]);
            }
            packs
        };
        let heads = parallel::map(frame.heads().iter().enumerate(), fill);
        drop(by_row);
        let nodes = self.source.axes.nodes(field.scalar(), self.heaviest);
        let mut table = Bundle { field, frame, heads };
        table.transform(&Vec::from_iter(nodes.iter().map(|nodes| to_newton(field, nodes))));
        Ok(table)
    }

    /// Each row at y = 1, as one residue for each monomial of the support.
    fn terms<F: PackedField>(&self, field: F, lines: &[Row]) -> Result<Vec<Vec<u64>>, ZeroDivisor> {
        let Source { axes, support, .. } = self.source;
        let of_axis = |axis| nodes(field.scalar(), axis, support.max_exponent(axis) + 1);
        let nodes = Vec::from_iter((0..axes.last).map(of_axis));
        let samples = self.samples(field.interleaved(), lines, &nodes);
        let (interpolator, tiling) =
            (Interpolator::new(field, &nodes)?, Tiling::new(lines, axes.last, F::LANES));
        let interpolate = |samples: Vec<u64>| {
            let mut packs = tiling.pack(field, &samples);
            interpolator.interpolate(&tiling, &mut packs);
            tiling.unpack(field, &packs)
        };
        // One at a time, since each takes all the threads.
        Ok(samples.into_iter().map(interpolate).collect())
    }

    /// Each row's values at the points of the support.
    fn samples<F: PackedField>(
        &self,
        field: F,
        lines: &[Row],
        nodes: &[Vec<u64>],
    ) -> Vec<Vec<u64>> {
        let (polygon, powers) = (self.source.smaller.polygon, self.rows.div_ceil(2));
        let product = match polygon.is_even() {
            true => Product::by_powers(field, polygon, powers),
            false => Product::by_powers_at_half_angles(field, polygon, powers),
        };
        let along = |&Row { first, len }: &Row| {
            (0..len).map(move |exponent| {
                std::array::from_fn(|k| if k == 0 { exponent } else { first[k] })
            })
        };
        let points: Vec<Exponents> = lines.iter().flat_map(along).collect();
        let mut samples = vec![vec![0; points.len()]; self.rows];
        let mut by_row =
            Vec::from_iter(samples.iter_mut().map(|row| row.chunks_mut(POINTS_PER_CHUNK)));
        let share = |points| (points, Vec::from_iter(by_row.iter_mut().flat_map(Iterator::next)));
        parallel::for_each(points.chunks(POINTS_PER_CHUNK).map(share), |(points, mut rows)| {
            let (mut evaluator, mut values) = (product.evaluator(), vec![field.zero(); self.rows]);
            for (start, points) in (0..).step_by(F::LANES).zip(points.chunks(F::LANES)) {
                let variable = |(axis, nodes): (usize, &Vec<u64>)| {
                    // Spare lanes repeat the last point.
                    let node =
                        |lane: usize| nodes[usize::from(points[lane.min(points.len() - 1)][axis])];
                    field.load(&std::array::from_fn::<_, MAX_LANES, _>(node))
                };
                evaluator.evaluate(
                    &Vec::from_iter(nodes.iter().enumerate().map(variable)),
                    0,
                    &mut values,
                );
                for (value, row) in values.chunks(1).zip(&mut rows) {
                    field.store_all(value, &mut row[start..]);
                }
            }
        });
        samples
    }
}

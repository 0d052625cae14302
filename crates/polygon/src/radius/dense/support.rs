//! The candidates of one weight, found in a time that goes with their number.
//!
//! Evening out a partition's rows keeps it in the polytope. So some last rows can be completed
//! exactly if the most even completion is inside.

use circum_algebra::Exponents;
use circum_algebra::symmetric::Shape;

use crate::candidates::Facet;
use crate::{Form, Polygon};

pub struct Support {
    polygon: Polygon,
    bounds: Vec<i32>,
    /// `leading[k][f]`: twice the sum of the first k entries of facet f's direction.
    leading: Vec<Vec<i32>>,
}

impl Support {
    pub fn new(polygon: Polygon, facets: &[Facet]) -> Self {
        let sums = |k| {
            facets
                .iter()
                .map(|facet| 2 * i32::from(facet.direction[..k].iter().sum::<u16>()))
                .collect()
        };
        let bounds = facets.iter().map(|facet| facet.bound.into()).collect();
        Self { polygon, bounds, leading: (0..=polygon.sides()).map(sums).collect() }
    }

    /// In order, or `None` if there are more than `limit`.
    pub fn monomials(&self, weight: usize, limit: usize) -> Option<Vec<Exponents>> {
        let (n, parities) = (self.polygon.sides(), self.polygon.parities());
        let mut search =
            Search { support: self, limit, parity: 0, rows: Exponents::default(), found: vec![] };
        for slice in 0..=weight * parities / n {
            search.parity = slice % parities;
            let shape = Shape::new(n, weight - search.parity * n / 2);
            let odd = self.leading[n].iter().map(|sum| search.parity as i32 * sum / 2);
            let slack: Vec<_> =
                self.bounds.iter().zip(odd).map(|(bound, odd)| bound - odd).collect();
            if self.is_feasible(&slack, shape, slice / parities) {
                search.place(&slack, shape, slice / parities)?;
            }
        }
        Some(search.found)
    }

    /// What is left of `slack` once the last row of `shape` is `last`.
    fn spend(&self, slack: &[i32], shape: Shape, last: usize) -> impl Iterator<Item = i32> {
        let entries = self.leading[shape.rows].iter().zip(&self.leading[shape.rows - 1]);
        slack
            .iter()
            .zip(entries)
            .map(move |(slack, (with, without))| slack - (with - without) * last as i32)
    }

    fn is_feasible(&self, slack: &[i32], shape: Shape, last: usize) -> bool {
        let Shape { rows, sum, .. } = shape.above(last);
        let evenly = self.leading[rows].iter().zip(&self.leading[sum % rows]);
        let needs = evenly.map(|(all, longer)| all * (sum / rows) as i32 + longer);
        self.spend(slack, shape, last).zip(needs).all(|(left, needed)| left >= needed)
    }
}

struct Search<'a> {
    support: &'a Support,
    limit: usize,
    parity: usize,
    rows: Exponents,
    found: Vec<Exponents>,
}

impl Search<'_> {
    /// Lists the completions of a feasible `last` row.
    fn place(&mut self, slack: &[i32], shape: Shape, last: usize) -> Option<()> {
        let (support, above) = (self.support, shape.above(last));
        self.rows[above.rows] = last as u16;
        if above.rows == 1 {
            self.rows[0] = above.sum as u16;
            self.found.push(Form::Symmetric.monomial(support.polygon, &self.rows, self.parity));
            return (self.found.len() <= self.limit).then_some(());
        }
        let slack: Vec<_> = support.spend(slack, shape, last).collect();
        let rows = above.last_rows();
        let feasible =
            rows.clone().rev().take_while(|&row| support.is_feasible(&slack, above, row));
        (rows.end - feasible.count()..rows.end).try_for_each(|row| self.place(&slack, above, row))
    }
}

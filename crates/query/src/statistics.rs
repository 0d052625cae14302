//! Counts, the largest terms and random samples of a selection.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Mutex;

use circum_archive::Error;
use circum_engine::Terms;
use rand::rngs::StdRng;
use rayon::prelude::*;
use rug::Integer;

use crate::columns::exponent;
use crate::{Row, Selection};

impl Selection<'_> {
    /// How many terms it has.
    pub fn count(&self) -> Result<u64, Error> {
        Ok(self.counts()?.iter().map(|(_, count)| count).sum())
    }

    /// How many have each exponent of the variable at this place in [`Columns::names`](crate::Columns::names).
    pub fn count_by(&self, variable: usize) -> Result<BTreeMap<usize, u64>, Error> {
        let of_parts = self.scan(|record, terms| {
            let mut counts = Vec::new();
            self.each_in(record.degree, terms, |term| {
                let exponent = exponent(variable, record.degree, term.monomial);
                counts.resize(counts.len().max(exponent + 1), 0);
                counts[exponent] += 1;
            });
            Vec::from_iter(counts.into_iter().enumerate().filter(|&(_, count)| count > 0))
        })?;
        let mut counts = BTreeMap::new();
        for (exponent, count) in of_parts.into_iter().flat_map(|(_, counts)| counts) {
            *counts.entry(exponent).or_default() += count;
        }
        Ok(counts)
    }

    /// So many terms with the largest absolute values, largest first. Equal ones keep their stored order.
    pub fn largest(&self, count: usize) -> Result<Vec<Row>, Error> {
        let shared = Mutex::new(Leaders { count, rows: vec![], least: Integer::new() });
        let leaders = || shared.lock().expect("no holder of the lock panics");
        self.scan(|record, terms| {
            let mut own = Leaders { count, rows: vec![], least: leaders().least.clone() };
            self.each_in(record.degree, terms, |term| {
                if term.coefficient.bits() >= own.least.significant_bits() as usize {
                    own.add(Row::new(record.degree, term));
                }
            });
            own.trim();
            let mut all = leaders();
            own.rows.into_iter().for_each(|row| all.add(row));
        })?;
        let mut all = leaders();
        all.trim();
        all.rows.sort_unstable_by(rank);
        Ok(std::mem::take(&mut all.rows))
    }

    /// So many different terms, each as likely as any other, in their stored order. They depend on the terms and on
    /// `random`, and not on how the terms are cut into parts.
    pub fn sample(&self, count: usize, random: &mut StdRng) -> Result<Vec<Row>, Error> {
        let counts = self.counts()?;
        let total = counts.iter().map(|&(_, count)| count as usize).sum();
        let mut places = rand::seq::index::sample(random, total, count.min(total)).into_vec();
        places.sort_unstable();

        let (mut rest, mut start, mut shares) = (&places[..], 0, Vec::new());
        for (index, count) in counts {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|&it| it < start + count as usize));
            shares.extend((!own.is_empty()).then_some((self.record(index), start, own)));
            start += count as usize;
        }
        let picked = shares.into_par_iter().map(|(record, mut place, own)| {
            let mut rows = Vec::new();
            self.each_in(record.degree, &self.formula.terms(record)?, |term| {
                if own.get(rows.len()) == Some(&place) {
                    rows.push(Row::new(record.degree, term));
                }
                place += 1;
            });
            Ok(rows)
        });
        Ok(picked.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect())
    }
}

/// The `count` largest terms so far, among up to as many others.
struct Leaders {
    count: usize,
    rows: Vec<Row>,
    /// No term with a smaller absolute value can lead.
    least: Integer,
}

impl Leaders {
    fn add(&mut self, row: Row) {
        if row.integer.cmp_abs(&self.least).is_ge() {
            self.rows.push(row);
        }
        if self.rows.len() > 2 * self.count {
            self.trim();
        }
    }

    fn trim(&mut self) {
        if self.rows.len() > self.count {
            self.least = self.rows.select_nth_unstable_by(self.count, rank).1.integer.clone();
            self.rows.truncate(self.count);
        }
    }
}

fn rank(a: &Row, b: &Row) -> std::cmp::Ordering {
    let by_degree = || Reverse(a.degree).cmp(&Reverse(b.degree));
    let by_size = b.integer.cmp_abs(&a.integer);
    by_size.then_with(by_degree).then_with(|| Terms::order(&a.exponents, &b.exponents))
}

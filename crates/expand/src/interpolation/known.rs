//! Peeling terms that an earlier prime has found. Each bin counts its terms, so nothing needs naming.

use std::sync::Arc;

use circum_algebra::PrimeField;

use super::peeling::Peeler;
use super::scheme::{Weights, further_size};

/// No residue is this.
const UNSOLVED: u64 = u64::MAX;

#[derive(Clone, Copy)]
struct Bin {
    sum: u64,
    count: u32,
    /// The exclusive or of its terms' numbers, which is the last term's own.
    members: u32,
}

struct Table {
    bins: Vec<Bin>,
    /// The bin of each term.
    places: Vec<u32>,
}

pub struct Known {
    field: PrimeField,
    digits: Vec<u16>,
    tables: Vec<Table>,
    values: Vec<u64>,
}

impl Known {
    /// For so many `terms`, with these `digits`.
    pub fn new(field: PrimeField, digits: Vec<u16>, terms: usize) -> Self {
        Self { field, digits, tables: vec![], values: vec![UNSOLVED; terms] }
    }

    /// What each term adds to its bins, and whether the terms explain all that the bins held.
    pub fn finish(mut self) -> (Vec<u64>, bool) {
        let is_whole = self.tables.iter().flat_map(|table| &table.bins).all(|bin| bin.sum == 0);
        self.values.iter_mut().filter(|value| **value == UNSOLVED).for_each(|value| *value = 0);
        (self.values, is_whole)
    }
}

impl Peeler for Known {
    const NAMES_TERMS: bool = false;

    fn add(&mut self, weights: &Arc<Weights>, layers: Vec<Vec<u64>>) {
        let mut bins =
            Vec::from_iter(layers[0].iter().map(|&sum| Bin { sum, count: 0, members: 0 }));
        let width = weights.weights.len();
        let places = Vec::from_iter(
            (0..self.values.len())
                .map(|term| weights.bin(&self.digits[term * width..][..width]) as u32),
        );
        for ((term, &place), &value) in (0..).zip(&places).zip(&self.values) {
            let bin = &mut bins[place as usize];
            match value {
                UNSOLVED => (bin.count, bin.members) = (bin.count + 1, bin.members ^ term),
                _ => bin.sum = self.field.sub(bin.sum, value),
            }
        }
        self.tables.push(Table { bins, places });
    }

    fn peel(&mut self) -> Option<u64> {
        let alone = |table: &Table| {
            Vec::from_iter((0..).zip(&table.bins).filter(|it| it.1.count == 1).map(|it| it.0))
        };
        let mut due: Vec<Vec<u32>> = self.tables.iter().map(alone).collect();
        while due.iter().any(|bins| !bins.is_empty()) {
            for own in 0..due.len() {
                for place in std::mem::take(&mut due[own]) {
                    let Bin { sum, count: 1, members: term } =
                        self.tables[own].bins[place as usize]
                    else {
                        continue;
                    };
                    self.values[term as usize] = sum;
                    for (Table { bins, places }, due) in self.tables.iter_mut().zip(&mut due) {
                        let bin = &mut bins[places[term as usize] as usize];
                        *bin = Bin {
                            sum: self.field.sub(bin.sum, sum),
                            count: bin.count - 1,
                            members: bin.members ^ term,
                        };
                        if bin.count == 1 {
                            due.push(places[term as usize]);
                        }
                    }
                }
            }
        }
        let left = self.values.iter().filter(|&&value| value == UNSOLVED).count();
        let sizes = Vec::from_iter(self.tables.iter().map(|table| table.bins.len() as u64));
        (left > 0).then(|| further_size(&sizes, (self.values.len() - left) as f64, left as f64))
    }
}

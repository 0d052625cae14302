//! Peeling terms that are not known yet.
//!
//! A bin of several terms may by chance look like one false term. Taking that out puts its negative into the
//! other throws, where it is found in its turn, and the two cancel.

use std::ops::Range;
use std::sync::Arc;

use super::keys::Keys;
use super::peeling::Peeler;
use super::sampler::{Residues, Sampler};
use super::scheme::{Weights, further_size};

/// Bins whose logarithms are found together.
const WAVE: usize = 1536;

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// It has changed since it was last tried.
    Due,
    Tried,
    /// It has given a term. A true term leaves its bin empty for good.
    Spent,
}

struct Table {
    weights: Arc<Weights>,
    layers: usize,
    /// Bin by bin, the sum in each layer.
    sums: Vec<u64>,
    states: Vec<State>,
    due: Vec<u32>,
}

pub struct Discovery<'a> {
    sampler: &'a Sampler<'a>,
    class: u64,
    tables: Vec<Table>,
    /// Of the terms so far, one after another.
    digits: Vec<u16>,
    /// What each adds to the first layer.
    values: Vec<u64>,
    has_false_terms: bool,
    /// How many tables there were at the last peeling.
    peeled: usize,
}

impl Table {
    /// Returns whether the term's bin was spent.
    #[inline]
    fn take_out(
        &mut self,
        field: circum_algebra::PrimeField,
        digits: &[u16],
        layers: &[u64],
    ) -> bool {
        let bin = self.weights.bin(digits);
        for (sum, &value) in self.sums[bin * self.layers..][..self.layers].iter_mut().zip(layers) {
            *sum = field.sub(*sum, value);
        }
        if self.states[bin] == State::Tried {
            self.states[bin] = State::Due;
            self.due.push(bin as u32);
        }
        self.states[bin] == State::Spent
    }

    fn occupied(&self) -> usize {
        self.sums.iter().step_by(self.layers).filter(|&&sum| sum != 0).count()
    }
}

/// A radix, and 2^64 over it rounded up. Multiplying by that divides any code, and takes a third of the time.
#[derive(Clone, Copy)]
struct Radix(u64, u64);

/// Spells `code` in digits of these `radices`. It is false if the code is too large.
#[inline]
fn spell(mut code: u64, radices: &[Radix], digits: &mut [u16]) -> bool {
    for (&Radix(radix, reciprocal), digit) in radices.iter().zip(digits) {
        let rest = ((u128::from(code) * u128::from(reciprocal)) >> 64) as u64;
        (*digit, code) = ((code - rest * radix) as u16, rest);
    }
    code == 0
}

impl<'a> Discovery<'a> {
    pub fn new(sampler: &'a Sampler<'a>, class: u64) -> Self {
        Self {
            sampler,
            class,
            tables: vec![],
            digits: vec![],
            values: vec![],
            has_false_terms: false,
            peeled: 0,
        }
    }

    /// Adds what a term is worth in further layers, up to so many in all.
    #[inline]
    fn fill_layers(&self, digits: &[u16], layers: &mut Vec<u64>, count: usize) {
        let axes = &self.sampler.scheme.shape.axes;
        for word in self.sampler.words.get(layers.len() - 1..count - 1).unwrap_or_default() {
            let code = word
                .clone()
                .rev()
                .fold(0, |code, axis| code * axes[axis].radix + u64::from(digits[axis]));
            layers.push(self.sampler.field().mul(layers[0], self.sampler.logarithms().power(code)));
        }
    }

    /// Tries some bins of one table, none of which is empty.
    fn wave(&mut self, own: usize, bins: &[u32]) {
        let (sampler, field, scheme) = (self.sampler, self.sampler.field(), self.sampler.scheme);
        let (axes, width, weights) =
            (&scheme.shape.axes, self.tables[own].layers, Arc::clone(&self.tables[own].weights));
        let layer = |layer: usize| {
            Vec::from_iter(
                bins.iter().map(|&bin| self.tables[own].sums[bin as usize * width + layer]),
            )
        };
        let (first, deepest) =
            (layer(0), self.tables.iter().map(|table| table.layers).max().unwrap_or(1));
        let ladders = Vec::from_iter(
            (1..width).map(|word| sampler.logarithms().ladders(&layer(word), &first)),
        );
        let axes =
            Vec::from_iter(axes.iter().map(|axis| Radix(axis.radix, u64::MAX / axis.radix + 1)));
        let hidden = if weights.tells_hidden { scheme.hidden } else { 0 };
        let (mut digits, mut layers) = (vec![0; axes.len()], Vec::new());
        for (number, &bin) in bins.iter().enumerate() {
            let read = |(ladders, word): (_, &Range<usize>)| {
                let code = sampler.logarithms().logarithm(ladders, number);
                code.is_some_and(|code| spell(code, &axes[word.clone()], &mut digits[word.clone()]))
            };
            if !ladders.iter().zip(&sampler.words).all(read) {
                continue;
            }
            digits[..hidden].fill(0);
            let rest = (self.class + scheme.classes * u64::from(bin))
                .wrapping_sub(weights.hash(&digits))
                & (weights.bins - 1);
            if !spell(rest, &axes[..hidden], &mut digits) {
                continue;
            }
            let table = &mut self.tables[own];
            layers.clear();
            layers
                .extend(table.sums[bin as usize * width..][..width].iter_mut().map(std::mem::take));
            table.states[bin as usize] = State::Spent;
            if deepest > width {
                self.fill_layers(&digits, &mut layers, deepest);
            }
            for (_, other) in self.tables.iter_mut().enumerate().filter(|it| it.0 != own) {
                self.has_false_terms |= other.take_out(field, &digits, &layers);
            }
            self.digits.extend_from_slice(&digits);
            self.values.push(layers[0]);
        }
    }

    pub fn found(&self) -> usize {
        self.values.len()
    }

    /// About how many terms are still in the bins. If some throw has none left, the others' samples are wrong.
    pub fn left(&self) -> f64 {
        if self.sampler.scheme.is_dense() || self.tables.iter().any(|table| table.occupied() == 0) {
            return 0.0;
        }
        let largest = self.tables.iter().max_by_key(|table| table.states.len());
        let (occupied, bins) =
            largest.map_or((0.0, 1.0), |it| (it.occupied() as f64, it.states.len() as f64));
        // No bin is left with one term.
        (bins * (bins / (bins - occupied).max(0.01)).ln()).max(2.0 * occupied)
    }

    /// The bins of one class in each throw.
    pub fn sizes(&self) -> Vec<u64> {
        self.tables.iter().map(|table| table.states.len() as u64).collect()
    }

    /// The terms, which are those of this `row`.
    pub fn finish(self, keys: &Keys, row: usize) -> Residues {
        if !self.has_false_terms {
            return self.sampler.residues(keys, row, &self.digits, &self.values);
        }
        let (field, width) = (self.sampler.field(), self.sampler.scheme.shape.axes.len());
        let mut sums = indexmap::IndexMap::<_, _, foldhash::fast::FixedState>::default();
        for (digits, &value) in self.digits.chunks_exact(width).zip(&self.values) {
            let sum = sums.entry(digits).or_insert(0);
            *sum = field.add(*sum, value);
        }
        sums.retain(|_, sum| *sum != 0);
        let digits = Vec::from_iter(sums.keys().flat_map(|digits| *digits).copied());
        self.sampler.residues(keys, row, &digits, &Vec::from_iter(sums.into_values()))
    }
}

impl Peeler for Discovery<'_> {
    const NAMES_TERMS: bool = true;

    fn add(&mut self, weights: &Arc<Weights>, layers: Vec<Vec<u64>>) {
        let (bins, width) = (layers[0].len(), self.sampler.scheme.shape.axes.len());
        let mut sums = vec![0; bins * layers.len()];
        for (number, layer) in layers.iter().enumerate() {
            sums[number..]
                .iter_mut()
                .step_by(layers.len())
                .zip(layer)
                .for_each(|(sum, &value)| *sum = value);
        }
        let (states, due) = (vec![State::Due; bins], (0..bins as u32).collect());
        let (mut table, mut layers) = (
            Table { weights: Arc::clone(weights), layers: layers.len(), sums, states, due },
            Vec::new(),
        );
        for (number, &value) in self.values.iter().enumerate() {
            let digits = &self.digits[number * width..][..width];
            layers.clear();
            layers.push(value);
            self.fill_layers(digits, &mut layers, table.layers);
            table.take_out(self.sampler.field(), digits, &layers);
        }
        self.tables.push(table);
    }

    fn peel(&mut self) -> Option<u64> {
        // A throw that came after the others were peeled has had no false term taken out of it.
        let is_fresh = std::mem::replace(&mut self.peeled, self.tables.len()) > 0;
        if is_fresh && self.tables.last().is_some_and(|table| table.occupied() == 0) {
            return None;
        }
        while self.tables.iter().any(|table| !table.due.is_empty()) {
            for own in 0..self.tables.len() {
                let table = &mut self.tables[own];
                let mut due = std::mem::take(&mut table.due);
                due.iter().for_each(|&bin| table.states[bin as usize] = State::Tried);
                due.retain(|&bin| table.sums[bin as usize * table.layers] != 0);
                due.chunks(WAVE).for_each(|bins| self.wave(own, bins));
            }
        }
        let is_done =
            self.sampler.scheme.is_dense() || self.tables.iter().all(|table| table.occupied() == 0);
        (!is_done).then(|| further_size(&self.sizes(), self.found() as f64, self.left()))
    }
}

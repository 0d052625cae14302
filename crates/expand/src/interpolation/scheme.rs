//! The choices that all the primes share: the classes, the throws and their weights, and how a code is spelled.
//!
//! A code is the digits of a term, read as numbers in mixed radix. Each of those *words* takes one more layer.
//! The first few axes may be *hidden*: their weights are their place values, so a term's bin tells their digits and
//! they take no word. If all the axes are hidden, the throw is *dense*, and no two terms share a bin.

use std::ops::Range;

use circum_algebra::PrimeField;
use serde::{Deserialize, Serialize};

use super::shape::Shape;
use crate::primes::{scrambled, twos};

/// A logarithm is found in three steps of at most this many bits.
const MAX_STEP_BITS: u32 = 11;

/// A throw has at least this many bins for each class, and at most the second number in all.
pub const FEWEST_BINS: u64 = 8;
pub const MOST_BINS: u64 = 1 << 32;

/// The relative sizes of the throws that are tried for a number of terms.
const PATTERNS: [&[u64]; 8] =
    [&[1; 3], &[2, 1, 1], &[2, 2, 1], &[1; 4], &[2, 2, 2, 1], &[1; 5], &[1; 7], &[1; 9]];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Throw {
    /// It decides the weights.
    pub id: u64,
    /// Of all classes together. It is a power of two.
    pub bins: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scheme {
    pub shape: Shape,
    /// A power of two.
    pub classes: u64,
    /// How many axes are hidden.
    pub hidden: usize,
    /// A circle's points are evaluated in interleaved *slices* of at most this many.
    pub slice: u64,
}

/// A throw's weights, and what follows from them.
pub struct Weights {
    pub bins: u64,
    /// For each axis.
    pub weights: Vec<u64>,
    /// Whether it has enough bins to tell the hidden digits.
    pub tells_hidden: bool,
    class_bits: u32,
}

impl Weights {
    /// Σ weight · digit, which is right modulo the number of bins.
    #[inline]
    pub fn hash(&self, digits: &[u16]) -> u64 {
        self.weights.iter().zip(digits).map(|(weight, &digit)| weight * u64::from(digit)).sum()
    }

    /// A term's place among the bins of its class.
    #[inline]
    pub fn bin(&self, digits: &[u16]) -> usize {
        ((self.hash(digits) & (self.bins - 1)) >> self.class_bits) as usize
    }
}

impl Scheme {
    /// It hides as few axes as keep the words at their fewest, in throws of at least so many `bins`.
    pub fn new(shape: Shape, classes: u64, slice: u64, bins: u64, field: PrimeField) -> Self {
        let mut scheme = Self { hidden: 0, shape, classes, slice };
        let axes = scheme.shape.axes.len();
        let fitting = (0..=axes).take_while(|&hidden| scheme.range(0..hidden) <= bins as f64);
        scheme.hidden =
            fitting.min_by_key(|&hidden| scheme.words(hidden..axes, field).len()).unwrap_or(0);
        scheme
    }

    pub fn is_dense(&self) -> bool {
        self.hidden == self.shape.axes.len()
    }

    pub fn rows(&self) -> usize {
        self.shape.corners.len()
    }

    /// How many values the digits of some axes have.
    fn range(&self, axes: Range<usize>) -> f64 {
        self.shape.axes[axes].iter().map(|axis| axis.radix as f64).product()
    }

    /// A word has three times as many bits.
    pub fn step_bits(&self, field: PrimeField) -> u32 {
        let needed = (self.shape.monomials().log2() / 3.0).ceil() as u32;
        needed.clamp(1, MAX_STEP_BITS).min((twos(field) - self.shape.stride_twos()) / 3)
    }

    /// The axes of each word.
    fn words(&self, axes: Range<usize>, field: PrimeField) -> Vec<Range<usize>> {
        let (capacity, mut words) =
            ((1u64 << (3 * self.step_bits(field))) as f64, Vec::<Range<usize>>::new());
        for axis in axes {
            match words.last_mut().filter(|word| self.range(word.start..axis + 1) <= capacity) {
                Some(word) => word.end += 1,
                None => words.push(axis..axis + 1),
            }
        }
        words
    }

    /// The words of each layer but the first. Those of a throw that tells the hidden digits are a prefix of the others'.
    pub fn layers(&self, tells_hidden: bool, field: PrimeField) -> Vec<Range<usize>> {
        let hidden = if tells_hidden { 0..0 } else { 0..self.hidden };
        [self.words(self.hidden..self.shape.axes.len(), field), self.words(hidden, field)].concat()
    }

    pub fn tells_hidden(&self, throw: Throw) -> bool {
        self.range(0..self.hidden) <= throw.bins as f64
    }

    pub fn weights(&self, throw: Throw) -> Weights {
        let tells_hidden = self.tells_hidden(throw);
        // If all the weights were even, half the bins would stay empty.
        let longest =
            (self.hidden..self.shape.axes.len()).max_by_key(|&axis| self.shape.axes[axis].radix);
        let weight = |axis: usize| {
            let is_hidden = axis < self.hidden;
            let odd = u64::from(Some(axis) == longest);
            let shared = if is_hidden {
                self.range(0..axis) as u64
            } else {
                scrambled([0, 0, axis as u64]) | odd
            };
            let own = scrambled([1, throw.id, axis as u64]).wrapping_mul(self.classes);
            (if is_hidden && tells_hidden { shared } else { own | (shared % self.classes) | odd })
                % throw.bins
        };
        let weights = (0..self.shape.axes.len()).map(weight).collect();
        Weights { bins: throw.bins, weights, tells_hidden, class_bits: self.classes.ilog2() }
    }

    /// How many slices a throw has.
    pub fn slices(&self, bins: u64) -> u64 {
        bins.div_ceil(self.slice)
    }
}

/// Whether random throws of these sizes peel so many terms, by following the chance that a term is alone in each.
fn peel(terms: f64, sizes: &[u64]) -> bool {
    // A class has a few more terms than the mean, and a small class peels less well.
    let (terms, mut shared) = (1.04 * terms + 3.0 * terms.sqrt(), vec![1.0; sizes.len()]);
    let mut before = 2.0;
    for _ in 0..100 {
        for (own, &size) in sizes.iter().enumerate() {
            let left: f64 =
                shared.iter().enumerate().filter(|it| it.0 != own).map(|it| it.1).product();
            shared[own] = 1.0 - (-terms * left / size as f64).exp();
        }
        let left = shared.iter().product::<f64>();
        if left < 1e-6 || left > 0.9999 * std::mem::replace(&mut before, left) {
            return left < 1e-6;
        }
    }
    false
}

/// The cheapest sizes of throws that peel a class of so many terms, none with more than `most` bins.
pub fn sizes_for(terms: f64, most: u64) -> Option<Vec<u64>> {
    let least = ((terms / 10.0) as u64).min(most).next_power_of_two().max(FEWEST_BINS);
    let scaled = |pattern: &[u64]| {
        let all = (0..6)
            .map(|doublings| Vec::from_iter(pattern.iter().map(|it| (it * least) << doublings)));
        all.take_while(|sizes| sizes[0] <= most).find(|sizes| peel(terms, sizes))
    };
    PATTERNS.into_iter().filter_map(scaled).min_by_key(|sizes| sizes.iter().sum::<u64>())
}

/// The size of one more throw, for a class in which these have `found` some terms and `left` about so many.
pub fn further_size(sizes: &[u64], found: f64, left: f64) -> u64 {
    let mut size = ((left / 4.0) as u64).next_power_of_two().max(2 * FEWEST_BINS);
    while (size as f64) < left / 2.0 && !peel(found + left, &[sizes, &[size]].concat()) {
        size *= 2;
    }
    size
}

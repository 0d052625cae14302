//! Estimating the number of terms, from far fewer evaluations than there are terms.
//!
//! If T terms fall at random into B bins, a share of exp(−T/B) stays empty. The throws grow until enough bins do.
//! If that would take too long, the terms are counted with some axes held fixed, and the growth of those counts
//! from axis to axis is carried on.

use circum_engine::TaskError;

use super::sampler::Sampler;
use super::sampling::{TRANSFORM_WORK, slice_for};
use super::scheme::{Scheme, Throw};
use super::shape::Shape;
use crate::program::Evaluator;

/// Its throws' ids start here.
const CENSUS: u64 = 2 << 32;

/// With so few axes, some weights crowd the terms into few bins, so the better of two throws counts.
const FEW_AXES: usize = 4;

/// That is not so if there are this many monomials for each bin.
const SCATTERED: f64 = 1e4;

/// So few monomials are all taken for terms, and so are those of one axis.
const NOT_WORTH_COUNTING: f64 = 256.0;

/// A count rests on at least so many empty bins, and at least this share of them.
const FEWEST_EMPTY: f64 = 24.0;
const LEAST_EMPTY_SHARE: f64 = 0.002;

/// Over so many terms are not counted to the end, once they are within the second number of their bound.
const MANY_TERMS: f64 = 5e4;
const NEAR_THE_BOUND: f64 = 4.0;

/// The bins that are looked at, from so many classes.
const KEPT_BINS: u64 = 1 << 17;
const KEPT_CLASSES: u64 = 8;

/// For each row, about how many terms it has.
#[derive(Clone, Debug)]
pub struct Census {
    pub rows: Vec<f64>,
    /// If the terms crowd into some of the bins, as many random terms as are as hard to peel.
    crowded: f64,
    /// Whether the terms were counted, and not extrapolated.
    pub is_counted: bool,
}

struct Counter<'a> {
    evaluator: &'a Evaluator<'a>,
    shape: &'a Shape,
    /// The largest throw that it can afford.
    most_bins: u64,
    most_terms: f64,
}

impl Census {
    /// No throw takes more `work` than this. There are at `most` so many terms.
    pub fn take(
        evaluator: &Evaluator<'_>,
        shape: &Shape,
        work: f64,
        most: f64,
    ) -> Result<Self, TaskError> {
        let (axes, per_point) = (
            shape.axes.len(),
            evaluator.program.work() + TRANSFORM_WORK * shape.corners.len() as f64,
        );
        let counter = Counter {
            evaluator,
            shape,
            most_bins: ((work / per_point) as u64).clamp(256, 1 << 26),
            most_terms: most,
        };
        let least = match counter.count(axes, 64)? {
            Ok(census) => return Ok(census),
            Err(least) => least,
        };
        let counter = Counter { most_bins: counter.most_bins / 2, ..counter };
        // An axis *yields* the share of its digits by which it multiplies the terms.
        let (mut counts, mut yields) = (vec![1.0; shape.corners.len()], Vec::new());
        let fullest = |counts: &[f64]| counts.iter().copied().fold(1.0, f64::max);
        let steps = |axis: usize| shape.axes[axis].radix as f64 - 1.0;
        while let Ok(Self { rows: next, .. }) = counter
            .count(yields.len() + 1, (fullest(&counts) as u64 / 4).next_power_of_two().max(64))?
        {
            yields.push(
                ((fullest(&next) / fullest(&counts) - 1.0) / steps(yields.len())).clamp(1e-3, 1.0),
            );
            counts = next;
        }
        // Axis k yields k^−fall. The fall is 0 for a box and 1 for a simplex.
        let later = || (1..=yields.len()).skip(yields.len() / 2);
        let fall = later().map(|k| -yields[k - 1].ln()).sum::<f64>()
            / later().map(|k| (k as f64).ln()).sum::<f64>();
        let fall = if yields.len() > 1 { fall } else { 1.0 };
        let factor: f64 = (yields.len()..axes)
            .map(|axis| 1.0 + steps(axis) * (axis as f64 + 1.0).powf(-fall))
            .product();
        let factor = factor.max(least / fullest(&counts));
        Ok(Self {
            rows: counts.iter().map(|count| (count * factor).min(shape.monomials())).collect(),
            crowded: 0.0,
            is_counted: false,
        })
    }

    pub fn terms(&self) -> f64 {
        self.rows.iter().sum()
    }

    /// The terms that the throws must be able to peel in one row.
    pub fn fullest(&self) -> f64 {
        self.rows.iter().copied().fold(self.crowded, f64::max)
    }
}

impl Counter<'_> {
    /// Of the terms in the first few `axes`, from throws of so many `bins` and up. If there are too many to
    /// count, the inner error is a lower bound.
    fn count(&self, axes: usize, mut bins: u64) -> Result<Result<Census, f64>, TaskError> {
        let monomials: f64 =
            self.shape.axes.iter().take(axes).map(|axis| axis.radix as f64).product();
        let is_whole = axes == self.shape.axes.len();
        if axes == 1 || monomials <= NOT_WORTH_COUNTING && is_whole {
            return Ok(Ok(Census {
                rows: vec![monomials; self.shape.corners.len()],
                crowded: 0.0,
                is_counted: true,
            }));
        }
        let (mut least, mut was_crowded) = (0.0, false);
        while bins <= self.most_bins && axes <= self.shape.axes.len() {
            let mut rows = self.throw(axes, bins, 0)?;
            let may_crowd = axes <= FEW_AXES && monomials < SCATTERED * bins as f64;
            if may_crowd && rows.iter().all(Emptiness::is_telling) {
                for (own, other) in rows.iter_mut().zip(self.throw(axes, bins, 1)?) {
                    *own = if other.empty < own.empty { other } else { *own };
                }
            }
            let terms =
                Vec::from_iter(rows.iter().map(|row| (bins as f64 * row.load()).min(monomials)));
            least = terms.iter().copied().fold(0.0, f64::max);
            let is_crowded = rows.iter().any(Emptiness::is_crowded);
            // A dense throw will be taken in any case.
            let is_dense = is_whole && least > monomials / 2.0 || bins as f64 > monomials;
            if rows.iter().all(Emptiness::is_telling) && !is_crowded || is_dense {
                let crowded = if was_crowded && axes > FEW_AXES { 0.8 * bins as f64 } else { 0.0 };
                return Ok(Ok(Census { rows: terms, crowded, is_counted: true }));
            }
            if is_whole
                && rows.len() == 1
                && least > MANY_TERMS
                && NEAR_THE_BOUND * least > self.most_terms
            {
                return Ok(Ok(Census {
                    rows: vec![self.most_terms.min(monomials)],
                    crowded: 0.0,
                    is_counted: true,
                }));
            }
            let is_full = rows.iter().any(|row| row.empty == 0.0) && 4 * bins <= self.most_bins;
            (was_crowded, bins) = (is_crowded, if is_full { 4 * bins } else { 2 * bins });
        }
        Ok(Err(least))
    }

    /// For each row.
    fn throw(&self, axes: usize, bins: u64, attempt: u64) -> Result<Vec<Emptiness>, TaskError> {
        let classes = (bins * KEPT_CLASSES / KEPT_BINS).max(1);
        let slice = slice_for(self.evaluator.program, classes).min(bins);
        let scheme = Scheme { shape: self.shape.clone(), classes, hidden: 0, slice };
        let sampler = Sampler::new(&scheme, self.evaluator.clone(), &|_| Ok(()));
        let (mut weights, kept) = (
            scheme.weights(Throw { id: CENSUS + bins + attempt, bins }),
            spread(KEPT_CLASSES.min(classes), classes),
        );
        weights.weights[axes..].fill(0);
        let (layers, cells) = (sampler.throw(&weights, 1, &kept)?, kept.len() * scheme.rows());
        let mut rows = vec![Emptiness::default(); scheme.rows()];
        (0..cells).for_each(|cell| {
            rows[cell / kept.len()].add(&sampler.bins(&weights, &layers[0], cell, cells))
        });
        Ok(rows)
    }
}

/// How empty a throw has left some bins.
#[derive(Clone, Copy, Default)]
pub struct Emptiness {
    bins: f64,
    empty: f64,
    /// The bins that a throw of half the size would leave empty. Each of its bins is two of these.
    empty_pairs: f64,
}

impl Emptiness {
    /// Counts the bins of one class.
    pub fn add(&mut self, bins: &[u64]) {
        let (low, high) = bins.split_at(bins.len() / 2);
        self.bins += bins.len() as f64;
        self.empty += bins.iter().filter(|&&sum| sum == 0).count() as f64;
        self.empty_pairs += low.iter().zip(high).filter(|(a, b)| *a | *b == 0).count() as f64;
    }

    /// The terms for each bin, if they fall at random.
    pub fn load(&self) -> f64 {
        (self.bins / self.empty.max(0.5)).ln()
    }

    fn is_telling(&self) -> bool {
        self.empty >= FEWEST_EMPTY.max(LEAST_EMPTY_SHARE * self.bins)
    }

    /// Whether the terms keep to a few of the bins, as they do if most exponents are even. Half as many bins
    /// would then show far fewer terms.
    fn is_crowded(&self) -> bool {
        let halved = Self { bins: self.bins / 2.0, empty: self.empty_pairs, empty_pairs: 0.0 };
        halved.empty >= FEWEST_EMPTY / 2.0 && self.load() > 0.7 * halved.load()
    }
}

/// So many of the classes, which differ modulo every power of two that they can.
pub fn spread(count: u64, classes: u64) -> Vec<u64> {
    (0..count).map(|k| k.wrapping_mul(0x9e37_79b9_7f4a_7c15) % classes).collect()
}

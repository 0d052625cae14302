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

/// With so few axes, some weights crowd the terms into few bins, so the best of several throws counts.
const FEW_AXES: usize = 4;
const ATTEMPTS: u64 = 2;

/// So few monomials are all taken for terms, and so are those of one axis.
const NOT_WORTH_COUNTING: f64 = 256.0;

/// A count rests on at least so many empty bins, and at least this share of them.
const FEWEST_EMPTY: f64 = 24.0;
const LEAST_EMPTY_SHARE: f64 = 0.002;

/// The bins that are looked at, from so many classes.
const KEPT_BINS: u64 = 1 << 17;
const KEPT_CLASSES: u64 = 8;

/// For each row, about how many terms it has.
#[derive(Clone, Debug)]
pub struct Census {
    pub rows: Vec<f64>,
    /// Whether the terms were counted, and not extrapolated.
    pub is_counted: bool,
}

struct Counter<'a> {
    evaluator: &'a Evaluator<'a>,
    shape: &'a Shape,
    /// The largest throw that it can afford.
    most_bins: u64,
}

impl Census {
    /// No throw takes more `work` than this.
    pub fn take(evaluator: &Evaluator<'_>, shape: &Shape, work: f64) -> Result<Self, TaskError> {
        let (axes, per_point) = (
            shape.axes.len(),
            evaluator.program.work() + TRANSFORM_WORK * shape.corners.len() as f64,
        );
        let counter = Counter {
            evaluator,
            shape,
            most_bins: ((work / per_point) as u64).clamp(256, 1 << 26),
        };
        let least = match counter.count(axes, 64)? {
            Ok(rows) => return Ok(Self { rows, is_counted: true }),
            Err(least) => least,
        };
        let counter = Counter { most_bins: counter.most_bins / 4, ..counter };
        let (mut counts, mut growths) = (vec![1.0; shape.corners.len()], Vec::new());
        let fullest = |counts: &[f64]| counts.iter().copied().fold(1.0, f64::max);
        while let Ok(next) = counter
            .count(growths.len() + 1, (fullest(&counts) as u64 / 4).next_power_of_two().max(64))?
        {
            growths.push(
                (fullest(&next) / fullest(&counts)).ln()
                    / (shape.axes[growths.len()].radix as f64).ln(),
            );
            counts = next;
        }
        // Each further axis multiplies the terms by its radix to a power, which falls as it has been falling.
        let mean = |some: &[f64]| some.iter().sum::<f64>() / some.len().max(1) as f64;
        let (earlier, later) = growths.split_at(growths.len() * 2 / 3);
        let fall = if earlier.is_empty() {
            1.0
        } else {
            (mean(later) / mean(earlier)).clamp(0.1, 1.0).powf(2.0 / growths.len() as f64)
        };
        let (mut power, mut factor) = (if later.is_empty() { 0.9 } else { mean(later) }, 1.0);
        for axis in &shape.axes[growths.len()..] {
            power *= fall;
            factor *= (axis.radix as f64).powf(power);
        }
        let factor = factor.max(least / fullest(&counts));
        Ok(Self {
            rows: counts.iter().map(|count| (count * factor).min(shape.monomials())).collect(),
            is_counted: false,
        })
    }

    pub fn terms(&self) -> f64 {
        self.rows.iter().sum()
    }

    /// The terms of the row that has the most.
    pub fn fullest(&self) -> f64 {
        self.rows.iter().copied().fold(0.0, f64::max)
    }
}

impl Counter<'_> {
    /// Each row's terms in the first few `axes`, from throws of so many `bins` and up. If there are too many
    /// to count, the inner error is a lower bound.
    fn count(&self, axes: usize, mut bins: u64) -> Result<Result<Vec<f64>, f64>, TaskError> {
        let monomials: f64 =
            self.shape.axes.iter().take(axes).map(|axis| axis.radix as f64).product();
        if (monomials <= NOT_WORTH_COUNTING || axes == 1) && axes == self.shape.axes.len() {
            return Ok(Ok(vec![monomials; self.shape.corners.len()]));
        }
        let mut least = 0.0;
        while bins <= self.most_bins && axes <= self.shape.axes.len() {
            let (mut empty, seen) = self.empty_bins(axes, bins, 0)?;
            let is_enough = |empty: &[f64]| {
                empty.iter().all(|&it| it >= FEWEST_EMPTY.max(LEAST_EMPTY_SHARE * seen))
            };
            for attempt in (1..ATTEMPTS).filter(|_| axes <= FEW_AXES) {
                if is_enough(&empty) {
                    empty
                        .iter_mut()
                        .zip(self.empty_bins(axes, bins, attempt)?.0)
                        .for_each(|(own, other)| *own = own.min(other));
                }
            }
            let fewest = empty.iter().copied().fold(f64::INFINITY, f64::min);
            let terms = |empty: f64| (bins as f64 * (seen / empty.max(0.5)).ln()).min(monomials);
            // A dense throw will be taken in any case.
            let is_dense = terms(fewest) > monomials / 2.0;
            if is_enough(&empty) || is_dense {
                return Ok(Ok(empty.into_iter().map(terms).collect()));
            }
            (least, bins) = (
                terms(fewest),
                if fewest > 0.0 || 4 * bins > self.most_bins { 2 * bins } else { 4 * bins },
            );
        }
        Ok(Err(least))
    }

    /// How many bins each row leaves empty, and how many are looked at.
    fn empty_bins(
        &self,
        axes: usize,
        bins: u64,
        attempt: u64,
    ) -> Result<(Vec<f64>, f64), TaskError> {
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
        let empty = |cell| {
            sampler.bins(&weights, &layers[0], cell, cells).iter().filter(|&&sum| sum == 0).count()
                as f64
        };
        let of_row = |row| (row * kept.len()..(row + 1) * kept.len()).map(empty).sum();
        Ok(((0..scheme.rows()).map(of_row).collect(), (bins / classes) as f64 * kept.len() as f64))
    }
}

/// So many of the classes, which differ modulo every power of two that they can.
pub fn spread(count: u64, classes: u64) -> Vec<u64> {
    (0..count).map(|k| k.wrapping_mul(0x9e37_79b9_7f4a_7c15) % classes).collect()
}

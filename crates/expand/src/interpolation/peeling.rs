//! Peeling some classes to the end. Those that the planned throws leave stuck get further throws of their own.

use std::sync::Arc;

use circum_algebra::parallel;
use circum_engine::TaskError;

use super::sampler::{Layer, Sampler};
use super::scheme::{MOST_BINS, Throw, Weights};

/// The ids of the further throws start here.
const FURTHER: u64 = 1 << 32;

/// A class gets no further throw of more bins.
const MOST_FURTHER_BINS: u64 = 1 << 25;

/// The terms of one class of one row, as they come out of the bins.
pub trait Peeler: Send {
    /// Whether it takes every layer, or only the first.
    const NAMES_TERMS: bool;

    /// Takes the bins of one more throw.
    fn add(&mut self, weights: &Arc<Weights>, layers: Vec<Vec<u64>>);

    /// Peels as far as it can. If it is stuck, it returns the bins that it wants in one more throw.
    fn peel(&mut self) -> Option<u64>;
}

/// The samples of one throw.
pub struct Samples {
    pub weights: Arc<Weights>,
    pub layers: Vec<Layer>,
}

impl Samples {
    /// Evaluates what a `P` needs of a throw.
    pub fn draw<P: Peeler>(
        sampler: &Sampler<'_>,
        throw: Throw,
        classes: &[u64],
    ) -> Result<Self, TaskError> {
        let weights = sampler.scheme.weights(throw);
        let layers = sampler.throw(
            &weights,
            if P::NAMES_TERMS { sampler.layers(&weights) } else { 1 },
            classes,
        )?;
        Ok(Self { weights: weights.into(), layers })
    }

    /// Hands a `peeler` the bins of its cell.
    pub fn feed(&self, sampler: &Sampler<'_>, peeler: &mut impl Peeler, cell: usize, cells: usize) {
        peeler.add(
            &self.weights,
            self.layers
                .iter()
                .map(|layer| sampler.bins(&self.weights, layer, cell, cells))
                .collect(),
        );
    }
}

/// What `finish` makes of each cell of some `classes`, row by row. `start` gets a cell's number and its class.
pub fn peel_all<P: Peeler, T: Send>(
    sampler: &Sampler<'_>,
    classes: &[u64],
    samples: Vec<Samples>,
    start: impl Fn(usize, u64) -> P + Sync,
    finish: impl Fn(usize, P) -> T + Sync,
) -> Result<Vec<T>, TaskError> {
    let (scheme, cells) = (sampler.scheme, sampler.scheme.rows() * classes.len());
    let advance = |cell, mut peeler: P| match peeler.peel() {
        None => Ok(finish(cell, peeler)),
        Some(wanted) => Err((peeler, wanted)),
    };
    let mut all = parallel::try_map(0..cells, |cell| {
        (sampler.report)(0)?;
        let mut peeler = start(cell, classes[cell % classes.len()]);
        samples.iter().for_each(|throw| throw.feed(sampler, &mut peeler, cell, cells));
        Ok::<_, TaskError>(advance(cell, peeler))
    })?;
    drop(samples);
    let mut latest = 0;
    for id in FURTHER.. {
        let stuck = || {
            all.iter().enumerate().filter_map(|(cell, it)| {
                Some((classes[cell % classes.len()], it.as_ref().err()?.1))
            })
        };
        let Some(bins) =
            stuck().map(|(_, wanted)| wanted.saturating_mul(scheme.classes).min(MOST_BINS)).max()
        else {
            break;
        };
        // Terms whose exponents differ by a high power of two share a bin in every smaller throw.
        let bins = if id < FURTHER + 2 { bins } else { bins.max(2 * latest) };
        if bins > MOST_BINS.min(MOST_FURTHER_BINS * scheme.classes) {
            let advice = "write a new variable for a power such as x^4096";
            return Err(TaskError::Refused(format!(
                "too many exponents differ by high powers of two; {advice}"
            )));
        }
        latest = bins;
        let needy =
            Vec::from_iter(std::collections::BTreeSet::from_iter(stuck().map(|(class, _)| class)));
        let further = Samples::draw::<P>(sampler, Throw { id, bins }, &needy)?;
        all = parallel::map(all.into_iter().enumerate(), |(cell, outcome)| {
            outcome.or_else(|(mut peeler, _)| {
                let place = needy.partition_point(|&class| class < classes[cell % classes.len()]);
                further.feed(
                    sampler,
                    &mut peeler,
                    cell / classes.len() * needy.len() + place,
                    scheme.rows() * needy.len(),
                );
                advance(cell, peeler)
            })
        });
    }
    Ok(all.into_iter().flatten().collect())
}

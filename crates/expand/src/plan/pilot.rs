//! The end of a survey: peeling a few classes, to learn whether all will peel, and where to part the terms.

use circum_algebra::kernel::Kernel;
use circum_algebra::parallel;
use circum_engine::TaskError;

use super::cut::{Cut, primes_for};
use crate::Refusal;
use crate::interpolation::Discovery;
use crate::interpolation::census::{Emptiness, spread};
use crate::interpolation::keys::Keys;
use crate::interpolation::peeling::{Peeler, Samples};
use crate::interpolation::sampler::Sampler;
use crate::interpolation::sampling::Sampling;
use crate::interpolation::scheme::{MOST_BINS, Throw};
use crate::program::{Evaluator, Program};

/// It takes one class in so many, up to the second number.
const SHARE: u64 = 16;
const MOST_CLASSES: u64 = 8;

/// A solving task can afford throws of its own for so few terms of a class.
const FEW_TERMS: f64 = 24.0;

/// If a class has this many times the terms that it has bins, the job is cut anew.
const OVERLOAD: f64 = 1.5;

/// A count that leaves fewer bins of a cell empty is taken again with more bins, up to this share of the planned ones.
const FEWEST_EMPTY: usize = 4;
const COUNTED_SHARE: f64 = 0.3;

/// Only wrong samples could take more throws.
const MOST_THROWS: u64 = 200;

pub fn classes(cut: &Cut) -> Vec<u64> {
    let wanted = if cut.scheme.is_dense() {
        MOST_CLASSES
    } else {
        (cut.scheme.classes / SHARE).clamp(1, MOST_CLASSES)
    };
    spread(wanted.min(cut.scheme.classes), cut.scheme.classes)
}

/// What one cell of the pilot has shown.
struct Finding {
    /// An estimate, unless all were found.
    terms: f64,
    /// The bins that it wants in one more throw.
    wanted: Option<u64>,
    keys: Vec<u64>,
}

/// The final cut, or one with other throws.
pub fn settle(
    cut: &Cut,
    program: &Program,
    keys: &Keys,
    samples: Vec<Samples>,
) -> Result<Cut, TaskError> {
    let (classes, scheme) = (classes(cut), &cut.scheme);
    let sampler =
        Sampler::new(scheme, Evaluator::new(program, Kernel::best(), cut.field(0)), &|_| Ok(()));
    let cells = classes.len() * scheme.rows();
    if let (Some(Throw { id, bins }), [Samples { weights, layers }]) = (cut.count, &samples[..]) {
        let is_full = |cell| {
            sampler.bins(weights, &layers[0], cell, cells).iter().filter(|&&sum| sum == 0).count()
                < FEWEST_EMPTY
        };
        let larger = Throw { id: id + 1, bins: 4 * bins };
        if larger.bins <= MOST_BINS.min((COUNTED_SHARE * cut.points(false)) as u64)
            && (0..cells).any(is_full)
        {
            return Ok(Cut { count: Some(larger), ..cut.clone() });
        }
    }
    let findings = parallel::map(0..cells, |cell| {
        if let (Some(_), [Samples { weights, layers }]) = (cut.count, &samples[..]) {
            let (bins, mut emptiness) =
                (sampler.bins(weights, &layers[0], cell, cells), Emptiness::default());
            emptiness.add(&bins);
            return Finding {
                terms: bins.len() as f64 * emptiness.load(),
                wanted: Some(0),
                keys: vec![],
            };
        }
        let mut peeler = Discovery::new(&sampler, classes[cell % classes.len()]);
        samples.iter().for_each(|throw| throw.feed(&sampler, &mut peeler, cell, cells));
        let wanted = peeler.peel().filter(|_| peeler.left() > FEW_TERMS);
        Finding {
            terms: peeler.found() as f64 + peeler.left(),
            wanted,
            keys: peeler.finish(keys, cell / classes.len()).keys,
        }
    });
    let of_row = |row: &[Finding]| {
        row.iter().map(|it| it.terms).sum::<f64>() * scheme.classes as f64 / classes.len() as f64
    };
    let rows = Vec::from_iter(findings.chunks(classes.len()).map(of_row));
    let cut = Cut { terms: rows.iter().sum::<f64>().round(), ..cut.clone() };
    match findings.iter().filter_map(|it| it.wanted).max() {
        None => Ok(parted(cut, keys, &Vec::from_iter(findings.into_iter().flat_map(|it| it.keys)))),
        Some(wanted) => {
            enlarged(cut.clone(), program, rows.into_iter().fold(0.0, f64::max), wanted)
                .ok_or_else(|| TaskError::Refused(Refusal::too_many_terms(cut.terms).to_string()))
        }
    }
}

/// With parts that have equally many of the keys that were `found`.
fn parted(mut cut: Cut, keys: &Keys, found: &[u64]) -> Cut {
    let order = keys.order(found);
    let parts = (cut.wanted_parts() as usize).min(order.len());
    let first_key =
        |part| &found[order[part * order.len() / parts] as usize * keys.words..][..keys.words];
    cut.sharing
        .iter_mut()
        .for_each(|it| it.splitters = Some((1..parts).flat_map(first_key).copied().collect()));
    cut
}

/// With one more throw of the `wanted` bins for each class, or else cut anew for a `fullest` row of so many terms.
/// `None` if those are too many.
fn enlarged(mut cut: Cut, program: &Program, fullest: f64, wanted: u64) -> Option<Cut> {
    let next = cut
        .throws
        .iter()
        .chain(&cut.count)
        .map(|it| it.id + 1)
        .max()
        .filter(|&next| next < MOST_THROWS)?;
    let sharing = cut.sharing.as_mut()?;
    let (memory, most_tasks) = (sharing.memory, sharing.most_tasks);
    sharing.splitters = None;
    if cut.count.take().is_none() && fullest < OVERLOAD * cut.points(false) {
        // Each further throw is larger, in case terms share their bins in all the small ones.
        let least = if cut.throws.len() > 6 { 2 * cut.throws.last()?.bins } else { 0 };
        cut.throws.push(Throw {
            id: next,
            bins: (wanted * cut.scheme.classes).max(least).min(MOST_BINS),
        });
        return Some(cut);
    }
    let groups = cut.clone().shared(memory, most_tasks).groups();
    let Sampling { scheme, mut throws } = Sampling::choose(
        &cut.scheme.shape,
        program,
        Some(fullest),
        groups,
        primes_for(cut.bits),
        cut.field(0),
    )?;
    throws.iter_mut().for_each(|throw| throw.id += next);
    let slice_memory = program.memory(scheme.slice << scheme.shape.stride_twos());
    Some(Cut { scheme, throws, slice_memory, ..cut }.shared_within_classes(memory, most_tasks))
}

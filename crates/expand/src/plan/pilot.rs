//! The end of a survey: peeling a few classes, to learn whether all will peel, and where to part the terms.

use circum_algebra::kernel::Kernel;
use circum_algebra::parallel;
use circum_engine::TaskError;

use super::cut::{Cut, primes_for};
use crate::Refusal;
use crate::interpolation::Discovery;
use crate::interpolation::census::spread;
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

/// The final cut, or one with more throws.
pub fn settle(
    cut: &Cut,
    program: &Program,
    keys: &Keys,
    samples: Vec<Samples>,
) -> Result<Cut, TaskError> {
    let (classes, scheme, mut cut) = (classes(cut), &cut.scheme, cut.clone());
    let sampler =
        Sampler::new(scheme, Evaluator::new(program, Kernel::best(), cut.field(0)), &|_| Ok(()));
    let cells = classes.len() * scheme.rows();
    let peeled = parallel::map(0..cells, |cell| {
        let mut peeler = Discovery::new(&sampler, classes[cell % classes.len()]);
        samples.iter().for_each(|throw| throw.feed(&sampler, &mut peeler, cell, cells));
        let wanted = peeler.peel().filter(|_| peeler.left() > FEW_TERMS);
        (
            wanted,
            peeler.found() as f64 + peeler.left(),
            peeler.finish(keys, cell / classes.len()).keys,
        )
    });
    let terms =
        peeled.iter().map(|it| it.1).sum::<f64>() * scheme.classes as f64 / classes.len() as f64;
    cut.terms = terms.round();
    let Some(wanted) = peeled.iter().filter_map(|it| it.0).max() else {
        let found = Vec::from_iter(peeled.into_iter().flat_map(|it| it.2));
        let order = keys.order(&found);
        let parts = (cut.wanted_parts() as usize).min(order.len());
        let first_key =
            |part| &found[order[part * order.len() / parts] as usize * keys.words..][..keys.words];
        cut.sharing
            .iter_mut()
            .for_each(|it| it.splitters = Some((1..parts).flat_map(first_key).copied().collect()));
        return Ok(cut);
    };
    let (next, fullest) = (
        cut.throws.iter().map(|it| it.id + 1).max().unwrap_or(0),
        peeled.iter().map(|it| it.1).fold(0.0, f64::max),
    );
    let too_many = || TaskError::Refused(Refusal::too_many_terms(terms).to_string());
    let (memory, most_tasks) = cut
        .sharing
        .as_mut()
        .filter(|_| next < MOST_THROWS)
        .map(|it| {
            it.splitters = None;
            (it.memory, it.most_tasks)
        })
        .ok_or_else(too_many)?;
    let fullest = fullest * scheme.classes as f64;
    if fullest < OVERLOAD * cut.points(false) {
        cut.throws.push(Throw { id: next, bins: (wanted * scheme.classes).min(MOST_BINS) });
        return Ok(cut);
    }
    let groups = cut.clone().shared(memory, most_tasks).groups();
    let sampling = Sampling::choose(
        &scheme.shape,
        program,
        Some(fullest),
        groups,
        primes_for(cut.bits),
        cut.field(0),
    );
    let Sampling { scheme, mut throws } = sampling.ok_or_else(too_many)?;
    throws.iter_mut().for_each(|throw| throw.id += next);
    let slice_memory = program.memory(scheme.slice << scheme.shape.stride_twos());
    Ok(Cut { scheme, throws, slice_memory, ..cut }.shared_within_classes(memory, most_tasks))
}

//! What `--prove` rests on: bounds on the degrees and on the integers, from the circuit alone.
//!
//! A dense throw over all the monomials within the degree bounds finds every term, and enough primes fix every
//! integer. A grading may narrow those monomials if the bounds confirm it. Where a probe took a gate for 0, the
//! gate is evaluated in the same way to prove that.

use circum_algebra::kernel::Kernel;
use circum_algebra::{PrimeField, parallel};

use crate::circuit::{Circuit, Symbol, Wire};
use crate::compile::Compiled;
use crate::graph::members;
use crate::interpolation::sampler::Sampler;
use crate::interpolation::sampling::Sampling;
use crate::interpolation::scheme::MOST_BINS;
use crate::interpolation::shape::{Relation, Shape};
use crate::program::{Evaluator, Program};
use crate::{Refusal, primes};

/// About a day of one core for the result, and a minute for the zeros, which are proved before the job begins.
const MAX_WORK: f64 = 3e14;
const MAX_WORK_ON_ZEROS: f64 = 2e11;

/// The work of one monomial and prime, beside the program's.
const WORK_PER_MONOMIAL: f64 = 100.0;

fn out_of_reach<T>(why: &str) -> Result<T, Refusal> {
    Err(Refusal::Unprovable(why.into()))
}

/// So many primes have a product of over twice any integer of these `bits`.
pub fn primes_for(bits: u64) -> u32 {
    (bits + 2).div_ceil((PrimeField::BITS - 1).into()).try_into().unwrap_or(u32::MAX)
}

pub fn degree_bounds(circuit: &Circuit, root: Wire, variables: &[Symbol]) -> Vec<usize> {
    parallel::map(variables, |&variable| circuit.degree_bound(root, &[(variable, 1.0)]) as usize)
}

/// The monomials that the `bounds` on its degrees allow. `found` is the shape that probes give, for its gradings.
pub fn shape(compiled: &Compiled, bounds: &[usize], found: &Shape) -> Result<Shape, Refusal> {
    let Compiled { circuit, root, variables, program, row_variable, .. } = compiled;
    if compiled.rests_on_chance {
        return out_of_reach("random tests decide a factor, or the resultant of a system");
    }
    if compiled.has_cancelled {
        return out_of_reach("no bounds are known for a quotient that cancels");
    }
    let Ok(mut shape) = Shape::whole(bounds, *row_variable) else {
        return out_of_reach("the bounds on its degrees are too high");
    };
    let holds = |relation: &&Relation| {
        let weight = |v: usize| {
            (relation.weights[v] - if v == relation.variable { relation.divisor } else { 0 }) as f64
        };
        [1.0, -1.0].into_iter().all(|sign: f64| {
            let weights = Vec::from_iter(
                variables.iter().enumerate().map(|(v, &symbol)| (symbol, sign * weight(v))),
            );
            circuit.degree_bound(*root, &weights) <= -sign * relation.constant as f64
        })
    };
    shape.relate(found.relations.iter().filter(holds).cloned().collect());
    let work = shape.monomials()
        * (program.work() + WORK_PER_MONOMIAL)
        * f64::from(primes_for(circuit.width_bound(*root) as u64));
    if shape.monomials() > MOST_BINS as f64 || work > MAX_WORK {
        return out_of_reach(&format!(
            "the bounds on its degrees allow {:.1e} monomials, and each must be tried",
            shape.monomials()
        ));
    }
    Ok(shape)
}

/// Fails unless every gate that a probe took for 0 is 0.
pub fn prove_zeros(Compiled { circuit, vanishing, .. }: &Compiled) -> Result<(), Refusal> {
    let mut budget = MAX_WORK_ON_ZEROS;
    for &wire in vanishing {
        let variables =
            Vec::from_iter(members(circuit.free(wire)).map(|variable| variable as Symbol));
        let (program, primes) = (
            Program::new(circuit, &[wire], &variables),
            primes_for(circuit.width_bound(wire) as u64),
        );
        let shape = Shape::whole(&degree_bounds(circuit, wire, &variables), None).ok();
        let sampling = shape
            .and_then(|shape| Sampling::choose(&shape, &program, None, 1, 1.0, primes::nth(0)));
        let points = sampling.as_ref().map_or(f64::INFINITY, |it| it.throws[0].bins as f64);
        budget -= f64::from(primes)
            * (points * (program.work() + WORK_PER_MONOMIAL) + program.setup_work());
        let Some(Sampling { scheme, throws }) = sampling.filter(|_| budget > 0.0) else {
            return out_of_reach(
                "an operand's degree is lower than its bound, and showing that would take too long",
            );
        };
        let (weights, slices) = (scheme.weights(throws[0]), scheme.slices(throws[0].bins));
        for round in 0..primes as usize {
            let sampler = Sampler::new(
                &scheme,
                Evaluator::new(&program, Kernel::best(), primes::nth(round)),
                &|_| Ok(()),
            );
            let is_zero = |slice| {
                sampler
                    .slice(&weights, 0, slice)
                    .is_ok_and(|rows| rows[0].iter().all(|&sum| sum == 0))
            };
            if parallel::map(0..slices, is_zero).contains(&false) {
                return out_of_reach(
                    "a random test misjudged an operand's degree; any change to the text draws another",
                );
            }
        }
    }
    Ok(())
}

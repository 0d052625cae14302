//! What evaluating a compiled text tells of its result, before any of the job is done.

use circum_algebra::kernel::Kernel;
use circum_algebra::{PrimeField, parallel};
use rug::Integer;

use crate::compile::Compiled;
use crate::graph::MAX_DEGREE;
use crate::interpolation::census::Census;
use crate::interpolation::shape::{Shape, ShapeError};
use crate::program::{Circle, Evaluator, Program};
use crate::{Refusal, primes, proof};

/// About two seconds of one core, for the largest throw of the census.
const CENSUS_WORK: f64 = 5e9;

/// The width is judged at so many points, if the job has at least the second number for each prime.
const WIDTH_POINTS: u64 = 8;
const WORTH_JUDGING: f64 = 200.0;

/// Of an integer of a result, with room for the primes that overshoot.
pub const MAX_BITS: f64 = 1e6;

pub struct Analysis {
    pub shape: Shape,
    pub census: Census,
    /// A guess at the width of the widest integer.
    pub bits: f64,
    /// The place of the job's first prime among [all](primes::nth).
    pub first_prime: usize,
}

impl Analysis {
    /// `names` are those of the result's variables. A proved job gets the shape that its bounds allow.
    pub fn of(
        compiled: &Compiled,
        names: &[String],
        salt: u64,
        is_proved: bool,
    ) -> Result<Self, Refusal> {
        let Compiled { circuit, root, variables, program, row_variable, .. } = compiled;
        let mut bounds = proof::degree_bounds(circuit, *root, variables);
        row_variable.iter().for_each(|&variable| bounds[variable] = program.results() - 1);
        let evaluator = Evaluator::new(program, Kernel::best(), primes::for_probe(salt, 1));
        let shape =
            Shape::find(&evaluator, &bounds, *row_variable).map_err(|error| match error {
                ShapeError::TooHigh(variable) => Refusal::Limit(format!(
                    "the result's degree in {} is over the limit of {MAX_DEGREE}",
                    names[variable]
                )),
                ShapeError::Pole(cause) => Refusal::Limit(cause.to_string()),
            })?;
        let proved = is_proved.then(|| proof::shape(compiled, &bounds, &shape)).transpose()?;
        // A prime that divides one of the text's integers is likely to divide many of the result's.
        let is_fit = |field: PrimeField| {
            !program
                .integers()
                .any(|it| it.significant_bits() > 40 && it.is_divisible(&field.prime().into()))
        };
        let first_prime = (0..).find(|&index| is_fit(primes::nth(index))).unwrap_or(0);
        let evaluator = Evaluator::new(program, Kernel::best(), primes::nth(first_prime));
        let census = Census::take(&evaluator, &shape, CENSUS_WORK, circuit.terms_bound(*root))
            .map_err(|cause| Refusal::Limit(cause.to_string()))?;
        let bound = circuit.width_bound(*root);
        let judged = (census.fullest() > WORTH_JUDGING || bound > MAX_BITS)
            .then(|| judged_width(compiled, salt, census.terms()))
            .flatten();
        let bits = judged.unwrap_or(bound).min(bound);
        if bits > MAX_BITS {
            return Err(Refusal::Limit(format!(
                "the result's integers are wider than the limit of {MAX_BITS} bits"
            )));
        }
        Ok(Self { shape: proved.unwrap_or(shape), census, bits, first_prime })
    }
}

/// Where each variable is ±1, the value is a sum of all the integers with random signs. `None` at a pole.
fn judged_width(compiled: &Compiled, salt: u64, terms: f64) -> Option<f64> {
    let signs = |field: PrimeField, pair: u64| {
        let bits = |k| {
            (0..compiled.variables.len()).map(move |v| primes::scrambled([salt, pair, k]) >> v & 1)
        };
        Circle {
            start: bits(0).map(|bit| if bit == 0 { 1 } else { field.neg(1) }).collect(),
            turns: bits(1).collect(),
            order: 2,
        }
    };
    let (mut modulus, mut values, mut index) = (Integer::from(1), Vec::<Integer>::new(), 0);
    // A factor's rows are not fit for such special points.
    let whole = compiled
        .row_variable
        .map(|_| Program::new(&compiled.circuit, &[compiled.root], &compiled.variables));
    let residues = |index| {
        let evaluator = Evaluator::new(
            whole.as_ref().unwrap_or(&compiled.program),
            Kernel::best(),
            primes::nth(index),
        );
        let (field, mut sums) = (evaluator.field(), Vec::new());
        for pair in 0..WIDTH_POINTS / 2 {
            sums.append(&mut evaluator.along(&signs(field, pair), 2).ok()?[0]);
        }
        Some((field, sums))
    };
    while f64::from(modulus.significant_bits()) < MAX_BITS + 100.0 {
        let next = index + 2.max(index / 4);
        for found in parallel::map(std::mem::replace(&mut index, next)..next, residues) {
            let (field, sums) = found?;
            values.resize(sums.len(), Integer::ZERO);
            primes::lift(field, &mut modulus, values.iter_mut().zip(sums));
        }
        let widest = values.iter().map(Integer::significant_bits).max().unwrap_or(0);
        if widest + 16 < modulus.significant_bits() {
            return Some((f64::from(widest) - terms.max(1.0).log2() / 4.0).max(1.0));
        }
    }
    Some(f64::INFINITY)
}

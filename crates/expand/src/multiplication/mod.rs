//! Multiplying a circuit out, term by term. Where few terms cancel, that is quicker than interpolation.
//!
//! The circuit is lowered to sums of products, and its program then runs with a polynomial in each register.
//! Whether that pays shows only as the polynomials grow. So a short rehearsal runs the first steps, and a
//! [`Forecast`] carries their growth on to the number of terms that the census has counted:
//!
//! ```text
//!   terms │                  ○ the census
//!         │            ·  ·
//!         │   ●  ●  ●           ● rehearsed   · forecast
//!         └──────────────────── steps
//! ```

mod forecast;
mod lowering;
mod polynomial;
mod slots;
#[cfg(test)]
mod tests;

use circum_algebra::PrimeField;
use circum_algebra::kernel::Kernel;
use circum_engine::TaskError;
use serde::{Deserialize, Serialize};

use crate::compile::Compiled;
use crate::interpolation::keys::Keys;
use crate::program::{Action, Evaluator, Program, Step};
use forecast::{Forecast, Prices};
use polynomial::{Polynomial, sum_of_products};

/// The shares of the interpolation's work that the lowering and the rehearsal may take, and the most for each.
const SHARES_TO_DECIDE: [f64; 2] = [0.04, 0.005];
const MOST_TO_DECIDE: f64 = 1e9;

/// The work of lowering one product.
const LOWERING_WORK: f64 = 2500.0;

/// The forecast must be below this share of the interpolation's work, since forecasts tend to be low.
const SHARE_TO_WIN: f64 = 0.6;

/// A run may exceed the forecast of its memory, and the interpolation's work, so many times.
const TOLERANCE: f64 = 2.0;

/// Of a key.
const MOST_WORDS: usize = 6;

/// A decision to multiply out. A run that exceeds its limits is given up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Multiplication {
    /// An estimate, for all the primes together.
    pub work: f64,
    pub limits: Limits,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// Of the lowered circuit.
    products: usize,
    work: f64,
    /// Of the polynomials that are held at once.
    pub bytes: u64,
}

/// Terms in the order of their keys. None is 0 modulo all the primes.
pub struct Expanded {
    pub keys: Vec<u64>,
    /// For each prime.
    pub residues: Vec<Vec<u64>>,
}

/// Is told the work so far after each step, and fails if the run is to stop.
type Report<'a> = &'a dyn Fn(f64) -> Result<(), TaskError>;

/// How far a run has come: its steps, their work, and the terms in each register.
#[derive(Default)]
struct Progress {
    steps: usize,
    work: f64,
    sizes: Vec<f64>,
}

impl Multiplication {
    /// For a result of about so many `terms`, if it looks quicker than an interpolation of the `rival` work.
    pub fn consider(
        compiled: &Compiled,
        keys: &Keys,
        fields: &[PrimeField],
        terms: f64,
        rival: f64,
    ) -> Option<Self> {
        let [lowering, allowance] =
            SHARES_TO_DECIDE.map(|share| (share * rival).min(MOST_TO_DECIDE));
        let products = (lowering / LOWERING_WORK) as usize;
        let program = lowering::program(compiled, products).filter(|_| keys.words <= MOST_WORDS)?;
        let (limits, mut progress) =
            (Limits { products, work: allowance, bytes: u64::MAX }, Progress::default());
        run(&program, keys, &fields[..1], limits, &mut progress, &|_| Ok(())).ok()?;
        let prices = Prices::new(padded(keys.words), fields.len());
        let Forecast { work, bytes, .. } = Forecast::after(&program, &progress, prices, terms);
        let limits = Limits {
            products,
            work: (TOLERANCE * rival).round(),
            bytes: (TOLERANCE * bytes) as u64,
        };
        (work < SHARE_TO_WIN * rival).then_some(Self { work: work.round(), limits })
    }

    /// `None` if the forecast was too far out.
    pub fn run(
        &self,
        compiled: &Compiled,
        keys: &Keys,
        fields: &[PrimeField],
        report: Report<'_>,
    ) -> Result<Option<Expanded>, TaskError> {
        let Some(program) = lowering::program(compiled, self.limits.products) else {
            return Ok(None);
        };
        run(&program, keys, fields, self.limits, &mut Progress::default(), report)
    }
}

/// The words that a key has in memory.
fn padded(words: usize) -> usize {
    if words > 3 { MOST_WORDS } else { words }
}

fn run(
    program: &Program,
    keys: &Keys,
    fields: &[PrimeField],
    limits: Limits,
    progress: &mut Progress,
    report: Report<'_>,
) -> Result<Option<Expanded>, TaskError> {
    let evaluators = fields.iter().map(|&field| Evaluator::new(program, Kernel::best(), field));
    let run = Run { program, keys, fields, evaluators: evaluators.collect(), limits, report };
    match padded(keys.words) {
        1 => run.with_words::<1>(progress),
        2 => run.with_words::<2>(progress),
        3 => run.with_words::<3>(progress),
        _ => run.with_words::<MOST_WORDS>(progress),
    }
}

struct Run<'a> {
    program: &'a Program,
    keys: &'a Keys,
    fields: &'a [PrimeField],
    evaluators: Vec<Evaluator<'a>>,
    limits: Limits,
    report: Report<'a>,
}

impl Run<'_> {
    /// `None` if it stops at a limit.
    fn with_words<const N: usize>(
        &self,
        progress: &mut Progress,
    ) -> Result<Option<Expanded>, TaskError> {
        let (program, prices) = (self.program, Prices::new(N, self.fields.len()));
        let mut registers = vec![Polynomial::<N>::zero(self.fields); program.registers];
        progress.sizes = vec![0.0; program.registers];
        let mut held = 0.0;
        for step in &program.steps {
            let pairs = forecast::pairs(program, step, &progress.sizes);
            if progress.work + prices.work(pairs, 0.0) > self.limits.work {
                return Ok(None);
            }
            let room = (self.limits.bytes as f64 / prices.bytes - held).max(0.0) as usize;
            let Some(value) = self.value(step, &registers, room) else { return Ok(None) };
            let (size, target) = (value.keys.len() as f64, step.outputs[0] as usize);
            (registers[target], progress.sizes[target], held) = (value, size, held + size);
            for &register in &step.freed {
                held -= std::mem::take(&mut progress.sizes[register as usize]);
                registers[register as usize] = Polynomial::zero(self.fields);
            }
            progress.steps += 1;
            progress.work += prices.work(pairs, size);
            (self.report)(progress.work)?;
        }
        let Polynomial { keys, residues, .. } = registers.swap_remove(program.results[0] as usize);
        let mut keys = keys.into_flattened();
        self.keys.of_offsets(&mut keys, N);
        Ok(Some(Expanded { keys, residues }))
    }

    /// `None` if it has more terms than there is `room` for, or cannot be had modulo these primes.
    fn value<const N: usize>(
        &self,
        step: &Step,
        registers: &[Polynomial<N>],
        room: usize,
    ) -> Option<Polynomial<N>> {
        let inputs = Vec::from_iter(step.inputs.iter().map(|&input| &registers[input as usize]));
        match step.action {
            Action::Table(table) => {
                let keys = self.program.monomials_of(table).map(|it| self.keys.offset(it));
                let residues = self.evaluators.iter().map(|it| it.coefficients_of(table));
                Polynomial::of_terms(self.fields, keys.collect::<Option<_>>()?, residues)
            }
            Action::Dot(pairs) => {
                let (one, (factors, addends)) =
                    (Polynomial::one(self.fields), inputs.split_at(2 * pairs));
                let products = factors.as_chunks().0.iter().copied();
                let products = products.chain(addends.iter().map(|&addend| [&one, addend]));
                sum_of_products(self.fields, products, room)
            }
            Action::Quotient => {
                let reciprocal = inputs[1].reciprocal(self.fields)?;
                sum_of_products(self.fields, [[&reciprocal, inputs[0]]].into_iter(), room)
            }
            _ => None,
        }
    }
}

//! Running a program on a kernel, batch by batch.

use circum_algebra::fourier::Fourier;
use circum_algebra::kernel::{Dot, Kernel, PackedField, Routine, Word};
use circum_algebra::{PrimeField, ZeroDivisor, vectorized};
use foldhash::HashMap;

use super::lists::{self, Divergence};
use super::matrices::{self, Scratch};
use super::tables::{Circle, Tables};
use super::{Action, Program, Step};
use crate::circuit::{SERIES, Symbol, Term};
use crate::primes::{residue, scrambled_unit};

/// A batch has as many packs as keep its registers and matrices within this, but no more than the second number.
const CACHE_BYTES: usize = 256 << 10;
const MAX_PACKS: usize = 24;

/// A program modulo one prime.
#[derive(Clone)]
pub struct Evaluator<'a> {
    pub program: &'a Program,
    pub fourier: Fourier,
    /// Of the terms of all the tables.
    coefficients: Vec<u64>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, kernel: Kernel, field: PrimeField) -> Self {
        let mut powers = HashMap::default();
        let mut power = |&(symbol, exponent): &(Symbol, u32)| {
            let value = || {
                field.add(
                    scrambled_unit(
                        field,
                        0,
                        if symbol < SERIES { symbol } else { symbol - symbol % SERIES },
                    ),
                    symbol % SERIES,
                )
            };
            *powers.entry((symbol, exponent)).or_insert_with(|| field.pow(value(), exponent.into()))
        };
        let value = |term: &Term| {
            term.powers
                .iter()
                .fold(residue(field, &term.coefficient), |all, it| field.mul(all, power(it)))
        };
        let coefficients = program.term_constants.iter().map(value).collect();
        Self { program, fourier: Fourier { kernel, field }, coefficients }
    }

    pub fn field(&self) -> PrimeField {
        self.fourier.field
    }

    /// For each result, its values at the first `count` points of a `circle`. It fails at a point where a
    /// divisor of the text vanishes, which a random point does once in about p times.
    pub fn along(&self, circle: &Circle, count: usize) -> Result<Vec<Vec<u64>>, ZeroDivisor> {
        if circle.turns.iter().all(|&turn| turn == 0) {
            return Ok(self
                .at(circle.start.clone())?
                .into_iter()
                .map(|value| vec![value; count])
                .collect());
        }
        self.fourier.kernel.run(self.field(), Run { evaluator: self, circle, count })
    }

    /// Each result at one point. One lane cannot diverge.
    pub fn at(&self, point: Vec<u64>) -> Result<Vec<u64>, ZeroDivisor> {
        let circle = &Circle { turns: vec![0; point.len()], start: point, order: 1 };
        Ok(Run { evaluator: self, circle, count: 1 }.in_batches(Word::new(self.field()))?.concat())
    }
}

struct Run<'a> {
    evaluator: &'a Evaluator<'a>,
    circle: &'a Circle,
    count: usize,
}

impl Routine for Run<'_> {
    type Output = Result<Vec<Vec<u64>>, ZeroDivisor>;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        self.in_batches(field.interleaved())
    }
}

impl Run<'_> {
    fn in_batches<F: PackedField>(self, field: F) -> Result<Vec<Vec<u64>>, ZeroDivisor> {
        let Self { evaluator, circle, count } = self;
        let Evaluator { program, fourier, coefficients } = evaluator;
        let held = size_of::<F::Pack>() * program.packs_held().max(1);
        let packs = (CACHE_BYTES / held).clamp(1, MAX_PACKS).min(count.div_ceil(F::LANES));
        let packs = count.div_ceil(F::LANES).div_ceil(count.div_ceil(packs * F::LANES));
        let interpolated =
            program.steps.iter().filter(|step| matches!(step.action, Action::Interpolation));
        let mut machine = Machine {
            field,
            packs,
            registers: vec![field.zero(); packs * program.registers],
            tables: Tables::new(field, *fourier, program, coefficients, circle, packs),
            reciprocals: field.splat_each(
                field
                    .scalar()
                    .reciprocals(interpolated.map(|it| it.inputs.len()).max().unwrap_or(0)),
            ),
            operands: vec![],
            results: vec![],
            scratch: Scratch::default(),
        };
        let mut all = vec![vec![0; count]; program.results.len()];
        for first in (0..count).step_by(packs * F::LANES) {
            circum_algebra::interrupt::check();
            if machine.batch(&program.steps) {
                for (values, &register) in all.iter_mut().zip(&program.results) {
                    field.store_all(
                        &machine.registers[register as usize * packs..][..packs],
                        &mut values[first..],
                    );
                }
            } else if F::LANES == 1 {
                return Err(ZeroDivisor { prime: field.scalar().prime() });
            } else {
                for k in first..count.min(first + packs * F::LANES) {
                    let point = evaluator.at(circle.point(field.scalar(), k as u64))?;
                    all.iter_mut().zip(point).for_each(|(values, value)| values[k] = value);
                }
            }
        }
        Ok(all)
    }
}

struct Machine<'a, F: PackedField> {
    field: F,
    /// Of one register.
    packs: usize,
    registers: Vec<F::Pack>,
    tables: Tables<'a, F>,
    /// 1/k, for the interpolations.
    reciprocals: Vec<F::Pack>,
    /// The inputs and the outputs of a large step, for one pack after another.
    operands: Vec<F::Pack>,
    results: Vec<F::Pack>,
    scratch: Scratch<F::Pack>,
}

impl<F: PackedField> Machine<'_, F> {
    /// Whether its results are right.
    fn batch(&mut self, steps: &[Step]) -> bool {
        let (field, packs, mut is_right) = (self.field, self.packs, true);
        vectorized!(F, field, {
            for step in steps {
                let target = step.outputs[0] as usize * packs;
                match step.action {
                    Action::Table(table) => {
                        self.tables.read(field, table, &mut self.registers[target..][..packs])
                    }
                    Action::Dot(pairs) => self.dot(&step.inputs, pairs, target),
                    _ => is_right &= self.large_step(step).is_ok(),
                }
            }
            self.tables.advance(field, packs);
        });
        is_right
    }

    #[inline(always)]
    fn dot(&mut self, inputs: &[u32], pairs: usize, target: usize) {
        let (field, packs, (factors, addends)) =
            (self.field, self.packs, inputs.split_at(2 * pairs));
        let registers = &mut self.registers[..];
        for pack in 0..packs {
            let at = |register: u32| register as usize * packs + pack;
            let mut total = match *factors {
                [] => field.zero(),
                [a, b] => field.mul(registers[at(a)], registers[at(b)]),
                _ => {
                    let mut sum = Dot::new(field);
                    for &[a, b] in factors.as_chunks().0 {
                        sum.add(registers[at(a)], registers[at(b)]);
                    }
                    sum.finish()
                }
            };
            for &addend in addends {
                total = field.add(total, registers[at(addend)]);
            }
            registers[target + pack] = total;
        }
    }

    #[inline(never)]
    fn large_step(&mut self, Step { action, inputs, outputs }: &Step) -> Result<(), Divergence> {
        let Self {
            field,
            packs,
            ref mut registers,
            ref mut operands,
            ref mut results,
            ref mut scratch,
            ..
        } = *self;
        operands.resize(packs * inputs.len(), field.zero());
        vectorized!(F, field, {
            for (pack, list) in operands.chunks_exact_mut(inputs.len()).enumerate() {
                for (operand, &input) in list.iter_mut().zip(inputs) {
                    *operand = registers[input as usize * packs + pack];
                }
            }
        });
        results.clear();
        scratch.pivots.clear();
        match *action {
            Action::Determinant => {
                matrices::determinants(field, inputs.len().isqrt(), operands, scratch, results)?
            }
            Action::Characteristic => {
                matrices::characteristic(field, inputs.len().isqrt(), operands, scratch, results)?
            }
            Action::Convolution(first) => {
                for (a, b) in
                    operands.chunks_exact_mut(inputs.len()).map(|list| list.split_at_mut(first))
                {
                    lists::convolve(field, a, b, &mut scratch.products);
                    results.extend_from_slice(&scratch.products);
                }
            }
            Action::Interpolation => {
                for (first, values) in
                    operands.chunks_exact_mut(inputs.len()).map(|list| list.split_at_mut(1))
                {
                    lists::interpolate(field, first[0], values, &self.reciprocals);
                    results.extend_from_slice(values);
                }
            }
            _ => {
                for list in operands.chunks_exact_mut(inputs.len()) {
                    let [above, below] = match *action {
                        Action::Resultant(first) => {
                            let (a, b) = list.split_at_mut(first);
                            lists::resultant(field, a, b)?
                        }
                        _ => [list[0], list[1]],
                    };
                    results.push(above);
                    scratch.pivots.push(below);
                }
                lists::invert(field, &mut scratch.pivots, &mut scratch.products)?;
                vectorized!(F, field, {
                    for (result, &inverse) in results.iter_mut().zip(&scratch.pivots) {
                        *result = field.mul(*result, inverse);
                    }
                });
            }
        }
        for (pack, list) in results.chunks_exact(outputs.len()).enumerate() {
            list.iter()
                .zip(outputs)
                .for_each(|(&result, &output)| registers[output as usize * packs + pack] = result);
        }
        Ok(())
    }
}

//! Running a program's steps on one batch of a kernel's packs.

use circum_algebra::kernel::{Dot, PackedField};
use circum_algebra::vectorized;

use super::evaluator::Evaluator;
use super::lifting::Lifter;
use super::lists::{self, Divergence};
use super::matrices::{self, Scratch};
use super::plane::Plane;
use super::tables::{Circle, Tables};
use super::{Action, Program, Step};
use crate::circuit::Lift;

/// A batch has as many packs as keep its registers and matrices within this, but no more than the second number.
const CACHE_BYTES: usize = 256 << 10;
const MAX_PACKS: usize = 24;

pub struct Machine<'a, F: PackedField> {
    field: F,
    program: &'a Program,
    /// Of one register.
    pub packs: usize,
    pub inputs: Vec<F::Pack>,
    pub registers: Vec<F::Pack>,
    tables: Tables<'a, F>,
    /// 1/k, for the interpolations.
    reciprocals: Vec<F::Pack>,
    /// The inputs and the outputs of a large step, for one pack after another.
    operands: Vec<F::Pack>,
    results: Vec<F::Pack>,
    scratch: Scratch<F::Pack>,
    /// For each lift, unless this prime fails it.
    planes: Vec<Option<PlaneMachine<'a, F>>>,
}

/// It takes one pack of planes at a time. The packs of its whole's registers are points of the grid.
struct PlaneMachine<'a, F: PackedField> {
    lift: &'a Lift,
    whole: Machine<'a, F>,
    lifter: Lifter<'a, F>,
    /// In each variable, the line's base, its slope, and its point at the first node.
    line: Vec<[F::Pack; 3]>,
    grid: Vec<F::Pack>,
}

impl<'a, F: PackedField> PlaneMachine<'a, F> {
    fn new(field: F, lift: &'a Lift, plane: &Plane, whole: &'a Evaluator<'a>) -> Self {
        let (points, scalar) = (lift.columns().sum(), field.scalar());
        let of_variable = |(&base, &slope): (&i64, &i64)| {
            let [base, slope] = [base, slope].map(|it| it.rem_euclid(scalar.prime() as i64) as u64);
            [base, slope, scalar.add(base, scalar.mul(slope, plane.first_node))]
        };
        let line =
            field.splat_each(lift.line.base.iter().zip(&lift.line.slope).flat_map(of_variable));
        Self {
            lift,
            whole: Machine::new(field, whole, &Circle::still(vec![]), lift.line.base.len(), points),
            lifter: Lifter::new(field, lift, plane),
            line: line.as_chunks().0.into(),
            grid: Vec::with_capacity(points),
        }
    }

    /// Appends the factor's coefficients in the planes through a pack of `points`.
    fn run(&mut self, points: &[F::Pack], results: &mut Vec<F::Pack>) -> Result<(), Divergence> {
        let Self { lift, whole, lifter, line, grid } = self;
        let (field, packs) = (whole.field, whole.packs);
        let mut heights = lift.columns().flat_map(|len| (0..len).rev()).peekable();
        let mut batch = Vec::with_capacity(packs);
        // For each variable, its value at the foot of this column, and at the next point.
        let mut cursors = Vec::from_iter(line.iter().map(|&[_, _, first]| [first; 2]));
        grid.clear();
        while heights.peek().is_some() {
            circum_algebra::interrupt::check();
            batch.clear();
            batch.extend(heights.by_ref().take(packs));
            vectorized!(F, field, {
                for (variable, register) in whole.inputs.chunks_exact_mut(packs).enumerate() {
                    let ([base, slope, _], [foot, next]) = (line[variable], &mut cursors[variable]);
                    let step = field.sub(base, points[variable]);
                    for (input, &still_above) in register.iter_mut().zip(&batch) {
                        *input = *next;
                        if still_above == 0 {
                            *foot = field.add(*foot, slope);
                        }
                        *next = if still_above == 0 { *foot } else { field.add(*next, step) };
                    }
                }
            });
            if !whole.batch() {
                return Err(Divergence);
            }
            grid.extend_from_slice(
                &whole.registers[whole.program.results[0] as usize * packs..][..batch.len()],
            );
        }
        lifter.run(field, grid, results)
    }
}

impl<'a, F: PackedField> Machine<'a, F> {
    /// For so many `inputs`, and about so many packs in `all`.
    pub fn new(
        field: F,
        evaluator: &'a Evaluator<'a>,
        circle: &Circle,
        inputs: usize,
        all: usize,
    ) -> Self {
        let Evaluator { program, fourier, coefficients, lifts } = evaluator;
        let held = size_of::<F::Pack>() * (program.packs_held() + inputs).max(1);
        let packs = all.div_ceil(all.div_ceil((CACHE_BYTES / held).clamp(1, MAX_PACKS)));
        let interpolated =
            program.steps.iter().filter(|step| matches!(step.action, Action::Interpolation));
        let longest = interpolated.map(|it| it.inputs.len()).max().unwrap_or(0);
        let planes = program.lifts.iter().zip(lifts).map(|((lift, _), (plane, whole))| {
            plane.as_ref().map(|plane| PlaneMachine::new(field, lift, plane, whole))
        });
        Self {
            field,
            program,
            packs,
            inputs: vec![field.zero(); packs * inputs],
            registers: vec![field.zero(); packs * program.registers],
            tables: Tables::new(field, *fourier, program, coefficients, circle, packs),
            reciprocals: field.splat_each(field.scalar().reciprocals(longest)),
            operands: vec![],
            results: vec![],
            scratch: Scratch::default(),
            planes: planes.collect(),
        }
    }

    /// Whether its results are right.
    pub fn batch(&mut self) -> bool {
        let (field, packs, steps, mut is_right) =
            (self.field, self.packs, &self.program.steps, true);
        vectorized!(F, field, {
            for step in steps {
                let target = step.outputs[0] as usize * packs;
                match step.action {
                    Action::Table(table) => {
                        self.tables.read(field, table, &mut self.registers[target..][..packs])
                    }
                    Action::Dot(pairs) => self.dot(&step.inputs, pairs, target),
                    Action::Input(input) => self.registers[target..][..packs]
                        .copy_from_slice(&self.inputs[input * packs..][..packs]),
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
    fn large_step(
        &mut self,
        Step { action, inputs, outputs, .. }: &Step,
    ) -> Result<(), Divergence> {
        let Self {
            field,
            packs,
            ref mut registers,
            ref mut operands,
            ref mut results,
            ref mut scratch,
            ref mut planes,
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
            Action::Lift(lift) => {
                let plane = planes[lift].as_mut().ok_or(Divergence)?;
                operands
                    .chunks_exact(inputs.len())
                    .try_for_each(|points| plane.run(points, results))?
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

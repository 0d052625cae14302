//! Running a program in doubles: from the parameters, and a guess at the rest, to a figure.
//!
//! Each block lists its real solutions, drops those that fail a condition, and keeps the one nearest to
//! the guess. A drag guesses the figure before, which makes it continuous. The search guesses at random.
//!
//! ```text
//! triangular form ─ roots ─ Newton's method ─ conditions ─ nearest to the guess
//! ```

pub mod enclosure;
mod linear;
pub mod precise;
mod roots;

use std::cell::Cell;
use std::cmp::Ordering;

use circum_real::Variable;

use crate::model::{Kind, VIEW_CENTRE, VIEW_SIZE};
use crate::program::{Block, Check, Program, Step, TOLERANCES, Triangle};
use crate::terms::{Function, Routine, Support};

const MAX_NEWTON_STEPS: usize = 40;

/// What keeps a block from being solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Obstacle {
    pub block: usize,
    /// The furthest that a solution got among the conditions. `None` if there is no real solution.
    pub condition: Option<usize>,
}

pub struct Evaluator<'a> {
    pub program: &'a Program,
    /// The instructions run so far, which is a measure of time that is the same on every machine.
    pub work: Cell<usize>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, work: 0.into() }
    }

    /// Turns a guess into a figure, as far as that can be done.
    pub fn settle(&self, values: &mut [f64]) -> Result<(), Obstacle> {
        let guess = values.to_vec();
        self.program.blocks.iter().enumerate().try_for_each(|(index, block)| {
            self.solve(block, values, &guess)
                .map_err(|condition| Obstacle { block: index, condition })
        })
    }

    /// The variables that bear on an obstacle.
    pub fn causes(&self, Obstacle { block, condition }: Obstacle) -> Support {
        let block = &self.program.blocks[block];
        condition.map_or(block.needs, |it| block.conditions[it].needs | block.needs)
    }

    fn solve(&self, block: &Block, values: &mut [f64], guess: &[f64]) -> Result<(), Option<usize>> {
        let own = [&block.unknowns[..], &block.signs].concat();
        let (mut best, mut furthest) = (None::<((bool, f64, usize), Vec<f64>)>, None);
        let mut nearly = gathered(guess, &own);
        for choice in 0..1 << block.signs.len() {
            for (bit, &sign) in block.signs.iter().enumerate() {
                values[sign] = if choice >> bit & 1 == 0 { 1.0 } else { -1.0 };
            }
            for solution in self.solutions(block, values, guess) {
                assign(values, &block.unknowns, &solution);
                if let Some(failed) = block.conditions.iter().position(|it| !self.holds(it, values))
                {
                    if Some(failed) > furthest {
                        (furthest, nearly) = (Some(failed), gathered(values, &own));
                    }
                    continue;
                }
                let flips = block.signs.iter().filter(|&&it| values[it] * guess[it] < 0.0).count();
                let cost = (
                    lands_on_a_point(block, values, guess),
                    distance(&block.measured, values, guess),
                    flips,
                );
                if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                    best = Some((cost, gathered(values, &own)));
                }
            }
        }
        let outcome = best.as_ref().map(drop).ok_or(furthest);
        assign(values, &own, &best.map_or(nearly, |(_, chosen)| chosen));
        outcome
    }

    fn solutions(&self, block: &Block, values: &mut [f64], guess: &[f64]) -> Vec<Vec<f64>> {
        let mut rough = Vec::new();
        for triangle in &block.triangles {
            self.descend(triangle, &triangle.steps, values, &mut rough);
        }
        let mut found = Vec::from_iter(
            rough.iter().filter_map(|it| self.polish(block, values, it, TOLERANCES.plausible)),
        );
        if block.is_fragile || found.is_empty() {
            found.extend(self.polish(
                block,
                values,
                &gathered(guess, &block.unknowns),
                f64::INFINITY,
            ));
        }
        found
    }

    fn descend(
        &self,
        triangle: &Triangle,
        steps: &[Step],
        values: &mut [f64],
        found: &mut Vec<Vec<f64>>,
    ) {
        let Some((step, later)) = steps.split_first() else {
            return found.push(self.run(&triangle.solution, values));
        };
        let outputs = self.run(&step.routine, values);
        let (coefficients, formulas) = outputs.split_at(step.degree + 1);
        let roots = roots::of(coefficients, formulas, values[VIEW_SIZE], &self.work);
        for root in roots.into_iter().filter(|root| root.is_finite()) {
            values[step.variable] = root;
            self.descend(triangle, later, values, found);
        }
    }

    /// Newton's method from `start`, unless its error is above `limit`.
    pub fn polish(
        &self,
        block: &Block,
        values: &mut [f64],
        start: &[f64],
        limit: f64,
    ) -> Option<Vec<f64>> {
        let mut attempt = |at: &[f64]| {
            assign(values, &block.unknowns, at);
            let residuals = self.spread(&block.equations, values);
            (error(&residuals), residuals, values.to_vec())
        };
        let (mut at, (mut least, mut residuals, mut figure)) = (start.to_vec(), attempt(start));
        for _ in 0..MAX_NEWTON_STEPS {
            if !(f64::EPSILON..=limit).contains(&least) {
                break;
            }
            let (right, scales): (Vec<_>, Vec<_>) = residuals.iter().copied().unzip();
            let change = linear::solve(self.run(&block.jacobian, &figure), right, &scales, 1e-13);
            let shortened = [1.0, 0.5, 0.25, 0.06].into_iter().map(|share| {
                let next = Vec::from_iter(at.iter().zip(&change).map(|(x, dx)| x - share * dx));
                (attempt(&next), next)
            });
            let tries = if least < TOLERANCES.solved { 1 } else { usize::MAX };
            let Some(better) = shortened.take(tries).find(|((error, ..), _)| *error < least) else {
                break;
            };
            ((least, residuals, figure), at) = better;
        }
        let is_finite =
            |&it: &Variable| self.offset(it, &figure).abs() < TOLERANCES.far * figure[VIEW_SIZE];
        (least < TOLERANCES.solved && block.unknowns.iter().all(is_finite)).then_some(at)
    }

    /// From the middle of the view.
    fn offset(&self, variable: Variable, values: &[f64]) -> f64 {
        match self.program.kinds[variable] {
            Kind::X => values[variable] - values[VIEW_CENTRE[0]],
            Kind::Y => values[variable] - values[VIEW_CENTRE[1]],
            Kind::Length => values[variable],
            Kind::Number => 0.0,
            Kind::Pure => values[variable] * values[VIEW_SIZE],
        }
    }

    pub fn holds(&self, check: &Check, values: &[f64]) -> bool {
        let outputs = self.spread(&check.routine, values);
        check.test.holds(&|output| sign(outputs[output]))
    }

    /// Of each output, as doubles can tell it.
    pub fn signs(&self, routine: &Routine, values: &[f64]) -> Vec<Ordering> {
        self.spread(routine, values).into_iter().map(sign).collect()
    }

    /// How many signs would have to change for `check` to hold, and how far those values are from 0.
    pub fn shortfall(&self, check: &Check, values: &[f64]) -> (usize, f64) {
        let outputs = self.spread(&check.routine, values);
        check.test.shortfall(&|output| (sign(outputs[output]), error(&outputs[output..=output])))
    }

    pub fn run(&self, routine: &Routine, values: &[f64]) -> Vec<f64> {
        self.work.set(self.work.get() + routine.cost());
        routine.at(values)
    }

    /// The value and the spread of each output, which must be a polynomial.
    pub fn spread(&self, routine: &Routine, values: &[f64]) -> Vec<(f64, f64)> {
        self.work.set(self.work.get() + routine.cost());
        let input = |it: Variable| {
            let unit = if self.program.kinds[it] == Kind::Pure { 1.0 } else { values[VIEW_SIZE] };
            (values[it], values[it].abs() + unit)
        };
        routine.run(
            |_, near| (near, near.abs()),
            input,
            |function, &(a, da), &(b, db), _| match function {
                Function::Add => (a + b, da + db),
                Function::Subtract => (a - b, da + db),
                _ => (a * b, a.abs() * db + da * b.abs()),
            },
        )
    }
}

fn sign((value, spread): (f64, f64)) -> Ordering {
    if value.abs() > TOLERANCES.zero * spread { value.total_cmp(&0.0) } else { Ordering::Equal }
}

/// The largest residual, as a share of its spread.
fn error(residuals: &[(f64, f64)]) -> f64 {
    let share =
        |&(value, spread): &(f64, f64)| if value == 0.0 { 0.0 } else { value.abs() / spread };
    residuals
        .iter()
        .map(share)
        .map(|it| if it.is_nan() { f64::INFINITY } else { it })
        .fold(0.0, f64::max)
}

pub fn gathered(values: &[f64], variables: &[Variable]) -> Vec<f64> {
    variables.iter().map(|&it| values[it]).collect()
}

pub fn assign(values: &mut [f64], variables: &[Variable], new: &[f64]) {
    variables.iter().zip(new).for_each(|(&variable, &value)| values[variable] = value);
}

pub fn distance(variables: &[Variable], a: &[f64], b: &[f64]) -> f64 {
    variables.iter().map(|&it| (a[it] - b[it]).powi(2)).sum::<f64>().sqrt()
}

/// Where a line through a point of a circle meets that circle, the other point is the one that is meant.
fn lands_on_a_point(block: &Block, values: &[f64], guess: &[f64]) -> bool {
    let is_on = |at: &[f64], [x, y]: [Variable; 2], [u, v]: [Variable; 2]| {
        (at[x] - at[u]).abs().max((at[y] - at[v]).abs()) < TOLERANCES.same * at[VIEW_SIZE]
    };
    let lands = |&new| {
        block.old_points.iter().any(|&old| is_on(values, new, old) && !is_on(guess, new, old))
    };
    block.new_points.iter().any(lands)
}

//! A figure at high precision, on which every constraint and claim is tested.
//!
//! This uses the constraints as they were stated, and nothing of the triangular forms or the formulas.

use std::cmp::Ordering;

use circum_real::{Interval, Variable};
use rug::Rational;

use super::linear::{self, Number};
use super::{Evaluator, Obstacle};
use crate::model::VIEW_SIZE;
use crate::program::{Block, Check, TOLERANCES};
use crate::terms::{Constant, Function, Routine};

pub const BITS: u32 = 768;

/// A value below this share of its spread is 0. A double root halves the digits of what follows it, and
/// this leaves room for two of those.
pub const ZERO_DIGITS: i32 = 40;

/// Newton's method stops below this share. At a double root it gains only one bit a step.
const CONVERGED: f64 = 1e-215;
const MAX_STEPS: usize = 400;

pub struct Precise<'a> {
    evaluator: &'a Evaluator<'a>,
    rough: &'a [f64],
    values: Vec<Interval>,
}

/// Intervals serve here as fixed-point numbers: only their lower ends count.
fn point(interval: Interval) -> Interval {
    Interval { high: interval.low.clone(), ..interval }
}

fn number(value: &Rational) -> Interval {
    point(Interval::around(value, BITS))
}

impl Number for Interval {
    fn size(&self) -> f64 {
        self.to_f64().abs()
    }

    fn zero(&self) -> Self {
        number(&Rational::new())
    }

    fn over(&self, divisor: &Self) -> Self {
        Interval::over(self, divisor).map_or_else(|| self.zero(), point)
    }

    fn minus_product(&self, a: &Self, b: &Self) -> Self {
        point(self.clone() - &(a * b))
    }
}

impl<'a> Precise<'a> {
    /// Refines a figure, some of whose parameters are known `exactly`.
    pub fn new(
        evaluator: &'a Evaluator<'a>,
        rough: &'a [f64],
        exactly: impl Fn(Variable) -> Rational,
    ) -> Result<Self, Obstacle> {
        let values = (0..rough.len()).map(|variable| number(&exactly(variable))).collect();
        let mut figure = Self { evaluator, rough, values };
        for (index, block) in evaluator.program.blocks.iter().enumerate() {
            if figure.refine(block) > 10f64.powi(-ZERO_DIGITS) {
                return Err(Obstacle { block: index, condition: None });
            }
            if let condition @ Some(_) = block.conditions.iter().position(|it| !figure.holds(it)) {
                return Err(Obstacle { block: index, condition });
            }
        }
        Ok(figure)
    }

    pub fn value(&self, variable: Variable) -> Rational {
        Rational::from(&self.values[variable].low) >> BITS
    }

    pub fn holds(&self, check: &Check) -> bool {
        let signs = self.signs(&check.routine);
        check.test.holds(&|output| signs[output])
    }

    /// Of each output that is too small for doubles to tell from 0, its sign. It is 0 for the others.
    pub fn faint_signs(&self, routine: &Routine) -> Vec<i8> {
        let both = self.signs(routine).into_iter().zip(self.evaluator.signs(routine, self.rough));
        both.map(|(precise, rough)| if rough.is_eq() { precise as i8 } else { 0 }).collect()
    }

    fn signs(&self, routine: &Routine) -> Vec<Ordering> {
        let sign = |(value, spread): (Interval, f64)| match value.size()
            > spread * 10f64.powi(-ZERO_DIGITS)
        {
            true => value.low.cmp0(),
            false => Ordering::Equal,
        };
        self.run(routine).into_iter().zip(self.spreads(routine)).map(sign).collect()
    }

    /// Returns the largest residual that is left, as a share of its spread.
    fn refine(&mut self, block: &Block) -> f64 {
        let (spreads, mut least, mut best) =
            (self.spreads(&block.equations), f64::INFINITY, vec![]);
        let rough = self.rough;
        let is_a_leap = |(change, &unknown): (&Interval, &Variable)| {
            change.size() > rough[VIEW_SIZE].max(TOLERANCES.same * rough[unknown].abs())
        };
        for _ in 0..MAX_STEPS {
            circum_real::interrupt::check();
            let residuals = self.run(&block.equations);
            let error = residuals
                .iter()
                .zip(&spreads)
                .map(|(it, spread)| it.size() / spread)
                .fold(0.0, f64::max);
            if error < least {
                (least, best) =
                    (error, block.unknowns.iter().map(|&it| self.values[it].clone()).collect());
            }
            if error < CONVERGED || error == 0.0 {
                break;
            }
            let change =
                linear::solve(self.run(&block.jacobian), residuals, &spreads, CONVERGED.sqrt());
            if change.iter().zip(&block.unknowns).any(is_a_leap) {
                break;
            }
            for (&unknown, change) in block.unknowns.iter().zip(&change) {
                self.values[unknown] = self.values[unknown].clone() - change;
            }
        }
        block.unknowns.iter().zip(best).for_each(|(&unknown, value)| self.values[unknown] = value);
        least
    }

    fn spreads(&self, routine: &Routine) -> Vec<f64> {
        let floor = 2f64.powi(200 - BITS as i32);
        self.evaluator
            .spread(routine, self.rough)
            .into_iter()
            .map(|(_, it)| it.max(floor))
            .collect()
    }

    fn run(&self, routine: &Routine) -> Vec<Interval> {
        let constant = |constant: &Constant, _| match constant {
            Constant::Rational(value) => number(value),
            Constant::Cosine(degrees) => cosine_of(degrees),
        };
        routine.run(
            constant,
            |it| self.values[it].clone(),
            |function, a, b, _| match function {
                Function::Add => a.clone() + b,
                Function::Subtract => a.clone() - b,
                _ => point(a * b),
            },
        )
    }
}

/// x + cos x has three times as many digits of π/2 as x has.
static PI: std::sync::LazyLock<Interval> = std::sync::LazyLock::new(|| {
    let half = (0..7).fold(number(&(3, 2).into()), |x, _| cosine(&x) + &x);
    half.clone() + &half
});

pub fn cosine_of(degrees: &Rational) -> Interval {
    cosine(&point(&*PI * &number(&(degrees.clone() / 180))))
}

/// By its series, for an angle of at most one turn.
fn cosine(radians: &Interval) -> Interval {
    let (square, mut part) = (point(radians * radians), number(&1.into()));
    let mut sum = part.clone();
    for k in (1..).step_by(2).take(BITS as usize / 5) {
        part = -point((&part * &square).scaled(&(1, k * (k + 1)).into()));
        sum = sum + &part;
    }
    sum
}

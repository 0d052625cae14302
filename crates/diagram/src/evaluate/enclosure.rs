//! Proving that an exact figure lies near an approximate one, by Newton's method on intervals.
//!
//! Take a small box X around a block's approximate solution m. If m − J(X)⁻¹·f(m) lies inside X, then X holds an exact
//! solution. The parameters are exact, and the boxes of earlier blocks stand for their exact solutions.

use circum_real::{Interval, Signs};
use rug::{Integer, Rational};

use super::precise::{self, BITS};
use crate::program::{Block, Check, Program};
use crate::terms::{Constant, Function, Routine};

/// Half the width of a box, and a bound on the error of a cosine, as powers of two over 2^`BITS`.
const BOX_BITS: u32 = 500;
const COSINE_BITS: u32 = 100;

/// Whether a figure that meets all the program's equations and conditions has these values for its parameters and
/// signs, and almost these for its unknowns.
pub fn is_near_a_figure(program: &Program, values: &[Rational]) -> bool {
    let mut boxes = Vec::from_iter(values.iter().map(|it| Interval::around(it, BITS)));
    program.blocks.iter().all(|block| {
        enclose(block, &mut boxes).is_some()
            && block.conditions.iter().all(|it| surely_holds(it, &boxes))
    })
}

fn enclose(block: &Block, boxes: &mut [Interval]) -> Option<()> {
    let (residuals, middles) = (run(&block.equations, boxes), boxes.to_vec());
    block.unknowns.iter().for_each(|&it| boxes[it] = widened(middles[it].clone(), BOX_BITS));
    for (&unknown, step) in
        block.unknowns.iter().zip(solved(&run(&block.jacobian, boxes), residuals)?)
    {
        let next = middles[unknown].clone() - &step;
        boxes[unknown] =
            (boxes[unknown].low < next.low && next.high < boxes[unknown].high).then_some(next)?;
    }
    Some(())
}

/// Gauss and Jordan's elimination. `None` if the matrix may be singular.
fn solved(matrix: &[Interval], right: Vec<Interval>) -> Option<Vec<Interval>> {
    let count = right.len();
    let mut rows = Vec::from_iter(
        matrix.chunks(count.max(1)).zip(right).map(|(row, last)| [row, &[last]].concat()),
    );
    for column in 0..count {
        let largest =
            (column..count).max_by(|&a, &b| rows[a][column].low.cmp_abs(&rows[b][column].low))?;
        rows.swap(column, largest);
        let pivot: Vec<Interval> =
            rows[column].iter().map(|it| it.over(&rows[column][column])).collect::<Option<_>>()?;
        for row in &mut rows {
            *row = row
                .iter()
                .zip(&pivot)
                .map(|(own, other)| own.clone() - &(&row[column] * other))
                .collect();
        }
        rows[column] = pivot;
    }
    rows.into_iter().map(|mut row| row.pop()).collect()
}

fn surely_holds(check: &Check, boxes: &[Interval]) -> bool {
    let outputs = run(&check.routine, boxes);
    check.test.is_met(&|output, signs| {
        let (low, high) = (outputs[output].low.cmp0(), outputs[output].high.cmp0());
        Signs::ANY.members().iter().all(|&it| it < low || it > high || signs.contains(it))
    })
}

fn widened(interval: Interval, bits: u32) -> Interval {
    let reach = Integer::from(1) << bits;
    Interval { low: interval.low - &reach, high: interval.high + reach, bits: interval.bits }
}

fn run(routine: &Routine, boxes: &[Interval]) -> Vec<Interval> {
    let constant = |constant: &Constant, _| match constant {
        Constant::Rational(value) => Interval::around(value, BITS),
        Constant::Cosine(degrees) => widened(precise::cosine_of(degrees), COSINE_BITS),
    };
    let apply = |function, a: &Interval, b: &Interval, _: &_| match function {
        Function::Add => a.clone() + b,
        Function::Subtract => a.clone() - b,
        _ => a * b,
    };
    routine.run(constant, |it| boxes[it].clone(), apply)
}

//! A program's results at many points, batch by batch. A batch whose lanes diverge is done again point by point.

use circum_algebra::ZeroDivisor;
use circum_algebra::kernel::{PackedField, Routine, Word};

use super::evaluator::Evaluator;
use super::machine::Machine;
use super::tables::Circle;

impl Evaluator<'_> {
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
        self.fourier.kernel.run(self.field(), Run { evaluator: self, circle, inputs: &[], count })
    }

    /// Each result at one point.
    pub fn at(&self, point: Vec<u64>) -> Result<Vec<u64>, ZeroDivisor> {
        self.in_one_lane(point, &[])
    }

    /// The first result at so many points, given the values of each of the program's `inputs` there.
    pub fn given(&self, inputs: &[Vec<u64>], count: usize) -> Result<Vec<u64>, ZeroDivisor> {
        let run = Run { evaluator: self, circle: &Circle::still(vec![]), inputs, count };
        Ok(self.fourier.kernel.run(self.field(), run)?.swap_remove(0))
    }

    /// One lane cannot diverge.
    fn in_one_lane(&self, point: Vec<u64>, inputs: &[Vec<u64>]) -> Result<Vec<u64>, ZeroDivisor> {
        let run = Run { evaluator: self, circle: &Circle::still(point), inputs, count: 1 };
        Ok(run.in_batches(Word::new(self.field()))?.concat())
    }
}

struct Run<'a> {
    evaluator: &'a Evaluator<'a>,
    circle: &'a Circle,
    inputs: &'a [Vec<u64>],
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
        let (program, Self { evaluator, circle, inputs, count }) = (self.evaluator.program, self);
        let mut machine =
            Machine::new(field, evaluator, circle, inputs.len(), count.div_ceil(F::LANES));
        let packs = machine.packs;
        let mut all = vec![vec![0; count]; program.results.len()];
        for first in (0..count).step_by(packs * F::LANES) {
            circum_algebra::interrupt::check();
            for (values, register) in inputs.iter().zip(machine.inputs.chunks_exact_mut(packs)) {
                // A lane past the last point repeats one, so that it cannot diverge.
                let filled = values[first..].iter().cycle().take(packs * F::LANES);
                field.load_all(&Vec::from_iter(filled.copied()), register);
            }
            if machine.batch() {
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
                    let own = Vec::from_iter(inputs.iter().map(|values| vec![values[k]]));
                    let point =
                        evaluator.in_one_lane(circle.point(field.scalar(), k as u64), &own)?;
                    all.iter_mut().zip(point).for_each(|(values, value)| values[k] = value);
                }
            }
        }
        Ok(all)
    }
}

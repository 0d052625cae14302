//! The content and the leading coefficient of a polynomial that is not written out.

use circum_algebra::PrimeField;
use rug::Integer;

use super::black_box::BlackBox;
use crate::compile::Outcome;
use crate::primes::{scrambled, scrambled_unit};
use crate::scalar::content_of;

/// A prime that does not divide the content divides all that one curve shows at most once in 2^`RARITY` times.
const RARITY: u32 = 4;
const CURVES: usize = 6;

/// Of the points that fix a leading coefficient.
const MAX_POINTS: usize = 1 << 19;
const MAX_WORK: f64 = 1e11;

impl BlackBox {
    /// It divides the content on any curve. A line would not do, since modulo 2 there are too few lines. These curves
    /// have the coefficients 0 and 1, and degrees that make them many. A content that is too great leaves fractions,
    /// which no check passes.
    pub fn content(&self) -> Outcome<Integer> {
        let (len, mut content, mut seen) =
            (self.degree.max(1).ilog2() + 1 + RARITY, Integer::ZERO, 0);
        for attempt in 0..8 * CURVES as u64 {
            let own = |&variable: &u64| {
                let bits = scrambled([self.salt, attempt, variable]);
                Vec::from_iter((0..len).map(|power| (bits >> power & 1) as i64))
            };
            // A divisor of the text may vanish on a whole curve.
            let Ok(image) = self.on_curve(&Vec::from_iter(self.variables.iter().map(own))) else {
                continue;
            };
            (content, seen) = (content.gcd(&content_of(image.coefficients())), seen + 1);
            if content == 1 || seen >= CURVES && content != 0 {
                return Ok(content);
            }
        }
        Err("the common divisor of its integers could not be found".into())
    }

    /// That of its greatest monomial, in the order of the variables' names. The exponents are found one by one. With
    /// e of them in a variable, the e-th difference leaves the leading coefficient in that variable, times e!.
    /// Variables whose highest powers occur together form a [`Run`], and take one difference along their diagonal.
    pub fn is_negative(&self) -> Outcome<bool> {
        let (mut runs, mut left) = (Vec::<Run>::new(), self.degree);
        for _ in 0..self.variables.len() {
            let degree_after = |runs: &[Run], most: usize| {
                let found = self.differences(self.probe_field(), runs, most + 1)?;
                Outcome::Ok(found.iter().rposition(|&it| it != 0).unwrap_or(0))
            };
            let exponent = if left == 0 { 0 } else { degree_after(&runs, left)? };
            let is_highest = match runs.split_last() {
                Some((last, earlier)) if left > 0 => {
                    exponent
                        == degree_after(
                            &[earlier, &[Run { order: 0, ..*last }]].concat(),
                            left + last.order,
                        )?
                }
                _ => false,
            };
            let last = runs.pop_if(|_| is_highest).unwrap_or(Run { variables: 0, order: 0 });
            runs.push(Run { variables: last.variables + 1, order: last.order + exponent });
            left -= exponent;
        }
        Ok(self.exactly(|field| self.differences(field, &runs, 1))?[0] < 0)
    }

    /// It takes the differences of some `runs`, and then the first `count` in the next variable.
    fn differences(&self, field: PrimeField, runs: &[Run], count: usize) -> Outcome<Vec<u64>> {
        let points = runs.iter().fold(count, |all, run| all.saturating_mul(run.order + 1));
        if points > MAX_POINTS || points as f64 * self.program.work() > MAX_WORK {
            return Err("this factor is too large to write out, and fixing its sign would take too long; give some variables values with subst".into());
        }
        let (mut inputs, mut stride) = (Vec::new(), 1);
        let rest = [
            Run { variables: 1, order: count - 1 },
            Run { variables: self.variables.len(), order: 0 },
        ];
        for run in runs.iter().chain(&rest) {
            for _ in 0..run.variables.min(self.variables.len() - inputs.len()) {
                let start = scrambled_unit(field, 6, inputs.len() as u64);
                inputs.push(Vec::from_iter(
                    (0..points)
                        .map(|point| field.add(start, (point / stride % (run.order + 1)) as u64)),
                ));
            }
            stride *= run.order + 1;
        }
        let mut values =
            self.evaluator(field).given(&inputs, points).map_err(|_| "this divides by 0")?;
        let difference = |values: &mut [u64]| {
            for order in 1..values.len() {
                (order..values.len())
                    .rev()
                    .for_each(|k| values[k] = field.sub(values[k], values[k - 1]));
            }
            values[values.len() - 1]
        };
        for run in runs {
            values = values.chunks_mut(run.order + 1).map(difference).collect();
        }
        difference(&mut values);
        Ok(values)
    }
}

/// So many consecutive variables, and the sum of their leading exponents.
#[derive(Clone, Copy)]
struct Run {
    variables: usize,
    order: usize,
}

//! What the rest of a run will take.
//!
//! A step's value has at most one term for each pair that the step multiplies, and seldom fewer terms than its
//! largest input. One *growth* between 0 and 1 places every step between those two, on a logarithmic scale.
//! The forecast takes the growth that gives the result its known size.

use super::Progress;
use crate::program::{Action, Program, Step};

/// The work of a pair and of a term: for each word of a key, and for each prime.
const PAIR_WORK: [f64; 2] = [6.0, 3.0];
const TERM_WORK: [f64; 2] = [40.0, 15.0];

/// The work of a step beside that.
const STEP_WORK: f64 = 3000.0;

/// For the program and the windows, and for a small result whose terms were miscounted.
const LEAST_BYTES: f64 = 16e6;

#[derive(Clone, Copy)]
pub struct Prices {
    pair: f64,
    term: f64,
    /// Of a term.
    pub bytes: f64,
}

impl Prices {
    pub fn new(words: usize, primes: usize) -> Self {
        let price = |[word, prime]: [f64; 2]| word * words as f64 + prime * primes as f64;
        Self { pair: price(PAIR_WORK), term: price(TERM_WORK), bytes: price([8.0; 2]) }
    }

    /// Of one step.
    pub fn work(self, pairs: f64, terms: f64) -> f64 {
        STEP_WORK + self.pair * pairs + self.term * terms
    }
}

/// The pairs of terms that a `step` multiplies, given the `sizes` of the registers.
pub fn pairs(program: &Program, step: &Step, sizes: &[f64]) -> f64 {
    let size = |register: &u32| sizes[*register as usize];
    match step.action {
        Action::Table(table) => program.monomials_of(table).len() as f64,
        Action::Dot(products) => {
            let (factors, addends) = step.inputs.split_at(2 * products);
            let products = factors.as_chunks().0.iter().map(|[a, b]| size(a) * size(b));
            products.chain(addends.iter().map(size)).sum()
        }
        _ => size(&step.inputs[0]),
    }
}

/// Of a whole run.
pub struct Forecast {
    pub work: f64,
    /// At the fullest moment.
    pub bytes: f64,
    terms: f64,
}

impl Forecast {
    /// From the `progress` of a rehearsal with one prime, for a result of so many `terms`.
    pub fn after(program: &Program, progress: &Progress, prices: Prices, terms: f64) -> Self {
        let (mut growth, mut stride) = (0.5, 0.25);
        for _ in 0..10 {
            let is_short = Self::with(program, progress, prices, growth).terms < terms;
            (growth, stride) = (growth + if is_short { stride } else { -stride }, stride / 2.0);
        }
        Self::with(program, progress, prices, growth)
    }

    fn with(program: &Program, progress: &Progress, prices: Prices, growth: f64) -> Self {
        let mut work = progress.work * prices.pair / PAIR_WORK.iter().sum::<f64>();
        let (mut sizes, mut held) = (progress.sizes.clone(), progress.sizes.iter().sum::<f64>());
        let mut fullest = 2.0 * held;
        for step in &program.steps[progress.steps..] {
            let pairs = pairs(program, step, &sizes).min(1e100);
            let inputs = step.inputs.iter().map(|&input| sizes[input as usize]);
            let largest = inputs.reduce(f64::max).unwrap_or(pairs).min(pairs);
            let size = largest.powf(1.0 - growth) * pairs.powf(growth);
            sizes[step.outputs[0] as usize] = size;
            (work, held) = (work + prices.work(pairs, size), held + size);
            fullest = fullest.max(held);
            held -= step.freed.iter().map(|&register| sizes[register as usize]).sum::<f64>();
        }
        let terms = sizes[program.results[0] as usize];
        Self { work, bytes: LEAST_BYTES + prices.bytes * fullest, terms }
    }
}

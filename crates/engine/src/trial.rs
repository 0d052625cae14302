//! Checking a coefficient by its value at one point, modulo one prime.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::{Monomials, Terms};

/// How many independent trials a lifted coefficient must pass.
pub const TRIALS: usize = 2;

/// A point modulo a prime, and what each coefficient must be there.
pub trait Trial: Send + Sync {
    /// The modulus.
    fn prime(&self) -> u64;

    /// The right value of the coefficient of `degree`, found without its terms.
    fn expected(&self, degree: usize) -> Option<u64>;

    /// The value of some terms.
    fn value(&self, terms: &Terms) -> u64;

    /// The value of terms whose integers are known only modulo the trial's prime.
    fn value_of_residues(&self, monomials: &Monomials, residues: &[u64]) -> u64;
}

/// The sum of the parts of one coefficient, so far. Threads may share it.
pub struct Tally<'a> {
    trial: &'a dyn Trial,
    degree: usize,
    sum: AtomicU64,
}

impl<'a> Tally<'a> {
    /// Starts to add up the coefficient of `degree`.
    pub fn new(trial: &'a dyn Trial, degree: usize) -> Self {
        Self { trial, degree, sum: AtomicU64::new(0) }
    }

    /// Adds one part.
    pub fn add(&self, terms: &Terms) {
        self.add_value(self.trial.value(terms));
    }

    /// Adds what some parts were found to be worth.
    pub fn add_value(&self, value: u64) {
        let prime = u128::from(self.trial.prime());
        let add = |sum| ((u128::from(sum) + u128::from(value)) % prime) as u64;
        self.sum.update(Relaxed, Relaxed, add);
    }

    /// The value of the parts so far.
    pub fn sum(&self) -> u64 {
        self.sum.load(Relaxed)
    }

    /// Whether the parts add up to what they must.
    pub fn agrees(&self) -> bool {
        self.trial.expected(self.degree) == Some(self.sum())
    }
}

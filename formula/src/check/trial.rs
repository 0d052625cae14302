//! A point modulo a prime, and what the formula must be there.

use std::sync::{Mutex, MutexGuard};

use circum_algebra::Exponents;
use rand::Rng;

use super::modulus::{Modulus, Residue};
use crate::terms::evaluate::{Point, Ring};
use crate::{Request, Terms};

/// Sides, and the value that some coefficients must have at them.
pub struct Trial {
    point: Point<Modulus>,
    /// By degree.
    expected: Vec<Residue>,
}

/// The sum of the parts of one coefficient, so far. Threads may share it.
pub struct Tally<'a> {
    trial: &'a Trial,
    degree: usize,
    sum: Mutex<Residue>,
}

impl Trial {
    pub(super) fn new(
        ring: Modulus,
        request: Request,
        sides: &[Residue],
        expected: Vec<Residue>,
    ) -> Self {
        Self {
            point: Point::of_sides(ring, request.form, sides, request.target().total_weight()),
            expected,
        }
    }

    /// The oracle at random sides, modulo a random prime that is larger than any round's.
    pub fn at_random_prime(request: Request, random: &mut impl Rng) -> Self {
        Self::of_oracle(Modulus::random(random), request, random)
    }

    /// The oracle at random sides, modulo `prime`.
    pub fn at_prime(request: Request, prime: u64, random: &mut impl Rng) -> Self {
        Self::of_oracle(Modulus::new(prime), request, random)
    }

    fn of_oracle(ring: Modulus, request: Request, random: &mut impl Rng) -> Self {
        let sides: Vec<_> =
            (0..request.polygon.sides()).map(|_| ring.random_residue(random)).collect();
        Self::new(ring, request, &sides, request.target().oracle(&ring, &sides))
    }

    /// Starts to add up the coefficient of y^degree.
    pub fn tally(&self, degree: usize) -> Tally<'_> {
        Tally { trial: self, degree, sum: Mutex::new(self.point.ring.zero()) }
    }
}

impl Tally<'_> {
    pub fn add(&self, terms: &Terms) {
        self.add_value(self.trial.point.evaluate(terms));
    }

    /// Adds terms whose coefficients are known only modulo the trial's prime.
    pub fn add_residues(&self, monomials: &[Exponents], residues: &[u64]) {
        let point = &self.trial.point;
        let terms = monomials.iter().zip(residues.iter().map(|&residue| point.ring.word(residue)));
        self.add_value(point.sum(terms));
    }

    fn add_value(&self, value: Residue) {
        let mut sum = self.sum();
        *sum = self.trial.point.ring.add(&sum, &value);
    }

    pub fn agrees(&self) -> bool {
        self.trial.expected.get(self.degree) == Some(&self.sum())
    }

    fn sum(&self) -> MutexGuard<'_, Residue> {
        self.sum.lock().expect("no holder of the lock panics")
    }
}

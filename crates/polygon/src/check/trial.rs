//! Sides modulo a prime, and what the formula must be there.

use circum_engine::{Monomials, Terms, Trial};
use rand::Rng;

use super::modulus::{Modulus, Residue};
use crate::Request;
use crate::terms::evaluate::{Point, Ring};

/// Sides, and the value that some coefficients must have at them.
pub struct AtSides {
    point: Point<Modulus>,
    /// By degree.
    expected: Vec<Residue>,
}

impl AtSides {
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

    /// The oracle at random sides, modulo `prime`, or else a random prime that is larger than any round's.
    pub fn of_oracle(request: Request, prime: Option<u64>, random: &mut impl Rng) -> Self {
        let ring = prime.map_or_else(|| Modulus::random(random), Modulus::new);
        let sides: Vec<_> =
            (0..request.polygon.sides()).map(|_| ring.random_residue(random)).collect();
        Self::new(ring, request, &sides, request.target().oracle(&ring, &sides))
    }
}

impl Request {
    /// The trial at these sides, modulo an odd prime below 2^62.
    pub fn trial_at(self, prime: u64, sides: &[u64]) -> Box<dyn Trial> {
        let ring = Modulus::new(prime);
        let sides = Vec::from_iter(sides.iter().map(|&side| ring.word(side)));
        Box::new(AtSides::new(ring, self, &sides, self.target().oracle(&ring, &sides)))
    }
}

impl Trial for AtSides {
    fn prime(&self) -> u64 {
        self.point.ring.prime()
    }

    fn expected(&self, degree: usize) -> Option<u64> {
        self.expected.get(degree).map(|&value| self.point.ring.plain(value))
    }

    fn value(&self, terms: &Terms) -> u64 {
        self.point.ring.plain(self.point.evaluate(terms))
    }

    fn value_of_residues(&self, monomials: &Monomials, residues: &[u64]) -> u64 {
        let ring = &self.point.ring;
        let terms =
            monomials.arrays().iter().zip(residues.iter().map(|&residue| ring.word(residue)));
        ring.plain(self.point.sum(terms))
    }
}

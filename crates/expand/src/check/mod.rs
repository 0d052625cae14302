//! The check of an expansion: its terms' value at a random point, against the expression's value there.
//!
//! It shares the graph with the sampler, and nothing else. It has its own arithmetic, finds each operand's degree
//! for itself, and takes other formulas for discriminants and determinants. It is told the compiler's [`Claims`], such as
//! a denominator or a factor, and tests each on a random line or at a random point.

mod divisors;
mod evaluation;
mod modulus;
mod point;
mod polynomials;
mod systems;
#[cfg(test)]
mod tests;

use circum_algebra::IntegerRef;
use circum_engine::{Monomials, Terms, Trial};
use rand::rngs::StdRng;
use rug::Integer;

use evaluation::Evaluation;
use modulus::Modulus;
use point::Point;

use crate::claims::Claims;
use crate::graph::Graph;

pub struct AtPoint {
    point: Point,
    expected: Option<u64>,
    /// The degree of each operand, in the order in which they were met.
    pub degrees: Vec<usize>,
}

impl AtPoint {
    /// For terms that are `scale` times the expression, modulo `prime` or else a random prime of 62 bits.
    pub fn new(
        graph: &Graph,
        claims: &Claims,
        scale: &Integer,
        prime: Option<u64>,
        random: &mut StdRng,
    ) -> Self {
        let modulus = prime.map_or_else(|| Modulus::random(random), Modulus::new);
        let mut evaluation = Evaluation::new(graph, claims, modulus, random);
        let point = Point {
            modulus,
            values: graph.variables().into_iter().map(|it| evaluation.point[it]).collect(),
        };
        let expected = evaluation
            .value(graph.root)
            .map(|value| modulus.plain(modulus.mul(value, modulus.integer(scale))));
        Self { point, expected, degrees: evaluation.degrees }
    }
}

impl Trial for AtPoint {
    fn prime(&self) -> u64 {
        self.point.modulus.prime()
    }

    fn expected(&self, _: usize) -> Option<u64> {
        self.expected
    }

    fn value(&self, terms: &Terms) -> u64 {
        let (monomials, integers) = terms.lists();
        self.point.value(monomials, integers.iter())
    }

    fn value_of_residues(&self, monomials: &Monomials, residues: &[u64]) -> u64 {
        let integers = residues.chunks(1).map(|limbs| IntegerRef { negative: false, limbs });
        self.point.value(monomials, integers)
    }
}

/// Whether the text's value has factors of these degrees and multiplicities on a fresh line, modulo a fresh prime.
/// There factors split further, so only the sum of the degrees is compared, for each multiplicity.
pub fn has_factors(
    graph: &Graph,
    claims: &Claims,
    factors: &[(usize, usize)],
    random: &mut StdRng,
) -> bool {
    let modulus = Modulus::random(random);
    let mut evaluation = Evaluation::new(graph, claims, modulus, random);
    let slope = evaluation.direction();
    let Some(mut rest) = evaluation.on_line(&slope, |it| it.value(graph.root)) else {
        return false;
    };
    (0..=factors.iter().map(|it| it.1).max().unwrap_or(0)).all(|removed| {
        let degree: usize =
            factors.iter().map(|&(degree, times)| degree * times.saturating_sub(removed)).sum();
        let len = rest.len();
        rest = modulus.gcd(&rest, &modulus.derivative(&rest));
        len == degree + 1
    })
}

/// A trial that cannot be made. It passes everything or nothing.
pub struct Void {
    pub passes: bool,
}

impl Trial for Void {
    fn prime(&self) -> u64 {
        2
    }

    fn expected(&self, _: usize) -> Option<u64> {
        self.passes.then_some(0)
    }

    fn value(&self, _: &Terms) -> u64 {
        0
    }

    fn value_of_residues(&self, _: &Monomials, _: &[u64]) -> u64 {
        0
    }
}

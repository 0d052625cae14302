//! The check of an expansion: its terms' value at a random point, against the expression's value there.
//!
//! It shares the graph with the sampler, and nothing else. It has its own arithmetic, finds each operand's degree
//! for itself, and takes other formulas for discriminants and determinants. The one thing that it is told is the
//! denominator in a `numerator` or `denominator`, and it tests that on a random line.

mod evaluation;
mod modulus;
mod polynomials;

use circum_engine::{Monomials, Terms, Trial};
use rand::rngs::StdRng;
use rug::Integer;

pub use evaluation::Denominators;
use evaluation::Evaluation;
use modulus::{Modulus, Residue};

use crate::graph::Graph;

/// Powers are looked up by the bytes of their exponents.
const RADIX: usize = 256;

pub struct AtPoint {
    modulus: Modulus,
    /// For each of the result's variables, its powers by each low byte and by each high byte.
    powers: Vec<[[Residue; RADIX]; 2]>,
    expected: Option<u64>,
    /// The degree of each operand, in the order in which they were met.
    pub degrees: Vec<usize>,
}

impl AtPoint {
    /// For terms that are `scale` times the expression, modulo `prime` or else a random prime of 62 bits.
    pub fn new(
        graph: &Graph,
        denominators: &Denominators,
        scale: &Integer,
        prime: Option<u64>,
        random: &mut StdRng,
    ) -> Self {
        let modulus = prime.map_or_else(|| Modulus::random(random), Modulus::new);
        let mut evaluation = Evaluation::new(graph, denominators, modulus, random);
        let table = |base| {
            let mut powers =
                std::iter::successors(Some(modulus.one()), move |&it| Some(modulus.mul(it, base)));
            std::array::from_fn(|_| powers.next().unwrap_or(base))
        };
        let tables = |variable: usize| {
            [evaluation.point[variable], modulus.pow(evaluation.point[variable], RADIX as u64)]
                .map(table)
        };
        let powers = graph.variables().into_iter().map(tables).collect();
        let expected = evaluation
            .value(graph.root)
            .map(|value| modulus.plain(modulus.mul(value, modulus.integer(scale))));
        Self { modulus, powers, expected, degrees: evaluation.degrees }
    }

    /// Terms that follow each other share their last exponents, and so the product of those powers.
    fn sum<'a>(&self, terms: impl Iterator<Item = (&'a [u16], Residue)>) -> u64 {
        let (modulus, width) = (self.modulus, self.powers.len());
        let (mut previous, mut products, mut total) =
            (&vec![0; width][..], vec![modulus.one(); width + 1], modulus.zero());
        for (monomial, coefficient) in terms {
            let changed = monomial
                .iter()
                .zip(previous)
                .rposition(|(new, old)| new != old)
                .map_or(0, |last| last + 1);
            let mut product = products[changed];
            for variable in (0..changed).rev() {
                let ([low, high], exponent) =
                    (&self.powers[variable], usize::from(monomial[variable]));
                let power = if exponent < RADIX {
                    low[exponent]
                } else {
                    modulus.mul(low[exponent % RADIX], high[exponent / RADIX])
                };
                product = modulus.mul(product, power);
                products[variable] = product;
            }
            (previous, total) =
                (&monomial[..width], modulus.add(total, modulus.mul(product, coefficient)));
        }
        modulus.plain(total)
    }
}

impl Trial for AtPoint {
    fn prime(&self) -> u64 {
        self.modulus.prime()
    }

    fn expected(&self, _: usize) -> Option<u64> {
        self.expected
    }

    fn value(&self, terms: &Terms) -> u64 {
        self.sum(terms.iter().map(|term| (term.monomial, self.modulus.limbs(term.coefficient))))
    }

    fn value_of_residues(&self, monomials: &Monomials, residues: &[u64]) -> u64 {
        self.sum(monomials.iter().zip(residues.iter().map(|&residue| self.modulus.word(residue))))
    }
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

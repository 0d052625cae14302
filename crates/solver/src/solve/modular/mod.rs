//! A quick route for a system that has as many solutions as Bézout's theorem allows, as a system with no special structure
//! does. Its representation is found modulo many primes, which spares the huge numbers of a Gröbner basis.
//!
//! ```text
//! the first prime ─ learn ─▶ script ─ run ─▶ normal forms ─ sequences ─▶ residues ─ lift ─▶ representation ─ check
//! ```
//!
//! The check shows that each of the representation's distinct points is a solution. There can be no more than Bézout's
//! number of them, so no step before the check need be trusted.

mod field;
mod lift;
mod script;
mod sequences;

use circum_real::{Monomial, Multivariate, Polynomial};
use rayon::prelude::*;
use rug::Integer;

use crate::quotient::MAX_DIMENSION;
use crate::{Deadline, Result};
use field::Field;
use lift::Lift;
use script::Script;

/// With fewer solutions, exact arithmetic is as quick.
const MIN_SOLUTIONS: usize = 32;

/// The solutions are the roots of `characteristic`, which has no repeated one.
pub struct Lifted {
    pub characteristic: Polynomial,
    /// At each root, a wanted polynomial is its numerator over `denominator`.
    pub numerators: Vec<Polynomial>,
    pub denominator: Polynomial,
}

/// Bézout's number, if this route may suit so many equations in as many variables.
pub fn expected_solutions(equations: &[Multivariate], variables: usize) -> Option<usize> {
    let product =
        equations.iter().fold(1usize, |product, it| product.saturating_mul(it.degree() as usize));
    let fits = equations.len() == variables && (2..script::MAX_VARIABLES).contains(&variables);
    (fits && (MIN_SOLUTIONS..=MAX_DIMENSION).contains(&product)).then_some(product)
}

/// `None` if the system is not of this kind. The first `wanted` polynomials are its variables.
pub fn lifted(
    equations: &[Multivariate],
    wanted: &[Multivariate],
    deadline: &Deadline,
) -> Result<Option<Lifted>> {
    let count = equations.len();
    let Some(solutions) = expected_solutions(equations, count) else { return Ok(None) };
    // If the last variable does not tell the solutions apart, one more is a sum of them all.
    let weight = |it: usize| {
        (Monomial::of(it), if it == count { -1 } else { (it as i64 + 2).pow(3) % 101 }.into())
    };
    let widened = [equations, &[(0..=count).map(weight).collect()]].concat();
    for system in [equations, &widened] {
        let mut fields = Field::all();
        let Some(script) =
            fields.next().map_or(Ok(None), |it| Script::learn(system, wanted, it, deadline))?
        else {
            break;
        };
        let found = lift(&script, system, solutions, fields, deadline)?;
        if let Some(found) = found.filter(|it| it.is_right(system, wanted)) {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

fn lift(
    script: &Script,
    system: &[Multivariate],
    solutions: usize,
    mut fields: impl Iterator<Item = Field>,
    deadline: &Deadline,
) -> Result<Option<Lifted>> {
    // Far above the arithmetic form of Bézout's theorem.
    let most_bits = 4
        * solutions
        * system.iter().map(|it| (it.bits() + 8 * it.degree()) as usize).sum::<usize>();
    let mut lift = Lift::default();
    while lift.bits() < most_bits {
        let batch = (lift.bits() / 8 / circum_algebra::PrimeField::BITS as usize)
            .max(1)
            .next_multiple_of(rayon::current_num_threads());
        let residues = |field| {
            deadline
                .check()
                .map(|()| Some((field, sequences::representation(&script.run(field)?, field)?)))
        };
        let images: Vec<_> = Vec::from_iter(fields.by_ref().take(batch))
            .into_par_iter()
            .map(residues)
            .collect::<Result<_>>()?;
        if images.iter().all(Option::is_none) {
            break;
        }
        images.into_iter().flatten().for_each(|(field, residues)| lift.include(field, &residues));
        if let Some((above, below)) = lift.fractions() {
            let mut polynomials = above.chunks(solutions).map(|it| it.iter().rev().cloned());
            let characteristic: Polynomial =
                polynomials.next().into_iter().flatten().chain([below]).collect();
            let numerators = polynomials.map(Polynomial::from_iter).collect();
            return Ok(Some(Lifted {
                denominator: characteristic.derivative(),
                characteristic,
                numerators,
            }));
        }
    }
    Ok(None)
}

impl Lifted {
    /// The equations are tested modulo a prime that is drawn at random, which a wrong result would pass with a chance below
    /// 10⁻⁹. The last variable is the root itself, so distinct roots are distinct points.
    fn is_right(&self, system: &[Multivariate], wanted: &[Multivariate]) -> bool {
        let field = Field::random();
        let Some(scale) = field.inverse(field.of(&self.characteristic.lead())) else {
            return false;
        };
        let reduced = |it: &Polynomial| {
            Vec::from_iter(it.coefficients().iter().map(|it| field.product(field.of(it), scale)))
        };
        let (modulus, below) = (reduced(&self.characteristic), reduced(&self.denominator));
        let times = |a: &[u64], b: &[u64]| field.product_modulo(a, b, &modulus);
        let values = Vec::from_iter(self.numerators.iter().map(reduced));
        let coordinates = [&values[..system.len() - 1], &[times(&below, &[0, 1])]].concat();

        // Both sides are multiplied by a power of the denominator.
        let has_value = |polynomial: &Multivariate, value: &[u64]| {
            let degree = polynomial.degree().max(1);
            let mut rest = (1..degree).fold(times(value, &[1]), |it, _| times(&it, &below));
            for (monomial, coefficient) in polynomial.terms() {
                let factors = monomial
                    .powers()
                    .flat_map(|(it, power)| vec![&coordinates[it]; power as usize]);
                let factors = factors.chain(vec![&below; (degree - monomial.degree()) as usize]);
                let term = factors
                    .fold(vec![field.of(&Integer::from(-coefficient))], |product, it| {
                        times(&product, it)
                    });
                rest.iter_mut().zip(term).for_each(|(own, it)| *own = field.sum(*own, it));
            }
            rest.iter().all(|&it| it == 0)
        };
        self.characteristic.gcd(&self.denominator).degree() == 0
            && system.par_iter().all(|it| has_value(it, &[]))
            && wanted.par_iter().zip(&values).all(|(it, value)| has_value(it, value))
    }
}

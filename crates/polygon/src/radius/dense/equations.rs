//! Drawing one system of equations, and solving it.

use circum_algebra::kernel::{Dot, MAX_LANES, PackedField, Routine};
use circum_algebra::linear::{Solution, Stopped, System};
use circum_algebra::vectorized;
use circum_algebra::{Exponents, MAX_AXES, ZeroDivisor};
use circum_engine::{Control, TaskError};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::resultant::Resultant;
use crate::Target;

/// A singular matrix is a rare accident. This many in a row are a fault.
const MAX_DRAWS: u64 = 20;

pub struct Equations<'a> {
    pub target: Target,
    pub degree: usize,
    pub monomials: &'a [Exponents],
    /// For each monomial, its known coefficient or 0.
    pub known: &'a [u64],
    /// The places in `monomials` of the unknowns, in order.
    pub open: &'a [usize],
    pub control: &'a Control,
}

pub struct Solved {
    pub solution: Solution,
    /// How many sets of points were drawn before the one that worked.
    #[cfg_attr(not(test), expect(dead_code))]
    singular_draws: u64,
}

impl Routine for Equations<'_> {
    type Output = Result<Solved, TaskError>;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        let (field, scalar) = (field.interleaved(), field.scalar());
        let resultant = Resultant::new(scalar, self.target, self.degree)?;
        for draw in 0..MAX_DRAWS {
            let system = System::build(field, self.open.len(), |first, packs| {
                let mut random = StdRng::seed_from_u64(draw << 48 | first as u64);
                vectorized!(
                    F::Interleaved,
                    field,
                    self.fill(field, &resultant, &mut random, packs)
                );
                self.control.report(0.0)
            })?;
            match system.solve(|progress| self.control.report(progress)) {
                Ok(solution) => return Ok(Solved { solution, singular_draws: draw }),
                Err(Stopped::Interrupted(cancelled)) => return Err(cancelled),
                Err(Stopped::Singular) => {}
            }
        }
        Err(ZeroDivisor { prime: scalar.prime() }.into())
    }
}

impl Equations<'_> {
    /// One equation in each lane: the value of each unknown's monomial, then the right-hand side.
    #[inline(always)]
    fn fill<F: PackedField>(
        &self,
        field: F,
        resultant: &Resultant,
        random: &mut StdRng,
        packs: &mut [F::Pack],
    ) {
        let n = self.target.polygon.sides();
        let mut sides = vec![field.zero(); n.next_multiple_of(2)];
        for side in &mut sides[..n] {
            *side = field
                .load(&[(); MAX_LANES].map(|()| random.random_range(0..field.scalar().prime())));
        }
        let powers = self.powers(field, &sides[..n]);

        // `products[k]` has the last monomial's factors from variable k on. Neighbours share most.
        let (mut products, mut last) = ([field.splat(1); MAX_AXES + 1], &Exponents::default());
        let (mut known_part, mut filled) = (Dot::new(field), 0);
        for (place, (monomial, &known)) in self.monomials.iter().zip(self.known).enumerate() {
            let is_open = self.open.get(filled) == Some(&place);
            if !is_open && known == 0 {
                continue;
            }
            let changed = (0..n).rfind(|&k| monomial[k] != last[k]).unwrap_or(0);
            for k in (0..=changed).rev() {
                products[k] = field.mul(products[k + 1], powers[k][usize::from(monomial[k])]);
            }
            last = monomial;
            if is_open {
                packs[filled] = products[0];
                filled += 1;
            } else {
                known_part.add(products[0], field.splat(known));
            }
        }
        packs[filled] = field.sub(resultant.coefficient(field, &sides), known_part.finish());
    }

    /// The powers of s₁, s₂, … and r, as far as any monomial needs them.
    #[inline(always)]
    fn powers<F: PackedField>(&self, field: F, sides: &[F::Pack]) -> Vec<Vec<F::Pack>> {
        let (n, one) = (sides.len(), field.splat(1));
        let (mut variables, mut product) = (vec![field.zero(); n], one);
        for &side in sides {
            let square = field.mul(side, side);
            for k in (1..n).rev() {
                variables[k] = field.add(variables[k], field.mul(variables[k - 1], square));
            }
            variables[0] = field.add(variables[0], square);
            product = field.mul(product, side);
        }
        if self.target.polygon.is_even() {
            variables[n - 1] = product;
        }
        let mut powers = vec![vec![one; self.target.weight_at(self.degree) + 1]; n];
        for (powers, variable) in powers.iter_mut().zip(variables) {
            for exponent in 1..powers.len() {
                powers[exponent] = field.mul(powers[exponent - 1], variable);
            }
        }
        powers
    }
}

#[cfg(test)]
mod tests {
    use circum_algebra::PrimeField;
    use circum_algebra::kernel::Kernel;

    use super::*;

    /// Under a prime as small as this, many matrices are singular.
    #[test]
    fn a_singular_matrix_draws_new_points() {
        let monomial =
            |exponents: [u16; 4]| std::array::from_fn(|k| exponents.get(k).copied().unwrap_or(0));
        let monomials = [[2, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]].map(monomial);
        let mut singular_draws = 0;
        for (kernel, prime) in
            Kernel::available().flat_map(|kernel| [5, 7, 11, 13].map(|prime| (kernel, prime)))
        {
            let (target, control) = (Target::radius(4.try_into().unwrap()), &Control::new(kernel));
            let equations = Equations {
                target,
                degree: 1,
                monomials: &monomials,
                known: &[0; 3],
                open: &[0, 1, 2],
                control,
            };
            let solved = kernel.run(PrimeField::new(prime).unwrap(), equations).unwrap();
            let values =
                [1, -4, -8].map(|value: i64| value.rem_euclid(prime as i64) as u64).to_vec();
            assert_eq!(solved.solution, Solution { values, is_confirmed: true });
            singular_draws += solved.singular_draws;
        }
        assert!(singular_draws > 0);
    }
}

//! The circumradius. Its formula is a product with one factor for each choice of signs:
//!
//!   F_n = y^T ∏ (2 cos αₙ − 2 cos(α₁ ± α₂ ± … ± αₙ₋₁)),   where side i spans the angle αᵢ.

mod black_box;
mod bound;
mod series;

use circum_algebra::ZeroDivisor;
use circum_algebra::kernel::PackedField;

use super::{Definition, Names, Sampler, Sampling};
use crate::check::{self, Check, Modulus, Residue};
use crate::{Form, Polygon, Twos};
pub use black_box::{BlackBox, Product};
pub use bound::bits as bound_on_bits;

pub(super) struct Radius;

/// T for any number of sides, by Robbins's count of the polygons.
pub(crate) fn total_weight(sides: usize) -> usize {
    let m = (sides - 1) / 2;
    let central_binomial = (1..=m).fold(1, |binomial, k| binomial * (m + k) / k);
    (2 * m + 1) * central_binomial / 2
}

/// The multiplications that one point takes the [`sampler`].
pub(crate) fn sampling_work(polygon: Polygon, sampling: &Sampling) -> f64 {
    match *sampling {
        Sampling::Series { order } => series::multiplications(polygon, order),
        Sampling::AtSides(_) | Sampling::ByPowers(_) => black_box::multiplications(polygon),
    }
}

/// What gives the formula's values on a kernel. It fails for a few unlucky primes.
pub(crate) fn sampler<F: PackedField>(
    field: F,
    polygon: Polygon,
    sampling: &Sampling,
) -> Result<Box<dyn Sampler<F>>, ZeroDivisor> {
    Ok(match *sampling {
        Sampling::AtSides(ref squares) => Box::new(Product::at_sides(field, polygon, squares)),
        Sampling::ByPowers(count) => Box::new(Product::by_powers(field, polygon, count)),
        Sampling::Series { order } => Box::new(series::Constants::new(field, polygon, order)?),
    })
}

impl Definition for Radius {
    fn names(&self) -> &'static Names {
        &Names {
            noun: "circumradius",
            variable: "y",
            meaning: "y = R^2",
            symmetric: "F",
            in_sides: "Phi",
            directory: "formula",
        }
    }

    fn degree(&self, polygon: Polygon) -> usize {
        total_weight(polygon.sides()) - (1 << ((polygon.sides() - 1) / 2 * 2 - 1))
    }

    fn weight_at(&self, polygon: Polygon, degree: usize) -> usize {
        total_weight(polygon.sides()) - degree
    }

    fn scale(&self, n: Polygon) -> String {
        let signs = if n.is_even() { "an odd number of minus signs" } else { "all signs" };
        format!(
            "the coefficient of y^{} is the product of (a1 +- ... +- a{n}) over {signs}",
            self.degree(n)
        )
    }

    /// Σ wᵢλᵢ ≤ c · Σ |w₁ ± … ± wₙ|, where c is ½ for odd n and ¼ for even n.
    fn extent(&self, polygon: Polygon, direction: &[u16]) -> u16 {
        let sums = direction[1..].iter().fold(vec![i32::from(direction[0])], |sums, &entry| {
            sums.iter().flat_map(|sum| [sum + i32::from(entry), sum - i32::from(entry)]).collect()
        });
        (sums.iter().map(|sum| sum.unsigned_abs()).sum::<u32>() / polygon.parities() as u32) as u16
    }

    /// Each sₖ brings 4^(k−1), and each step below the top takes 16 away. It holds for every term that
    /// has been computed, but is not proved.
    fn twos(&self, polygon: Polygon, degree: usize) -> Twos {
        Twos { offset: 4 * (self.degree(polygon) - degree) as u16, ..Twos::of_symmetric(polygon) }
    }

    /// Fitted to the formulas and coefficients that are known.
    fn expected_bits(&self, polygon: Polygon, form: Form, degree: usize) -> f64 {
        let (along, weight) =
            (degree as f64 / self.degree(polygon) as f64, total_weight(polygon.sides()) as f64);
        match (form, polygon.is_even()) {
            (Form::Sides, is_even) => {
                1.0 + (1.0 - (1.0 - along).powf(if is_even { 2.0 } else { 1.3 })) * (weight + 4.0)
            }
            (Form::Symmetric, is_even) => {
                // A line from the constant term to the leading one, with a hump on it.
                let (first, last) =
                    (if is_even { 0.1 } else { 0.0 }, 0.12 + 0.03 * polygon.sides() as f64);
                let height =
                    if polygon.sides() > 8 { 1.5 } else { [1.35, 1.4][usize::from(is_even)] };
                let hump = height * along.powf(0.85) * (1.0 - along).powf(0.75);
                1.0 + weight * (first + (last - first) * along + hump)
            }
        }
    }

    /// Each of the product's 2^(n−2) factors is below 2^(3n) there.
    fn true_bits(&self, polygon: Polygon) -> usize {
        (3 * polygon.sides()) << (polygon.sides() - 2)
    }

    fn oracle(&self, ring: &Modulus, polygon: Polygon, sides: &[Residue]) -> Vec<Residue> {
        check::resultant::formula(ring, self.degree(polygon), sides)
    }

    fn checks(&self, polygon: Polygon) -> Vec<Check> {
        let checks = [
            (Check::Resultant, true),
            (Check::Equilateral, polygon.sides() == 8),
            (Check::OddFormula, polygon.is_even()),
            (Check::LeadingTerm, true),
            (Check::ConstantTerm, true),
        ];
        checks.into_iter().filter_map(|(check, applies)| applies.then_some(check)).collect()
    }
}

#[cfg(test)]
mod tests {
    use circum_algebra::kernel::{Kernel, Routine};
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::{Round, Target};

    /// Both samplers by powers, at random sides, against the oracle.
    struct Comparison(Target);

    impl Routine for Comparison {
        type Output = ();

        fn run<F: PackedField>(self, field: F) {
            let (polygon, scalar, mut random) =
                (self.0.polygon, field.scalar(), StdRng::seed_from_u64(1));
            let sides: Vec<_> =
                (0..polygon.sides()).map(|_| random.random_range(0..scalar.prime())).collect();
            let expected = check::oracle_at(self.0, scalar.prime(), &sides);
            let (&last, others) = sides.split_last().unwrap();
            let (mut symmetric, mut product) = (vec![0; sides.len()], last);
            symmetric[0] = 1;
            for &side in others {
                for k in (1..sides.len()).rev() {
                    symmetric[k] = scalar
                        .add(symmetric[k], scalar.mul(symmetric[k - 1], scalar.mul(side, side)));
                }
                product = scalar.mul(product, side);
            }
            let variables: Vec<_> = symmetric[1..].iter().map(|&t| field.splat(t)).collect();

            let (parities, outputs) = (polygon.parities(), (1 << (polygon.sides() - 2)) + 1);
            let value = |sampling: Sampling| {
                let mut slices = vec![field.zero(); outputs];
                sampler(field, polygon, &sampling).unwrap().evaluator().evaluate(
                    &variables,
                    0,
                    &mut slices,
                );
                slices.iter().enumerate().fold(0, |sum, (slice, &pack)| {
                    let power = scalar.pow(last, 2 * (slice / parities) as u64);
                    let factor = scalar.mul(power, scalar.pow(product, (slice % parities) as u64));
                    scalar.add(sum, scalar.mul(factor, field.unpack(pack)[0]))
                })
            };
            let at_one = expected.iter().fold(0, |sum, &coefficient| scalar.add(sum, coefficient));
            assert_eq!(value(Sampling::ByPowers(outputs)), at_one);
            for (order, &coefficient) in expected.iter().rev().enumerate().take(5) {
                assert_eq!(value(Sampling::Series { order }), coefficient);
            }
        }
    }

    /// No test can afford the decagon's grid, or the whole nonagon's.
    #[test]
    fn the_samples_of_every_polygon_are_right() {
        for sides in Polygon::SIDES {
            Kernel::best()
                .run(Round(0).field(), Comparison(Target::radius(sides.try_into().unwrap())));
        }
    }
}

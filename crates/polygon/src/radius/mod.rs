//! The circumradius. Its formula is a product with one factor for each choice of signs:
//!
//!   F_n = y^T ∏ (2 cos αₙ − 2 cos(α₁ ± α₂ ± … ± αₙ₋₁)),   where side i spans the angle αᵢ.

mod black_box;
pub(crate) mod bound;
pub(crate) mod check;
pub(crate) mod definition;
mod dense;
mod direct;
pub(crate) mod planner;
mod product;
mod resultant;
mod sampler;
mod series;
mod sharded;

use circum_algebra::ZeroDivisor;
use circum_algebra::kernel::PackedField;

use crate::Polygon;
pub use black_box::{BlackBox, Product};
pub(crate) use dense::DensePlan;
pub use dense::{Candidates, DenseOptions};
pub(crate) use direct::DirectPlan;
pub(crate) use product::ProductPlan;
pub(crate) use resultant::ResultantPlan;
pub use sampler::{Evaluator, Sampler, Sampling};
pub(crate) use sharded::ShardedPlan;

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

#[cfg(test)]
mod tests {
    use circum_algebra::kernel::{Kernel, Routine};
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Target;
    use crate::primes;
    use circum_engine::Round;

    /// Both samplers by powers, at random sides, against the oracle.
    struct Comparison(Target);

    impl Routine for Comparison {
        type Output = ();

        fn run<F: PackedField>(self, field: F) {
            let (polygon, scalar, mut random) =
                (self.0.polygon, field.scalar(), StdRng::seed_from_u64(1));
            let sides: Vec<_> =
                (0..polygon.sides()).map(|_| random.random_range(0..scalar.prime())).collect();
            let expected = crate::check::oracle_at(self.0, scalar.prime(), &sides);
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
            Kernel::best().run(
                primes::field(Round(0)),
                Comparison(Target::radius(sides.try_into().unwrap())),
            );
        }
    }
}

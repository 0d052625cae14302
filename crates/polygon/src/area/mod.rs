//! The area K, as x = 16K². Its formula G is monic, and has the degree of the radius's.

mod black_box;
mod check;
pub(crate) mod definition;
mod grid;
mod plan;

use circum_algebra::kernel::{Kernel, PackedField, Routine};
use circum_algebra::{PrimeField, ZeroDivisor};

use crate::{Polygon, Target};
use black_box::{BlackBox, Variables, slot};
pub use definition::ROOT_BITS;
pub(crate) use plan::AreaPlan;

/// G at each of `xs`, where the other `variables` are s₁, s₂, … and, for even n, last of all r. It fails
/// if s₁ or one of `xs` is 0.
pub fn values(
    kernel: Kernel,
    field: PrimeField,
    polygon: Polygon,
    variables: &[u64],
    xs: &[u64],
) -> Result<Vec<u64>, ZeroDivisor> {
    let (scale, mut point) = (field.inverse(variables[0])?, Variables::default());
    let shrunk = |value, weight: usize| field.mul(value, field.pow(scale, weight as u64));
    for (number, &value) in (2..).zip(&variables[1..]) {
        point[slot(polygon, number)] = shrunk(value, polygon.weight_of_variable(number));
    }
    let xs = Vec::from_iter(xs.iter().map(|&x| shrunk(x, 2)));
    if xs.contains(&0) {
        return Err(ZeroDivisor { prime: field.prime() });
    }
    let restore = field.pow(variables[0], 2 * Target::radius(polygon).degree() as u64);
    let values = kernel.run(field, AlongX { polygon, point, xs })?;
    Ok(values.into_iter().map(|value| field.mul(value, restore)).collect())
}

struct AlongX {
    polygon: Polygon,
    point: Variables<u64>,
    xs: Vec<u64>,
}

impl Routine for AlongX {
    type Output = Result<Vec<u64>, ZeroDivisor>;

    fn run<F: PackedField>(mut self, field: F) -> Self::Output {
        let (black_box, mut residues) =
            (BlackBox::new(field, self.polygon), vec![0; self.xs.len()]);
        self.xs.resize(self.xs.len().next_multiple_of(F::LANES), 1);
        let xs = Vec::from_iter(self.xs.chunks(F::LANES).map(|xs| black_box.at(xs)));
        let (point, mut fractions, mut values) =
            (self.point.map(|it| field.splat(it)), vec![], vec![]);
        black_box.evaluate(&point, &xs, &mut fractions);
        if !black_box.divide(&fractions, &mut values) {
            for ((at, fraction), value) in xs.iter().zip(&fractions).zip(&mut values) {
                black_box.repair(&point, at, fraction, value)?;
            }
        }
        field.store_all(&values, &mut residues);
        Ok(residues)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Quantity;
    use crate::primes;
    use circum_engine::Round;

    fn symmetric(field: PrimeField, sides: &[u64]) -> Vec<u64> {
        let mut all = vec![0; sides.len() + 1];
        all[0] = 1;
        for &side in sides {
            for k in (1..all.len()).rev() {
                all[k] = field.add(all[k], field.mul(all[k - 1], field.mul(side, side)));
            }
        }
        if sides.len().is_multiple_of(2) {
            all[sides.len()] = sides.iter().fold(1, |product, &side| field.mul(product, side));
        }
        all.split_off(1)
    }

    /// The black box and the oracle, at random sides and at each of `xs`.
    fn both(kernel: Kernel, field: PrimeField, n: usize, seed: u64, xs: &[u64]) -> [Vec<u64>; 2] {
        let (polygon, mut random) = (Polygon::try_from(n).unwrap(), StdRng::seed_from_u64(seed));
        let sides = Vec::from_iter((0..n).map(|_| random.random_range(1..field.prime())));
        let formula = crate::check::oracle_at(
            Target { quantity: Quantity::Area, polygon },
            field.prime(),
            &sides,
        );
        let at = |&x: &u64| formula.iter().rfold(0, |sum, &c| field.add(field.mul(sum, x), c));
        let ours = values(kernel, field, polygon, &symmetric(field, &sides), xs).unwrap();
        [ours, xs.iter().map(at).collect()]
    }

    #[test]
    fn the_black_box_agrees_with_the_oracle_on_every_kernel() {
        for (kernel, n) in Kernel::available().flat_map(|kernel| (3..=8).map(move |n| (kernel, n)))
        {
            let [ours, expected] =
                both(kernel, primes::field(Round(0)), n, 1, &[1, 2, 3, 12345, 1 << 40]);
            assert_eq!(ours, expected, "G_{n} on {kernel}");
        }
    }

    /// Equal sides force one. The formula there is known from its polygons: eight sides 1 make 28 squares
    /// with two sides doubled back, 8 triangles that are run through twice, the octagon and the octagram.
    #[test]
    fn zero_pivots_are_repaired_exactly() {
        let (field, octagon) = (primes::field(Round(0)), Polygon::try_from(8).unwrap());
        let (variables, xs) = (symmetric(field, &[1; 8]), Vec::from_iter(1..=20));
        let expected = |x: u64| {
            let quadratic = field.add(field.sub(x * x, 384 * x), 4096);
            let (squares, triangles) =
                (field.pow(field.sub(x, 16), 28), field.pow(field.sub(x, 12), 8));
            field.mul(quadratic, field.mul(squares, triangles))
        };
        for kernel in Kernel::available() {
            assert!(kernel.run(field, HasZeroPivot(variables.clone())));
            let found = values(kernel, field, octagon, &variables, &xs).unwrap();
            assert_eq!(found, Vec::from_iter(xs.iter().copied().map(expected)), "{kernel}");
        }
    }

    /// Whether the octagon's quotient fails at these variables and x = 16.
    struct HasZeroPivot(Vec<u64>);

    impl Routine for HasZeroPivot {
        type Output = bool;

        fn run<F: PackedField>(self, field: F) -> bool {
            let (scalar, octagon) = (field.scalar(), Polygon::try_from(8).unwrap());
            let scale = scalar.inverse(self.0[0]).unwrap();
            let shrunk = |value, weight| scalar.mul(value, scalar.pow(scale, weight as u64));
            let point = std::array::from_fn(|k| {
                field.splat(shrunk(self.0[k + 1], octagon.weight_of_variable(k + 2)))
            });
            let (black_box, mut fractions) = (BlackBox::new(field, octagon), vec![]);
            black_box.evaluate(
                &point,
                &[black_box.at(&vec![shrunk(16, 2); F::LANES])],
                &mut fractions,
            );
            !black_box.divide(&fractions, &mut vec![])
        }
    }
}

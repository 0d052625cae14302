//! The right-hand sides: one coefficient of the numeric resultant, at different sides in each lane.
//!
//! The polygon grows by a quadrilateral at a time, glued on along a diagonal that a resultant then
//! eliminates. The checks take the same resultant, and so must share none of this code.

use circum_algebra::interpolation::lagrange_basis;
use circum_algebra::kernel::{Dot, PackedField};
use circum_algebra::{PrimeField, ZeroDivisor};

use crate::Target;

/// Values of y, and for each what is needed to turn it into a share of the wanted coefficient.
pub struct Resultant {
    /// 1/y, and the weight of the value there.
    samples: Vec<(u64, u64)>,
    /// For the polygons of 6, 8, … sides on the way, interpolation in the last side at 1, 2, 3, ….
    bases: Vec<Vec<Vec<u64>>>,
}

fn basis(field: PrimeField, len: usize) -> Result<Vec<Vec<u64>>, ZeroDivisor> {
    lagrange_basis(field, &Vec::from_iter((1..=len as u64).map(|node| field.residue(node))))
}

impl Resultant {
    pub fn new(field: PrimeField, target: Target, degree: usize) -> Result<Self, ZeroDivisor> {
        let n = target.polygon.sides().next_multiple_of(2);
        // Each polygon is made monic in its last side, which divides it by its highest power of y.
        let monic_power = target.degree() as u64;
        let sample = |(y, row): (u64, Vec<u64>)| {
            Ok((field.inverse(y)?, field.mul(row[degree], field.pow(y, monic_power))))
        };
        Ok(Self {
            samples: (1..)
                .zip(basis(field, target.degree() + 1)?)
                .map(sample)
                .collect::<Result<_, _>>()?,
            bases: (6..n)
                .step_by(2)
                .map(|sides| basis(field, (1 << (sides - 2)) + 1))
                .collect::<Result<_, _>>()?,
        })
    }

    /// `sides` has an even length: an odd polygon has one more side, of length 0.
    #[inline(always)]
    pub fn coefficient<F: PackedField>(&self, field: F, sides: &[F::Pack]) -> F::Pack {
        let mut sum = Dot::new(field);
        for &(over_y, weight) in &self.samples {
            sum.add(self.monic_value(field, sides, field.splat(over_y)), field.splat(weight));
        }
        sum.finish()
    }

    #[inline(always)]
    fn monic_value<F: PackedField>(&self, field: F, sides: &[F::Pack], over_y: F::Pack) -> F::Pack {
        let mut polygon = quadrilateral(field, [sides[0], sides[1], sides[2]], over_y).to_vec();
        polygon.push(field.splat(1));
        for (basis, new) in self.bases.iter().zip(sides[3..].chunks(2)) {
            let mut grown = vec![field.zero(); basis.len()];
            for (last, row) in (1..).zip(basis) {
                let value = norm(
                    field,
                    &polygon,
                    quadrilateral(field, [new[0], new[1], field.splat(last)], over_y),
                );
                for (coefficient, &weight) in grown.iter_mut().zip(row) {
                    *coefficient = field.add(*coefficient, field.mul(value, field.splat(weight)));
                }
            }
            polygon = grown;
        }
        if let [_, _, _, .., a, b, c] = *sides {
            return norm(field, &polygon, quadrilateral(field, [a, b, c], over_y));
        }
        let mut value = field.zero();
        for &coefficient in polygon.iter().rev() {
            value = field.add(field.mul(value, sides[3]), coefficient);
        }
        value
    }
}

/// F_4 / y as a monic polynomial in the fourth side, without its leading 1.
#[inline(always)]
fn quadrilateral<F: PackedField>(
    field: F,
    [a, b, c]: [F::Pack; 3],
    over_y: F::Pack,
) -> [F::Pack; 4] {
    // The elementary symmetric polynomials of the three squares are t₁, t₂ and product².
    let (ab, product) = (field.mul(a, b), field.mul(field.mul(a, b), c));
    let (two_squares, square) = (field.add(field.mul(a, a), field.mul(b, b)), field.mul(c, c));
    let t1 = field.add(two_squares, square);
    let t2 = field.add(field.mul(ab, ab), field.mul(two_squares, square));
    let cubic = field.mul(product, over_y);
    let area = field.sub(field.mul(t1, t1), field.mul(field.splat(4), t2));
    [
        field.add(area, field.mul(cubic, product)),
        field.sub(field.mul(cubic, t1), field.mul(field.splat(8), product)),
        field.sub(field.mul(t2, over_y), field.add(t1, t1)),
        cubic,
    ]
}

/// The product of a polynomial's values at the roots of a monic quartic: the determinant of
/// multiplying by it. Laplace's expansion needs no division.
#[inline(always)]
fn norm<F: PackedField>(field: F, polynomial: &[F::Pack], quartic: [F::Pack; 4]) -> F::Pack {
    let mut rows = [[field.zero(); 4]; 4];
    for &coefficient in polynomial.iter().rev() {
        rows[0] = shift(field, rows[0], coefficient, &quartic);
    }
    for row in 1..4 {
        rows[row] = shift(field, rows[row - 1], field.zero(), &quartic);
    }
    let mut determinant = field.empty_sum();
    // Each is an even permutation.
    for [i, j, k, l] in
        [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 2, 0], [2, 3, 0, 1]]
    {
        let upper = field.sub(field.mul(rows[0][i], rows[1][j]), field.mul(rows[0][j], rows[1][i]));
        let lower = field.sub(field.mul(rows[2][k], rows[3][l]), field.mul(rows[2][l], rows[3][k]));
        determinant = field.mul_add(determinant, upper, lower);
    }
    field.reduce(determinant)
}

/// x · cubic + constant, modulo the quartic.
#[inline(always)]
fn shift<F: PackedField>(
    field: F,
    cubic: [F::Pack; 4],
    constant: F::Pack,
    quartic: &[F::Pack; 4],
) -> [F::Pack; 4] {
    let mut shifted = [constant, cubic[0], cubic[1], cubic[2]];
    for i in 0..4 {
        shifted[i] = field.sub(shifted[i], field.mul(cubic[3], quartic[i]));
    }
    shifted
}

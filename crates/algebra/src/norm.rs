//! Norms in F_p[z]/(χ): the product of a polynomial's values at the roots of a monic χ.
//!
//! With χ of degree b, both χ (less its leading 1) and an element are b coefficients, lowest first.

use crate::kernel::PackedField;
use crate::{MAX_AXES, PrimeField};

/// The largest supported degree of χ.
pub const MAX_DEGREE: usize = MAX_AXES - 1;

/// A norm that still has to be divided out.
pub struct Fraction<P> {
    /// The last remainder.
    pub numerator: P,
    /// A product of pivots. In a lane where it is 0 the fraction is void: use [`exact`] there.
    pub denominator: P,
}

/// Room for three consecutive remainders.
pub struct Euclid<F: PackedField> {
    one: F::Pack,
    remainders: [[F::Pack; MAX_DEGREE - 1]; 3],
}

impl<F: PackedField> Euclid<F> {
    /// Scratch space for norms over `field`.
    pub fn new(field: F) -> Self {
        Self { one: field.splat(1), remainders: [[field.zero(); MAX_DEGREE - 1]; 3] }
    }

    /// The norm of `element`, by Euclid's algorithm without divisions or branches, for b ≥ 2.
    ///
    /// It assumes that each remainder is one degree below the last. Dividing by a remainder of
    /// degree d and leading coefficient l, without dividing by l, scales the result by l^(2d−2).
    #[inline(always)]
    pub fn norm(
        &mut self,
        field: F,
        modulus: &[F::Pack],
        element: &[F::Pack],
    ) -> Fraction<F::Pack> {
        let degree = modulus.len();
        if degree == 2 {
            let numerator = last_step(field, [modulus[0], modulus[1], self.one], element);
            return Fraction { numerator, denominator: self.one };
        }
        let [mut dividend, mut divisor, mut spare] = self.remainders.each_mut();
        let mut pivots = divide(field, modulus, None, element, &mut divisor[..degree - 1]);
        let mut denominator = pivots;
        for d in (2..degree - 1).rev() {
            let from = if d == degree - 2 { element } else { &dividend[..] };
            let lead = Some(from[d + 1]);
            pivots = field.mul(pivots, divide(field, from, lead, &divisor[..], &mut spare[..d]));
            denominator = field.mul(denominator, pivots);
            (dividend, divisor, spare) = (divisor, spare, dividend);
        }
        let from = if degree == 3 { element } else { &dividend[..] };
        Fraction {
            numerator: last_step(field, [from[0], from[1], from[2]], &divisor[..]),
            denominator,
        }
    }
}

/// remainder ← l² · dividend mod divisor, where l is the divisor's leading coefficient. Returns l².
///
/// The divisor's degree is the remainder's length. The dividend's is one more, and its leading
/// coefficient comes separately, as `None` if it is 1.
#[inline(always)]
fn divide<F: PackedField>(
    field: F,
    dividend: &[F::Pack],
    dividend_lead: Option<F::Pack>,
    divisor: &[F::Pack],
    remainder: &mut [F::Pack],
) -> F::Pack {
    let d = remainder.len();
    let (dividend, divisor) = (&dividend[..=d], &divisor[..=d]);
    let minus_lead = field.neg(divisor[d]);
    // Adding (high · z + low) · divisor cancels the top two coefficients.
    let low = field.product(minus_lead, dividend[d]);
    let (low, high) = match dividend_lead {
        Some(lead) => {
            (field.reduce(field.mul_add(low, lead, divisor[d - 1])), field.mul(minus_lead, lead))
        }
        None => (field.add(field.reduce(low), divisor[d - 1]), minus_lead),
    };
    let scale = field.mul(minus_lead, minus_lead);
    // From the top, because the next step waits for those coefficients.
    for i in (1..d).rev() {
        let sum = field.mul_add(field.product(scale, dividend[i]), high, divisor[i - 1]);
        remainder[i] = field.reduce(field.mul_add(sum, low, divisor[i]));
    }
    remainder[0] = field.reduce(field.mul_add(field.product(scale, dividend[0]), low, divisor[0]));
    scale
}

/// The resultant of a quadratic and a linear polynomial.
#[inline(always)]
fn last_step<F: PackedField>(field: F, quadratic: [F::Pack; 3], linear: &[F::Pack]) -> F::Pack {
    let (constant, lead) = (linear[0], linear[1]);
    let inner = field.product(lead, quadratic[0]);
    let inner = field.reduce(field.mul_add(inner, field.neg(constant), quadratic[1]));
    let outer = field.product(field.mul(constant, quadratic[2]), constant);
    field.reduce(field.mul_add(outer, inner, lead))
}

/// element ← z · element.
pub fn multiply_by_root(field: PrimeField, modulus: &[u64], element: &mut [u64]) {
    element.rotate_right(1);
    let overflow = std::mem::take(&mut element[0]);
    for (coefficient, &m) in element.iter_mut().zip(modulus) {
        *coefficient = field.sub(*coefficient, field.mul(overflow, m));
    }
}

/// The norm of any element, however degenerate: the determinant of multiplying by it.
pub fn exact(field: PrimeField, modulus: &[u64], element: &[u64]) -> u64 {
    let mut rows = vec![element.to_vec()];
    while rows.len() < modulus.len() {
        let mut next = rows[rows.len() - 1].clone();
        multiply_by_root(field, modulus, &mut next);
        rows.push(next);
    }
    determinant(field, rows)
}

fn determinant(field: PrimeField, mut rows: Vec<Vec<u64>>) -> u64 {
    let mut determinant = 1;
    for column in 0..rows.len() {
        let invertible = |row: usize| Some((row, field.inverse(rows[row][column]).ok()?));
        let Some((found, inverse)) = (column..rows.len()).find_map(invertible) else {
            return 0;
        };
        if found != column {
            rows.swap(found, column);
            determinant = field.neg(determinant);
        }
        let (done, rest) = rows.split_at_mut(column + 1);
        let pivot_row = &done[column];
        determinant = field.mul(determinant, pivot_row[column]);
        for row in rest {
            let factor = field.mul(row[column], inverse);
            for (entry, &above) in row.iter_mut().zip(pivot_row) {
                *entry = field.sub(*entry, field.mul(factor, above));
            }
        }
    }
    determinant
}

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

/// Room for two consecutive remainders.
pub struct Euclid<F: PackedField> {
    field: F,
    one: F::Pack,
    remainders: [[F::Pack; MAX_DEGREE]; 2],
}

impl<F: PackedField> Euclid<F> {
    /// Scratch space for norms over `field`.
    pub fn new(field: F) -> Self {
        Self { field, one: field.splat(1), remainders: [[field.zero(); MAX_DEGREE]; 2] }
    }

    /// The norm of `element`, by Euclid's algorithm without divisions or branches, for b ≥ 2.
    ///
    /// It assumes that each remainder is one degree below the last. Dividing by a remainder of
    /// degree d and leading coefficient l, without dividing by l, scales the result by l^(2d−2).
    #[inline(always)]
    pub fn norm(&mut self, modulus: &[F::Pack], element: &[F::Pack]) -> Fraction<F::Pack> {
        let field = self.field;
        let degree = modulus.len();
        let [first, second] = &mut self.remainders;
        let (mut dividend, mut divisor) = (&mut first[..degree], &mut second[..degree]);
        dividend.copy_from_slice(modulus);
        divisor.copy_from_slice(element);

        let (mut dividend_lead, mut pivots, mut denominator) = (self.one, self.one, self.one);
        for d in (2..degree).rev() {
            // l² · dividend + (high · z + low) · divisor loses its top two coefficients.
            let lead = divisor[d];
            let minus_lead = field.neg(lead);
            let scale = field.mul(lead, lead);
            let low = field.product(minus_lead, dividend[d]);
            let low = field.reduce(field.mul_add(low, dividend_lead, divisor[d - 1]));
            let high;
            if d == degree - 1 {
                (high, pivots, denominator) = (minus_lead, scale, scale);
            } else {
                high = field.mul(minus_lead, dividend_lead);
                pivots = field.mul(pivots, scale);
                denominator = field.mul(denominator, pivots);
            }
            // From the top, because the next step waits for those coefficients.
            for i in (1..d).rev() {
                let sum = field.mul_add(field.product(scale, dividend[i]), high, divisor[i - 1]);
                dividend[i] = field.reduce(field.mul_add(sum, low, divisor[i]));
            }
            let sum = field.product(scale, dividend[0]);
            dividend[0] = field.reduce(field.mul_add(sum, low, divisor[0]));
            dividend_lead = lead;
            (dividend, divisor) = (divisor, dividend);
        }

        // The resultant of a quadratic and a linear polynomial.
        let (constant, lead) = (divisor[0], divisor[1]);
        let inner = field.product(lead, dividend[0]);
        let inner = field.reduce(field.mul_add(inner, field.neg(constant), dividend[1]));
        let outer = field.product(field.mul(constant, dividend_lead), constant);
        Fraction { numerator: field.reduce(field.mul_add(outer, inner, lead)), denominator }
    }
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

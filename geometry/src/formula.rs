//! The formula at whole sides, as a polynomial in y, from its values modulo primes.
//!
//! An odd polygon gets one more side, of length 0. With w = 1/√y and 2 cos αᵢ = aᵢw, the formula is
//! y^T ∏ (±aₙw − 2 cos(α₁ ± α₂ ± …)). Its power sums are products of Chebyshev values, and Newton's
//! identities give the product. Each lane has its own w.

use circum_algebra::crt::{self, Image};
use circum_algebra::kernel::{Dot, Kernel, PackedField, Routine};
use circum_algebra::{Exponential, Polynomial, PrimeField};
use circum_polygon::Polygon;
use rayon::prelude::*;
use rug::Integer;

/// The formula of one crossing `parity`, ±1, less the factors of `families` that fit every circle.
///
/// Each of those is 0 whatever y is, and is linear in the shortest side. So that many derivatives
/// with respect to that side leave the other factors.
pub fn at(polygon: Polygon, lengths: &[Integer], parity: i8, families: usize) -> Polynomial {
    let mut sides = lengths.to_vec();
    sides.resize(sides.len().next_multiple_of(2), Integer::new());
    sides.sort_by(|a, b| b.cmp(a));
    // Where |y| is the longest side squared, no factor exceeds 2^(0.7n + 2). Cauchy does the rest.
    let (n, side_bits) = (sides.len(), sides[0].significant_bits() as usize);
    let bits = 2 * polygon.total_weight() * side_bits + ((7 * n + 20) << (n - 2)) / 10;
    let fields: Vec<_> =
        PrimeField::descending().take(bits / (PrimeField::BITS as usize - 1) + 1).collect();
    let is_negated = (parity < 0) != n.is_multiple_of(4);
    let image = |field| {
        let routine = Residues { degree: polygon.degree(), sides: &sides, is_negated, families };
        Image { field, residues: Kernel::best().run(field, routine) }
    };
    let lifted = crt::lift(fields.into_par_iter().map(image).collect()).expect("the primes differ");
    lifted.iter().map(|coefficient| coefficient.to_integer()).collect()
}

struct Residues<'a> {
    degree: usize,
    sides: &'a [Integer],
    /// Whether the last side has its minus sign.
    is_negated: bool,
    families: usize,
}

impl Routine for Residues<'_> {
    type Output = Vec<u64>;

    fn run<F: PackedField>(self, field: F) -> Vec<u64> {
        let (scalar, factors) = (field.scalar(), 1 << (self.sides.len() - 2));
        let residue = |side: &Integer| Integer::from(side % scalar.prime()).to_u64_wrapping();
        let mut sides: Vec<_> = self.sides.iter().map(residue).collect();
        if let Some(last) = sides.last_mut().filter(|_| self.is_negated) {
            *last = scalar.neg(*last);
        }
        let reciprocals = scalar.reciprocals(factors.max(2 * self.degree + 2));
        let nodes: Vec<_> = (1..=self.degree as u64 + 1).collect();
        let mut values = vec![0; nodes.len()];
        for (w, values) in nodes.chunks(F::LANES).zip(values.chunks_mut(F::LANES)) {
            field.vectorized(
                #[inline(always)]
                || {
                    field.store(self.product(field, &sides, field.load(w), &reciprocals), values);
                },
            );
        }
        // What is left after a power of w is a polynomial in w², whose coefficients are ours reversed.
        for (value, &over_w) in values.iter_mut().zip(&reciprocals[1..]) {
            *value = scalar.mul(*value, scalar.pow(over_w, (factors - self.families) as u64));
        }
        interpolate_at_squares(scalar, &mut values, &reciprocals);
        values.reverse();
        values
    }
}

/// From the values at 1, 4, 9, … to the coefficients. The gaps between squares factor into small
/// numbers, so this needs no inversion.
fn interpolate_at_squares(field: PrimeField, values: &mut [u64], reciprocals: &[u64]) {
    let len = values.len();
    for (order, i) in (1..len).flat_map(|order| (order..len).rev().map(move |i| (order, i))) {
        let over_gap = field.mul(reciprocals[order], reciprocals[2 * i + 2 - order]);
        values[i] = field.mul(field.sub(values[i], values[i - 1]), over_gap);
    }
    for (root, i) in (1..len).rev().flat_map(|root| (root..len).map(move |i| (root as u64, i))) {
        values[i - 1] = field.sub(values[i - 1], field.mul(root * root, values[i]));
    }
}

impl Residues<'_> {
    #[inline(always)]
    fn product<F: PackedField>(
        &self,
        field: F,
        sides: &[u64],
        w: F::Pack,
        reciprocals: &[u64],
    ) -> F::Pack {
        let (factors, zero, two) = (1 << (sides.len() - 2), field.zero(), field.splat(2));
        let mut sums = vec![field.splat(1); factors + 1];
        for &side in &sides[..sides.len() - 1] {
            let cosine = field.mul(field.splat(side), w);
            let (mut before, mut now) = (cosine, two);
            for sum in &mut sums {
                *sum = field.mul(*sum, now);
                (before, now) = (now, field.sub(field.mul(cosine, now), before));
            }
        }
        let mut g = vec![field.splat(1); factors + 1];
        let exponential = Exponential { field, terms: 1, odd_square: None };
        exponential.extend(
            &sums,
            &mut g,
            #[inline(always)]
            |j| field.neg(field.splat(reciprocals[j])),
        );

        // The last side's Chebyshev values, as Taylor series that end at the wanted derivative.
        let cosine = field.mul(field.splat(sides[sides.len() - 1]), w);
        let (mut before, mut now) = (vec![zero; self.families + 2], vec![zero; self.families + 2]);
        (before[0], now[0], now[1]) = (two, cosine, field.splat(1));
        let mut product = Dot::new(field);
        product.add(g[factors], field.splat((self.families == 0).into()));
        for &g in g[..factors].iter().rev() {
            product.add(g, now[self.families]);
            for order in 0..=self.families {
                let lower = if order == 0 { zero } else { now[order - 1] };
                before[order] =
                    field.sub(field.add(field.mul(cosine, now[order]), lower), before[order]);
            }
            std::mem::swap(&mut before, &mut now);
        }
        product.finish()
    }
}

//! The steps on lists of packs: inverses, dot products, and operations on polynomials.

use circum_algebra::kernel::{MAX_TERMS, PackedField};
use circum_algebra::vectorized;

/// Some lanes of a pack would have to take another path than the rest, or would divide by 0.
pub struct Divergence;

/// Whether every lane is 0, provided that the lanes agree.
#[inline(always)]
pub fn is_zero<F: PackedField>(field: F, pack: F::Pack) -> Result<bool, Divergence> {
    match field.zeros(pack) {
        0 => Ok(false),
        zeros if zeros == F::LANES => Ok(true),
        _ => Err(Divergence),
    }
}

/// Σ a[k] · b[k], as far as both go.
#[inline(always)]
pub fn dot<F: PackedField>(field: F, a: &[F::Pack], b: &[F::Pack]) -> F::Pack {
    let (len, mut total) = (a.len().min(b.len()), field.zero());
    for start in (0..len).step_by(MAX_TERMS) {
        let (mut sum, run) = (field.empty_sum(), start..len.min(start + MAX_TERMS));
        for (&a, &b) in a[run.clone()].iter().zip(&b[run]) {
            sum = field.mul_add(sum, a, b);
        }
        total = if start == 0 { field.reduce(sum) } else { field.add(total, field.reduce(sum)) };
    }
    total
}

/// Inverts all the packs at the cost of one inversion, by Montgomery's trick.
pub fn invert<F: PackedField>(
    field: F,
    packs: &mut [F::Pack],
    products: &mut Vec<F::Pack>,
) -> Result<(), Divergence> {
    products.clear();
    vectorized!(F, field, {
        let mut product = field.splat(1);
        for &pack in &*packs {
            products.push(product);
            product = field.mul(product, pack);
        }
        if field.zeros(product) > 0 {
            return Err(Divergence);
        }
        let mut inverse = field.inverse(product);
        for (pack, &before) in packs.iter_mut().zip(&*products).rev() {
            (*pack, inverse) = (field.mul(inverse, before), field.mul(inverse, *pack));
        }
        Ok(())
    })
}

/// The product of two polynomials. It reverses `b`.
pub fn convolve<F: PackedField>(
    field: F,
    a: &[F::Pack],
    b: &mut [F::Pack],
    product: &mut Vec<F::Pack>,
) {
    b.reverse();
    product.clear();
    vectorized!(F, field, {
        for k in 1..a.len() + b.len() {
            product.push(dot(
                field,
                &a[k.saturating_sub(b.len())..],
                &b[b.len().saturating_sub(k)..],
            ));
        }
    });
}

/// Turns the values at `first`, `first` + 1 and so on into coefficients, by Newton's forward differences.
pub fn interpolate<F: PackedField>(
    field: F,
    first: F::Pack,
    values: &mut [F::Pack],
    reciprocals: &[F::Pack],
) {
    vectorized!(F, field, {
        let (len, one) = (values.len(), field.splat(1));
        let (mut node, mut over_factorial) = (first, one);
        for order in 1..len {
            for k in (order..len).rev() {
                values[k] = field.sub(values[k], values[k - 1]);
            }
        }
        for (value, &reciprocal) in values.iter_mut().zip(reciprocals).skip(1) {
            (over_factorial, node) = (field.mul(over_factorial, reciprocal), field.add(node, one));
            *value = field.mul(*value, over_factorial);
        }
        for order in (0..len - 1).rev() {
            node = field.sub(node, one);
            for k in order..len - 1 {
                values[k] = field.sub(values[k], field.mul(node, values[k + 1]));
            }
        }
    });
}

/// Sylvester's determinant of `a` and `b`, as a numerator and a denominator. Leading coefficients may be 0.
///
/// Let a and b have degrees m ≥ n and leading coefficients α and β. A step replaces a by β·a − α·x^(m−n)·b, of
/// degree m − 1, which multiplies the determinant by ±β^(n−1). The product of the steps' βs goes into the
/// denominator each time that the lower degree falls, and so each β goes in n − 1 times.
pub fn resultant<'a, F: PackedField>(
    field: F,
    mut a: &'a mut [F::Pack],
    mut b: &'a mut [F::Pack],
) -> Result<[F::Pack; 2], Divergence> {
    vectorized!(F, field, {
        let one = field.splat(1);
        let (mut above, mut below, mut steps, mut is_negative) = (one, one, one, false);
        loop {
            if a.len() < b.len() {
                is_negative ^= a.len().is_multiple_of(2) && b.len().is_multiple_of(2);
                std::mem::swap(&mut a, &mut b);
            }
            let (m, n) = (a.len() - 1, b.len() - 1);
            let (alpha, beta) = (a[m], b[n]);
            if n == 0 {
                for _ in 0..m {
                    above = field.mul(above, beta);
                }
                return Ok([if is_negative { field.neg(above) } else { above }, below]);
            }
            if is_zero(field, beta)? {
                (above, b) = (field.mul(above, alpha), &mut std::mem::take(&mut b)[..n]);
            } else {
                if m == n + 1 {
                    steps = field.mul(steps, two_steps(field, a, b));
                } else {
                    let [taken, skipped] = all_steps(field, a, b);
                    (steps, above) = (field.mul(steps, taken), field.mul(above, skipped));
                    is_negative ^= n % 2 == 1 && (m - n).is_multiple_of(2);
                }
                a = &mut std::mem::take(&mut a)[..n];
            }
            if n > 1 {
                below = field.mul(below, steps);
            }
        }
    })
}

/// The usual case, in which `a` is one longer than `b`. Returns β².
#[inline(always)]
fn two_steps<F: PackedField>(field: F, a: &mut [F::Pack], b: &[F::Pack]) -> F::Pack {
    let n = b.len() - 1;
    let (alpha, beta) = (a[n + 1], b[n]);
    let (square, high) = (field.mul(beta, beta), field.neg(field.mul(alpha, beta)));
    let low = field.reduce(field.mul_add(field.product(alpha, b[n - 1]), field.neg(beta), a[n]));
    a[0] = field.reduce(field.mul_add(field.product(square, a[0]), low, b[0]));
    for (own, pair) in a[1..n].iter_mut().zip(b.windows(2)) {
        *own = field.reduce(field.mul_add(
            field.mul_add(field.product(square, *own), low, pair[1]),
            high,
            pair[0],
        ));
    }
    square
}

/// Reduces `a` below the degree of `b`. Returns β to the number of steps, and to the number that a leading 0
/// made needless. A coefficient is scaled only once the steps reach it.
#[inline(always)]
fn all_steps<F: PackedField>(field: F, a: &mut [F::Pack], b: &[F::Pack]) -> [F::Pack; 2] {
    let (n, one) = (b.len() - 1, field.splat(1));
    let (beta, mut taken, mut skipped) = (b[n], one, one);
    for top in (n..a.len()).rev() {
        a[top - n] = field.mul(a[top - n], taken);
        if field.zeros(a[top]) == F::LANES {
            skipped = field.mul(skipped, beta);
            continue;
        }
        let factor = field.neg(a[top]);
        for (own, &other) in a[top - n..top].iter_mut().zip(b) {
            *own = field.reduce(field.mul_add(field.product(beta, *own), factor, other));
        }
        taken = field.mul(taken, beta);
    }
    [taken, skipped]
}

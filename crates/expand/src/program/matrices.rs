//! Determinants and characteristic polynomials of a batch of matrices, one in each lane of each pack.
//!
//! Both go column by column, and find each entry as one dot product, so that few sums are reduced. The
//! matrices of a batch keep step, and share one inversion for each column's pivots.

use circum_algebra::kernel::PackedField;
use circum_algebra::vectorized;

use super::lists::{Divergence, dot, invert, is_zero};

/// Memory that is kept from batch to batch.
pub struct Scratch<P> {
    factors: Vec<P>,
    hessenberg: Vec<P>,
    pub pivots: Vec<P>,
    pub products: Vec<P>,
}

impl<P> Default for Scratch<P> {
    fn default() -> Self {
        Self { factors: vec![], hessenberg: vec![], pivots: vec![], products: vec![] }
    }
}

/// The first of `candidates` that is not 0.
#[inline(always)]
fn first_pivot<'a, F: PackedField>(
    field: F,
    candidates: impl Iterator<Item = &'a F::Pack>,
) -> Result<Option<usize>, Divergence> {
    for (place, &candidate) in candidates.enumerate() {
        if !is_zero(field, candidate)? {
            return Ok(Some(place));
        }
    }
    Ok(None)
}

fn swap_rows<P>(matrix: &mut [P], size: usize, upper: usize, lower: usize) {
    let (above, below) = matrix.split_at_mut(lower * size);
    above[upper * size..][..size].swap_with_slice(&mut below[..size]);
}

/// By Crout's method. L takes the place of each matrix, and U is kept by columns. It appends to `results`.
pub fn determinants<F: PackedField>(
    field: F,
    size: usize,
    matrices: &mut [F::Pack],
    Scratch { factors, pivots, products, .. }: &mut Scratch<F::Pack>,
    results: &mut Vec<F::Pack>,
) -> Result<(), Divergence> {
    let area = size * size;
    factors.resize(matrices.len(), field.zero());
    vectorized!(F, field, {
        let one = field.splat(1);
        results.resize(matrices.len() / area, one);
        for k in 0..size {
            pivots.clear();
            for ((matrix, upper), result) in
                matrices.chunks_exact_mut(area).zip(factors.chunks_exact(area)).zip(&mut *results)
            {
                for row in matrix[k * size..].chunks_exact_mut(size) {
                    row[k] = field.sub(row[k], dot(field, &row[..k], &upper[k * size..]));
                }
                let found = first_pivot(field, matrix[k * size + k..].iter().step_by(size))?;
                if let Some(offset @ 1..) = found {
                    swap_rows(matrix, size, k, k + offset);
                    *result = field.neg(*result);
                }
                *result = field.mul(*result, matrix[k * size + k]);
                pivots.push(if found.is_some() { matrix[k * size + k] } else { one });
            }
            if k + 1 == size {
                break;
            }
            invert(field, pivots, products)?;
            for ((matrix, upper), &inverse) in
                matrices.chunks_exact(area).zip(factors.chunks_exact_mut(area)).zip(&*pivots)
            {
                let row = &matrix[k * size..][..size];
                for (column, &entry) in upper.chunks_exact_mut(size).zip(row).skip(k + 1) {
                    column[k] = field
                        .mul(field.sub_loosely(entry, dot(field, &row[..k], column), 0), inverse);
                }
            }
        }
        Ok(())
    })
}

/// Appends the coefficients of det(x + A) for each matrix A.
///
/// It solves A·N = N·H for a unit lower triangular N and an upper Hessenberg H, which is similar to A. Column k
/// of A·N gives column k of H, and what is left of it is a multiple of column k + 1 of N.
pub fn characteristic<F: PackedField>(
    field: F,
    size: usize,
    matrices: &mut [F::Pack],
    Scratch { factors, hessenberg, pivots, products }: &mut Scratch<F::Pack>,
    results: &mut Vec<F::Pack>,
) -> Result<(), Divergence> {
    let (area, batch) = (size * size, matrices.len() / (size * size));
    factors.clear();
    factors.resize(matrices.len(), field.zero());
    hessenberg.resize(matrices.len(), field.zero());
    let mut latest = vec![field.zero(); batch * size];
    vectorized!(F, field, {
        let one = field.splat(1);
        for k in 0..size {
            pivots.clear();
            for number in 0..batch {
                let (matrix, lower) =
                    (&mut matrices[number * area..][..area], &mut factors[number * area..][..area]);
                let (last, column) = (
                    &mut latest[number * size..][..size],
                    &mut hessenberg[number * area + k * size..][..size],
                );
                last[k] = one;
                for i in 0..size {
                    let image = dot(field, &matrix[i * size..][k..size], &last[k..]);
                    lower[i * size + k] = if i < k { field.zero() } else { last[i] };
                    column[i] =
                        field.sub(image, dot(field, &lower[i * size..][..i.min(k + 1)], column));
                }
                let found = first_pivot(field, column[k + 1..].iter())?;
                if let Some(offset @ 1..) = found {
                    let (near, far) = (k + 1, k + 1 + offset);
                    swap_rows(matrix, size, near, far);
                    swap_rows(lower, size, near, far);
                    matrix.chunks_exact_mut(size).for_each(|row| row.swap(near, far));
                    column.swap(near, far);
                }
                pivots.push(if found.is_some() { column[k + 1] } else { one });
            }
            invert(field, pivots, products)?;
            for (number, &inverse) in pivots.iter().enumerate() {
                for i in k + 1..size {
                    latest[number * size + i] =
                        field.mul(hessenberg[number * area + k * size + i], inverse);
                }
            }
        }
        Ok(())
    })?;
    for columns in hessenberg.chunks_exact(area) {
        of_hessenberg(field, size, columns, factors, results);
    }
    Ok(())
}

/// With pₖ for the leading k × k block of x + H, expanding along the last column gives
/// pₖ₊₁ = x·pₖ + Σ ±H[i, k]·(the subdiagonal from i to k)·pᵢ. Row d of `table` has the coefficients of x^d.
fn of_hessenberg<F: PackedField>(
    field: F,
    size: usize,
    columns: &[F::Pack],
    table: &mut Vec<F::Pack>,
    results: &mut Vec<F::Pack>,
) {
    let (side, mut weights) = (size + 1, vec![field.zero(); size]);
    table.resize(side * side, field.zero());
    vectorized!(F, field, {
        let one = field.splat(1);
        table[0] = one;
        for k in 0..size {
            let mut chain = one;
            for i in (0..=k).rev() {
                weights[i] = field.mul(columns[k * size + i], chain);
                chain = if i > 0 {
                    field.neg(field.mul(chain, columns[(i - 1) * size + i]))
                } else {
                    chain
                };
            }
            for d in 0..=k + 1 {
                let sum = dot(field, &table[d * side..][d..=k.max(d)], &weights[d..=k]);
                table[d * side + k + 1] =
                    if d == 0 { sum } else { field.add(sum, table[(d - 1) * side + k]) };
            }
        }
    });
    results.extend(table.chunks_exact(side).map(|row| row[size]));
}

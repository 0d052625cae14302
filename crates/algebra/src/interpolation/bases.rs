//! The matrices of Newton interpolation along one axis.

use crate::kernel::PackedField;
use crate::{PrimeField, Triangle, ZeroDivisor};

/// Two lower-triangular matrices, by rows.
pub struct Bases {
    /// `differences[i][m]`: the weight of the value at node m in the i-th divided difference.
    pub differences: Vec<Vec<u64>>,
    /// `newton[i][m]`: the coefficient of x^m in (x − x₀)…(x − xᵢ₋₁).
    pub newton: Vec<Vec<u64>>,
}

impl Bases {
    /// Fails if two nodes are equal.
    pub fn new(field: PrimeField, nodes: &[u64]) -> Result<Self, ZeroDivisor> {
        Ok(Self { differences: differences(field, nodes)?, newton: newton(field, nodes) })
    }

    /// From values to divided differences.
    pub fn to_differences<F: PackedField>(&self, field: F) -> Triangle<F> {
        Triangle::lower(
            field,
            self.differences.iter().map(|row| row.iter().rev().copied().collect()),
        )
    }

    /// Row m has the weights of the differences from m on in the coefficient of x^m.
    pub fn expansion(&self) -> impl Iterator<Item = Vec<u64>> {
        (0..self.newton.len()).map(|m| self.newton[m..].iter().map(|row| row[m]).collect())
    }

    /// For each length L from 1 up, the inverse of the Vandermonde matrix of the first L nodes:
    /// row m holds the coefficients of the polynomial that is 1 at node m and 0 at the others.
    pub fn lagrange(&self, field: PrimeField) -> impl Iterator<Item = Vec<Vec<u64>>> {
        self.differences.iter().zip(&self.newton).scan(vec![], move |rows, (weights, newton)| {
            rows.push(vec![]);
            for (row, &weight) in rows.iter_mut().zip(weights) {
                row.resize(newton.len(), 0);
                for (entry, &coefficient) in row.iter_mut().zip(newton) {
                    *entry = field.add(*entry, field.mul(weight, coefficient));
                }
            }
            Some(rows.clone())
        })
    }
}

/// For each node, the coefficients of the polynomial that is 1 there and 0 at the others.
pub fn lagrange_basis(field: PrimeField, nodes: &[u64]) -> Result<Vec<Vec<u64>>, ZeroDivisor> {
    Ok(Bases::new(field, nodes)?.lagrange(field).last().unwrap_or_default())
}

/// From the coefficients of monomials to divided differences.
pub fn to_newton<F: PackedField>(field: F, nodes: &[u64]) -> Triangle<F> {
    // The i-th difference of x^(i+c) is the sum of all the products of c nodes up to the i-th.
    let (scalar, mut sums) =
        (field.scalar(), Vec::from_iter((0..nodes.len()).map(|c| u64::from(c == 0))));
    let row = |(i, &node): (usize, &u64)| {
        sums.truncate(nodes.len() - i);
        (1..sums.len()).for_each(|c| sums[c] = scalar.add(sums[c], scalar.mul(node, sums[c - 1])));
        sums.clone()
    };
    Triangle::upper(field, nodes.iter().enumerate().map(row))
}

/// What the divided differences are multiplied by in the value at the last of `nodes`. Later ones get 0.
pub fn newton_values(field: PrimeField, nodes: &[u64]) -> impl Iterator<Item = u64> {
    nodes.iter().scan(1, move |product, &node| {
        let next = field.mul(*product, field.sub(nodes[nodes.len() - 1], node));
        Some(std::mem::replace(product, next))
    })
}

/// Entry (i, m) is 1 / ∏ (xₘ − xₗ) over l ≤ i, l ≠ m. Inverting only the last row and multiplying
/// the factors back in takes one inversion a node.
fn differences(field: PrimeField, nodes: &[u64]) -> Result<Vec<Vec<u64>>, ZeroDivisor> {
    let mut rows = vec![vec![]; nodes.len()];
    for (m, &node) in nodes.iter().enumerate() {
        let gap = |l: usize| if l == m { 1 } else { field.sub(node, nodes[l]) };
        let mut weight = field.inverse((0..nodes.len()).fold(1, |x, l| field.mul(x, gap(l))))?;
        for i in (m..nodes.len()).rev() {
            rows[i].push(weight);
            weight = field.mul(weight, gap(i));
        }
    }
    Ok(rows)
}

fn newton(field: PrimeField, nodes: &[u64]) -> Vec<Vec<u64>> {
    let mut product = vec![1];
    let mut rows = Vec::with_capacity(nodes.len());
    for &node in nodes {
        rows.push(product.clone());
        product.insert(0, 0);
        for m in 1..product.len() {
            product[m - 1] = field.sub(product[m - 1], field.mul(node, product[m]));
        }
    }
    rows
}

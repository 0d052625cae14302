//! The matrices of Newton interpolation along one axis.

use crate::{PrimeField, ZeroDivisor};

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

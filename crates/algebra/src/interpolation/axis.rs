//! Newton's two steps along one axis, in place, for a different polynomial in each lane.

use super::bases::Bases;
use crate::ZeroDivisor;
use crate::kernel::{Dot, PackedField};

/// The nodes of one axis. A *chain* lists where the values at its first few nodes are.
pub struct Axis<F: PackedField> {
    field: F,
    /// Row i has the weights of the values 0..=i in the i-th divided difference.
    differences: Vec<Weights<F>>,
    /// Row m has the weights of the differences from m on in the coefficient of x^m.
    monomials: Vec<Weights<F>>,
}

/// Residues that are to be used in every lane, kept one to a lane so that they stay in the cache.
pub struct Weights<F: PackedField>(Vec<F::Pack>);

impl<F: PackedField> Weights<F> {
    /// In this order.
    pub fn new(field: F, residues: &[u64]) -> Self {
        Self(residues.chunks(F::LANES).map(|chunk| field.load(chunk)).collect())
    }

    /// One of them, in every lane.
    #[inline(always)]
    pub fn get(&self, field: F, index: usize) -> F::Pack {
        field.broadcast(&self.0[index / F::LANES], index % F::LANES)
    }
}

impl<F: PackedField> Axis<F> {
    /// Fails if two nodes are equal.
    pub fn new(field: F, nodes: &[u64]) -> Result<Self, ZeroDivisor> {
        let bases = Bases::new(field.scalar(), nodes)?;
        Ok(Self {
            field,
            differences: bases.differences.iter().map(|row| Weights::new(field, row)).collect(),
            monomials: bases.expansion().map(|row| Weights::new(field, &row)).collect(),
        })
    }

    /// The divided difference at the nodes up to the last of `chain`.
    #[inline(always)]
    pub fn difference(&self, data: &[F::Pack], chain: &[usize]) -> F::Pack {
        self.dot(&self.differences[chain.len() - 1], data, chain)
    }

    /// Turns values into divided differences.
    #[inline(always)]
    pub fn divide_differences(&self, data: &mut [F::Pack], chain: &[usize]) {
        for i in (1..chain.len()).rev() {
            data[chain[i]] = self.difference(data, &chain[..=i]);
        }
    }

    /// Turns the divided differences from number `first` on into the coefficients from x^first on.
    #[inline(always)]
    pub fn expand(&self, data: &mut [F::Pack], chain: &[usize], first: usize) {
        for m in 0..chain.len() - 1 {
            data[chain[m]] = self.dot(&self.monomials[first + m], data, &chain[m..]);
        }
    }

    #[inline(always)]
    fn dot(&self, weights: &Weights<F>, data: &[F::Pack], chain: &[usize]) -> F::Pack {
        let mut sum = Dot::new(self.field);
        for (index, &place) in chain.iter().enumerate() {
            sum.add(weights.get(self.field, index), data[place]);
        }
        sum.finish()
    }
}

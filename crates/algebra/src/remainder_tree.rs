//! The Chinese remainder theorem for many primes, where Garner's algorithm would take their number squared.
//!
//! With M the product of the primes, x = Σ rᵢ·cᵢ·M/pᵢ modulo M, where cᵢ inverts M/pᵢ modulo pᵢ. Halving the list of
//! primes again and again, the sum for a list is (left sum)·(right product) + (right sum)·(left product).

use rug::Integer;

use crate::crt::Image;
use crate::{Integers, ZeroDivisor};

/// From so many primes on, the tree is the faster.
pub const WORTHWHILE: usize = 100;

struct Tree {
    product: Integer,
    halves: Option<Box<[Tree; 2]>>,
}

impl Tree {
    fn new(images: &[Image]) -> Self {
        if let [only] = images {
            return Self { product: only.field.prime().into(), halves: None };
        }
        let halves = <[_; 2]>::from(images.split_at(images.len() / 2)).map(Self::new);
        Self {
            product: Integer::from(&halves[0].product * &halves[1].product),
            halves: Some(halves.into()),
        }
    }

    /// Appends M/pᵢ modulo pᵢ for each of its primes, given the product of the `others`.
    fn cofactors(&self, others: Integer, all: &mut Vec<u64>) {
        let others = others % &self.product;
        let Some([left, right]) = self.halves.as_deref() else {
            return all.push(others.to_u64_wrapping());
        };
        left.cofactors(Integer::from(&others * &right.product), all);
        right.cofactors(others * &left.product, all);
    }

    fn sum(&self, weighted: &mut impl Iterator<Item = u64>) -> Integer {
        let Some([left, right]) = self.halves.as_deref() else {
            return weighted.next().unwrap_or(0).into();
        };
        let first = left.sum(weighted) * &right.product;
        first + &right.sum(weighted) * &left.product
    }
}

/// The integers of least magnitude with these images, of which there must be at least one. `None` as soon as any
/// is in the outer half of the range, as half of those are that needed another prime.
pub fn lift(images: &[Image]) -> Result<Option<Integers>, ZeroDivisor> {
    let (tree, mut cofactors) = (Tree::new(images), Vec::new());
    tree.cofactors(1.into(), &mut cofactors);
    let weights: Vec<_> = images
        .iter()
        .zip(cofactors)
        .map(|(image, it)| image.field.inverse(it))
        .collect::<Result<_, _>>()?;
    let quarter = Integer::from(&tree.product >> 2);
    let integer = |index: usize| {
        let mut weighted = images
            .iter()
            .zip(&weights)
            .map(|(image, &weight)| image.field.mul(image.residues[index], weight));
        Some(tree.sum(&mut weighted).div_rem_round(tree.product.clone()).1)
            .filter(|least| *least.as_abs() <= quarter)
    };
    let all: Option<Vec<_>> = (0..images[0].residues.len()).map(integer).collect();
    Ok(all.map(|all| Integers::from(&all[..])))
}

//! Conditions on a real number, or on a point.

use std::cmp::Ordering;

use crate::{Multivariate, Polynomial, Root};

/// Of the equations that an `or` implies, which are products of one from each case.
const MAX_PRODUCTS: usize = 64;

/// A statement about the signs of some polynomials. The default always holds.
#[derive(Clone, Debug)]
pub struct Condition<P = Polynomial> {
    /// The polynomials.
    pub polynomials: Vec<P>,
    /// The statement.
    pub formula: Formula,
}

/// A statement, which names polynomials by their places in a list.
#[derive(Clone, Debug)]
pub enum Formula {
    /// The polynomial has one of these signs.
    Sign(usize, &'static [Ordering]),
    /// Each of them holds.
    All(Vec<Self>),
    /// One of them does.
    Any(Vec<Self>),
}

impl<P> Default for Condition<P> {
    fn default() -> Self {
        Self { polynomials: vec![], formula: Formula::All(vec![]) }
    }
}

impl Condition {
    /// Decided exactly.
    pub fn holds_at(&self, root: &mut Root) -> bool {
        self.formula.holds(&Vec::from_iter(self.polynomials.iter().map(|each| root.sign_of(each))))
    }
}

impl Condition<Multivariate> {
    /// Polynomials that are 0 wherever it holds.
    pub fn equations(&self) -> Vec<Multivariate> {
        self.implied_by(&self.formula)
    }

    fn implied_by(&self, formula: &Formula) -> Vec<Multivariate> {
        match formula {
            Formula::Sign(index, [Ordering::Equal]) => vec![self.polynomials[*index].clone()],
            Formula::Sign(..) => vec![],
            Formula::All(parts) => parts.iter().flat_map(|part| self.implied_by(part)).collect(),
            Formula::Any(cases) => {
                cases.iter().fold(vec![Multivariate::constant(1)], |all, case| {
                    let own = self.implied_by(case);
                    let products = all.iter().flat_map(|a| own.iter().map(move |b| a * b));
                    products.take(MAX_PRODUCTS).collect()
                })
            }
        }
    }
}

impl Formula {
    /// If the polynomials have these signs.
    pub fn holds(&self, signs: &[Ordering]) -> bool {
        match self {
            Self::Sign(index, allowed) => allowed.contains(&signs[*index]),
            Self::All(parts) => parts.iter().all(|part| part.holds(signs)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(signs)),
        }
    }
}

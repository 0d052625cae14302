//! QEPCAD's comparisons with a numbered root, as first-order formulas.
//!
//! x is past the k-th real root of p just if k roots lie before x:
//!
//! ```text
//!   x > _root_2 p(x)     exists r1, r2: p(r1) = 0 and p(r2) = 0 and r1 < r2 < x
//! ```
//!
//! As in QEPCAD, every comparison is false if p has too few roots, or is 0 for all x.

use std::cmp::Ordering::{Equal, Greater, Less};

use crate::Quantifier::Exists;
use crate::{Monomial, Multivariate, Signs, Statement, Variable};

/// One of the distinct real roots of a polynomial in `variable`.
pub struct Indexed {
    pub polynomial: Multivariate,
    pub variable: Variable,
    /// A new variable for each root, up to the one that is meant.
    pub roots: Vec<Variable>,
    /// Whether they are counted from the largest down.
    pub is_from_top: bool,
}

impl Indexed {
    /// That the variable less this root has one of `signs`.
    pub fn compared(&self, signs: Signs) -> Statement {
        let signs = if self.is_from_top { signs.mirrored() } else { signs };
        let exists = || self.roots_before(Signs::ANY);
        let reached = || self.roots_before(!Signs::NEGATIVE);
        let passed = || self.roots_before(Signs::POSITIVE);
        let comparison = match [Less, Equal, Greater].map(|sign| signs.contains(sign)) {
            [false, false, _] => passed(),
            [false, true, true] => reached(),
            [false, true, false] => Statement::all([reached(), !passed()]),
            [true, false, false] => Statement::all([exists(), !reached()]),
            [true, true, _] => Statement::all([exists(), !passed()]),
            [true, false, true] => {
                Statement::all([exists(), Statement::any([!reached(), passed()])])
            }
        };
        let coefficients = self.polynomial.collected(&[self.variable]);
        let is_nonzero = coefficients.iter().map(|(_, it)| Statement::sign(it, Signs::NONZERO));
        Statement::all([Statement::any(is_nonzero), comparison])
    }

    /// That there are enough roots, and the way from the last of them to the variable has one of `signs`.
    fn roots_before(&self, signs: Signs) -> Statement {
        let step = |from: Variable, to: Variable, signs: Signs| {
            let [from, to] = [from, to].map(|it| Multivariate::from(Monomial::of(it)));
            Statement::sign(
                &(&to + &-&from),
                if self.is_from_top { signs.mirrored() } else { signs },
            )
        };
        let is_root = |&root: &Variable| {
            let at_root = self.polynomial.renamed(|it| if it == self.variable { root } else { it });
            Statement::sign(&at_root, Signs::ZERO)
        };
        let in_order = self.roots.windows(2).map(|pair| step(pair[0], pair[1], Signs::POSITIVE));
        let last = self.roots.last().map(|&last| step(last, self.variable, signs));
        let all = self.roots.iter().map(is_root).chain(in_order).chain(last);
        Statement::quantified(Exists, &self.roots, Statement::all(all))
    }
}

//! The polynomials modulo a system with finitely many complex solutions: the *quotient ring*.
//!
//! Its basis is the *standard* monomials, which no leading term of the Gröbner basis divides. They form
//! a staircase, and a tree in which each is its parent times a variable:
//!
//! ```text
//! y² ·        For leading terms x², y², the basis is 1, x, y, xy.
//! │           Multiplying by a variable is a matrix, whose columns are
//! y    xy ·   steps along the staircase, or steps off it, reduced.
//! │    │
//! 1 ── x  x²
//! ```
//!
//! The *trace* of f is that of the matrix of multiplying by f. It is the sum of f over the solutions,
//! with their multiplicities. A linear function on the ring is kept as its values on the basis. One
//! product with a matrix turns f ↦ L(f) into f ↦ L(x·f), so one walk of the tree gives the trace, and
//! another gives all of the *Hermite form* (f, g) ↦ trace(p·f·g).

mod vector;

use std::collections::BTreeSet;

use circum_real::{Monomial, Variable};
use foldhash::HashMap;

use crate::{Deadline, Error, Result};
pub use vector::{Scalar, Vector};

/// The most complex solutions, with their multiplicities.
pub const MAX_DIMENSION: usize = 1024;

/// A polynomial in the unknowns, the leading term first.
pub type Terms<S> = [(Monomial, S)];

pub struct Quotient<S> {
    equations: Vec<Vec<(Monomial, S)>>,
    /// Rising.
    pub basis: Vec<Monomial>,
    /// Those of the leading coefficients, which are all that is ever divided by.
    pub factors: Vec<S>,
    reduced: HashMap<Monomial, Vector<S>>,
    by_variable: HashMap<Variable, Matrix<S>>,
    deadline: Deadline,
}

/// Multiplying by one element: the entries of each column that are not 0, and their denominator.
pub struct Matrix<S> {
    columns: Vec<Vec<(usize, S)>>,
    below: S,
}

/// An unknown that no leading term is a power of. There is one if the solutions are infinitely many.
pub fn unbounded<S>(equations: &[Vec<(Monomial, S)>], unknowns: &[Variable]) -> Option<Variable> {
    let is_bounded =
        |it| equations.iter().any(|terms| terms[0].0.exponent(it) == terms[0].0.degree());
    unknowns.iter().copied().rfind(|&unknown| !is_bounded(unknown))
}

impl<S: Scalar> Quotient<S> {
    /// `equations` is a Gröbner basis with some solutions, and with no unknown [`unbounded`].
    pub fn new(
        equations: Vec<Vec<(Monomial, S)>>,
        unknowns: &[Variable],
        factors: Vec<S>,
        deadline: &Deadline,
    ) -> Result<Self> {
        let (mut basis, mut border) = (Vec::new(), Vec::new());
        let mut waiting = BTreeSet::from([Monomial::default()]);
        while let Some(monomial) = waiting.pop_first() {
            if equations.iter().any(|terms| monomial.over(&terms[0].0).is_some()) {
                border.push(monomial);
            } else if basis.len() == MAX_DIMENSION {
                return Err(Error::TooLarge(format!(
                    "there are over {MAX_DIMENSION} complex solutions"
                )));
            } else {
                waiting.extend(unknowns.iter().map(|&it| monomial.times(&Monomial::of(it))));
                basis.push(monomial);
            }
        }
        let unit = |(place, monomial): (_, &Monomial)| {
            (monomial.clone(), Vector::unit(basis.len(), place))
        };
        let reduced = basis.iter().enumerate().map(unit).collect();
        let (by_variable, deadline) = (HashMap::default(), deadline.clone());
        let mut ring = Self { equations, basis, factors, reduced, by_variable, deadline };
        // In rising order, each needs only what is already known.
        border.iter().try_for_each(|monomial| ring.reduce_monomial(monomial))?;
        for &unknown in unknowns {
            let matrix = ring.matrix(&[(Monomial::of(unknown), S::of(1))])?;
            ring.by_variable.insert(unknown, matrix);
        }
        Ok(ring)
    }

    pub fn dimension(&self) -> usize {
        self.basis.len()
    }

    /// A polynomial's coordinates in the basis.
    pub fn reduce(&mut self, terms: &Terms<S>) -> Result<Vector<S>> {
        self.reduce_over(terms, &S::of(1))
    }

    fn reduce_over(&mut self, terms: &Terms<S>, divisor: &S) -> Result<Vector<S>> {
        self.deadline.check()?;
        let terms = terms.iter().filter(|(_, scalar)| !scalar.is_zero());
        terms.clone().try_for_each(|(monomial, _)| self.reduce_monomial(monomial))?;
        let vectors =
            Vec::from_iter(terms.map(|(monomial, scalar)| (scalar, &self.reduced[monomial])));
        Ok(self.combination(&vectors, divisor))
    }

    fn reduce_monomial(&mut self, monomial: &Monomial) -> Result<()> {
        if self.reduced.contains_key(monomial) {
            return Ok(());
        }
        let smaller = monomial.powers().rev().map(|(it, _)| Monomial::of(it));
        let mut smaller = smaller.filter_map(|step| Some((monomial.over(&step)?, step)));
        let vector = match smaller.find(|(rest, _)| self.basis.binary_search(rest).is_err()) {
            Some((rest, step)) => {
                self.reduce_monomial(&rest)?;
                let Vector { above, below } = self.reduced[&rest].clone();
                let terms = Vec::from_iter(self.basis.iter().map(|it| it.times(&step)).zip(above));
                self.reduce_over(&terms, &below)?
            }
            None => {
                let terms = self.equations.iter().find(|terms| terms[0].0 == *monomial);
                let terms = terms.expect("a corner of the staircase is a leading term");
                let negated = terms[1..].iter().map(|(it, c)| (it.clone(), c.times(&S::of(-1))));
                self.reduce_over(&Vec::from_iter(negated), &terms[0].1.clone())?
            }
        };
        self.reduced.insert(monomial.clone(), vector);
        Ok(())
    }

    pub fn combination(&self, terms: &[(&S, &Vector<S>)], divisor: &S) -> Vector<S> {
        Vector::combination(self.dimension(), terms, divisor, &self.factors)
    }

    pub fn matrix(&mut self, element: &Terms<S>) -> Result<Matrix<S>> {
        let mut columns = Vec::new();
        for standard in self.basis.clone() {
            let terms =
                element.iter().map(|(monomial, it)| (monomial.times(&standard), it.clone()));
            columns.push(self.reduce(&Vec::from_iter(terms))?);
        }
        let below = Vector::common_denominator(columns.iter(), &self.factors);
        let sparse = |column: &Vector<S>| {
            let scale = below.over(&column.below);
            let entries = column.above.iter().enumerate().filter(|(_, entry)| !entry.is_zero());
            entries.map(|(place, entry)| (place, entry.times(&scale))).collect()
        };
        Ok(Matrix { columns: columns.iter().map(sparse).collect(), below })
    }

    /// The function f ↦ `function`(element · f).
    pub fn shifted(&self, function: &Vector<S>, element: &Matrix<S>) -> Result<Vector<S>> {
        self.deadline.check()?;
        let value = |column: &Vec<(usize, S)>| {
            S::sum_of_products(column.iter().map(|(k, it)| (&function.above[*k], it)))
        };
        let above = element.columns.iter().map(value).collect();
        Ok(Vector::new(above, function.below.times(&element.below), &self.factors))
    }

    pub fn variable(&self, unknown: Variable) -> &Matrix<S> {
        &self.by_variable[&unknown]
    }

    /// The place of a standard monomial's parent, and the step from there. It must not be 1.
    fn parent(&self, place: usize) -> (usize, &Matrix<S>) {
        let (last, _) = self.basis[place].powers().next_back().expect("it is not 1");
        let parent = self.basis[place].over(&Monomial::of(last)).expect("it divides");
        (self.basis.binary_search(&parent).expect("a staircase has no gaps"), self.variable(last))
    }

    /// The trace of f is the sum over the basis of the v-th coordinate of v·f. This is Horner's rule for
    /// that sum, from the leaves to the root.
    pub fn trace(&self) -> Result<Vector<S>> {
        let (dimension, one) = (self.dimension(), S::of(1));
        let mut sums = Vec::from_iter((0..dimension).map(|place| Vector::unit(dimension, place)));
        for place in (1..dimension).rev() {
            let (parent, step) = self.parent(place);
            let shifted = self.shifted(&sums[place], step)?;
            sums[parent] = self.combination(&[(&one, &sums[parent]), (&one, &shifted)], &one);
        }
        Ok(sums.swap_remove(0))
    }

    /// The rows of the form (f, g) ↦ `function`(f·g).
    pub fn form(&self, function: Vector<S>) -> Result<Vec<Vector<S>>> {
        let mut rows = vec![function];
        for place in 1..self.dimension() {
            let (parent, step) = self.parent(place);
            rows.push(self.shifted(&rows[parent], step)?);
        }
        Ok(rows)
    }

    /// From the Hermite form of p, that of p · `weight`.
    pub fn weighted(&self, form: &[Vector<S>], weight: &Vector<S>) -> Result<Vec<Vector<S>>> {
        self.form(self.combination(&Vec::from_iter(weight.above.iter().zip(form)), &weight.below))
    }
}

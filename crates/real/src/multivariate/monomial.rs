//! Products of powers of variables.

use std::cmp::Ordering;

use smallvec::SmallVec;

/// A variable's place in a list of names.
pub type Variable = usize;

/// The exponent of each variable, up to the last that is not 0.
///
/// The order is by degree, and then reverse lexicographic: Singular's `dp`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(SmallVec<[u32; 8]>);

impl FromIterator<(Variable, u32)> for Monomial {
    fn from_iter<I: IntoIterator<Item = (Variable, u32)>>(powers: I) -> Self {
        let mut exponents = SmallVec::new();
        for (variable, exponent) in powers.into_iter().filter(|&(_, exponent)| exponent > 0) {
            exponents.resize(exponents.len().max(variable + 1), 0);
            exponents[variable] += exponent;
        }
        Self(exponents)
    }
}

impl Monomial {
    /// A variable by itself.
    pub fn of(variable: Variable) -> Self {
        Self::from_iter([(variable, 1)])
    }

    /// Each variable that occurs, with its exponent.
    pub fn powers(&self) -> impl DoubleEndedIterator<Item = (Variable, u32)> {
        self.0.iter().copied().enumerate().filter(|&(_, exponent)| exponent > 0)
    }

    /// Of one variable.
    pub fn exponent(&self, variable: Variable) -> u32 {
        self.0.get(variable).copied().unwrap_or(0)
    }

    /// The sum of its exponents.
    pub fn degree(&self) -> u32 {
        self.0.iter().sum()
    }

    /// The product.
    pub fn times(&self, other: &Self) -> Self {
        let (long, short) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        let mut exponents = SmallVec::from_slice(&long.0);
        exponents.iter_mut().zip(&short.0).for_each(|(own, other)| *own += other);
        Self(exponents)
    }

    /// The quotient, if `divisor` divides it.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        let rest = |(variable, exponent)| (variable, exponent - divisor.exponent(variable));
        let divides = divisor.powers().all(|(variable, least)| self.exponent(variable) >= least);
        divides.then(|| self.powers().map(rest).collect())
    }

    /// Its factor in these variables, and that in the others.
    pub fn split(&self, variables: &[Variable]) -> [Self; 2] {
        [true, false].map(|is_inside| {
            self.powers().filter(|(it, _)| variables.contains(it) == is_inside).collect()
        })
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_last = || other.0.iter().rev().cmp(self.0.iter().rev());
        self.degree().cmp(&other.degree()).then(other.0.len().cmp(&self.0.len())).then_with(by_last)
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

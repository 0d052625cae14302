//! Polynomials in a few unknowns, whose coefficients are terms in the other variables.

use std::collections::BTreeMap;

use circum_real::{Monomial, Variable};

use super::{Function, Routine, Term};

/// Of the coefficients of two factors.
const MAX_PAIRS: usize = 1000;

/// The unknowns are numbered from 0. No coefficient is 0.
#[derive(Clone, Default)]
pub struct Polynomial<'t>(BTreeMap<Monomial, Term<'t>>);

impl<'t> FromIterator<(Monomial, Term<'t>)> for Polynomial<'t> {
    fn from_iter<I: IntoIterator<Item = (Monomial, Term<'t>)>>(parts: I) -> Self {
        let mut sums = BTreeMap::new();
        for (monomial, term) in parts {
            sums.entry(monomial).and_modify(|sum| *sum = *sum + term).or_insert(term);
        }
        sums.retain(|_, sum| !sum.is_zero());
        Self(sums)
    }
}

impl<'t> Polynomial<'t> {
    /// `constant`, plus each unknown times its slope.
    pub fn linear(constant: Term<'t>, slopes: impl IntoIterator<Item = Term<'t>>) -> Self {
        (0..).map(Monomial::of).zip(slopes).chain([(Monomial::default(), constant)]).collect()
    }

    /// `term` with `images` in place of `variables`, unless that takes too long.
    pub fn of(term: Term<'t>, variables: &[Variable], images: &[Self]) -> Option<Self> {
        let terms = term.terms();
        let input = |variable| match variables.iter().position(|&it| it == variable) {
            Some(place) => Some(images[place].clone()),
            None => Some(Self::linear(terms.variable(variable), [])),
        };
        let apply = |function, a: &Option<Self>, b: &Option<Self>, _: &_| match function {
            Function::Add => Some(a.as_ref()?.plus(b.as_ref()?)),
            Function::Subtract => Some(a.as_ref()?.minus(b.as_ref()?)),
            Function::Multiply => a.as_ref()?.times(b.as_ref()?),
            _ => None,
        };
        let constant = |it: &_, _| Some(Self::linear(terms.constant(it), []));
        Routine::new(&[term]).run(constant, input, apply).remove(0)
    }

    /// `term`, with `variables` as the unknowns.
    pub fn collected(term: Term<'t>, variables: &[Variable]) -> Option<Self> {
        let unknown = |place| Self::from_iter([(Monomial::of(place), term.terms().number(1))]);
        Self::of(term, variables, &Vec::from_iter((0..variables.len()).map(unknown)))
    }

    /// The leading one first.
    pub fn parts(&self) -> impl Iterator<Item = (Monomial, Term<'t>)> {
        self.0.iter().rev().map(|(monomial, &term)| (monomial.clone(), term))
    }

    /// 0 for any constant.
    pub fn degree(&self) -> u32 {
        self.0.last_key_value().map_or(0, |(monomial, _)| monomial.degree())
    }

    /// `None` for 0.
    pub fn coefficient(&self, monomial: &Monomial) -> Option<Term<'t>> {
        self.0.get(monomial).copied()
    }

    /// The coefficient of each power of one unknown, the lowest first.
    pub fn in_powers_of(&self, unknown: usize) -> Vec<Self> {
        let top = self.0.keys().map(|monomial| monomial.exponent(unknown)).max().unwrap_or(0);
        let of_power = |power| {
            let own = self.parts().filter(|(monomial, _)| monomial.exponent(unknown) == power);
            own.map(|(monomial, term)| (monomial.split(&[unknown])[1].clone(), term)).collect()
        };
        (0..=top).map(of_power).collect()
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.parts().chain(other.parts()).collect()
    }

    pub fn minus(&self, other: &Self) -> Self {
        let mut rest = self.0.clone();
        for (monomial, term) in other.parts() {
            rest.entry(monomial).and_modify(|it| *it = *it - term).or_insert_with(|| -term);
        }
        rest.into_iter().collect()
    }

    pub fn scaled(&self, factor: Term<'t>) -> Self {
        self.parts().map(|(monomial, term)| (monomial, term * factor)).collect()
    }

    /// `None` if it takes too long.
    pub fn times(&self, other: &Self) -> Option<Self> {
        let row = |(left, a): (Monomial, Term<'t>)| {
            other.parts().map(move |(right, b)| (left.times(&right), a * b))
        };
        (self.0.len() * other.0.len() <= MAX_PAIRS).then(|| self.parts().flat_map(row).collect())
    }

    /// With `images` in place of its unknowns.
    pub fn after(&self, images: &[Self]) -> Option<Self> {
        self.parts().try_fold(Self::default(), |sum, (monomial, term)| {
            let mut factors =
                monomial.powers().flat_map(|(it, k)| (0..k).map(move |_| &images[it]));
            Some(sum.plus(&factors.try_fold(Self::linear(term, []), |all, one| all.times(one))?))
        })
    }

    /// With `values` in place of its unknowns. `None` for 0.
    pub fn at(&self, values: &[Term<'t>]) -> Option<Term<'t>> {
        let value = |(monomial, term): (Monomial, Term<'t>)| {
            let factors = monomial.powers().flat_map(|(it, k)| (0..k).map(move |_| values[it]));
            factors.fold(term, |product, factor| product * factor)
        };
        self.parts().map(value).reduce(|sum, part| sum + part)
    }
}

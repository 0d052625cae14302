//! What is known at one place in a formula, and the shortest way to say there that a polynomial has some signs.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::rc::Rc;

use circum_real::{Multivariate, Signs};

use super::formula::{Atom, Formula, Id, members};
use super::table::{Product, Table};
use crate::Result;

/// Every formula that is made in a context need be right only where the context's `facts` hold.
pub struct Context {
    pub table: Table,
    /// A stack.
    pub facts: Vec<Atom>,
}

impl Context {
    /// Does some `work` with more facts, which it may add to.
    pub fn assuming<T>(
        &mut self,
        facts: impl IntoIterator<Item = Atom>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let height = self.facts.len();
        self.facts.extend(facts);
        let outcome = work(self);
        self.facts.truncate(height);
        outcome
    }

    /// The signs that the facts leave to a polynomial.
    pub fn possible(&mut self, id: Id) -> Signs {
        self.by_family(id) & self.by_terms(id)
    }

    fn by_family(&mut self, id: Id) -> Signs {
        let (family, mut signs) = (self.table.entry(id).family, self.table.entry(id).evident);
        for &fact in &self.facts {
            if fact.id == id {
                signs = signs & fact.signs;
            } else if self.table.entry(fact.id).family == family {
                signs = signs & self.table.signs_given(id, fact);
            }
        }
        signs
    }

    /// A sum of terms of one sign has that sign.
    fn by_terms(&mut self, id: Id) -> Signs {
        let (entry, mut sum) = (Rc::clone(self.table.entry(id)), Signs::ZERO);
        for (monomial, coefficient) in entry.polynomial.terms() {
            let mut term = Signs::of(&[coefficient.cmp0()]);
            for (variable, exponent) in monomial.powers() {
                let own = self.table.alone(variable).map_or(Signs::ANY, |it| self.by_family(it));
                term = term.times(if exponent % 2 == 0 {
                    own.times(own) & !Signs::NEGATIVE
                } else {
                    own
                });
            }
            sum = sum.plus(term);
            if sum == Signs::ANY {
                break;
            }
        }
        sum
    }

    /// That a polynomial has one of these signs.
    pub fn sign(&mut self, polynomial: &Multivariate, signs: Signs) -> Result<Formula> {
        let product = self.table.product(polynomial)?;
        self.of_product(&product, signs)
    }

    pub fn of_product(
        &mut self,
        Product { sign, odd, even }: &Product,
        signs: Signs,
    ) -> Result<Formula> {
        let mut signs = match sign {
            Equal => return Ok(signs.contains(Equal).into()),
            Less => signs.mirrored(),
            Greater => signs,
        };
        // A factor that cannot change its sign matters only where it is 0.
        let (mut changing, mut steady) = (Vec::new(), even.clone());
        for &id in odd {
            match self.possible(id) & Signs::NONZERO {
                Signs::NONZERO if signs != signs.mirrored() => changing.push(id),
                possible => {
                    signs = if possible == Signs::NEGATIVE { signs.mirrored() } else { signs };
                    steady.push(id);
                }
            }
        }
        let zeros = steady.into_iter().map(|id| self.atom(Atom { id, signs: Signs::ZERO }));
        let is_zero = Formula::any(zeros.collect::<Result<Vec<_>>>()?);
        let otherwise = self.of_factors(&changing, signs)?;
        Ok(if signs.contains(Equal) {
            Formula::any([is_zero, otherwise])
        } else {
            Formula::all([!is_zero, otherwise])
        })
    }

    /// The two halves of a positive product have the same sign. `signs` are those of <, ≤, > or ≥.
    fn of_factors(&mut self, factors: &[Id], signs: Signs) -> Result<Formula> {
        match factors {
            [] => Ok(signs.contains(Greater).into()),
            &[id] => self.atom(Atom { id, signs }),
            _ => {
                let (left, right) = factors.split_at(factors.len() / 2);
                let upward = signs & Signs::ZERO | Signs::POSITIVE;
                let mut case = |first, second| {
                    Ok(Formula::all([
                        self.of_factors(left, first)?,
                        self.of_factors(right, second)?,
                    ]))
                };
                Ok(Formula::any([case(upward, signs)?, case(upward.mirrored(), signs.mirrored())?]))
            }
        }
    }

    /// The simplest formula that means the same here. It is an equation or a `≠` where it can be.
    pub fn atom(&mut self, Atom { id, signs }: Atom) -> Result<Formula> {
        let possible = self.possible(id);
        let (wanted, unwanted) = (possible & signs, possible & !signs);
        if wanted == Signs::NONE || unwanted == Signs::NONE {
            return Ok((wanted != Signs::NONE).into());
        }
        for place in 0..self.facts.len() {
            if self.facts[place].signs == Signs::ZERO
                && let Some(reduced) = self.table.reduced(id, self.facts[place].id)?
            {
                return self.of_product(&reduced, signs);
            }
        }
        if self.table.entry(id).evident != Signs::ANY {
            let is_zero = self.vanishing(id)?;
            return Ok(if wanted == Signs::ZERO { is_zero } else { !is_zero });
        }
        Ok(Formula::Atom(Atom {
            id,
            signs: if unwanted == Signs::ZERO { Signs::NONZERO } else { wanted },
        }))
    }

    /// A sum of squares of monomials is 0 where they all are. Any other polynomial that is evidently never negative is
    /// a quadratic whose least value is 0, and so is 0 where its gradient is.
    fn vanishing(&mut self, id: Id) -> Result<Formula> {
        let entry = Rc::clone(self.table.entry(id));
        let parts: Vec<Multivariate> = match entry.polynomial.degree() {
            2 => members(entry.variables).map(|it| entry.polynomial.derivative(it)).collect(),
            _ => entry.polynomial.terms().iter().map(|(it, _)| it.clone().into()).collect(),
        };
        parts
            .iter()
            .map(|it| self.sign(it, Signs::ZERO))
            .collect::<Result<Vec<_>>>()
            .map(Formula::all)
    }
}

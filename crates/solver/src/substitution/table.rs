//! The irreducible polynomials that atoms speak of, and any other polynomial as a product of those.

use std::cmp::Ordering::{self, Greater};
use std::rc::Rc;

use circum_real::{Monomial, Multivariate, Polynomial, Signs, Statement, Variable};
use foldhash::HashMap;

use super::formula::{Atom, Formula, Id, Junction, Variables, members, only};
use crate::signature::evident_signs;
use crate::{Error, Factoring, Result, line};

/// Of one polynomial, and of all that are stored.
const MAX_TERMS: usize = 20_000;
const MAX_STORED_TERMS: usize = 2_000_000;

pub struct Entry {
    pub polynomial: Multivariate,
    pub variables: Variables,
    /// The signs that it plainly can have.
    pub evident: Signs,
    /// Polynomials of one *family* are polynomials in the same quantity: a variable, or a sum with no constant term.
    pub family: usize,
    in_that_quantity: Polynomial,
}

/// A polynomial, as far as its sign goes.
#[derive(Clone, Debug)]
pub struct Product {
    /// Of its constant factor.
    pub sign: Ordering,
    /// The factors with an odd exponent, and those with an even one.
    pub odd: Vec<Id>,
    pub even: Vec<Id>,
}

impl Product {
    pub fn of_sign(sign: Ordering) -> Self {
        Self { sign, odd: vec![], even: vec![] }
    }

    pub fn times(mut self, other: &Self) -> Self {
        self.sign = (self.sign as i8 * other.sign as i8).cmp(&0);
        other.odd.iter().for_each(|&id| self.multiply(id));
        other.even.iter().flat_map(|&id| [id, id]).for_each(|id| self.multiply(id));
        self
    }

    fn multiply(&mut self, id: Id) {
        let was_odd = self.odd.contains(&id);
        self.odd.retain(|&it| it != id);
        self.even.retain(|&it| it != id);
        if was_odd { self.even.push(id) } else { self.odd.push(id) }
    }
}

pub struct Table {
    pub factoring: Factoring,
    entries: Vec<Rc<Entry>>,
    /// Of primitive polynomials.
    products: HashMap<Multivariate, Product>,
    stored_terms: usize,
    families: HashMap<Multivariate, usize>,
    /// Of two of one family: the pairs of signs that occur.
    patterns: HashMap<[Id; 2], Vec<Vec<Ordering>>>,
    remainders: HashMap<[Id; 2], Option<Product>>,
    /// The polynomial of each variable by itself.
    alone: HashMap<Variable, Id>,
}

impl Table {
    pub fn new(factoring: Factoring) -> Self {
        Self {
            factoring,
            entries: vec![],
            products: HashMap::default(),
            stored_terms: 0,
            families: HashMap::default(),
            patterns: HashMap::default(),
            remainders: HashMap::default(),
            alone: HashMap::default(),
        }
    }

    pub fn entry(&self, id: Id) -> &Rc<Entry> {
        &self.entries[id]
    }

    pub fn polynomial(&self, id: Id) -> &Multivariate {
        &self.entries[id].polynomial
    }

    pub fn alone(&self, variable: Variable) -> Option<Id> {
        self.alone.get(&variable).copied()
    }

    pub fn is_full(&self) -> bool {
        self.stored_terms > MAX_STORED_TERMS
    }

    pub fn product(&mut self, polynomial: &Multivariate) -> Result<Product> {
        let sign = Product::of_sign(polynomial.lead().cmp0());
        if polynomial.degree() == 0 {
            return Ok(sign);
        }
        let primitive = polynomial.primitive();
        if let Some(known) = self.products.get(&primitive) {
            return Ok(sign.times(known));
        }
        self.factoring.deadline().check()?;
        if primitive.terms().len() > MAX_TERMS || self.is_full() {
            return Err(Error::TooLarge("substitution makes too many terms".into()));
        }
        let mut product = Product::of_sign(Greater);
        for factor in self.factoring.of(&primitive)? {
            product.multiply(self.enter(factor)?);
        }
        self.stored_terms += primitive.terms().len();
        self.products.insert(primitive, product.clone());
        Ok(sign.times(&product))
    }

    fn enter(&mut self, factor: Multivariate) -> Result<Id> {
        if let Some(known) = self.products.get(&factor) {
            return Ok(known.odd[0]);
        }
        let (id, variables) = (self.entries.len(), Vec::from_iter(factor.variables()));
        let (quantity, in_that_quantity) = match variables[..] {
            [variable] => (Monomial::of(variable).into(), factor.to_univariate()),
            _ => {
                let (constant, sum): (Vec<_>, _) =
                    factor.terms().iter().cloned().partition(|(it, _)| it.degree() == 0);
                let [constant, sum] = [constant, sum].map(Multivariate::from_iter);
                (sum.primitive(), Polynomial::from_iter([constant.lead(), sum.content()]))
            }
        };
        if factor.terms().len() == 1 {
            self.alone.insert(variables[0], id);
        }
        let next_family = self.families.len();
        self.entries.push(Rc::new(Entry {
            evident: evident_signs(&factor, self.factoring.deadline())?,
            family: *self.families.entry(quantity).or_insert(next_family),
            variables: variables.into_iter().map(only).sum(),
            polynomial: factor.clone(),
            in_that_quantity,
        }));
        self.products.insert(factor, Product { odd: vec![id], ..Product::of_sign(Greater) });
        Ok(id)
    }

    /// The signs that a polynomial can have where an atom of its family holds.
    pub fn signs_given(&mut self, id: Id, given: Atom) -> Signs {
        let pair = [id, given.id];
        let patterns = self.patterns.entry(pair).or_insert_with(|| {
            line::sign_patterns(&pair.map(|it| self.entries[it].in_that_quantity.clone()))
        });
        let fitting = patterns.iter().filter(|it| given.signs.contains(it[1]));
        fitting.fold(Signs::NONE, |signs, it| signs | Signs::of(&it[..1]))
    }

    /// A polynomial's remainder by an equation, if that remainder is simpler in some way and harder in none.
    pub fn reduced(&mut self, id: Id, equation: Id) -> Result<Option<Product>> {
        let [own, divisor] = [id, equation].map(|it| Rc::clone(&self.entries[it]));
        if id == equation || divisor.variables & !own.variables != 0 {
            return Ok(None);
        } else if let Some(known) = self.remainders.get(&[id, equation]) {
            return Ok(known.clone());
        }
        let (before, top) = (&own.polynomial, &divisor.polynomial.terms()[0].0);
        let may_shrink = divisor.polynomial.terms().len() <= before.terms().len() + 1
            && before.terms().iter().any(|(it, _)| it.over(top).is_some());
        let after =
            may_shrink.then(|| before.remainder(std::slice::from_ref(&divisor.polynomial)).0);
        let is_simpler = |after: &Multivariate| {
            after.terms().len() <= before.terms().len()
                && members(own.variables).all(|it| after.degree_in(it) <= before.degree_in(it))
        };
        let product = after.filter(is_simpler).map(|it| self.product(&it)).transpose()?;
        self.remainders.insert([id, equation], product.clone());
        Ok(product)
    }

    /// The free ones.
    pub fn variables(&self, formula: &Formula) -> Variables {
        match formula {
            Formula::Atom(atom) => self.entries[atom.id].variables,
            Formula::Join(_, parts) => parts.iter().fold(0, |all, it| all | self.variables(it)),
            Formula::Quantified(block) => self.variables(&block.body) & !block.variables,
        }
    }

    pub fn statement(&self, formula: &Formula) -> Statement {
        match formula {
            Formula::Atom(atom) => Statement::sign(self.polynomial(atom.id), atom.signs),
            // `Statement::all` would compare every two parts.
            Formula::Join(junction, parts) => {
                let parts = parts.iter().map(|it| self.statement(it)).collect();
                if *junction == Junction::All {
                    Statement::All(parts)
                } else {
                    Statement::Any(parts)
                }
            }
            Formula::Quantified(block) => Statement::quantified(
                block.quantifier,
                &Vec::from_iter(members(block.variables)),
                self.statement(&block.body),
            ),
        }
    }
}

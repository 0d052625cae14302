//! The value of one part, by Horner's rule.
//!
//! Neighbouring terms agree on their later exponents, so those powers are taken out. A large sum is then only ever
//! multiplied by one of the values, which are small. The first two variables change from term to term, so the
//! products of their powers are kept:
//!
//! ```text
//!   3·a·b·c + 5·a³·c + 7·b²·c²   =   ((7·[b²])·c + 3·[a·b] + 5·[a³])·c
//! ```
//!
//! A value p/q of a variable with the degree d enters as pᵉ·q^(d − e), so that all the arithmetic is in integers.

use std::collections::BTreeMap;

use circum_algebra::interrupt;
use circum_engine::Term;
use circum_real::Monomial;
use circum_real::reader::Quotient;
use rug::Integer;
use rug::ops::Pow;

use super::keys::Keys;
use super::sum::{Spares, Sum, Terms};
use crate::Error;

/// The kept products are dropped once their integers have so many limbs, with a few more for each term.
const KEPT_LIMBS: usize = 1 << 23;
const LIMBS_OF_A_TERM: usize = 6;

/// Refuses a sum of so many terms, if they are too many.
pub type Limits<'a> = &'a dyn Fn(usize) -> Result<(), Error>;

pub struct Horner<'a, K: Keys> {
    keys: &'a K,
    values: &'a [Quotient],
    /// The values' numerators.
    numerators: Vec<Terms<K>>,
    /// The part's, in each variable.
    degrees: Vec<u16>,
    modulus: Option<&'a Integer>,
    limits: Limits<'a>,
    /// Of powers of the first two numerators, by their exponents.
    products: BTreeMap<[u16; 2], Terms<K>>,
    kept_limbs: usize,
    spares: Spares,
}

impl<'a, K: Keys> Horner<'a, K> {
    pub fn new(
        keys: &'a K,
        values: &'a [Quotient],
        degrees: Vec<u16>,
        modulus: Option<&'a Integer>,
        limits: Limits<'a>,
    ) -> Self {
        // The keys have no room for the value of a variable that does not occur.
        let numerator = |(value, &degree): (&Quotient, &u16)| {
            let terms = value.above.terms().iter().filter(|_| degree > 0);
            let mut terms =
                Vec::from_iter(terms.map(|(it, integer)| (keys.key(it), integer.clone())));
            terms.sort_unstable();
            terms
        };
        let (numerators, products) =
            (values.iter().zip(&degrees).map(numerator).collect(), BTreeMap::new());
        Self {
            keys,
            values,
            numerators,
            degrees,
            modulus,
            limits,
            products,
            kept_limbs: 0,
            spares: vec![],
        }
    }

    pub fn value(mut self, terms: &[Term<'_>]) -> Result<Quotient, Error> {
        let (sum, mut below) = (self.sum(terms, self.values.len())?, Integer::from(1));
        (0..self.values.len()).for_each(|variable| self.clear(&mut below, variable, 0));
        let above = sum.into_iter().map(|(key, integer)| (self.keys.monomial(key), integer));
        Ok(Quotient { above: above.collect(), below })
    }

    /// Of `terms` that differ only in their first so many `variables`, and without the other variables.
    fn sum(&mut self, terms: &[Term<'_>], variables: usize) -> Result<Terms<K>, Error> {
        if variables <= 2 {
            return self.innermost(terms, variables);
        }
        interrupt::check();
        let (last, mut sum) = (variables - 1, Vec::new());
        let mut groups =
            terms.chunk_by(|a, b| a.monomial[last] == b.monomial[last]).rev().peekable();
        while let Some(group) = groups.next() {
            let (exponent, own) = (group[0].monomial[last], self.sum(group, last)?);
            if sum.is_empty() && self.values[last].below == 1 {
                sum = own;
            } else {
                let (mut both, mut scale) = (Sum::<K>::new(sum), Integer::from(1));
                self.clear(&mut scale, last, exponent);
                both.add(&scale, &K::Key::default(), &own, &mut self.spares);
                self.recycle(own);
                sum = self.total(both)?;
            }
            let next = groups.peek().map_or(0, |group| group[0].monomial[last]);
            sum = self.times_power(sum, last, exponent - next)?;
        }
        Ok(sum)
    }

    fn innermost(&mut self, terms: &[Term<'_>], variables: usize) -> Result<Terms<K>, Error> {
        let (mut sum, mut integer) = (Sum::<K>::new(vec![]), self.spares.pop().unwrap_or_default());
        for term in terms {
            let exponents = [0, 1].map(|it| if it < variables { term.monomial[it] } else { 0 });
            term.coefficient.assign_to(&mut integer);
            (0..variables).for_each(|it| self.clear(&mut integer, it, exponents[it]));
            let product = match self.products.get(&exponents) {
                Some(product) => product,
                None => self.keep_product(exponents).map(|()| &self.products[&exponents])?,
            };
            sum.add(&integer, &K::Key::default(), product, &mut self.spares);
            (self.limits)(sum.len())?;
        }
        self.spares.push(integer);
        self.total(sum)
    }

    /// It starts from the nearest product that is kept.
    fn keep_product(&mut self, wanted @ [first, _]: [u16; 2]) -> Result<(), Error> {
        interrupt::check();
        let lower = self.products.range([first, 0]..wanted).next_back();
        let pure = || (0..first).rev().find_map(|it| self.products.get_key_value(&[it, 0]));
        let (known, mut product) = match lower.or_else(pure) {
            Some((exponents, product)) => (*exponents, product.clone()),
            None => ([0; 2], vec![(K::Key::default(), 1.into())]),
        };
        if self.kept_limbs > KEPT_LIMBS {
            (self.products, self.kept_limbs) = Default::default();
        }
        if known[0] < first {
            product = self.times_power(product, 0, first - known[0])?;
            self.keep([first, 0], product.clone());
        }
        let product = self.times_power(product, 1, wanted[1] - known[1])?;
        self.keep(wanted, product);
        Ok(())
    }

    fn keep(&mut self, exponents: [u16; 2], product: Terms<K>) {
        let limbs =
            |(_, integer): &(_, Integer)| LIMBS_OF_A_TERM + integer.significant_digits::<u64>();
        self.kept_limbs += LIMBS_OF_A_TERM + product.iter().map(limbs).sum::<usize>();
        self.products.insert(exponents, product);
    }

    fn times_power(
        &mut self,
        mut product: Terms<K>,
        variable: usize,
        exponent: u16,
    ) -> Result<Terms<K>, Error> {
        if exponent > 0
            && let [(monomial, integer)] = self.values[variable].above.terms()
        {
            let exponent = u32::from(exponent);
            let shift = self
                .keys
                .key(&Monomial::from_iter(monomial.powers().map(|(it, k)| (it, k * exponent))));
            let power = match self.modulus {
                Some(modulus) => {
                    integer.clone().pow_mod(&exponent.into(), modulus).unwrap_or_default()
                }
                None => integer.pow(exponent).into(),
            };
            for (key, integer) in &mut product {
                *key = K::times(key, &shift);
                *integer *= &power;
            }
            return self.total(Sum::new(product));
        }
        for _ in 0..exponent {
            interrupt::check();
            let mut sum = Sum::<K>::new(Vec::with_capacity(product.len() + 1));
            for (shift, factor) in &self.numerators[variable] {
                sum.add(factor, shift, &product, &mut self.spares);
                (self.limits)(sum.len())?;
            }
            let old = std::mem::replace(&mut product, self.total(sum)?);
            self.recycle(old);
        }
        Ok(product)
    }

    /// Multiplies by q^(d − e).
    #[inline]
    fn clear(&self, integer: &mut Integer, variable: usize, exponent: u16) {
        let below = &self.values[variable].below;
        if *below != 1 {
            *integer *= Integer::from(below.pow(u32::from(self.degrees[variable] - exponent)));
        }
    }

    fn recycle(&mut self, terms: Terms<K>) {
        self.spares.extend(terms.into_iter().map(|(_, integer)| integer));
    }

    fn total(&self, sum: Sum<K>) -> Result<Terms<K>, Error> {
        let terms = sum.total(self.modulus);
        (self.limits)(terms.len()).map(|()| terms)
    }
}

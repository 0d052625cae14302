//! Factors of polynomials in several variables. Singular is asked only where nothing quicker settles them.

use circum_real::{Monomial, Multivariate};
use foldhash::HashMap;

use crate::programs::singular::Singular;
use crate::{Deadline, Result};

/// It remembers the factors that it has found.
pub struct Factoring {
    pub(crate) singular: Singular,
    known: HashMap<Multivariate, Vec<Multivariate>>,
}

impl Factoring {
    /// For polynomials in so many variables.
    pub fn new(variables: usize, deadline: &Deadline) -> Self {
        Self { singular: Singular::new(variables, deadline.clone()), known: HashMap::default() }
    }

    /// When its work must stop.
    pub fn deadline(&self) -> &Deadline {
        &self.singular.deadline
    }

    /// The irreducible factors, each primitive and as often as it divides. A number has none.
    pub fn of(&mut self, polynomial: &Multivariate) -> Result<Vec<Multivariate>> {
        let (mut rest, mut factors) = (polynomial.primitive(), Vec::new());
        for variable in polynomial.variables() {
            let least = rest.terms().iter().map(|(it, _)| it.exponent(variable)).min().unwrap_or(0);
            if least > 0 {
                let alone = Multivariate::from(Monomial::of(variable));
                rest = rest.divided_by(&alone.pow(least)).expect("it divides every term");
                factors.extend(vec![alone; least as usize]);
            }
        }
        match rest.degree() {
            0 => {}
            _ if let Some(known) = self.known.get(&rest) => factors.extend(known.iter().cloned()),
            _ if rest.is_surely_irreducible() => factors.push(rest),
            _ => {
                let found = self.split(&rest)?;
                factors.extend(found.iter().cloned());
                self.known.insert(rest, found);
            }
        }
        Ok(factors)
    }

    fn split(&mut self, polynomial: &Multivariate) -> Result<Vec<Multivariate>> {
        let [variable] = Vec::from_iter(polynomial.variables())[..] else {
            return self.singular.factors(polynomial);
        };
        let repeated = |(factor, count)| {
            vec![Multivariate::from_univariate(&factor, variable).primitive(); count]
        };
        Ok(polynomial
            .to_univariate()
            .irreducible_factors()
            .into_iter()
            .flat_map(repeated)
            .collect())
    }
}

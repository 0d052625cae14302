//! The body of one ∃ block, as equations and other conditions.

use circum_real::Quantifier::Exists;
use circum_real::{Multivariate, Signs, Statement, Variable};

#[derive(Clone, Debug, Default)]
pub struct Conjunction {
    pub unknowns: Vec<Variable>,
    pub equations: Vec<Multivariate>,
    pub others: Vec<Statement>,
}

impl Conjunction {
    /// What has no unknown, and the groups of conjuncts that share none.
    pub fn independent_parts(block: &[Variable], body: Statement) -> (Statement, Vec<Self>) {
        let (mut outside, mut parts) = (Vec::new(), Vec::<Self>::new());
        for conjunct in body.conjuncts() {
            let own =
                Vec::from_iter(conjunct.variables().into_iter().filter(|it| block.contains(it)));
            if own.is_empty() {
                outside.push(conjunct);
                continue;
            }
            let mut joined = Self { unknowns: own.clone(), ..Self::default() };
            for part in parts.extract_if(.., |part| part.unknowns.iter().any(|it| own.contains(it)))
            {
                joined.unknowns.extend(part.unknowns);
                joined.equations.extend(part.equations);
                joined.others.extend(part.others);
            }
            joined.unknowns.sort_unstable();
            joined.unknowns.dedup();
            parts.push(joined.and(conjunct));
        }
        (Statement::all(outside), parts)
    }

    fn and(mut self, more: Statement) -> Self {
        for conjunct in more.conjuncts() {
            match conjunct {
                Statement::Sign(polynomial, Signs::ZERO) => self.equations.push(polynomial),
                other => self.others.push(other),
            }
        }
        self
    }

    pub fn body(&self) -> Statement {
        let equations = self.equations.iter().map(|it| Statement::sign(it, Signs::ZERO));
        Statement::all(equations.chain(self.others.iter().cloned()))
    }

    /// The block with its quantifier, and as much of `given` as brings no new parameter.
    pub fn given(&self, given: &Statement) -> Statement {
        let body = self.body();
        let own = body.variables();
        let relevant =
            given.clone().conjuncts().into_iter().filter(|it| it.variables().is_subset(&own));
        Statement::quantified(Exists, &self.unknowns, Statement::all(relevant.chain([body])))
    }

    /// The cases of the first `or`, ≤ or ≥.
    pub fn strict_alternatives(&self) -> Option<Vec<Self>> {
        self.split(|other| match other {
            Statement::Any(cases) => Some(cases.clone()),
            Statement::Sign(polynomial, signs) if *signs & Signs::ZERO == Signs::ZERO => {
                Some(vec![
                    Statement::sign(polynomial, *signs & Signs::NONZERO),
                    Statement::sign(polynomial, Signs::ZERO),
                ])
            }
            _ => None,
        })
    }

    pub fn split(&self, cases: impl Fn(&Statement) -> Option<Vec<Statement>>) -> Option<Vec<Self>> {
        let (place, cases) =
            self.others.iter().enumerate().find_map(|(place, it)| Some((place, cases(it)?)))?;
        let mut rest = self.clone();
        rest.others.remove(place);
        Some(cases.into_iter().map(|case| rest.clone().and(case)).collect())
    }

    /// The block for just one unknown of each equation, that of the lowest degree.
    pub fn for_dependent_unknowns(&self, given: &Statement) -> Statement {
        let mut dependent = Vec::new();
        for equation in &self.equations {
            let left = self.unknowns.iter().filter(|it| !dependent.contains(*it));
            let degrees =
                left.map(|&it| (equation.degree_in(it), it)).filter(|&(degree, _)| degree > 0);
            let lowest = degrees.min();
            dependent.extend(lowest.map(|(_, unknown)| unknown));
        }
        Self { unknowns: dependent, ..self.clone() }.given(given)
    }

    /// One of several unknowns that is in one equation alone, with a degree of 1 or 2.
    pub fn loose_unknown(&self) -> Option<Variable> {
        let only_degree = |&unknown: &Variable| {
            let degrees = self.equations.iter().map(|it| it.degree_in(unknown));
            let degrees = Vec::from_iter(degrees.filter(|&degree| degree > 0));
            matches!(degrees[..], [1 | 2]).then(|| (degrees[0], unknown))
        };
        let (_, unknown) = self.unknowns.iter().filter_map(only_degree).min()?;
        (self.unknowns.len() > 1).then_some(unknown)
    }

    /// The block of that unknown, and all that does not have it.
    pub fn without_a_loose_unknown(&self, given: &Statement) -> Option<(Statement, Statement)> {
        let unknown = self.loose_unknown()?;
        let conjuncts = self.body().conjuncts().into_iter();
        let (own, rest): (Vec<_>, _) = conjuncts.partition(|it| it.variables().contains(&unknown));
        let inner = Statement::quantified(Exists, &[unknown], Statement::all(own));
        Some((inner, Statement::all(rest.into_iter().chain([given.clone()]))))
    }

    /// If it has more equations than unknowns, the same with the largest among the other conditions.
    pub fn with_spare_equations_as_conditions(&self) -> Option<Self> {
        let mut square = (self.equations.len() > self.unknowns.len()).then(|| self.clone())?;
        square.equations.sort_by_cached_key(|it| it.collected(&self.unknowns)[0].0.degree());
        let spare = square.equations.split_off(self.unknowns.len());
        square.others.extend(spare.iter().map(|it| Statement::sign(it, Signs::ZERO)));
        Some(square)
    }

    /// The product of its parameters that `given` says are not 0.
    pub fn nonzero_parameters(&self, given: &Statement) -> Multivariate {
        let (own, mut known) =
            (self.body().variables(), Self::default().and(given.clone()).nonzero());
        known.retain(|it| it.terms().len() == 1 && it.variables().is_subset(&own));
        known.iter().product()
    }

    /// Those of `others`, outside any `or`.
    pub fn atoms(&self) -> impl Iterator<Item = (&Multivariate, Signs)> {
        self.others.iter().filter_map(|it| {
            if let Statement::Sign(it, signs) = it { Some((it, *signs)) } else { None }
        })
    }

    /// The polynomials that must not be 0.
    pub fn nonzero(&self) -> Vec<Multivariate> {
        self.atoms()
            .filter(|&(_, signs)| signs & Signs::ZERO == Signs::NONE)
            .map(|(it, _)| it.clone())
            .collect()
    }

    /// Those that must be positive.
    pub fn positive(&self) -> Vec<Multivariate> {
        let strict = self.atoms().filter(|(_, it)| [Signs::NEGATIVE, Signs::POSITIVE].contains(it));
        strict.map(|(polynomial, signs)| facing(polynomial, signs)).collect()
    }
}

/// The polynomial of an inequality, or its negative: the one that is to be above 0.
pub fn facing(polynomial: &Multivariate, signs: Signs) -> Multivariate {
    if signs & Signs::NEGATIVE == Signs::NONE { polynomial.clone() } else { -polynomial }
}

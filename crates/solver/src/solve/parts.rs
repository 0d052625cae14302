//! Taking a system apart, since the work grows far faster than the number of variables.
//!
//! ```text
//!   x² = 2,  y³ = y + 1,  z = y¹⁷   ─▶   x² = 2   and   y³ = y + 1, with z read off afterwards
//! ```

use std::collections::BTreeSet;

use circum_real::reader::System;
use circum_real::{Monomial, Multivariate, Statement, Variable};
use rug::Integer;
use rug::ops::Pow;

/// A polynomial over a positive number.
pub type Fraction = (Multivariate, Integer);

/// Some variables that no equation or condition links to the others. They are numbered from 0, the *unknowns* first.
pub struct Part {
    /// The number of each in the whole system.
    pub variables: Vec<Variable>,
    pub equations: Vec<Multivariate>,
    pub condition: Statement,
    /// The equations in the unknowns alone.
    pub core: Vec<Multivariate>,
    /// Of each later variable: its value in the unknowns, from the one equation that has it.
    given: Vec<Fraction>,
}

impl Part {
    /// With all the variables as unknowns.
    pub fn whole(system: &System, condition: &Statement) -> Self {
        let (variables, equations) =
            ((0..system.variables.len()).collect(), system.equations.clone());
        Self {
            variables,
            core: equations.clone(),
            equations,
            condition: condition.clone(),
            given: vec![],
        }
    }

    pub fn all(system: &System, condition: &Statement) -> Vec<Self> {
        let conjuncts = condition.clone().conjuncts();
        let mut groups = Vec::from_iter((0..system.variables.len()).map(|it| BTreeSet::from([it])));
        for mut linked in system
            .equations
            .iter()
            .map(Multivariate::variables)
            .chain(conjuncts.iter().map(Statement::variables))
        {
            let touched = Vec::from_iter(groups.extract_if(.., |it| !it.is_disjoint(&linked)));
            linked.extend(touched.into_iter().flatten());
            groups.extend((!linked.is_empty()).then_some(linked));
        }
        // What has no variable goes to every part.
        let part = |group: &BTreeSet<Variable>| {
            let equations = system.equations.iter().filter(|it| it.variables().is_subset(group));
            let condition = conjuncts.iter().filter(|it| it.variables().is_subset(group));
            Self::new(group, &Vec::from_iter(equations), &Statement::all(condition.cloned()))
        };
        groups.iter().map(part).collect()
    }

    fn new(group: &BTreeSet<Variable>, equations: &[&Multivariate], condition: &Statement) -> Self {
        let (mut given, mut core) = (Vec::new(), Vec::new());
        for &equation in equations {
            let value_of = |variable| match &equation.coefficients_in(variable)[..] {
                [rest, slope]
                    if equations.iter().filter(|it| it.degree_in(variable) > 0).count() == 1 =>
                {
                    slope
                        .as_constant()
                        .map(|slope| (variable, rest * &-slope.clone().signum(), slope.abs()))
                }
                _ => None,
            };
            match equation
                .variables()
                .into_iter()
                .find_map(value_of)
                .filter(|_| given.len() + 1 < group.len())
            {
                Some(found) => given.push(found),
                None => core.push(equation),
            }
        }
        let unknowns = group.iter().copied().filter(|&it| given.iter().all(|own| own.0 != it));
        let variables = Vec::from_iter(unknowns.chain(given.iter().map(|it| it.0)));
        let place = |it| variables.iter().position(|&own| own == it).unwrap_or(it);
        let renamed = |all: &[&Multivariate]| all.iter().map(|it| it.renamed(place)).collect();
        Self {
            equations: renamed(equations),
            condition: condition.renamed(&place),
            core: renamed(&core),
            given: given
                .into_iter()
                .map(|(_, above, below)| (above.renamed(place), below))
                .collect(),
            variables,
        }
    }

    pub fn unknowns(&self) -> Vec<Variable> {
        (0..self.variables.len() - self.given.len()).collect()
    }

    /// In the unknowns: each variable, and then each polynomial that the condition compares.
    pub fn wanted(&self) -> Vec<Fraction> {
        let variables = (0..self.variables.len()).map(|it| Monomial::of(it).into());
        let compared = self.condition.atoms().into_iter().map(|it| it.0.clone());
        let in_unknowns = |polynomial| {
            (self.unknowns().len()..).zip(&self.given).fold(
                (polynomial, 1.into()),
                |(own, scale): Fraction, (variable, (above, below))| {
                    let power = below.clone().pow(own.degree_in(variable));
                    (
                        own.substituted(variable, above, &Multivariate::constant(below)),
                        scale * power,
                    )
                },
            )
        };
        variables.chain(compared).map(in_unknowns).collect()
    }
}

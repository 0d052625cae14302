//! Removing a formula's quantifiers: which step is taken next, and what becomes of its branches.
//!
//! ```text
//! ∀ is ¬∃¬. An ∃ moves inward, over `or` and over the conjuncts that have none of its variables. Then, in this order:
//!
//!   a step that makes one branch, or a symmetry
//!   the inner quantifiers
//!   a linear equation, or the cases of an `or` that all have equations
//!   any other step
//!   none is left ─▶ the block is *stuck*, and keeps its quantifier
//! ```
//!
//! The branches are taken depth first, so one that is `true` spares the others.

use std::cmp::Ordering::Equal;

use circum_real::Quantifier::{Exists, Forall};
use circum_real::{Monomial, Multivariate, Signs, Variable};

use super::audit::Audit;
use super::context::Context;
use super::formula::{Atom, Block, Formula, Junction, Variables, only};
use super::points::{Point, Root};
use super::steps::{Kind, Step};
use super::{Strategy, symmetry};
use crate::line::Line;
use crate::{Error, Result};

/// A longer formula is not worth testing again in every branch.
const MAX_CLAUSE_ATOMS: usize = 8;

/// Dividing in one variable can undo dividing in another, so a path has only so many divisions.
const MAX_DIVISIONS: usize = 10;

/// Of cases within cases, which the stack must hold.
const MAX_DEPTH: usize = 600;

pub struct Search<'a> {
    pub context: &'a mut Context,
    pub strategy: Strategy,
    pub audit: Audit,
    /// Short formulas that are known here besides the context's facts, as a stack.
    clauses: Vec<Formula>,
    /// On the way to `true`, the last step first: each variable, and what it had to meet before it was removed.
    pub trail: Vec<(Variable, Formula)>,
    /// On the path to here.
    divisions: usize,
    depth: usize,
}

impl<'a> Search<'a> {
    pub fn new(context: &'a mut Context, strategy: Strategy) -> Self {
        Self {
            context,
            strategy,
            audit: Audit::default(),
            clauses: vec![],
            trail: vec![],
            divisions: 0,
            depth: 0,
        }
    }

    /// The same formula with no quantifier, but for those that are stuck.
    pub fn eliminated(&mut self, formula: &Formula) -> Result<Formula> {
        match formula {
            _ if formula.blocks().iter().all(|it| it.is_stuck) => Ok(formula.clone()),
            Formula::Quantified(block) if block.quantifier == Forall => {
                Ok(!self.exists(block.variables, &!block.body.clone())?)
            }
            Formula::Quantified(block) => self.exists(block.variables, &block.body),
            Formula::Join(junction, parts) => {
                let mut parts = parts.to_vec();
                parts.sort_by_cached_key(|it| (it.blocks().len(), it.size()));
                self.each(*junction, &parts, Self::eliminated)
            }
            Formula::Atom(_) => unreachable!("an atom has no quantifier"),
        }
    }

    /// Joins the outcomes of some `work`. Each need only be right where the earlier ones have not decided.
    fn each<T>(
        &mut self,
        junction: Junction,
        parts: &[T],
        mut work: impl FnMut(&mut Self, &T) -> Result<Formula>,
    ) -> Result<Formula> {
        let heights = (self.context.facts.len(), self.clauses.len(), self.trail.len());
        let mut outcomes = Vec::new();
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Error::TooLarge("substitution goes too deep".into()));
        }
        for part in parts {
            let outcome = work(self, part)?;
            let is_open = self.assume(&junction.assumed(outcome.clone()))?;
            outcomes.push(if is_open { outcome } else { junction.deciding().into() });
            if !is_open {
                break;
            }
        }
        self.depth -= 1;
        self.context.facts.truncate(heights.0);
        self.clauses.truncate(heights.1);
        let joined = self.context.simplified(&Formula::join(junction, outcomes))?;
        if !joined.is(true) {
            self.trail.truncate(heights.2);
        }
        Ok(joined)
    }

    /// Adds to what is known. It is false if that turns out to be impossible.
    fn assume(&mut self, known: &Formula) -> Result<bool> {
        let (height, mut is_new) = (self.context.facts.len(), false);
        for part in known.parts(Junction::All) {
            match part {
                _ if part.is(false) => return Ok(false),
                Formula::Atom(atom) => self.context.facts.push(*atom),
                _ if part.size() <= MAX_CLAUSE_ATOMS && part.blocks().is_empty() => {
                    self.clauses.push(part.clone());
                    is_new = true;
                }
                _ => {}
            }
        }
        if is_new || self.context.facts.len() > height {
            let touched = self.context.table.variables(known);
            for clause in &self.clauses {
                if self.context.table.variables(clause) & touched != 0 {
                    let left = self.context.simplified(clause)?;
                    if left.is(false) {
                        return Ok(false);
                    }
                    self.context
                        .facts
                        .extend(left.parts(Junction::All).iter().filter_map(Formula::as_atom));
                }
            }
        }
        Ok(true)
    }

    fn exists(&mut self, unknowns: Variables, body: &Formula) -> Result<Formula> {
        let body = self.context.simplified(body)?;
        if let Formula::Join(Junction::Any, cases) = &body {
            return self.any_of(unknowns, cases.to_vec());
        }
        // What has no unknown, and then the groups of conjuncts that share none.
        let (mut outside, mut groups) = (Vec::new(), Vec::<(Variables, Vec<Formula>)>::new());
        for conjunct in body.parts(Junction::All) {
            let (mut own, mut parts) =
                (self.context.table.variables(conjunct) & unknowns, vec![conjunct.clone()]);
            if own == 0 {
                outside.append(&mut parts);
                continue;
            }
            let touched = own;
            for (more, others) in groups.extract_if(.., |it| it.0 & touched != 0) {
                own |= more;
                parts.extend(others);
            }
            groups.push((own, parts));
        }
        groups.sort_by_key(|it| it.0.count_ones());
        groups.insert(0, (0, outside));
        self.each(Junction::All, &groups, |search, (unknowns, parts)| {
            match (unknowns, Formula::all(parts.clone())) {
                (0, outside) => search.eliminated(&outside),
                (_, Formula::Join(Junction::Any, cases)) => {
                    search.any_of(*unknowns, cases.to_vec())
                }
                (_, conjunction) => search.connected(*unknowns, &conjunction),
            }
        })
    }

    fn any_of(&mut self, unknowns: Variables, mut cases: Vec<Formula>) -> Result<Formula> {
        cases.sort_by_cached_key(|it| {
            it.atoms()
                .iter()
                .map(|it| self.context.table.polynomial(it.id).terms().len())
                .sum::<usize>()
        });
        self.each(Junction::Any, &cases, |search, case| search.exists(unknowns, case))
    }

    /// Each conjunct has an unknown, and the unknowns link them all.
    fn connected(&mut self, unknowns: Variables, body: &Formula) -> Result<Formula> {
        let blocks = body.blocks();
        if blocks.is_empty()
            && unknowns.count_ones() == 1
            && self.context.table.variables(body) == unknowns
        {
            let variable = unknowns.trailing_zeros() as Variable;
            self.audit.removed |= unknowns;
            let is_met = !Line::of(&self.context.table.statement(body).renamed(&|_| 0)).is_empty();
            return Ok(self.noted(variable, body, is_met.into()));
        }
        let steps = self.context.steps(unknowns, body, self.divisions < MAX_DIVISIONS)?;
        let cheapest = steps.first().map(|it| it.0.0);
        if cheapest == Some(Kind::Outright) {
            return self.take(&steps[0].1, unknowns, body);
        } else if let Some((variable, values)) =
            symmetry::fixed(&self.context.table, unknowns, body)
        {
            return self.fix(variable, values, unknowns, body);
        }
        let is_linear = cheapest == Some(Kind::Linear);
        if blocks.iter().any(|it| !it.is_stuck) && !(is_linear && self.strategy.solves_outer_first)
        {
            let height = self.trail.len();
            let inner = self.eliminated(body)?;
            self.trail.truncate(height);
            return self.exists(unknowns, &inner);
        }
        if !is_linear && let Some(choice) = self.choice(unknowns, body, cheapest) {
            let rest = body.without(choice);
            let cases = choice
                .parts(Junction::Any)
                .iter()
                .map(|it| Formula::all([it.clone(), rest.clone()]));
            return self.any_of(unknowns, cases.collect());
        }
        let mut best = Formula::Quantified(
            Block { quantifier: Exists, variables: unknowns, body: body.clone(), is_stuck: true }
                .into(),
        );
        for (place, (_, step)) in steps.iter().take(self.strategy.tries).enumerate() {
            let outcome = self.take(step, unknowns, body)?;
            if outcome.blocks().is_empty() {
                return Ok(outcome);
            } else if place == 0 {
                best = outcome;
            }
        }
        Ok(best)
    }

    /// An `or` among the conjuncts that is better split than swept.
    fn choice<'f>(
        &self,
        unknowns: Variables,
        body: &'f Formula,
        cheapest: Option<Kind>,
    ) -> Option<&'f Formula> {
        let has_unknown = |id| self.context.table.entry(id).variables & unknowns != 0;
        let is_solvable = |case: &Formula| {
            case.equations().any(has_unknown) || self.context.table.variables(case) & unknowns == 0
        };
        let is_guard = |it: &Formula| it.atoms().iter().all(|it| it.signs == Signs::NONZERO);
        let choices = body
            .parts(Junction::All)
            .iter()
            .filter(|it| matches!(it, Formula::Join(..)) && !is_guard(it));
        let width = |it: &&Formula| (it.parts(Junction::Any).len(), usize::MAX - it.size());
        let solvable = choices
            .clone()
            .filter(|it| it.parts(Junction::Any).iter().all(is_solvable))
            .min_by_key(width);
        let must_split = cheapest.is_none_or(|kind| kind >= self.strategy.splits_before);
        solvable.or_else(|| choices.filter(|_| must_split).min_by_key(width))
    }

    fn take(&mut self, step: &Step, unknowns: Variables, body: &Formula) -> Result<Formula> {
        let branches = self.context.branches(step, body)?;
        self.audit.test(self.context, step.variable(), body, &branches)?;
        let divides = usize::from(matches!(step, Step::Divide(..)));
        self.divisions += divides;
        let outcome = self.any_of(unknowns, branches)?;
        self.divisions -= divides;
        // A body with quantifiers cannot be evaluated, but its equation gives the value.
        Ok(match step {
            &Step::Solve(variable, id) if !body.blocks().is_empty() => {
                self.noted(variable, &Formula::Atom(Atom { id, signs: Signs::ZERO }), outcome)
            }
            _ => self.noted(step.variable(), body, outcome),
        })
    }

    fn fix(
        &mut self,
        variable: Variable,
        values: &[i32],
        unknowns: Variables,
        body: &Formula,
    ) -> Result<Formula> {
        self.audit.fixed |= only(variable);
        self.each(Junction::Any, values, |search, &value| {
            let equation =
                &Multivariate::from(Monomial::of(variable)) + &Multivariate::constant(-value);
            let point = Point::Beside(
                Root { polynomial: equation.coefficients_in(variable), slope: Equal },
                Equal,
            );
            let branch = search.context.at(body, variable, &point)?;
            let outcome = search.exists(unknowns, &branch)?;
            let equation = search.context.sign(&equation, Signs::ZERO)?;
            Ok(search.noted(variable, &equation, outcome))
        })
    }

    fn noted(&mut self, variable: Variable, body: &Formula, outcome: Formula) -> Formula {
        if outcome.is(true) {
            self.trail.push((variable, body.clone()));
        }
        outcome
    }
}

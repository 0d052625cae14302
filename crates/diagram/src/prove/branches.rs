//! Proving a theorem by solving its construction exactly, with the parameters as variables.
//!
//! A *branch* takes one solution at each stage. On each branch either the claim is an identity, or the hypotheses cannot
//! hold, or two points that the first figure keeps apart are one.
//!
//! ```text
//!   A, B, C ── O ──┬── X = A            ruled out, by the condition X ≠ A
//!                  └── X ──┬── Y, s = 1      the claim is 0
//!                          └── Y, s = −1     ruled out: no parameters meet its inequalities
//! ```

use std::rc::Rc;

use circum_real::{Signs, Statement};
use circum_solver::{Deadline, Factoring};

use super::equations::{Form, Solution};
use super::regions::contradiction;
use super::stop::{Result, Stop};
use super::theorem::{Hypothesis, Stage, Theorem};
use super::tower::{Number, Tower};
use super::words::{Condition, Wording};
use crate::terms::{Constant, Function, Polynomial, Routine, Term};
use crate::test::Test;

#[derive(Clone)]
struct Branch {
    /// Of each variable that the stages so far have reached.
    values: Vec<Option<Rc<Number>>>,
    /// What the first of the theorem's hypotheses say on this branch. The others are worked out when they are needed.
    facts: Vec<Rc<Statement>>,
    /// How many parameters are in use.
    parameters: usize,
}

struct Walk<'a, 't> {
    theorem: &'a Theorem<'t>,
    wording: &'a Wording<'a, 't>,
    tower: Tower,
    conditions: Vec<Condition>,
    /// The branches on which the claim has been seen to hold.
    confirmed: usize,
}

/// The conditions of a proof.
pub fn prove<'t>(
    theorem: &Theorem<'t>,
    wording: &Wording<'_, 't>,
    deadline: &Deadline,
) -> Result<Vec<Condition>> {
    let mut values = vec![None; wording.model.variables.len()];
    theorem.fixed.iter().for_each(|&(it, value)| values[it] = Some(Number::of(value).into()));
    theorem
        .parameters
        .iter()
        .zip(0..)
        .for_each(|(&it, own)| values[it] = Some(Number::variable(own).into()));
    let count = theorem.parameters.len()
        + theorem.stages.iter().filter(|it| it.equations.len() < it.unknowns.len()).count();
    let tower = Tower::new(count, Factoring::new(count, deadline));
    let mut walk =
        Walk { theorem, wording, tower, conditions: theorem.conditions.clone(), confirmed: 0 };
    walk.descend(0, Branch { values, facts: vec![], parameters: theorem.parameters.len() })?;
    match walk.confirmed {
        0 => Err(Stop::Beyond("its figures are all degenerate")),
        _ => Ok(walk.conditions),
    }
}

impl<'t> Walk<'_, 't> {
    fn descend(&mut self, done: usize, mut branch: Branch) -> Result<()> {
        let Some(stage) = self.theorem.stages.get(done) else {
            let mut compared = Vec::new();
            let denial = !self.statement(&self.theorem.claim, &branch, &mut compared)?;
            let edges = self.theorem.edges.iter().filter(|(term, _)| compared.contains(term));
            self.conditions.extend(edges.flat_map(|(_, it)| it.clone()));
            self.confirmed += usize::from(denial != true.into());
            return match denial == false.into() || self.rules_out(done, &mut branch, &denial)? {
                true => Ok(()),
                false => {
                    Err(Stop::Beyond("it seems to fail in some figures, though none was found"))
                }
            };
        };
        let (radicands, mut next) = (self.tower.radicands.clone(), Vec::new());
        for choice in 0..1 << stage.signs.len() {
            for (bit, &sign) in stage.signs.iter().enumerate() {
                branch.values[sign] = Some(Number::of(1 - 2 * (choice >> bit & 1)).into());
            }
            self.tower.radicands.clone_from(&radicands);
            for Solution { radicands, values } in self.solutions(stage, &branch)? {
                let mut own = branch.clone();
                own.parameters += stage.unknowns.len() - stage.equations.len();
                values
                    .into_iter()
                    .for_each(|(it, value)| own.values[stage.unknowns[it]] = Some(value.into()));
                next.push((radicands, own));
            }
        }
        let has_choice = next.len() > 1;
        for (radicands, mut branch) in next {
            self.tower.radicands = radicands;
            if !(has_choice && self.rules_out(done + 1, &mut branch, &true.into())?) {
                self.descend(done + 1, branch)?;
            }
        }
        Ok(())
    }

    fn solutions(&mut self, stage: &Stage<'t>, branch: &Branch) -> Result<Vec<Solution>> {
        let mut forms = Vec::new();
        for &equation in &stage.equations {
            let polynomial = Polynomial::collected(equation, &stage.unknowns)
                .ok_or("its polynomials are too large")?;
            let (monomials, coefficients): (Vec<_>, Vec<_>) = polynomial.parts().unzip();
            forms.push(Form::from_iter(
                monomials.into_iter().zip(self.values(&coefficients, branch)?),
            ));
        }
        let is_mentioned = |&point: &usize| {
            let [x, _] = self.wording.model.points[point].variables;
            stage.unknowns.len() == 2 && stage.equations.iter().any(|it| it.support().contains(x))
        };
        let hints = (0..self.wording.model.points.len())
            .filter(is_mentioned)
            .filter_map(|it| self.point(it, branch));
        let hints = Vec::from_iter(hints.map(|it| it.map(Number::clone)));
        match forms.pop_if(|_| stage.equations.len() < stage.unknowns.len()) {
            Some(curve) => {
                self.tower.points_on(curve, &Number::variable(branch.parameters), &hints)
            }
            None => self.tower.solutions(forms, &hints),
        }
    }

    /// Whether no figure of the branch meets `denial`, after so many stages. It notes the conditions of that.
    fn rules_out(&mut self, done: usize, branch: &mut Branch, denial: &Statement) -> Result<bool> {
        let hypotheses: Vec<&Hypothesis<'t>> =
            self.theorem.stages[..done].iter().flat_map(|it| &it.hypotheses).collect();
        for hypothesis in &hypotheses[branch.facts.len()..] {
            branch.facts.push(self.statement(&hypothesis.test, branch, &mut vec![])?.into());
        }
        let facts = Vec::from_iter(branch.facts.iter().map(|it| &**it).chain([denial]));
        let by_signs = contradiction(&mut self.tower, &facts)?.map(|used| {
            Vec::from_iter(
                used.iter()
                    .filter_map(|&it| hypotheses.get(it))
                    .flat_map(|it| it.conditions.clone()),
            )
        });
        // A condition on a sign rules out whole regions of figures, so it is the last resort.
        let is_mild =
            by_signs.as_ref().is_some_and(|it| it.iter().all(|it| it.signs == Signs::NONZERO));
        let conditions = if is_mild {
            by_signs
        } else {
            self.coincidence(branch)?.map(|it| vec![it]).or(by_signs)
        };
        Ok(conditions.map(|it| self.conditions.extend(it)).is_some())
    }

    /// A condition that two points differ, which they do not on this branch.
    fn coincidence(&self, branch: &Branch) -> Result<Option<Condition>> {
        let points = (0..self.wording.model.points.len())
            .filter_map(|it| Some((it, self.point(it, branch)?)));
        let points = Vec::from_iter(points);
        for (place, &(second, [x, y])) in points.iter().enumerate() {
            for &(first, [u, v]) in &points[..place] {
                if self.tower.are_equal(x, u)?
                    && self.tower.are_equal(y, v)?
                    && let apart @ Some(_) = self.wording.apart([first, second])
                {
                    return Ok(apart);
                }
            }
        }
        Ok(None)
    }

    fn point<'b>(&self, point: usize, branch: &'b Branch) -> Option<[&'b Number; 2]> {
        let [x, y] =
            self.wording.model.points[point].variables.map(|it| branch.values[it].as_deref());
        Some([x?, y?])
    }

    /// What a test says of almost all parameters. A number that is not 0 throughout is 0 almost nowhere.
    /// It adds its terms to `compared`, but for those of the cases that are false on this branch.
    fn statement(
        &self,
        test: &Test<Term<'t>>,
        branch: &Branch,
        compared: &mut Vec<Term<'t>>,
    ) -> Result<Statement> {
        let before = compared.len();
        let mut each = |parts: &[_]| {
            parts.iter().map(|it| self.statement(it, branch, compared)).collect::<Result<Vec<_>>>()
        };
        let statement = match test {
            Test::All(parts) => Statement::all(each(parts)?),
            Test::Any(parts) => Statement::any(each(parts)?),
            Test::Sign(term, signs) => {
                compared.push(*term);
                self.comparison(*term, *signs, branch)?
            }
        };
        if statement == false.into() {
            compared.truncate(before);
        }
        Ok(statement)
    }

    fn comparison(&self, term: Term<'t>, signs: Signs, branch: &Branch) -> Result<Statement> {
        Ok(match (self.values(&[term], branch)?.remove(0), signs & Signs::NONZERO) {
            (value, _) if value.is_zero() => (signs & Signs::ZERO == Signs::ZERO).into(),
            (_, strict @ (Signs::NONE | Signs::NONZERO)) => (strict == Signs::NONZERO).into(),
            (value, strict) => Statement::sign(&self.tower.without_squares(&value)?, strict),
        })
    }

    fn values(&self, terms: &[Term<'t>], branch: &Branch) -> Result<Vec<Number>> {
        let constant =
            |constant: &Constant, _| Ok(Number::of(crate::symbolic::rational(constant)?).into());
        let input = |it: usize| {
            branch.values[it].clone().ok_or(Stop::Beyond("nothing gives one of its signs"))
        };
        let apply = |function, a: &Result<Rc<Number>>, b: &Result<Rc<Number>>, _: &_| {
            let (a, b) = (a.clone()?, b.clone()?);
            let outcome = match function {
                Function::Add => self.tower.sum(&a, &b),
                Function::Subtract => self.tower.difference(&a, &b),
                Function::Multiply => self.tower.product(&a, &b),
                _ => Err(Stop::Beyond("it is no polynomial")),
            };
            outcome.map(Rc::new)
        };
        Routine::new(terms)
            .run(constant, input, apply)
            .into_iter()
            .map(|it| it.map(Rc::unwrap_or_clone))
            .collect()
    }
}

//! Whether a claim holds in every figure, and under which conditions.
//!
//! ```text
//!         ┌─ refute ───────────────────────────────────────────────▶ a counterexample
//! claim ──┼─ theorem ─ similarity ─ branches ─┬─ equations ─ tower ─┐
//!         │                                   └─ regions ───────────┼─ words ─▶ a proof's conditions
//!         └─ local ─────────────────────────────────────────────────┘
//! ```
//!
//! The search for a counterexample shares no arithmetic with the proofs, and no proof counts unless that search has failed.

mod branches;
mod equations;
mod local;
mod refute;
mod regions;
mod similarity;
mod stop;
mod theorem;
mod tower;
mod words;

use circum_real::Signs;
use circum_solver::{Deadline, Factoring};

use crate::compile::{Plan, Sliding, substitute_plain_equations};
use crate::model::{Freedom, Sourced};
use crate::symbolic::{self, statement};
use crate::terms::{Term, Terms};
use crate::test::Test;
use crate::verdict::Verdict;
use crate::{Construction, Diagram, Error};
use refute::counterexample;
use stop::Stop;
use theorem::{Scope, Theorem};
use words::{Condition, Wording};

/// The share of a claim's time that its branches may take.
const FOR_BRANCHES: f64 = 0.8;

struct Prover<'a, 't> {
    diagram: &'a Diagram,
    plan: stop::Result<Plan<'t>>,
    wording: Wording<'a, 't>,
    /// Whether the first figure says which solutions are meant, since the language has no inequalities to say so.
    follows_figure: bool,
}

impl Construction {
    /// Hands in a verdict on each claim of its `diagram`, in their order. The claims share the time.
    pub fn prove(
        &self,
        diagram: &Diagram,
        deadline: &Deadline,
        mut hand_in: impl FnMut(usize, Verdict),
    ) -> Result<(), Error> {
        let terms = Terms::default();
        let mut model = self.model(&terms, &self.statements)?;
        substitute_plain_equations(&mut model);
        // Which coordinate moves a point makes no difference to the figures that there are.
        model
            .points
            .iter_mut()
            .filter(|it| matches!(it.freedom, Freedom::Semifree(_)))
            .for_each(|it| it.freedom = Freedom::Semifree(None));
        let plan = Plan::new(&mut model, Sliding::ByTarget)
            .map_err(|_| Stop::Beyond("its constraints have no order"));
        let wording =
            Wording::new(&model, &diagram.figure, Factoring::new(model.variables.len(), deadline));
        let mut prover = wording.map(|wording| Prover {
            diagram,
            plan,
            wording,
            follows_figure: self.wants_claims,
        });

        for (place, claim) in model.claims.iter().enumerate() {
            let own = deadline.at_most(deadline.left() / (model.claims.len() - place) as u32);
            let outcome = prover
                .as_mut()
                .map_err(|it| it.clone())
                .and_then(|it| it.verdict(place, claim, &own));
            hand_in(
                place,
                match outcome {
                    Ok(verdict) => verdict,
                    Err(Stop::Beyond(reason)) => Verdict::Unknown { reason },
                    Err(Stop::Solver(circum_solver::Error::Timeout)) => Verdict::OUT_OF_TIME,
                    Err(Stop::Solver(error)) => return Err(error.into()),
                },
            );
        }
        Ok(())
    }
}

impl<'t> Prover<'_, 't> {
    fn verdict(
        &mut self,
        place: usize,
        claim: &Sourced<Test<Term<'t>>>,
        deadline: &Deadline,
    ) -> stop::Result<Verdict> {
        let holds = self.diagram.report.claims[place].holds;
        let is_refutable = !(holds && self.follows_figure);
        if is_refutable
            && let Some(counterexample) =
                counterexample(self.diagram, claim, vec![], &self.wording, deadline)
        {
            return Ok(Verdict::Refuted { counterexample });
        } else if !holds {
            return Err(Stop::Beyond(
                "it fails in the first figure, but intervals could not confirm that",
            ));
        }
        let conditions = [self.wording.presumed()?, self.proof(&claim.it, deadline)?].concat();
        let sides = conditions.iter().filter(|it| it.signs != Signs::NONZERO);
        let sides = sides
            .map(|it| Test::Sign(symbolic::term(self.wording.model.terms, &it.factor), it.signs));
        if !is_refutable
            && counterexample(self.diagram, claim, sides.collect(), &self.wording, deadline)
                .is_some()
        {
            return Err(Stop::Solver(circum_solver::Error::Wrong(
                "a claim that was proved has a counterexample".into(),
            )));
        }
        Ok(Verdict::Proved { conditions: self.wording.listed(&conditions) })
    }

    fn proof(
        &mut self,
        claim: &Test<Term<'t>>,
        deadline: &Deadline,
    ) -> stop::Result<Vec<Condition>> {
        let is_final = |outcome: &stop::Result<_>| {
            !matches!(outcome, Err(Stop::Beyond(_) | Stop::Solver(circum_solver::Error::Timeout)))
        };
        let mut outcome = local::prove(claim, &mut self.wording, false, deadline);
        let has_content = local::has_content(&statement(claim)?, deadline);
        let for_branches = deadline.at_most(deadline.left().mul_f64(FOR_BRANCHES));
        for (is_whole, is_oriented) in [(false, false), (false, true), (true, self.follows_figure)]
        {
            if !is_final(&outcome) && has_content && (self.follows_figure || !is_oriented) {
                let theorem = Theorem::new(
                    self.plan.as_ref().map_err(Stop::clone)?,
                    claim,
                    Scope { is_whole, is_oriented },
                    &mut self.wording,
                );
                outcome = theorem.and_then(|it| branches::prove(&it, &self.wording, &for_branches));
            }
        }
        if is_final(&outcome) {
            return outcome;
        }
        match local::prove(claim, &mut self.wording, true, deadline) {
            // The branches know better what stands in the way.
            failed if has_content && !is_final(&failed) => outcome,
            other => other,
        }
    }
}

//! One conjunction, on each segment of a comprehensive Gröbner system of its equations.
//!
//! ```text
//! one solution ────▶ the signs at that solution
//! finitely many ───▶ split `or` and ≥, saturate, and take Hermite forms; if Singular is slow, nudge
//! infinitely many ─▶ saturate; if that does not help, QEPCAD
//! ```

use std::time::Duration;

use circum_real::{Monomial, Multivariate, Signs, Statement};

use super::Method;
use super::blocks::Eliminator;
use super::conjunction::Conjunction;
use super::diagram::Truth;
use super::finite::Finite;
use crate::programs::singular::Segment;
use crate::quotient::{self, Quotient};
use crate::{Error, Result};

/// What Singular gets for a system that nudging can do without.
const PATIENCE: Duration = Duration::from_millis(500);

/// A segment, and all that is known there.
struct Case<'a> {
    segment: Segment,
    known: Truth,
    /// What the formula itself says of the parameters.
    given: &'a Statement,
}

impl Eliminator {
    /// The result need only be right where `known` holds, which implies `given`.
    pub fn by_groebner_system(
        &mut self,
        part: &Conjunction,
        given: &Statement,
        known: &Truth,
    ) -> Result<Truth> {
        let case = Case {
            segment: Segment::outside(part.nonzero_parameters(given)),
            known: known.clone(),
            given,
        };
        let Some(square) = part.with_spare_equations_as_conditions() else {
            return self.by_segments(part, &case, 0);
        };
        let quick = self.impatiently(|own| own.by_segments(part, &case, 0))?;
        quick.map_or_else(|| self.by_segments(&square, &case, 0), Ok)
    }

    /// The equations are to be saturated by so many of the polynomials that must not be 0. Only the last
    /// of those is new, since Singular can take minutes over several at once.
    fn by_segments(
        &mut self,
        part: &Conjunction,
        case: &Case<'_>,
        saturated: usize,
    ) -> Result<Truth> {
        let nonzero = saturated.checked_sub(1).map(|last| part.nonzero().swap_remove(last));
        let system = self.factors.factoring.singular.system(
            &part.equations,
            nonzero.as_ref(),
            &part.unknowns,
            &case.segment,
        )?;
        let mut truth = Truth::constant(false);
        for (segment, equations) in system {
            let inside = self.factors.truth(&segment.statement())?;
            let case = Case { known: case.known.and(&inside)?, segment, ..*case };
            if case.known.can_hold() {
                let part = Conjunction { equations, ..part.clone() };
                truth = truth.or(&inside.then(&self.on_segment(&part, &case, saturated)?)?)?;
            }
        }
        Ok(truth)
    }

    /// The equations are a Gröbner basis throughout the segment.
    fn on_segment(
        &mut self,
        part: &Conjunction,
        case: &Case<'_>,
        saturated: usize,
    ) -> Result<Truth> {
        let Conjunction { unknowns, equations, others } = part;
        let needs_saturating = saturated < part.nonzero().len();
        let basis = Vec::from_iter(equations.iter().map(|it| it.collected(unknowns)));
        if basis.iter().any(|terms| terms[0].0.degree() == 0) {
            return Ok(Truth::constant(false));
        } else if quotient::unbounded(&basis, unknowns).is_some() {
            if needs_saturating && !equations.is_empty() {
                return self.by_segments(part, case, saturated + 1);
            }
            return self.on_infinite_segment(part, case);
        }

        // Forms in one unknown give the shortest answers, so a triangular basis goes one unknown at a time.
        let is_plain = |terms: &Vec<(Monomial, Multivariate)>| {
            terms[0].0.degree() > 1 && terms[0].1.degree() == 0
        };
        if case.segment.zero.is_empty()
            && basis.iter().all(is_plain)
            && part.loose_unknown().is_some()
        {
            return self.conjunction(part, case.given, &case.known);
        }

        let mut divisors = Vec::new();
        for terms in &basis {
            divisors.extend(self.factors.factoring.of(&terms[0].1)?);
        }
        let ring = Quotient::new(basis, unknowns, divisors, self.factors.deadline())?;
        let mut finite = Finite { ring, unknowns, segment: &case.segment };
        let truth = if finite.ring.dimension() == 1 {
            finite.at_the_solution(&Statement::all(others.clone()), &mut self.factors)?
        } else if !needs_saturating && part.strict_alternatives().is_none() {
            finite.has_real_solution(&part.positive(), &mut self.factors)?
        } else if let Some(truth) = self.impatiently(|own| own.refined(part, case, saturated))? {
            return Ok(truth);
        } else {
            finite.by_nudging(Statement::all(others.clone()), &mut self.factors)?
        };
        self.record(unknowns, Method::Hermite);
        Ok(truth)
    }

    /// One step toward strict inequalities, in polynomials that are not 0 at any solution.
    fn refined(&mut self, part: &Conjunction, case: &Case<'_>, saturated: usize) -> Result<Truth> {
        let Some(alternatives) = part.strict_alternatives() else {
            return self.by_segments(part, case, saturated + 1);
        };
        Truth::any(alternatives.iter().map(|it| match it.equations.len() > part.equations.len() {
            true => self.by_segments(it, case, 0),
            false => self.on_segment(it, case, 0),
        }))
    }

    /// `None` if Singular takes long over a system, or has done so before.
    fn impatiently(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Truth>,
    ) -> Result<Option<Truth>> {
        if self.is_singular_slow {
            return Ok(None);
        }
        let before = self.factors.factoring.singular.patience.replace(PATIENCE);
        let outcome = work(self);
        self.factors.factoring.singular.patience = before;
        match outcome {
            Err(Error::Timeout) if self.factors.deadline().check().is_ok() => {
                self.is_singular_slow = true;
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    fn on_infinite_segment(
        &mut self,
        part: &Conjunction,
        Case { segment, given, .. }: &Case<'_>,
    ) -> Result<Truth> {
        let vanishing = segment.zero.iter().map(|it| Statement::sign(it, Signs::ZERO));
        let whole = part.given(&Statement::all(vanishing.chain([(*given).clone()])));
        match whole.has_quantifier() {
            true => self.by_qepcad(&whole, self.factors.deadline().clone()),
            false => {
                self.record(&part.unknowns, Method::Substitution);
                self.factors.truth(&whole)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use circum_real::reader::Problem;

    use super::super::factors::Factors;
    use super::super::{samples, simplify};
    use super::*;
    use crate::Deadline;

    #[test]
    fn nudging_agrees_with_saturation() {
        let formulas = [
            "exists x: x^3 + a*x + b = 0 and x > 0",
            "exists x: x^2 + a*x + b = 0 and 0 <= x < 1",
            "forall x: x^3 + a*x^2 = b*x implies x != 1 and x <= a",
            "exists x: x^3 + a*x = b and x^2 + b*x = a and x != 0",
            "exists x, y: x^2 = a and y^2 = b and x^2 + y^2 + x*y <= 1 and x^3 = y^3",
        ];
        for formula in formulas {
            let problem = Problem::read(formula).expect("it is well formed");
            let [saturated, nudged] = [false, true].map(|is_singular_slow| {
                let factors = Factors::new(&problem, &Deadline::after(Duration::from_secs(60)));
                let mut own = Eliminator { factors, steps: vec![], is_singular_slow };
                let truth = own.truth(&problem.statement).expect("it is small");
                simplify::shortest(&truth, &mut own.factors, &mut own.steps).expect("it is small")
            });
            for point in samples::points(2) {
                assert_eq!(
                    saturated.holds_at(&point),
                    nudged.holds_at(&point),
                    "{formula} at {point:?}"
                );
            }
        }
    }
}

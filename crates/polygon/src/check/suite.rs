//! Running all the checks that apply to a formula.

use circum_engine::{Degrees, TRIALS, Tally, Terms};
use rand::Rng;

use super::modulus::{Modulus, Residue};
use super::name::Check;
use super::trial::AtSides;
use crate::radius::check::identities;
use crate::terms::evaluate::Ring;
use crate::{Request, Target};

/// What a check found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It holds.
    Passed,
    /// It is false for these powers of y.
    Failed(Vec<usize>),
    /// It concerns a power of y that the job does not have.
    NeedsDegree(usize),
}

/// Every check that applies to a polygon, at fresh random primes and sides.
pub struct Suite {
    request: Request,
    checks: Vec<(Check, Vec<AtSides>)>,
}

impl Check {
    fn degrees(self, target: Target) -> Degrees {
        match self {
            Self::LeadingTerm => Degrees::only(target.degree()),
            Self::ConstantTerm => Degrees::only(0),
            Self::Resultant | Self::Circumradius | Self::Equilateral | Self::OddFormula => {
                target.degrees()
            }
        }
    }

    fn trials(self, request: Request, random: &mut impl Rng) -> Vec<AtSides> {
        let (target, ring) = (request.target(), Modulus::random(random));
        let (n, coefficients) = (target.polygon.sides(), target.degree() + 1);
        let mut sides: Vec<_> = (0..n).map(|_| ring.random_residue(random)).collect();
        let trial = |sides: &[Residue], expected| AtSides::new(ring, request, sides, expected);
        match self {
            Self::Resultant | Self::Circumradius => vec![AtSides::of_oracle(request, None, random)],
            Self::Equilateral => {
                let crossed = [vec![ring.one(); n - 1], vec![ring.signed(-1)]].concat();
                vec![
                    trial(&vec![ring.one(); n], identities::equilateral_octagon(&ring)),
                    trial(&crossed, vec![ring.zero(); coefficients]),
                ]
            }
            Self::OddFormula => {
                // The 0 goes first here and last in the odd resultant, so the two cut differently.
                sides[0] = ring.zero();
                vec![trial(&sides, target.oracle(&ring, &sides[1..]))]
            }
            Self::LeadingTerm => {
                vec![trial(&sides, vec![identities::leading(&ring, &sides); coefficients])]
            }
            Self::ConstantTerm => vec![trial(&sides, vec![identities::constant(&ring, &sides)])],
        }
    }
}

impl Suite {
    /// Draws the trials from `random`.
    pub fn new(request: Request, random: &mut impl Rng) -> Self {
        let checks = (request.target().checks().into_iter())
            .map(|check| (check, (0..TRIALS).flat_map(|_| check.trials(request, random)).collect()))
            .collect();
        Self { request, checks }
    }

    /// The checks that the coefficient of y^degree fails. `parts` must show each of its parts to
    /// the function that it is given, from any threads.
    pub fn failures<T, E>(
        &self,
        degree: usize,
        parts: impl FnOnce(&(dyn Fn(Terms) + Sync)) -> Result<T, E>,
    ) -> Result<Vec<Check>, E> {
        let tallies: Vec<_> = (self.checks.iter())
            .filter(|(check, _)| check.degrees(self.request.target()).contains(degree))
            .flat_map(|(check, trials)| {
                trials.iter().map(|trial| (*check, Tally::new(trial, degree)))
            })
            .collect();
        parts(&|terms| tallies.iter().for_each(|(_, tally)| tally.add(&terms)))?;
        Ok(tallies.iter().filter(|(_, tally)| !tally.agrees()).map(|(check, _)| *check).collect())
    }

    /// Each check's outcome, given the [`failures`](Self::failures) of each degree of the job in order.
    pub fn outcomes(&self, failures: &[Vec<Check>]) -> Vec<(Check, Outcome)> {
        let outcome = |check: Check| {
            let concerned = check.degrees(self.request.target());
            let by_degree = self.request.degrees.iter().zip(failures);
            let failed: Vec<_> =
                by_degree.filter(|(_, all)| all.contains(&check)).map(|(d, _)| d).collect();
            if !failed.is_empty() {
                Outcome::Failed(failed)
            } else if concerned.iter().any(|degree| self.request.degrees.contains(degree)) {
                Outcome::Passed
            } else {
                Outcome::NeedsDegree(concerned.lowest)
            }
        };
        self.checks.iter().map(|&(check, _)| (check, outcome(check))).collect()
    }
}

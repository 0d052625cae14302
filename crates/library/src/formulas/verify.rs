//! Checking a saved formula again.

use std::fmt;

use anyhow::{Result, ensure};
use circum_archive::Formula;
use circum_engine::{CheckRecord, TRIALS, Tally, counted};
use circum_expand::Expansion;
use circum_polygon::check::{self, Check, Outcome, Suite};
use rayon::prelude::*;

use super::{expansion_of, request_of, terms_of};

/// What every check found, at fresh random sides and primes.
pub struct Verification<'a> {
    formula: &'a Formula,
    /// The checks that apply to the formula.
    outcomes: Vec<Finding>,
    /// A wrong formula passes them with probability below 2 to the minus this.
    error_exponent: u32,
}

struct Finding {
    name: String,
    claim: String,
    outcome: Outcome,
}

impl<'a> Verification<'a> {
    /// Reads all of `formula`. A damaged file is an error, and a failed check is not.
    pub fn of(formula: &'a Formula) -> Result<Self> {
        if expansion_of(formula).is_some() {
            return Self::of_expansion(formula);
        }
        let request = request_of(formula)?;
        let suite = Suite::new(request, &mut rand::rng());
        let failures: Vec<_> = (request.degrees.iter().into_par_iter())
            .map(|degree| suite.failures(degree, |add| formula.map_parts(degree, add)))
            .collect::<Result<_, _>>()?;
        let error_exponent = check::error_exponent(request.target(), check::MAX_BITS, 1);
        let finding = |(check, outcome): (Check, _)| Finding {
            name: check.to_string(),
            claim: check.claim().into(),
            outcome,
        };
        Ok(Self {
            formula,
            outcomes: suite.outcomes(&failures).into_iter().map(finding).collect(),
            error_exponent,
        })
    }

    fn of_expansion(formula: &'a Formula) -> Result<Self> {
        let (label, mut random) = (formula.label(), rand::make_rng());
        let trials = [(); TRIALS].map(|()| label.problem.trial(None, &mut random));
        let tallies = trials.each_ref().map(|trial| Tally::new(&**trial, 0));
        formula.map_parts(0, |terms| tallies.iter().for_each(|tally| tally.add(&terms)))?;
        let outcome = if tallies.iter().all(Tally::agrees) {
            Outcome::Passed
        } else {
            Outcome::Failed(vec![0])
        };
        let CheckRecord { name, claim, .. } = label.problem.checks(label.degrees, 0).swap_remove(0);
        Ok(Self {
            formula,
            outcomes: vec![Finding { name, claim, outcome }],
            error_exponent: Expansion::ERROR_EXPONENT,
        })
    }

    /// Fails if a check did.
    pub fn verdict(&self) -> Result<()> {
        let failed = self.outcomes.iter().filter(|it| matches!(it.outcome, Outcome::Failed(_)));
        let failed = Vec::from_iter(failed.map(|it| &*it.name)).join(", ");
        ensure!(
            failed.is_empty(),
            "{} is wrong: it fails {failed}",
            self.formula.directory().display()
        );
        Ok(())
    }
}

/// One line for each check.
impl fmt::Display for Verification<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (label, manifest) = (self.formula.label(), self.formula.manifest());
        let files = counted(manifest.parts.len() as u64 + 1, "file");
        let test = if expansion_of(self.formula).is_some() { "place" } else { "weight" };
        let power = |degree: &usize| label.power(degree);
        writeln!(
            out,
            "ok       {:14} {files} match their checksums, and every term has its {test}",
            "files"
        )?;
        for Finding { name: check, claim, outcome } in &self.outcomes {
            match outcome {
                Outcome::Passed => writeln!(out, "ok       {check:14} {claim}")?,
                Outcome::NeedsDegree(degree) => {
                    writeln!(out, "skipped  {check:14} needs {}", power(degree))?
                }
                Outcome::Failed(degrees) => {
                    let powers = Vec::from_iter(degrees.iter().map(power));
                    writeln!(out, "FAILED   {check:14} at {}", powers.join(", "))?;
                }
            }
        }
        if self.verdict().is_ok() {
            let (title, terms, bound) = (label.title(), terms_of(manifest), self.error_exponent);
            writeln!(
                out,
                "{title}: {terms} verified; a wrong formula passes with probability below 2^-{bound}"
            )?;
        }
        Ok(())
    }
}

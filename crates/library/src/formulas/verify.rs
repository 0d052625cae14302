//! Checking a saved formula again.

use std::fmt;

use anyhow::{Result, ensure};
use circum_archive::Formula;
use circum_engine::counted;
use circum_polygon::check::{self, Check, Outcome, Suite};
use rayon::prelude::*;

use super::{request_of, terms_of};

/// What every check found, at fresh random sides and primes.
pub struct Verification<'a> {
    formula: &'a Formula,
    /// The checks that apply to the formula.
    outcomes: Vec<(Check, Outcome)>,
    /// A wrong formula passes them with probability below 2 to the minus this.
    error_exponent: u32,
}

impl<'a> Verification<'a> {
    /// Reads all of `formula`. A damaged file is an error, and a failed check is not.
    pub fn of(formula: &'a Formula) -> Result<Self> {
        let request = request_of(formula)?;
        let suite = Suite::new(request, &mut rand::rng());
        let failures: Vec<_> = (request.degrees.iter().into_par_iter())
            .map(|degree| suite.failures(degree, |add| formula.map_parts(degree, add)))
            .collect::<Result<_, _>>()?;
        let error_exponent = check::error_exponent(request.target(), check::MAX_BITS, 1);
        Ok(Self { formula, outcomes: suite.outcomes(&failures), error_exponent })
    }

    /// Fails if a check did.
    pub fn verdict(&self) -> Result<()> {
        let failed =
            self.outcomes.iter().filter(|(_, outcome)| matches!(outcome, Outcome::Failed(_)));
        let failed = Vec::from_iter(failed.map(|(check, _)| check.to_string())).join(", ");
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
        let power = |degree: &usize| label.power(degree);
        writeln!(
            out,
            "ok       {:14} {files} match their checksums, and every term has its weight",
            "files"
        )?;
        for (check, outcome) in &self.outcomes {
            match outcome {
                Outcome::Passed => writeln!(out, "ok       {check:14} {}", check.claim())?,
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

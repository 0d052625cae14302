//! Checking a saved formula again.

use circum_archive::{Formula, part};
use circum_formula::check::{self, Check, Outcome, Suite};
use rayon::prelude::*;

use crate::Result;

/// What every check found, at fresh random sides and primes.
pub struct Verification {
    /// The checks that apply to the formula.
    pub outcomes: Vec<(Check, Outcome)>,
    /// A wrong formula passes them with probability below 2 to the minus this.
    pub error_exponent: u32,
}

impl Verification {
    /// Reads all of `formula`. A damaged file is an error, and a failed check is not.
    pub fn of(formula: &Formula) -> Result<Self> {
        let request = formula.request();
        let suite = Suite::new(request, &mut rand::rng());
        let failures: Vec<_> = (request.degrees.iter().into_par_iter())
            .map(|degree| suite.failures(degree, |add| formula.map_parts(degree, add)))
            .collect::<Result<_, _>>()?;
        let error_exponent = check::error_exponent(request.target(), part::MAX_BITS, 1);
        Ok(Self { outcomes: suite.outcomes(&failures), error_exponent })
    }

    /// The checks that failed.
    pub fn failed(&self) -> Vec<Check> {
        let failed =
            self.outcomes.iter().filter(|(_, outcome)| matches!(outcome, Outcome::Failed(_)));
        failed.map(|&(check, _)| check).collect()
    }
}

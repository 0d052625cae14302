//! The real roots of one polynomial.

use std::time::Duration;

use anyhow::Result;
use circum_real::reader::{MAX_EXPRESSION_BYTES, PARTIAL, Univariate};
use circum_real::{Polynomial, Solution, Statement};

use super::Input;
use super::read_back::{ReadBack, abridged};
use super::timeout::{Phase, within};
use crate::{Context, Usage};

/// A polynomial that is to be 0, and a condition on its roots.
#[allow(missing_docs)]
pub struct Equation {
    pub polynomial: Input,
    pub condition: Option<String>,
    pub timeout: Option<Duration>,
}

/// Finds the roots to so many `digits`.
pub fn roots(equation: Equation, digits: u32, context: &Context) -> Result<ReadBack<Solution>> {
    let found = equation.answer(context, move |polynomial, variable, condition, phase| {
        phase.report("isolating the roots", 0.0);
        let isolated = circum_real::roots(polynomial);
        phase.report("refining them", 0.5);
        Solution::new(polynomial, variable, isolated, condition, digits)
    })?;
    if found.answer.roots.windows(2).any(|pair| pair[0].value == pair[1].value) {
        context.note("note: some roots differ only in digits that are not shown; see --digits");
    }
    Ok(found)
}

/// Counts the distinct roots.
pub fn count_roots(equation: Equation, context: &Context) -> Result<ReadBack<usize>> {
    equation.answer(context, |polynomial, _, condition, phase| {
        phase.report("counting the roots", 0.0);
        circum_real::count(polynomial, condition)
    })
}

impl Equation {
    fn answer<T: Send + 'static>(
        self,
        context: &Context,
        find: impl FnOnce(&Polynomial, &str, &Statement, &Phase) -> T + Send + 'static,
    ) -> Result<ReadBack<T>> {
        within(self.timeout, context, move |_, phase| {
            let mut reader = Univariate::default();
            let polynomial = reader.polynomial(&self.polynomial.read(MAX_EXPRESSION_BYTES)?)?;
            let condition = self.condition.map(|text| reader.condition(&text)).transpose()?;
            if polynomial.is_zero() {
                return Err(Usage("the polynomial is 0, so every number is a root".into()).into());
            }
            let partial = if reader.is_partial { format!("\n{PARTIAL}") } else { String::new() };
            let variable = reader.variable.unwrap_or("x".into());
            let answer = find(&polynomial, &variable, &condition.unwrap_or(true.into()), phase);
            let (shown, degree) = (abridged(polynomial.written_in(&variable)), polynomial.degree());
            Ok(ReadBack {
                answer,
                read: format!(
                    "Read an equation of degree {degree} in {variable}: {shown} = 0{partial}"
                ),
            })
        })
    }
}

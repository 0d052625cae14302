use std::io::{self, Write};
use std::sync::Arc;

use anyhow::Result;
use circum_real::reader::System;
use circum_real::{Condition, Multivariate, Notation};
use circum_solver::Solutions;
use serde_json::json;

use crate::arguments::{Digits, Where};
use crate::input::Source;
use crate::output::{self, abridged, counted};
use crate::timeout::Timeout;

/// More equations than this are said back only by their number.
const MAX_EQUATIONS_SHOWN: usize = 8;

/// Find the real solutions of a system of polynomial equations, exactly
///
/// With the equations of --where, the system must have finitely many complex solutions. This needs Singular.
#[derive(clap::Args)]
#[command(mut_arg("timeout", |it| it.default_value("300")))]
#[command(after_help = "\
Examples:
  circum solve \"x^2 + y^2 = 4\" \"x*y = 1\" --where \"x > 0\"
  circum solve \"x^2 + y^2 = 4, x*y = 1\" --digits 50
  circum solve --file cyclic5.ms --count")]
pub struct Solve {
    /// With rational coefficients. A polynomial alone is to be 0; - reads standard input
    #[arg(value_name = "EQUATION", required_unless_present = "file", conflicts_with = "file")]
    equations: Vec<String>,

    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    filter: Where,

    /// Only count the distinct real solutions
    #[arg(long)]
    count: bool,

    #[command(flatten)]
    digits: Digits,

    #[command(flatten)]
    timeout: Timeout,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Solve {
    pub fn run(self) -> Result<()> {
        let this = Arc::new(self);
        let (own, digits) = (Arc::clone(&this), this.digits.digits);
        if this.count {
            let (count, read) = this.timeout.run(move |deadline, phase| {
                let (system, condition) = own.read()?;
                phase.report("counting", 0.0);
                Ok((circum_solver::count(&system, &condition, deadline)?, read_back(&system)))
            })?;
            if this.json {
                return output::print_json(&json!({"count": count}));
            }
            output::print(|out| writeln!(out, "{count}"))?;
            output::note(read);
            return Ok(());
        }

        let (found, read) = this.timeout.run(move |deadline, phase| {
            let (system, condition) = own.read()?;
            phase.report("solving", 0.0);
            Ok((circum_solver::solve(&system, &condition, digits, deadline)?, read_back(&system)))
        })?;
        if found.solutions.windows(2).any(|pair| pair[0].values == pair[1].values) {
            output::note(
                "note: some solutions differ only in digits that are not shown; see --digits",
            );
        }
        if this.json {
            return output::print_json(&found);
        }
        output::print(|out| this.write(out, &found).and_then(|()| writeln!(out, "\n{read}")))
    }

    fn read(&self) -> Result<(System, Condition<Multivariate>)> {
        let system = System::read(&self.source.texts(&self.equations)?)?;
        let condition = self.filter.condition.as_deref().map(|text| system.condition(text));
        let condition = condition.transpose()?.unwrap_or_default();
        Ok((system, condition))
    }

    fn write(&self, out: &mut dyn Write, found: &Solutions) -> io::Result<()> {
        let Solutions { variables, solutions, complex } = found;
        let width = variables.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        for (number, solution) in (1..).zip(solutions) {
            match solution.multiplicity {
                1 => writeln!(out, "Solution {number}")?,
                times => writeln!(out, "Solution {number}, of multiplicity {times}")?,
            }
            for ((name, value), exact) in
                variables.iter().zip(&solution.values).zip(&solution.exact)
            {
                let exact =
                    exact.as_ref().map(ToString::to_string).filter(|it| *it != value.to_string());
                let exact = exact.map(|it| format!(" = {it}")).unwrap_or_default();
                writeln!(out, "  {name:width$} = {value}{exact}")?;
            }
        }
        let real = match (solutions.len() as u64, &self.filter.condition) {
            (0, None) => "No real solution".into(),
            (0, Some(_)) => "No real solution satisfies the condition".into(),
            (count, None) => format!("\n{}", counted(count, "real solution")),
            (count, Some(_)) => {
                format!("\n{} under the condition", counted(count, "real solution"))
            }
        };
        writeln!(
            out,
            "{real}; {} in all, with multiplicity.",
            counted(*complex as u64, "complex solution")
        )
    }
}

/// What was read, with any denominators cleared.
fn read_back(System { variables, equations }: &System) -> String {
    let mut text =
        format!("Read {} in {}", counted(equations.len() as u64, "equation"), variables.join(", "));
    for equation in equations.iter().filter(|_| equations.len() <= MAX_EQUATIONS_SHOWN) {
        text += &format!("\n  {} = 0", abridged(Notation::Text.polynomial(equation, variables)));
    }
    text
}

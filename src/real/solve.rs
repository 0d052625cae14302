use std::io::{self, Write};

use anyhow::Result;
use circum_engine::counted;
use circum_library::real::{self, Equations, ReadBack};
use circum_solver::Solutions;

use super::arguments::{Digits, Source, Timeout, Where};
use super::text;
use crate::{output, terminal};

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
        let (inputs, condition) =
            (self.source.inputs(&self.equations), self.filter.condition.clone());
        let (equations, context) =
            (Equations { inputs, condition, timeout: self.timeout.limit }, terminal::context());
        if self.count {
            return text::print_count(real::count_solutions(equations, &context)?, self.json);
        }
        let ReadBack { answer, read } = real::solve(equations, self.digits.digits, &context)?;
        if self.json {
            return output::print_json(&answer);
        }
        output::print(|out| self.write(out, &answer).and_then(|()| writeln!(out, "\n{read}")))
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

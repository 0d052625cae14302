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
/// There must be finitely many real solutions, unless you give --sample. This needs Singular.
#[derive(clap::Args)]
#[command(mut_arg("timeout", |it| it.default_value("300")))]
#[command(after_help = "\
Examples:
  circum solve \"x^2 + y^2 = 4\" \"x*y = 1\" --where \"x > 0\"
  circum solve \"x^2 + y^2 = 4, x*y = 1\" --digits 50
  circum solve --file cyclic5.ms --count")]
pub struct Solve {
    /// An equation or an inequality. An expression alone is to be 0; - reads standard input
    #[arg(value_name = "EQUATION", required_unless_present = "file", conflicts_with = "file")]
    equations: Vec<String>,

    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    filter: Where,

    /// Only count the distinct real solutions
    #[arg(long)]
    count: bool,

    /// Give at least one point on each connected piece of the solutions, which may be infinitely many
    #[arg(long, conflicts_with = "count")]
    sample: bool,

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
        let find = if self.sample { real::sample_solutions } else { real::solve };
        let ReadBack { answer, read } = find(equations, self.digits.digits, &context)?;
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
        match complex {
            _ if self.sample && solutions.is_empty() => writeln!(out, "{real}."),
            _ if self.sample => writeln!(out, "{real}, with at least one on each connected piece."),
            Some(count) => writeln!(
                out,
                "{real}; {} in all, with multiplicity.",
                counted(*count as u64, "complex solution")
            ),
            None => writeln!(out, "{real}; infinitely many complex solutions."),
        }
    }
}

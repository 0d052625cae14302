use anyhow::Result;
use circum_library::{Usage, real};
use circum_real::Notation;

use super::arguments::{Source, Timeout};
use crate::arguments::by_name;
use crate::{output, terminal};

/// Turn a condition on real numbers into an equivalent one with no quantifier
///
/// Hermite forms remove the variables that have equations, and QEPCAD removes the rest. Standard error
/// says which method did what, and gives a counterexample to a false forall or a witness for a true exists.
/// This needs Singular, and QEPCAD for most conditions.
#[derive(clap::Args)]
#[command(mut_arg("timeout", |it| it.default_value("300")))]
#[command(after_help = "\
Examples:
  circum eliminate \"exists x: x^2 + p*x + q = 0 and x > 0\"
  circum eliminate \"forall x: x^3 + p*x + q = 0 implies x < 1\"
  circum eliminate \"exists x, y: x^2 + y^2 = 1 and a*x + y > b\" --format smtlib
  circum eliminate \"forall a, b, c > 0: a/(b+c) + b/(a+c) + c/(a+b) >= 3/2\"
  circum eliminate --file problem.smt2")]
pub struct Eliminate {
    /// With exists, forall, and, or, not, implies and iff; or in SMT-LIB or QEPCAD's notation; - reads
    /// standard input
    #[arg(value_name = "CONDITION", required_unless_present = "file", conflicts_with = "file")]
    formula: Vec<String>,

    #[command(flatten)]
    source: Source,

    /// The notation of the answer
    #[arg(long, default_value = "text", value_parser = by_name::<Notation>())]
    format: Notation,

    #[command(flatten)]
    timeout: Timeout,

    /// Print JSON, with the counterexample or the witness
    #[arg(long)]
    json: bool,
}

impl Eliminate {
    pub fn run(self) -> Result<()> {
        let Ok([input]) = <[_; 1]>::try_from(self.source.inputs(&self.formula)) else {
            let example = "eliminate \"exists x: x^2 = a\"";
            return Err(Usage(format!("give one formula, in quotes, as in {example}")).into());
        };
        let found = real::eliminate(input, self.format, self.timeout.limit, &terminal::context())?;
        if self.json {
            output::print_json(&found)
        } else {
            output::print(|out| writeln!(out, "{}", found.answer))
        }
    }
}

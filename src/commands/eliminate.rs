use anyhow::Result;
use circum_real::Notation;
use circum_real::reader::Problem;
use circum_solver::{Answer, Method, Step};

use crate::arguments::{Usage, by_name};
use crate::output::{self, abridged, counted};
use crate::solving::{Source, Timeout};

/// Turn a formula over the real numbers into an equivalent one with no quantifier
///
/// Blocks with equations go by Hermite forms, and the rest to QEPCAD. Standard error says which did what.
/// This needs Singular, and QEPCAD for most formulas.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum eliminate \"exists x: x^2 + p*x + q = 0 and x > 0\"
  circum eliminate \"forall x: x^3 + p*x + q = 0 implies x < 1\"
  circum eliminate \"exists x, y: x^2 + y^2 = 1 and a*x + y > b\" --format smtlib
  circum eliminate --file problem.smt2")]
pub struct Eliminate {
    /// With exists, forall, and, or, not, implies and iff; or in SMT-LIB or QEPCAD's notation; - reads
    /// standard input
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    formula: Vec<String>,

    #[command(flatten)]
    source: Source,

    /// The notation of the answer
    #[arg(long, default_value = "text", value_parser = by_name::<Notation>())]
    format: Notation,

    #[command(flatten)]
    timeout: Timeout,
}

impl Eliminate {
    pub fn run(self) -> Result<()> {
        let [text] = &self.source.texts(&self.formula)?[..] else {
            let example = "eliminate \"exists x: x^2 = a\"";
            return Err(Usage(format!("give one formula, in quotes, as in {example}")).into());
        };
        let problem = Problem::read(text)?;
        let (names, free) = (problem.names.clone(), problem.free);
        if let Some(name) = names[..free].iter().find(|name| !self.format.can_name(name)) {
            let why = "QEPCAD's names have only ASCII letters and digits";
            return Err(
                Usage(format!("{name:.40} cannot be written in that --format: {why}")).into()
            );
        }
        let listed = if free == 0 { "no variable".into() } else { names[..free].join(", ") };
        let read = abridged(Notation::Text.statement(&problem.statement, &names));
        output::note(format_args!("Read a formula with {listed} free: {read}"));

        let eliminate = move |deadline: &_| circum_solver::eliminate(&problem, deadline);
        let Answer { statement, steps, checked } = self.timeout.run("eliminating", eliminate)?;
        steps.iter().for_each(|step| output::note(described(step, &names)));
        output::note(match checked {
            0 => "Not checked at any sample point: QEPCAD is missing, slow, or has nothing to decide.".into(),
            _ => format!("Checked against QEPCAD at {}.", counted(checked as u64, "sample point")),
        });
        output::print(|out| writeln!(out, "{}", self.format.statement(&statement, &names)))
    }
}

fn described(Step { variables, method, cases }: &Step, names: &[String]) -> String {
    let variables = Vec::from_iter(variables.iter().map(|&variable| &*names[variable])).join(", ");
    let cases = counted(*cases as u64, "case");
    match method {
        Method::Substitution => format!("Substitution removed {variables}, in {cases}."),
        Method::Hermite => format!("Hermite forms removed {variables}, in {cases}."),
        Method::Qepcad => format!("QEPCAD removed {variables}, in {cases}."),
        Method::Overtaken => {
            "QEPCAD, which worked on the whole formula meanwhile, answered first.".into()
        }
        Method::Shortened => "QEPCAD shortened the result.".into(),
    }
}

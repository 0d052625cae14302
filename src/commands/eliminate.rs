use anyhow::Result;
use circum_real::Notation;
use circum_real::reader::Problem;
use circum_solver::{Answer, Check, Method, Step};

use crate::arguments::{Usage, by_name};
use crate::input::Source;
use crate::output::{self, abridged, counted};
use crate::timeout::Timeout;

/// Turn a formula over the real numbers into an equivalent one with no quantifier
///
/// Blocks with equations go by Hermite forms, and the rest to QEPCAD. Standard error says which did what.
/// This needs Singular, and QEPCAD for most formulas.
#[derive(clap::Args)]
#[command(mut_arg("timeout", |it| it.default_value("300")))]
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
        let (answer, notes) = self.timeout.run(move |deadline, phase| {
            let problem = self.read()?;
            phase.report("eliminating", 0.0);
            let Answer { statement, steps, check } = circum_solver::eliminate(&problem, deadline)?;
            let notes = steps.iter().map(|step| described(step, &problem.names));
            let notes = Vec::from_iter(notes.chain([assurance(check)]));
            Ok((self.format.statement(&statement, &problem.names), notes))
        })?;
        notes.iter().for_each(output::note);
        output::print(|out| writeln!(out, "{answer}"))
    }

    fn read(&self) -> Result<Problem> {
        let [text] = &self.source.texts(&self.formula)?[..] else {
            let example = "eliminate \"exists x: x^2 = a\"";
            return Err(Usage(format!("give one formula, in quotes, as in {example}")).into());
        };
        let problem = Problem::read(text)?;
        let free = &problem.names[..problem.free];
        for name in free {
            if let Some(why) = self.format.objection_to(name) {
                let message = format!("{name:.40} cannot be written in that --format: {why}");
                return Err(Usage(message).into());
            }
        }
        let listed = if free.is_empty() { "no variable".into() } else { free.join(", ") };
        let read = abridged(Notation::Text.statement(&problem.statement, &problem.names));
        let bound = &problem.names[problem.free..];
        let has_a_bound_part = |name: &&String| bound.iter().any(|it| name.contains(it));
        let doubtful = Vec::from_iter(free.iter().filter(has_a_bound_part).cloned());
        let hint = circum_real::reader::name_hint(&doubtful, &problem.names);
        output::note(format_args!("Read a formula with {listed} free: {read}{hint}"));
        Ok(problem)
    }
}

fn assurance(check: Check) -> String {
    let points = |count: usize| counted(count as u64, "sample point");
    let cause = match check {
        Check::ByQepcad(count) => return format!("Checked against QEPCAD at {}.", points(count)),
        Check::Repeated(count) => {
            &format!("QEPCAD had a part in it, and only agrees with itself at {}", points(count))
        }
        Check::OnlyQepcads => "QEPCAD had a part in it, and there is no parameter to vary",
        Check::NoQuantifier => "the formula had no quantifier for QEPCAD to decide",
        Check::Missing => "QEPCAD is not installed",
        Check::Undecided => "QEPCAD decided no sample point in time",
    };
    format!("Nothing independent checked this answer: {cause}.")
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

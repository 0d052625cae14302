use std::io::{self, Write};
use std::sync::Arc;

use anyhow::Result;
use circum_real::octic::Splitting;
use circum_real::reader::{MAX_EXPRESSION_BYTES, Univariate};
use circum_real::{Condition, Polynomial, Solution, SolvedRoot};
use serde_json::json;

use crate::arguments::{Digits, Usage, Where};
use crate::timeout::Timeout;
use crate::{input, output};

/// Find the real roots of a polynomial with rational coefficients, exactly
///
/// Roots of factors up to degree 4 come in radicals as well, and an octic with its splittings into two
/// quartics.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum roots \"x^3 - 7*x + 6\" --where \"x > 0 and x^2 < 3\"
  circum roots \"x^5 - x/2 - 1\" --digits 50
  circum roots \"[1, 0, -4]\"                    x^2 - 4
  circum roots \"x^8 + 1\"                       no real root, but three splittings
  circum eval formula-7 2 3 4 5 6 7 8 | circum roots - --where \"y >= 16\" --count")]
pub struct Roots {
    /// In one variable, or an equation, or [coefficients, highest first]; - reads standard input
    polynomial: String,

    /// What the shell has split off a polynomial or a condition.
    #[arg(hide = true)]
    stray_words: Vec<String>,

    #[command(flatten)]
    filter: Where,

    /// Only count the distinct roots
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

/// What has been read.
struct Equation {
    polynomial: Polynomial,
    variable: String,
    condition: Condition,
}

impl Roots {
    pub fn run(self) -> Result<()> {
        if let Some(word) = self.stray_words.first() {
            return Err(Usage(format!(
                "unexpected {word:?}; put the polynomial in quotes, and the condition too, as in \
                 roots \"x^2 - 2\" --where \"x > 0\". Coefficients go in square brackets: \"[1, 0, -2]\""
            ))
            .into());
        }
        let this = Arc::new(self);
        if this.count { this.print_count() } else { this.print_roots() }
    }

    fn read(&self) -> Result<Equation> {
        let mut reader = Univariate::default();
        let polynomial =
            reader.polynomial(&input::text(&self.polynomial, MAX_EXPRESSION_BYTES)?)?;
        let condition = self.filter.condition.as_deref().map(|text| reader.condition(text));
        let condition = condition.transpose()?.unwrap_or_default();
        if polynomial.is_zero() {
            return Err(Usage("the polynomial is 0, so every number is a root".into()).into());
        }
        Ok(Equation { polynomial, variable: reader.variable.unwrap_or("x".into()), condition })
    }

    fn print_roots(self: Arc<Self>) -> Result<()> {
        let this = Arc::clone(&self);
        let (solution, read) = self.timeout.run(move |_, phase| {
            let Equation { polynomial, variable, condition } = this.read()?;
            phase.report("isolating the roots", 0.0);
            let (isolated, digits) = (circum_real::roots(&polynomial), this.digits.digits);
            phase.report("refining them", 0.5);
            let solution = Solution::new((&polynomial, &variable), isolated, &condition, digits);
            Ok((solution, read_back(&polynomial, &variable)))
        })?;
        let Solution { roots, splittings, .. } = &solution;
        if roots.windows(2).any(|pair| pair[0].value == pair[1].value) {
            output::note("note: some roots differ only in digits that are not shown; see --digits");
        }
        if self.json {
            return output::print_json(&solution);
        }
        output::print(|out| {
            self.write_roots(out, roots)?;
            splittings.as_ref().map_or(Ok(()), |splittings| write_splittings(out, splittings))?;
            writeln!(out, "\n{read}")
        })
    }

    fn print_count(self: Arc<Self>) -> Result<()> {
        let this = Arc::clone(&self);
        let (count, read) = self.timeout.run(move |_, phase| {
            let Equation { polynomial, variable, condition } = this.read()?;
            phase.report("counting the roots", 0.0);
            Ok((circum_real::count(&polynomial, &condition), read_back(&polynomial, &variable)))
        })?;
        if self.json {
            return output::print_json(&json!({"count": count}));
        }
        output::print(|out| writeln!(out, "{count}"))?;
        // Standard output is for other programs.
        output::note(read);
        Ok(())
    }

    fn write_roots(&self, out: &mut dyn Write, roots: &[SolvedRoot]) -> io::Result<()> {
        if roots.is_empty() {
            let unmet =
                if self.filter.condition.is_some() { " satisfies the condition" } else { "" };
            return writeln!(out, "No real root{unmet}.");
        }
        let row = |root: &SolvedRoot| {
            let names =
                Vec::from_iter(root.formulas.iter().map(|formula| formula.name.as_str())).join(" ");
            [
                root.value.to_string(),
                root.multiplicity.to_string(),
                names,
                root.exact.as_ref().map(ToString::to_string).unwrap_or_default(),
            ]
        };
        output::write_table(
            out,
            ["root", "multiplicity", "formula", "exact"],
            roots.iter().map(row),
        )
    }
}

/// One sentence that says what was read, with any denominators cleared.
fn read_back(polynomial: &Polynomial, variable: &str) -> String {
    let (shown, degree) = (output::abridged(polynomial.written_in(variable)), polynomial.degree());
    format!("Read an equation of degree {degree} in {variable}: {shown} = 0")
}

fn write_splittings(out: &mut dyn Write, splittings: &[Splitting]) -> io::Result<()> {
    const WHAT: &str = "two quartics whose roots have equal sums";
    if splittings.is_empty() {
        return writeln!(out, "\nThere is no splitting into {WHAT}.");
    }
    writeln!(
        out,
        "\nIt splits in {} into {WHAT}:",
        output::counted(splittings.len() as u64, "way")
    )?;
    splittings.iter().try_for_each(|Splitting { g, factors: [first, second], symbol }| {
        writeln!(out, "{symbol} = {g}\n  {first}\n  {second}")
    })
}

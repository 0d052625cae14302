use std::io::{self, Write};

use anyhow::Result;
use circum_real::octic::Splitting;
use circum_real::reader::{MAX_EXPRESSION_BYTES, Univariate};
use circum_real::{Condition, Polynomial, Solution, SolvedRoot};
use serde_json::json;

use crate::arguments::{Digits, Usage, Where};
use crate::{input, output, progress};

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
    #[arg(allow_hyphen_values = true)]
    polynomial: String,

    /// What the shell has split off a polynomial or a condition.
    #[arg(hide = true, allow_negative_numbers = true)]
    stray_words: Vec<String>,

    #[command(flatten)]
    filter: Where,

    /// Only count the distinct roots
    #[arg(long)]
    count: bool,

    #[command(flatten)]
    digits: Digits,

    /// Print JSON
    #[arg(long)]
    json: bool,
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
        let (mut reader, text) =
            (Univariate::default(), input::text(&self.polynomial, MAX_EXPRESSION_BYTES)?);
        let polynomial = reader.polynomial(&text)?;
        let condition =
            self.filter.condition.as_deref().map(|text| reader.condition(text)).transpose();
        let condition = condition?.unwrap_or_default();
        if polynomial.is_zero() {
            return Err(Usage("the polynomial is 0, so every number is a root".into()).into());
        }
        let variable = reader.variable.as_deref().unwrap_or("x");
        if self.count {
            return self.print_count(&polynomial, variable, &condition);
        }

        let solution = progress::if_slow("isolating the roots", |report| {
            let isolated = circum_real::roots(&polynomial);
            report("refining them", 0.5);
            Solution::new((&polynomial, variable), isolated, &condition, self.digits.digits)
        });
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
            writeln!(out, "\n{}", read_back(&polynomial, variable))
        })
    }

    fn print_count(
        &self,
        polynomial: &Polynomial,
        variable: &str,
        condition: &Condition,
    ) -> Result<()> {
        let count =
            progress::if_slow("counting the roots", |_| circum_real::count(polynomial, condition));
        if self.json {
            return output::print_json(&json!({"count": count}));
        }
        output::print(|out| writeln!(out, "{count}"))?;
        // Standard output is for other programs.
        output::note(read_back(polynomial, variable));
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

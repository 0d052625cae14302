use std::io::{self, Write};

use anyhow::Result;
use circum_engine::counted;
use circum_library::Usage;
use circum_library::real::{self, Equation, ReadBack};
use circum_real::SolvedRoot;
use circum_real::octic::Splitting;

use super::arguments::{self, Digits, Timeout, Where};
use super::text;
use crate::{output, terminal};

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

impl Roots {
    pub fn run(self) -> Result<()> {
        if let Some(word) = self.stray_words.first() {
            return Err(Usage(format!(
                "unexpected {word:?}; put the polynomial in quotes, and the condition too, as in \
                 roots \"x^2 - 2\" --where \"x > 0\". Coefficients go in square brackets: \"[1, 0, -2]\""
            ))
            .into());
        }
        let (polynomial, condition) =
            (arguments::text(&self.polynomial), self.filter.condition.clone());
        let (equation, context) =
            (Equation { polynomial, condition, timeout: self.timeout.limit }, terminal::context());
        if self.count {
            return text::print_count(real::count_roots(equation, &context)?, self.json);
        }
        let ReadBack { answer, read } = real::roots(equation, self.digits.digits, &context)?;
        if self.json {
            return output::print_json(&answer);
        }
        output::print(|out| {
            self.write_roots(out, &answer.roots)?;
            answer
                .splittings
                .iter()
                .try_for_each(|splittings| write_splittings(out, splittings))?;
            writeln!(out, "\n{read}")
        })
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

fn write_splittings(out: &mut dyn Write, splittings: &[Splitting]) -> io::Result<()> {
    const WHAT: &str = "two quartics whose roots have equal sums";
    if splittings.is_empty() {
        return writeln!(out, "\nThere is no splitting into {WHAT}.");
    }
    writeln!(out, "\nIt splits in {} into {WHAT}:", counted(splittings.len() as u64, "way"))?;
    splittings.iter().try_for_each(|Splitting { g, factors: [first, second], symbol }| {
        writeln!(out, "{symbol} = {g}\n  {first}\n  {second}")
    })
}

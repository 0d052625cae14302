use std::io::{self, Write};

use anyhow::Result;
use circum_algebra::Polynomial;
use circum_algebra::real::octic::{self, Splitting};
use circum_algebra::real::{self, Condition, Root, hermite, radicals};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::json;

use crate::arguments::{Digits, Usage};
use crate::expression::{self, Reader};
use crate::{input, output};

/// A Hermite form takes time that grows with the cube of the degree times the digits.
const MAX_COUNTING_SIZE: usize = 200_000_000;

/// Find the real roots of a polynomial with rational coefficients, exactly
///
/// Cubics and quartics come in radicals as well, and an octic with its splittings into two quartics.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum roots \"x^3 - 7*x + 6\" --where \"x > 0 and x^2 < 3\"
  circum roots \"x^5 - x/2 - 1\" --digits 50
  circum roots \"x^8 + 1\"                       no real root, but three splittings
  circum eval formula-7 2 3 4 5 6 7 8 | circum roots - --where \"y >= 16\" --count")]
pub struct Roots {
    /// In one variable, or an equation; - reads standard input
    #[arg(allow_hyphen_values = true)]
    polynomial: String,

    /// What the shell has split off a polynomial or a condition.
    #[arg(hide = true, allow_negative_numbers = true)]
    stray_words: Vec<String>,

    /// Comparisons of polynomials (< <= = != >= >), joined by and, or, not and brackets
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    condition: Option<String>,

    /// Only count the distinct roots, by the signatures of Hermite forms
    #[arg(long)]
    count: bool,

    #[command(flatten)]
    digits: Digits,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Found {
    value: String,
    multiplicity: usize,
    exact: Option<String>,
    /// For a cubic or a quartic, the formulas whose selectors hold here.
    formulas: Vec<Formula>,
}

#[derive(Serialize)]
struct Formula {
    name: String,
    expression: String,
}

impl Roots {
    pub fn run(self) -> Result<()> {
        if let Some(word) = self.stray_words.first() {
            return Err(Usage(format!(
                "unexpected {word:?}; put the polynomial in quotes, and the condition too, as in \
                 roots \"x^2 - 2\" --where \"x > 0\""
            ))
            .into());
        }
        let mut reader = Reader::default();
        let polynomial =
            reader.polynomial(&input::text(&self.polynomial, expression::MAX_BYTES)?)?;
        let condition = self.condition.as_deref().map(|text| reader.condition(text)).transpose()?;
        let condition = condition.unwrap_or_default();
        if polynomial.is_zero() {
            return Err(Usage("the polynomial is 0, so every number is a root".into()).into());
        }
        if self.count {
            return self.print_count(&polynomial, &condition);
        }

        let variable = reader.variable.as_deref().unwrap_or("x");
        let symbol = if variable == "g" { "h" } else { "g" };
        let splittings = octic::splittings(&polynomial, [variable, symbol]);
        let quartics =
            splittings.iter().flatten().filter_map(|splitting| splitting.rational.clone());
        let (quartics, formulas) =
            (Vec::from_iter(quartics.flatten()), radicals::formulas(&polynomial));
        let describe = |mut root: Root| {
            let formula = |index: usize| Formula {
                name: format!("x{}", index + 1),
                expression: formulas[index].clone(),
            };
            condition.holds_at(&mut root).then(|| Found {
                value: root.decimal(self.digits.digits).to_string(),
                multiplicity: root.multiplicity,
                exact: root.exact(&1.into(), &quartics),
                formulas: radicals::selected(&polynomial, &mut root)
                    .into_iter()
                    .filter(|_| formulas.len() > 2)
                    .map(formula)
                    .collect(),
            })
        };
        let roots: Vec<_> = real::roots(&polynomial).into_par_iter().filter_map(describe).collect();
        if roots.windows(2).any(|pair| pair[0].value == pair[1].value) {
            output::note("note: some roots differ only in digits that are not shown; see --digits");
        }
        if self.json {
            let splitting =
                |it: &Splitting| json!({"symbol": symbol, "g": it.g, "factors": it.factors});
            let splittings = splittings.map(|all| Vec::from_iter(all.iter().map(splitting)));
            return output::print_json(
                &json!({"variable": variable, "roots": roots, "splittings": splittings}),
            );
        }
        output::print(|out| {
            self.write_roots(out, &roots)?;
            splittings.map_or(Ok(()), |splittings| write_splittings(out, symbol, &splittings))
        })
    }

    fn print_count(&self, polynomial: &Polynomial, condition: &Condition) -> Result<()> {
        let (compared, digits) = (&condition.polynomials, |each: &Polynomial| {
            each.primitive().bits() as usize * 3 / 10 + 1
        });
        let degree =
            polynomial.degree() + compared.iter().map(Polynomial::degree).max().unwrap_or(0);
        let digits = digits(polynomial) + compared.iter().map(digits).sum::<usize>();
        if degree.pow(3) * digits * compared.len().max(1) > MAX_COUNTING_SIZE {
            return Err(Usage(format!(
                "--count needs degree³ × digits × comparisons to be at most {MAX_COUNTING_SIZE}, and with \
                 the condition's the degree is {degree} and the digits {digits}; \
                 without it the roots are listed"
            ))
            .into());
        }
        let count = hermite::count(polynomial, condition);
        if self.json {
            return output::print_json(&json!({"count": count}));
        }
        output::print(|out| writeln!(out, "{count}"))
    }

    fn write_roots(&self, out: &mut dyn Write, roots: &[Found]) -> io::Result<()> {
        if roots.is_empty() {
            let unmet = if self.condition.is_some() { " satisfies the condition" } else { "" };
            return writeln!(out, "No real root{unmet}.");
        }
        let row = |root: &Found| {
            let names =
                Vec::from_iter(root.formulas.iter().map(|formula| formula.name.as_str())).join(" ");
            [
                root.value.clone(),
                root.multiplicity.to_string(),
                names,
                root.exact.clone().unwrap_or_default(),
            ]
        };
        output::write_table(
            out,
            ["root", "multiplicity", "formula", "exact"],
            roots.iter().map(row),
        )
    }
}

fn write_splittings(out: &mut dyn Write, symbol: &str, splittings: &[Splitting]) -> io::Result<()> {
    const WHAT: &str = "two quartics whose roots have equal sums";
    if splittings.is_empty() {
        return writeln!(out, "\nThere is no splitting into {WHAT}.");
    }
    writeln!(
        out,
        "\nIt splits in {} into {WHAT}:",
        output::counted(splittings.len() as u64, "way")
    )?;
    splittings.iter().try_for_each(|Splitting { g, factors: [first, second], .. }| {
        writeln!(out, "{symbol} = {g}\n  {first}\n  {second}")
    })
}

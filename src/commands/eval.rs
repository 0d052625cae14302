use std::path::PathBuf;

use anyhow::Result;
use circum_archive::Formula;
use circum_real::{Polynomial, Surd};
use rug::Rational;
use serde_json::json;

use crate::arguments::Usage;
use crate::{input, output};

/// Print the exact polynomial at given sides: in y = R^2, or for an area in x = 16*area^2
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum eval formula-3 3 4 5             prints -576*y + 3600, so R^2 = 25/4
  circum eval formula-4 1 2.5 7/3 2       decimals and fractions are exact
  circum eval formula-4 1 2 3 -7/2        a negative side gives the other crossing parity")]
pub struct Eval {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// One length for each side: an integer, a decimal or a fraction; - reads standard input
    #[arg(value_name = "SIDE", required = true, allow_hyphen_values = true)]
    sides: Vec<String>,

    /// Print JSON, with each coefficient as a string
    #[arg(long)]
    json: bool,
}

impl Eval {
    pub fn run(self) -> Result<()> {
        // Since -1/2 is a side, everything after the first side arrives as one.
        let (flags, words): (Vec<_>, Vec<_>) =
            self.sides.iter().partition(|word| *word == "--json");
        let list = input::sides(&Vec::from_iter(words.into_iter().cloned()))?;
        let rational = |(number, length): (usize, &Surd)| {
            length.rational().cloned().ok_or_else(|| {
                Usage(format!("side {number}, {length}, is irrational; eval needs rational sides, but radii takes it"))
            })
        };
        let lengths: Vec<_> = (1..).zip(&list.lengths).map(rational).collect::<Result<_, _>>()?;
        let formula = Formula::open(&self.directory)?;
        let (request, coefficients) =
            (formula.request(), circum_runner::evaluate(&formula, &lengths)?);
        if !request.is_whole() {
            output::note(format_args!("note: this is only {request}, not the whole polynomial"));
        }
        if self.json || !flags.is_empty() {
            let entry = |(degree, value): &(usize, Rational)| {
                let value = value.to_string();
                json!({"degree": degree, "value": value})
            };
            return output::print_json(&json!({
                "n": request.polygon,
                "sides": lengths.iter().map(Rational::to_string).collect::<Vec<_>>(),
                "coefficients": coefficients.iter().map(entry).collect::<Vec<_>>(),
            }));
        }
        output::print(|out| {
            writeln!(
                out,
                "{}",
                Polynomial::write_terms(
                    coefficients.into_iter(),
                    request.quantity.names().variable
                )
            )
        })?;
        // Standard output is for other programs.
        output::note(input::read_back(&list));
        Ok(())
    }
}

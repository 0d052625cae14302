use std::path::PathBuf;

use anyhow::Result;
use circum_archive::Formula;
use circum_real::{Polynomial, Surd};
use rug::{Integer, Rational};
use serde_json::json;

use crate::arguments::Usage;
use crate::{input, output, progress};

/// Print the exact polynomial at given sides: in y = R^2, or for an area in x = 16*area^2
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum eval formula-3 3 4 5             prints -576*y + 3600, so R^2 = 25/4
  circum eval formula-4 1 2.5 7/3 2       decimals and fractions are exact
  circum eval formula-4 1 2 3 -7/2        a negative side gives the other crossing parity
  circum eval formula-3 --modulus 7 3 4 5 prints 5*y + 2")]
pub struct Eval {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// One length for each side: an integer, a decimal or a fraction; - reads standard input
    #[arg(value_name = "SIDE", required = true, allow_hyphen_values = true)]
    sides: Vec<String>,

    /// Give residues modulo this prime, or any other number from 2 up. It goes before the sides
    #[arg(long, value_name = "P", value_parser = modulus, allow_negative_numbers = true)]
    modulus: Option<Integer>,

    /// Print JSON, with each coefficient as a string
    #[arg(long)]
    json: bool,
}

fn modulus(text: &str) -> Result<Integer, &'static str> {
    text.parse().ok().filter(|number| *number >= 2).ok_or("give a whole number from 2 up")
}

impl Eval {
    pub fn run(self) -> Result<()> {
        // Since -1/2 is a side, everything after the first side arrives as one.
        let (flags, words): (Vec<_>, Vec<_>) =
            self.sides.iter().partition(|word| *word == "--json");
        if words.iter().any(|word| word.starts_with("--modulus")) {
            return Err(Usage("put --modulus before the sides".into()).into());
        }
        let list = input::sides(&Vec::from_iter(words.into_iter().cloned()))?;
        let rational = |(number, length): (usize, &Surd)| {
            length.rational().cloned().ok_or_else(|| {
                Usage(format!("side {number}, {length}, is irrational; eval needs rational sides, but radii takes it"))
            })
        };
        let lengths: Vec<_> = (1..).zip(&list.lengths).map(rational).collect::<Result<_, _>>()?;
        let formula = Formula::open(&self.directory)?;
        let request = formula.request();
        let coefficients = progress::if_slow("evaluating", |report| {
            let report = |share| report("evaluating", share);
            circum_runner::evaluate(&formula, &lengths, self.modulus.as_ref(), report)
        })?;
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

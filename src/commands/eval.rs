use std::path::PathBuf;

use anyhow::Result;
use circum_archive::Formula;
use circum_real::{Polynomial, Surd};
use rug::{Integer, Rational};
use serde_json::json;

use crate::arguments::Usage;
use crate::timeout::Timeout;
use crate::{input, output};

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
    #[arg(value_name = "SIDE", required = true)]
    sides: Vec<String>,

    /// Give residues modulo this prime, or any other number from 2 up
    #[arg(long, value_name = "P", value_parser = modulus)]
    modulus: Option<Integer>,

    #[command(flatten)]
    timeout: Timeout,

    /// Print JSON, with each coefficient as a string
    #[arg(long)]
    json: bool,
}

fn modulus(text: &str) -> Result<Integer, &'static str> {
    text.parse().ok().filter(|number| *number >= 2).ok_or("give a whole number from 2 up")
}

fn rational((number, length): (usize, &Surd)) -> Result<Rational, Usage> {
    let advice = "eval needs rational sides, but radii takes it";
    let refusal = || Usage(format!("side {number}, {length}, is irrational; {advice}"));
    length.rational().cloned().ok_or_else(refusal)
}

impl Eval {
    pub fn run(self) -> Result<()> {
        let Self { directory, sides, modulus, timeout, json } = self;
        let (list, lengths, request, coefficients) = timeout.run(move |_, phase| {
            let list = input::sides(&sides)?;
            let lengths: Vec<_> =
                (1..).zip(&list.lengths).map(rational).collect::<Result<_, _>>()?;
            let (formula, report) =
                (Formula::open(&directory)?, |share| phase.report("evaluating", share));
            let coefficients =
                circum_runner::evaluate(&formula, &lengths, modulus.as_ref(), report)?;
            Ok((list, lengths, formula.request(), coefficients))
        })?;
        if !request.is_whole() {
            output::note(format_args!("note: this is only {request}, not the whole polynomial"));
        }
        if json {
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

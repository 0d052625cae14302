use std::path::PathBuf;

use anyhow::Result;
use circum_library::real::{self, Evaluation, ReadBack};
use circum_library::{formulas, values};
use circum_real::Polynomial;
use rug::{Integer, Rational};
use serde_json::json;

use super::arguments::{self, Timeout};
use crate::{output, terminal};

/// Print the exact polynomial at given sides: in y = R^2, or for an area in x = 16*area^2
///
/// For an expansion, it prints the value at a point.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum eval formula-3 3 4 5             prints -576*y + 3600, so R^2 = 25/4
  circum eval formula-4 1 2.5 7/3 2       decimals and fractions are exact
  circum eval formula-4 1 2 3 -7/2        a negative side gives the other crossing parity
  circum eval formula-3 --modulus 7 3 4 5 prints 5*y + 2
  circum eval my-expansion a=2 b=-1/3     the value of an expansion")]
pub struct Eval {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// One length for each side, or NAME=VALUE for each variable of an expansion: an integer, a
    /// decimal or a fraction; - reads standard input
    #[arg(value_name = "VALUE")]
    sides: Vec<String>,

    /// Give residues modulo this prime, or any other number from 2 up
    #[arg(long, value_name = "P", value_parser = values::modulus)]
    modulus: Option<Integer>,

    #[command(flatten)]
    timeout: Timeout,

    /// Print JSON, with each coefficient as a string
    #[arg(long)]
    json: bool,
}

impl Eval {
    pub fn run(self) -> Result<()> {
        let is_expansion =
            formulas::open(&self.directory).is_ok_and(|it| formulas::expansion_of(&it).is_some());
        if is_expansion {
            let point = arguments::text(&self.sides.join(" "));
            let value = real::value(
                self.directory,
                point,
                self.modulus,
                self.timeout.limit,
                &terminal::context(),
            )?
            .to_string();
            return if self.json {
                output::print_json(&json!({"value": value}))
            } else {
                output::print(|out| writeln!(out, "{value}"))
            };
        }
        let (sides, context) = (arguments::sides(&self.sides), terminal::context());
        let ReadBack { answer, read } =
            real::eval(self.directory, sides, self.modulus, self.timeout.limit, &context)?;
        let Evaluation { request, sides, coefficients } = answer;
        if self.json {
            let entry = |(degree, value): &(usize, Rational)| {
                let value = value.to_string();
                json!({"degree": degree, "value": value})
            };
            return output::print_json(&json!({
                "n": request.polygon,
                "sides": sides.iter().map(Rational::to_string).collect::<Vec<_>>(),
                "coefficients": coefficients.iter().map(entry).collect::<Vec<_>>(),
            }));
        }
        let polynomial =
            Polynomial::write_terms(coefficients.into_iter(), request.quantity.names().variable);
        output::print(|out| writeln!(out, "{polynomial}"))?;
        // Standard output is for other programs.
        output::note(read);
        Ok(())
    }
}

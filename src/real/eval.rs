use std::path::PathBuf;

use anyhow::Result;
use circum_library::real::{self, Answer, Evaluating, Evaluation, ReadBack};
use circum_library::values;
use rug::Integer;
use serde_json::{Value, json};

use super::arguments::{self, Timeout};
use crate::{output, terminal};

/// Print the exact polynomial at given sides: in y = R^2, or for an area in x = 16*area^2
///
/// For an expansion, it prints the value at a point. A side or a value may be a name or a polynomial.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum eval formula-3 3 4 5             prints -576*y + 3600, so R^2 = 25/4
  circum eval formula-4 1 2.5 7/3 2       decimals and fractions are exact
  circum eval formula-4 1 2 3 -7/2        a negative side gives the other crossing parity
  circum eval formula-3 --modulus 7 3 4 5 prints 5*y + 2
  circum eval formula-5 a a a b b         the polynomial in y, a and b
  circum eval formula-5 1 1 1 1 t --factor
  circum eval my-expansion a=2 b=t+1      any other variable stays as it is")]
pub struct Eval {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// One length for each side, or NAME=VALUE for each variable of an expansion: an integer, a
    /// decimal, a fraction, a name or a polynomial; - reads standard input
    #[arg(value_name = "VALUE")]
    sides: Vec<String>,

    /// Give residues modulo this prime, or any other number from 2 up
    #[arg(long, value_name = "P", value_parser = values::modulus)]
    modulus: Option<Integer>,

    /// Factor the answer over the rationals
    #[arg(long)]
    factor: bool,

    #[command(flatten)]
    timeout: Timeout,

    /// Print JSON, with each coefficient as a string
    #[arg(long)]
    json: bool,
}

impl Eval {
    pub fn run(self) -> Result<()> {
        let Self { directory, modulus, factor, .. } = self;
        let (values, timeout) = (arguments::sides(&self.sides), self.timeout.limit);
        let wanted = Evaluating { directory, values, modulus, factor, timeout };
        let ReadBack { answer, read } = real::eval(wanted, &terminal::context())?;
        if self.json {
            return output::print_json(&document(&answer));
        }
        match &answer.factored {
            Some(factored) => output::print(|out| writeln!(out, "{factored}"))?,
            None => output::print(|out| writeln!(out, "{}", answer.whole))?,
        }
        // Standard output is for other programs.
        if !read.is_empty() {
            output::note(read);
        }
        Ok(())
    }
}

fn document(Evaluation { request, values, coefficients, whole, factored }: &Evaluation) -> Value {
    let entry =
        |(degree, value): &(usize, Answer)| json!({"degree": degree, "value": value.to_string()});
    let mut document = match request {
        Some(request) => json!({
            "n": request.polygon,
            "sides": Vec::from_iter(values.iter().map(Answer::to_string)),
            "coefficients": Vec::from_iter(coefficients.iter().map(entry)),
        }),
        None => json!({"value": whole.to_string()}),
    };
    if let Some(factored) = factored {
        document["content"] = factored.content.to_string().into();
        document["factors"] = json!(factored.factors);
    }
    document
}

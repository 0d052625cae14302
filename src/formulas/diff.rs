use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use circum_engine::{counted, grouped};
use circum_library::formulas::{self, Difference};
use circum_library::{Failure, Usage, values};

use crate::arguments::Exponents;
use crate::output::{self, Negative};

/// Compare the terms of two saved results, and show the first differences
///
/// The method, the primes and the cut do not matter. The exit status is 0 if the terms are the same, 1 if they
/// differ, and 2 if they could not be compared.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum diff formula-8 from-cluster
  circum diff formula-8 formula-8-y14 --exponents \"y = 14\"")]
pub struct Diff {
    /// One result's directory
    #[arg(value_name = "DIR")]
    first: PathBuf,

    /// The other's
    #[arg(value_name = "DIR")]
    second: PathBuf,

    #[command(flatten)]
    exponents: Exponents,

    /// How many differences to show
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = values::terms)]
    show: usize,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Diff {
    pub fn run(self) -> Result<()> {
        // A script must not take a missing or damaged result for a different one.
        let found = self.compared().map_err(|error| Usage(Failure::of(error).message))?;
        let printed = match self.json {
            true => output::print_json(&found),
            false => output::print(|out| self.write(out, &found)),
        };
        if found.same { printed } else { Err(Negative.into()) }
    }

    fn compared(&self) -> Result<formulas::Diff> {
        let (first, second) = (formulas::open(&self.first)?, formulas::open(&self.second)?);
        formulas::diff([&first, &second], [self.exponents.exponents.as_deref(); 2], self.show)
    }

    fn write(&self, out: &mut dyn Write, found: &formulas::Diff) -> io::Result<()> {
        let [first, second] = [&self.first, &self.second].map(|it| it.display().to_string());
        if found.same {
            return writeln!(
                out,
                "{first} and {second} have the same {}",
                counted(found.equal, "term")
            );
        } else if let Some(why) = &found.unlike {
            return writeln!(out, "{first} and {second} differ: {why}");
        }
        let (different, equal) = (counted(found.different, "term"), grouped(found.equal));
        writeln!(out, "{first} and {second} differ in {different}, and agree in {equal}")?;
        let row = |Difference { exponents, coefficients: [a, b] }: &Difference| {
            let powers =
                found.variables.iter().zip(exponents).filter(|&(_, &exponent)| exponent > 0);
            let power = |(name, &it): (&String, _)| {
                if it == 1 { name.clone() } else { format!("{name}^{it}") }
            };
            let monomial = Vec::from_iter(powers.map(power)).join("*");
            [if monomial.is_empty() { "1".into() } else { monomial }, a.clone(), b.clone()]
        };
        output::write_table(out, ["monomial", &first, &second], found.differences.iter().map(row))?;
        match found.different - found.differences.len() as u64 {
            0 => Ok(()),
            rest => writeln!(out, "and {} more", grouped(rest)),
        }
    }
}

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use circum_archive::Formula;
use circum_polygon::grouped;
use rayon::prelude::*;
use serde::Serialize;

use crate::output;

/// Show the terms, weight and degree in r of each coefficient
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  circum shape formula-8\n  circum shape formula-8 --json")]
pub struct Shape {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Table {
    n: usize,
    form: &'static str,
    terms: u64,
    degrees: Vec<Coefficient>,
}

#[derive(Serialize)]
struct Coefficient {
    degree: usize,
    terms: u64,
    weight: usize,
    /// Only even n has r.
    #[serde(skip_serializing_if = "Option::is_none")]
    degree_in_r: Option<u16>,
    /// The width of its widest integer.
    bits: usize,
}

impl Shape {
    pub fn run(self) -> Result<()> {
        let formula = Formula::open(&self.directory)?;
        let job = formula.job();
        let degrees: Vec<_> = (job.degrees.iter().into_par_iter())
            .map(|degree| Coefficient::measure(&formula, degree))
            .collect::<Result<_>>()?;
        let terms = degrees.iter().map(|coefficient| coefficient.terms).sum();
        let table = Table { n: job.polygon.sides(), form: job.form.name(), terms, degrees };
        if self.json { output::print_json(&table) } else { output::print(|out| table.write(out)) }
    }
}

impl Coefficient {
    fn measure(formula: &Formula, degree: usize) -> Result<Self> {
        let polygon = formula.job().polygon;
        let (mut count, mut last_exponent, mut bits) = (0, 0, 0);
        for terms in formula.coefficient(degree) {
            for term in terms?.iter() {
                count += 1;
                last_exponent = last_exponent.max(term.monomial[polygon.sides() - 1]);
                bits = bits.max(term.coefficient.bits());
            }
        }
        let degree_in_r = polygon.is_even().then_some(last_exponent);
        Ok(Self { degree, terms: count, weight: polygon.weight_at(degree), degree_in_r, bits })
    }
}

impl Table {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let has_r = self.degrees.iter().any(|row| row.degree_in_r.is_some());
        let r_heading = if has_r { "  degree in r" } else { "" };
        writeln!(out, "degree {:>14}  weight{r_heading}  bits", "terms")?;
        for Coefficient { degree, terms, weight, degree_in_r, bits } in &self.degrees {
            let degree_in_r = degree_in_r.map(|degree| format!("{degree:13}")).unwrap_or_default();
            writeln!(out, "{degree:6} {:>14}{weight:8}{degree_in_r}{bits:6}", grouped(*terms))?;
        }
        writeln!(out, " total {:>14}", grouped(self.terms))
    }
}

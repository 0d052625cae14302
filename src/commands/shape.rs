use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use circum_archive::Formula;
use circum_polygon::{Form, Job, Terms, grouped, orbit_size};
use rayon::prelude::*;
use serde::Serialize;

use crate::output;

/// Show the terms, weight and degree in r of each coefficient
///
/// In the sides form, the terms are those of the expanded polynomial, and the orbits those stored.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    orbits: Option<u64>,
    degrees: Vec<Coefficient>,
}

#[derive(Serialize)]
struct Coefficient {
    degree: usize,
    terms: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    orbits: Option<u64>,
    weight: usize,
    /// Only the symmetric form of even n has r.
    #[serde(skip_serializing_if = "Option::is_none")]
    degree_in_r: Option<u16>,
    /// The width of its widest integer.
    bits: usize,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    stored: u64,
    expanded: u64,
    last_exponent: u16,
    bits: usize,
}

impl Shape {
    pub fn run(self) -> Result<()> {
        let formula = Formula::open(&self.directory)?;
        let job = formula.job();
        let degrees: Vec<_> = (job.degrees.iter().into_par_iter())
            .map(|degree| Coefficient::measure(&formula, degree))
            .collect::<Result<_>>()?;
        let table = Table {
            n: job.polygon.sides(),
            form: job.form.name(),
            terms: degrees.iter().map(|coefficient| coefficient.terms).sum(),
            orbits: degrees.iter().map(|coefficient| coefficient.orbits).sum(),
            degrees,
        };
        if self.json { output::print_json(&table) } else { output::print(|out| table.write(out)) }
    }
}

impl Tally {
    fn of(job: Job, terms: &Terms) -> Self {
        let n = job.polygon.sides();
        let each = terms.iter().map(|term| Self {
            stored: 1,
            expanded: if job.form == Form::Sides { orbit_size(&term.monomial[..n]) } else { 1 },
            last_exponent: term.monomial[n - 1],
            bits: term.coefficient.bits(),
        });
        each.fold(Self::default(), Self::join)
    }

    fn join(self, other: Self) -> Self {
        Self {
            stored: self.stored + other.stored,
            expanded: self.expanded + other.expanded,
            last_exponent: self.last_exponent.max(other.last_exponent),
            bits: self.bits.max(other.bits),
        }
    }
}

impl Coefficient {
    fn measure(formula: &Formula, degree: usize) -> Result<Self> {
        let job = formula.job();
        let tallies = formula.map_parts(degree, |terms| Tally::of(job, &terms))?;
        let tally = tallies.into_iter().fold(Tally::default(), Tally::join);
        let is_by_orbits = job.form == Form::Sides;
        Ok(Self {
            degree,
            terms: tally.expanded,
            orbits: is_by_orbits.then_some(tally.stored),
            weight: job.polygon.weight_at(degree),
            degree_in_r: (job.polygon.is_even() && !is_by_orbits).then_some(tally.last_exponent),
            bits: tally.bits,
        })
    }
}

impl Table {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let has_r = self.degrees.iter().any(|row| row.degree_in_r.is_some());
        let r_heading = if has_r { "  degree in r" } else { "" };
        let column =
            |text: Option<String>| text.map(|text| format!("{text:>10}")).unwrap_or_default();
        let orbits = column(self.orbits.map(|_| "orbits".into()));
        writeln!(out, "degree {:>14}{orbits}  weight{r_heading}  bits", "terms")?;
        for Coefficient { degree, terms, orbits, weight, degree_in_r, bits } in &self.degrees {
            let degree_in_r = degree_in_r.map(|degree| format!("{degree:13}")).unwrap_or_default();
            let (terms, orbits) = (grouped(*terms), column(orbits.map(grouped)));
            writeln!(out, "{degree:6} {terms:>14}{orbits}{weight:8}{degree_in_r}{bits:6}")?;
        }
        writeln!(out, " total {:>14}{}", grouped(self.terms), column(self.orbits.map(grouped)))
    }
}

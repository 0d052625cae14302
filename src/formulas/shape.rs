use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use circum_engine::grouped;
use circum_library::expansions;
use circum_library::formulas::{self, CoefficientShape};

use crate::output;

/// Show the terms, weight, degree in r and digest of each coefficient
///
/// In the sides form, the terms are those of the expanded polynomial, and the orbits those stored.
/// An expansion has its terms, its degrees and its widest integer shown.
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

impl Shape {
    pub fn run(self) -> Result<()> {
        let formula = formulas::open(&self.directory)?;
        if let Some(expansion) = formulas::expansion_of(&formula) {
            let shape = expansions::Shape::of(&formula, expansion)?;
            return if self.json {
                output::print_json(&shape)
            } else {
                output::print(|out| write_expansion(out, &shape))
            };
        }
        let shape = formulas::Shape::of(&formula)?;
        if self.json { output::print_json(&shape) } else { output::print(|out| write(out, &shape)) }
    }
}

fn write(out: &mut dyn Write, shape: &formulas::Shape) -> io::Result<()> {
    let has_r = shape.degrees.iter().any(|row| row.degree_in_r.is_some());
    let r_heading = if has_r { "  degree in r" } else { "" };
    let column = |text: Option<String>| text.map(|text| format!("{text:>10}")).unwrap_or_default();
    let orbits = column(shape.orbits.map(|_| "orbits".into()));
    writeln!(out, "degree {:>14}{orbits}  weight{r_heading}  bits  digest", "terms")?;
    for CoefficientShape { degree, terms, orbits, weight, degree_in_r, bits, digest } in
        &shape.degrees
    {
        let degree_in_r = degree_in_r.map(|degree| format!("{degree:13}")).unwrap_or_default();
        let (terms, orbits) = (grouped(*terms), column(orbits.map(grouped)));
        writeln!(out, "{degree:6} {terms:>14}{orbits}{weight:8}{degree_in_r}{bits:6}  {digest}")?;
    }
    writeln!(out, " total {:>14}{}", grouped(shape.terms), column(shape.orbits.map(grouped)))
}

fn write_expansion(out: &mut dyn Write, shape: &expansions::Shape) -> io::Result<()> {
    let expansions::Shape { terms, variables, degrees, total_degree, denominator, bits, digest } =
        shape;
    writeln!(
        out,
        "terms         {}\nbits          {bits}\ntotal degree  {total_degree}",
        grouped(*terms)
    )?;
    if denominator != "1" {
        writeln!(out, "denominator   {denominator}")?;
    }
    variables
        .iter()
        .zip(degrees)
        .try_for_each(|(name, degree)| writeln!(out, "degree in {name:3} {degree}"))?;
    writeln!(out, "digest        {digest}")
}

use std::path::PathBuf;

use anyhow::Result;
use circum_library::formulas::{self, Count, Counts, Pick};
use circum_library::values;
use circum_query::Selection;

use crate::arguments::Exponents;
use crate::{output, terminal};

/// List, count or sample the terms of a saved result, without loading it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum terms formula-8 --exponents \"y = 1 and r >= 15\"
  circum terms formula-8 --largest 3
  circum terms formula-8 --exponents \"s7 = 0\" --count
  circum terms formula-8 --count-by r
  circum terms my-expansion --sample 10 --json")]
pub struct Terms {
    /// The result's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    #[command(flatten)]
    exponents: Exponents,

    /// Only the N terms with the largest absolute values, largest first
    #[arg(long, value_name = "N", group = "question", value_parser = values::terms)]
    largest: Option<usize>,

    /// Only N terms, drawn at random
    #[arg(long, value_name = "N", group = "question", value_parser = values::terms)]
    sample: Option<usize>,

    /// The same number gives the same sample [default: a new one each time]
    #[arg(long, value_name = "NUMBER", requires = "sample", conflicts_with_all = ["largest", "count", "count_by"])]
    seed: Option<u64>,

    /// Print only the number of terms
    #[arg(long, group = "question")]
    count: bool,

    /// Print the number of terms for each exponent of this name
    #[arg(long, value_name = "NAME", group = "question")]
    count_by: Option<String>,

    /// Print JSON, with the terms as the json export has them
    #[arg(long)]
    json: bool,
}

impl Terms {
    pub fn run(self) -> Result<()> {
        let (formula, context) = (formulas::open(&self.directory)?, terminal::context());
        let condition = formulas::condition(&formula, self.exponents.exponents.as_deref())?;
        let selection = Selection::new(&formula, condition.as_ref());
        formulas::note_orbits(selection, &context);
        if self.count {
            return output::print_count(selection.count()?, self.json);
        }
        if let Some(name) = &self.count_by {
            let counts = formulas::count_by(selection, name)?;
            return if self.json { output::print_json(&counts) } else { print(&counts) };
        }
        let sample = self.sample.map(|count| Pick::Sample(count, self.seed));
        let pick = self.largest.map(Pick::Largest).or(sample).unwrap_or(Pick::All);
        formulas::list_terms(selection, pick, self.json, &mut std::io::stdout(), &context)
    }
}

fn print(Counts { name, counts }: &Counts) -> Result<()> {
    let row = |Count { exponent, count }: &Count| [exponent.to_string(), count.to_string()];
    output::print(|out| output::write_table(out, [name, "terms"], counts.iter().map(row)))
}

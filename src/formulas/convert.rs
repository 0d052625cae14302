use std::path::PathBuf;

use anyhow::Result;
use circum_library::formulas;
use circum_polygon::Form;

use super::computing::Computing;
use crate::arguments::{DegreeArgument, by_name};

/// Rewrite a saved formula in the other form, check it and save it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum convert formula-7 --form sides                       into formula-7-sides/
  circum convert formula-7-sides --form symmetric --out F7")]
pub struct Convert {
    /// The formula's directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// The variables of the result
    #[arg(long, value_parser = by_name::<Form>())]
    form: Form,

    #[command(flatten)]
    degrees: DegreeArgument,

    #[command(flatten)]
    computing: Computing,
}

impl Convert {
    pub fn run(self) -> Result<()> {
        let (source, degrees) = (formulas::open(&self.directory)?, self.degrees.degree.as_deref());
        self.computing.run(false, |options, context| {
            formulas::convert(&source, self.form, degrees, options, context)
        })
    }
}

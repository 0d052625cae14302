use std::path::PathBuf;

use anyhow::Result;
use circum_archive::Formula;
use circum_formula::{Form, Label, Request};

use crate::arguments::{DegreeArgument, by_name};
use crate::computing::Computing;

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
        let source = Formula::open(&self.directory)?;
        let degrees = self.degrees.within(source.request().degrees)?;
        let request = Request { form: self.form, degrees, ..source.request() };
        let label = Label { request, ..source.label() };
        self.computing.run(label, |runner, directory| runner.convert(source, request, directory))
    }
}

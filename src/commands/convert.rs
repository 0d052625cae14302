use std::path::PathBuf;

use anyhow::Result;
use circum_archive::Formula;
use circum_polygon::{Form, Job};

use crate::arguments::{DegreeArgument, one_of};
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
    #[arg(long, value_parser = one_of(Form::ALL, Form::name))]
    form: Form,

    #[command(flatten)]
    degrees: DegreeArgument,

    #[command(flatten)]
    computing: Computing,
}

impl Convert {
    pub fn run(self) -> Result<()> {
        let source = Formula::open(&self.directory)?;
        let degrees = self.degrees.within(source.job().degrees)?;
        let job = Job { form: self.form, degrees, ..source.job() };
        self.computing.run(job, |machine, directory, timings| {
            machine.convert(source, job, directory, timings)
        })
    }
}

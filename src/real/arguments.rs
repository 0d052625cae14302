//! Arguments that these commands share.

use std::path::PathBuf;
use std::time::Duration;

use circum_library::real::Input;
use circum_library::values;
use circum_real::{Decimal, reader};
use clap::Args;

pub use crate::arguments::{file, text};

#[derive(Args)]
pub struct Where {
    /// Comparisons (< <= = != >= >), joined by and, or, not and brackets
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    pub condition: Option<String>,
}

#[derive(Args)]
pub struct Digits {
    /// Significant digits, from 1 to 10000. All of them are correct
    #[arg(
        long,
        value_name = "K",
        default_value_t = Decimal::DEFAULT_DIGITS,
        value_parser = values::digits
    )]
    pub digits: u32,
}

/// A command gives it a default with `mut_arg`.
#[derive(Args)]
pub struct Timeout {
    /// Give up after this long
    #[arg(id = "timeout", long, value_name = "SECONDS", value_parser = values::timeout)]
    pub limit: Option<Duration>,
}

#[derive(Args)]
pub struct Source {
    /// Read this file instead
    #[arg(long)]
    file: Option<PathBuf>,
}

impl Source {
    /// The file, or else each argument.
    pub fn inputs(&self, arguments: &[String]) -> Vec<Input> {
        match &self.file {
            Some(path) => vec![file(path)],
            None => arguments.iter().map(|it| text(it)).collect(),
        }
    }
}

/// The list that these arguments give.
pub fn sides(arguments: &[String]) -> Input {
    text(&reader::join_arguments(arguments))
}

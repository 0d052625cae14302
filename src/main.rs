//! The `circum` command.

mod arguments;
mod client;
mod commands;
mod computing;
mod local;
mod memory;
mod number;
mod output;
mod progress;
mod service;
mod status_view;

use std::process::ExitCode;

use clap::Parser;

/// Exact formulas for the circumradius of a cyclic polygon.
///
/// A polygon with sides a1..an lies on a circle of radius R. circum computes the integer polynomial
/// F_n whose roots are all the possible values of y = R^2.
#[derive(Parser)]
#[command(version, arg_required_else_help = true, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const EXAMPLES: &str = "\
Examples:
  circum compute 8                             the octagon's formula, into formula-8/
  circum verify formula-8                      check it again
  circum eval formula-8 1 2 3 4 5 6 7 8        its polynomial in y at these sides
  circum export formula-8 --format gp > F8.gp  for PARI/GP
  circum demo                                  a whole cluster on this machine";

fn main() -> ExitCode {
    let Err(error) = Cli::parse().command.run() else { return ExitCode::SUCCESS };
    if output::is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    output::note(format_args!("error: {error:#}"));
    ExitCode::from(if error.is::<arguments::Usage>() { 2 } else { 1 })
}

//! The `circum` command.

mod advice;
mod allocator;
mod arguments;
mod commands;
mod computing;
mod input;
#[cfg(feature = "network")]
mod network;
mod output;
mod progress;
mod solving;

use std::ffi::OsString;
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
  circum radii 7 7 15 15 24                    every polygon with these sides
  circum explore                               the same as a live diagram
  circum diagram                               any construction, live: Morley's, Thébault's, yours
  circum solve \"x^2 + y^2 = 4\" \"x*y = 1\"       the real solutions of a system
  circum eliminate \"exists x: x^2 = a\"         the same without the quantifier
  circum demo                                  a whole cluster on this machine";

/// A negative side, or an equation such as `-x + y`, gets a true minus sign, so as not to be an option.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let is_operand: fn(&str) -> bool = match arguments.get(1).and_then(|command| command.to_str()) {
        Some("radii") => |rest| rest.starts_with(|c: char| c.is_ascii_digit() || c == '.'),
        Some("solve" | "eliminate") => |rest| !rest.starts_with('-') && !["", "h"].contains(&rest),
        _ => return arguments,
    };
    for argument in &mut arguments {
        let unsigned = argument.to_str().and_then(|text| text.strip_prefix('-'));
        if let Some(rest) = unsigned.filter(|rest| is_operand(rest)) {
            *argument = format!("−{rest}").into();
        }
    }
    arguments
}

fn main() -> ExitCode {
    allocator::prepare();
    let Err(error) = Cli::parse_from(arguments()).command.run() else { return ExitCode::SUCCESS };
    if output::is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    output::note(format_args!("error: {}", advice::explain(&error)));
    ExitCode::from(advice::exit_status(&error))
}

//! From the words of a command line to a command.

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser};

/// Exact formulas for the circumradius of a cyclic polygon.
///
/// A polygon with sides a1..an lies on a circle of radius R. circum computes the integer polynomial
/// F_n whose roots are all the possible values of y = R^2.
#[derive(Parser)]
#[command(name = "circum", version, arg_required_else_help = true, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// Makes the enum of the subcommands, and lists their names under the headings of `--help`.
macro_rules! commands {
    ($($heading:literal: $($(#[$feature:meta])? $name:ident in $($module:ident)::+),+;)+) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($($(#[$feature])? $name(Box<crate::$($module)::+::$name>),)+)+
        }

        impl Command {
            pub fn run(self) -> anyhow::Result<()> {
                match self {
                    $($($(#[$feature])? Self::$name(command) => command.run(),)+)+
                }
            }
        }

        const GROUPS: &[(&str, &[&str])] = &[$(($heading, &[$(stringify!($name)),+])),+];
    };
}

commands! {
    "Compute a formula":
        Compute in formulas::compute,
        Expand in formulas::expand,
        Census in formulas::census,
        Plan in formulas::plan,
        Convert in formulas::convert;
    "Use a saved formula":
        Verify in formulas::verify,
        Shape in formulas::shape,
        Terms in formulas::terms,
        Diff in formulas::diff,
        #[cfg(feature = "real")] Eval in real::eval,
        Export in formulas::export;
    "Real algebra and geometry":
        #[cfg(feature = "real")] Radii in real::radii,
        #[cfg(feature = "real")] Roots in real::roots,
        #[cfg(feature = "real")] Solve in real::solve,
        #[cfg(feature = "real")] Eliminate in real::eliminate,
        #[cfg(feature = "pages")] Diagram in pages::diagram,
        #[cfg(feature = "pages")] Explore in pages::explore;
    "Run a cluster":
        #[cfg(feature = "cluster")] Coordinator in cluster::coordinator,
        #[cfg(feature = "cluster")] Worker in cluster::worker,
        #[cfg(feature = "cluster")] Demo in cluster::demo;
    "Use a cluster":
        #[cfg(feature = "cluster")] Submit in cluster::submit,
        #[cfg(feature = "cluster")] Status in cluster::status,
        #[cfg(feature = "cluster")] Fetch in cluster::fetch,
        #[cfg(feature = "cluster")] Pause in cluster::control,
        #[cfg(feature = "cluster")] Resume in cluster::control,
        #[cfg(feature = "cluster")] Priority in cluster::control,
        #[cfg(feature = "cluster")] Cancel in cluster::control,
        #[cfg(feature = "cluster")] Retry in cluster::control,
        #[cfg(feature = "cluster")] Remove in cluster::control;
}

const EXAMPLES: &str = "\
Examples:
  circum compute 8                             the octagon's formula, into formula-8/
  circum verify formula-8                      check it again
  circum terms formula-8 --largest 3           ask about its terms
  circum eval formula-8 1 2 3 4 5 6 7 8        its polynomial in y at these sides
  circum export formula-8 --format gp > F8.gp  for PARI/GP
  circum expand \"discriminant(x^3 + p*x + q, x)\"  a resultant or determinant of your own
  circum radii 7 7 15 15 24                    every polygon with these sides
  circum explore                               the same as a live diagram
  circum diagram                               any construction, live: Morley's, Thébault's, yours
  circum solve \"x^2 + y^2 = 4\" \"x*y = 1\"       the real solutions of a system
  circum eliminate \"exists x: x^2 = a\"         the same without the quantifier
  circum demo                                  a whole cluster on this machine";

/// All the commands and their options. The reference and Python's keywords are made from it too.
pub fn definition() -> clap::Command {
    let (cli, mut listing) = (Cli::command(), String::new());
    for (heading, names) in GROUPS {
        let commands = names.iter().filter_map(|name| cli.find_subcommand(name.to_lowercase()));
        let line = |it: &clap::Command| {
            format!("  {:13}{}\n", it.get_name(), it.get_about().cloned().unwrap_or_default())
        };
        let lines = String::from_iter(commands.map(line));
        if !lines.is_empty() {
            listing += &format!("{heading}:\n{lines}\n");
        }
    }
    cli.help_template(format!("{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{listing}Options:\n{{options}}{{after-help}}"))
}

/// `arguments` are those after the program's name.
pub fn parse(mut arguments: Vec<OsString>) -> Result<Command, clap::Error> {
    protect_minus_signs(&mut arguments);
    let matches =
        definition().try_get_matches_from(std::iter::once("circum".into()).chain(arguments))?;
    Ok(Cli::from_arg_matches(&matches)?.command)
}

/// The names of a subcommand's options, without their first dashes.
fn options_of(command: &str) -> Vec<String> {
    let cli = Cli::command();
    let arguments = cli.find_subcommand(command).into_iter().flat_map(|it| it.get_arguments());
    let names =
        |it: &clap::Arg| [it.get_long().map(String::from), it.get_short().map(String::from)];
    arguments.flat_map(names).flatten().collect()
}

/// A negative side, or an equation such as `-x + y`, gets a true minus sign, so as not to be an option.
fn protect_minus_signs(arguments: &mut [OsString]) {
    let is_operand: fn(&str) -> bool = match arguments.first().and_then(|it| it.to_str()) {
        Some("radii") => |rest| rest.starts_with(|c: char| c.is_ascii_digit() || c == '.'),
        Some("eval" | "roots" | "solve" | "eliminate" | "expand") => {
            |rest| !rest.starts_with('-') && !["", "h"].contains(&rest)
        }
        _ => return,
    };
    // `-count` is a slip for `--count`.
    let options = options_of(&arguments[0].to_string_lossy());
    let is_operand = |rest: &str| is_operand(rest) && !options.iter().any(|option| option == rest);
    for argument in arguments.iter_mut().take_while(|it| *it != "--") {
        let unsigned = argument.to_str().and_then(|text| text.strip_prefix('-'));
        if let Some(rest) = unsigned.filter(|rest| is_operand(rest)) {
            *argument = format!("−{rest}").into();
        }
    }
}

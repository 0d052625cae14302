//! `docs/reference.md` is made from the commands' own definitions. `UPDATE=1` writes it anew.

use std::fmt::Write;

use clap::{Arg, Command};

use crate::support::{assert_is_current, run};

const HEAD: &str = "# Reference of the commands

This page lists every command and option. It is generated from the program, and `circum COMMAND --help` says
the same. [Commands](commands.md) explains how they behave, and the [glossary](glossary.md) defines the terms.
";

fn row(argument: &Arg) -> String {
    let mut meaning = argument.get_long_help().or(argument.get_help()).unwrap().to_string();
    let choices = Vec::from_iter(
        argument.get_possible_values().iter().map(|it| format!("`{}`", it.get_name())),
    );
    if argument.get_action().takes_values() {
        if !choices.is_empty() {
            write!(meaning, " [one of: {}]", choices.join(", ")).unwrap();
        }
        if let [default] = argument.get_default_values() {
            write!(meaning, " [default: {}]", default.display()).unwrap();
        }
    }
    let short = argument.get_short().map(|letter| format!("`-{letter}`, ")).unwrap_or_default();
    let variable =
        argument.get_env().map(|name| format!("`{}`", name.display())).unwrap_or_default();
    let cells =
        [format!("{short}`{argument}`"), meaning.replace('<', "\\<").replace('*', "\\*"), variable];
    format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "))
}

fn section(command: &mut Command) -> String {
    let usage = command.render_usage().to_string().replace("Usage: ", "");
    let about = command.get_long_about().or(command.get_about()).unwrap().to_string();
    let about = String::from_iter(
        about.split("\n\n").map(|it| it.trim_end_matches('.').replace('*', "\\*") + ".\n\n"),
    );
    let shown = command.get_arguments().filter(|it| !it.is_hide_set() && it.get_id() != "help");
    format!(
        "\n## {}\n\n{about}```text\n{usage}\n```\n\n| Argument | Meaning | Environment variable |\n|---|---|---|\n{}\n```text\n{}\n```\n",
        command.get_name(),
        String::from_iter(shown.map(row)),
        command.get_after_help().unwrap(),
    )
}

#[test]
fn the_reference_has_not_drifted() {
    let mut definition = circum::definition();
    definition.build();
    let commands = definition.get_subcommands_mut().filter(|it| it.get_name() != "help");
    assert_is_current(
        "docs/reference.md",
        &(HEAD.to_owned() + &String::from_iter(commands.map(section))),
    );
}

#[test]
fn help_lists_every_command_under_its_purpose() {
    let help = run("--help", "");
    for command in circum::definition().get_subcommands() {
        assert!(help.contains(&format!("\n  {} ", command.get_name())), "{}", command.get_name());
    }
    assert!(help.contains("\nUse a cluster:\n  submit "), "{help}");
}

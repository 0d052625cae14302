//! Help, bad arguments and closed pipes.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::*;

#[test]
fn bad_arguments_get_the_valid_range_and_create_nothing() {
    let home = tempfile::tempdir().unwrap();
    let cases = [
        ("compute 2", "from 3 to 10"),
        ("compute 11", "from 3 to 10"),
        ("compute -8", "from 3 to 10"),
        ("compute eight", "from 3 to 10"),
        ("compute 8 --degree 39", "0..38"),
        ("compute 8 --degree -1", "0..38"),
        ("compute 8 --degree 20..10", "reversed: give the lower degree first, within 0..38"),
        ("compute 6 --degree 3-5", "A..B, within 0..7"),
        ("compute 8 --threads 0", "1..=1024"),
        ("compute 8 --kernel neon", "ifma, avx2, portable"),
        ("compute 8 --method guess", "grid"),
        ("export {} --format gp --degree 8", "0..7"),
        ("export {} --format gp --parity -", "even n only"),
        ("export {} --format word", "table, gp, singular"),
        ("eval {} 1 2 3", "takes 5 sides, not 3"),
        ("eval {} 1 2 3 4 5$", "an integer, a decimal or a fraction"),
        ("eval {} 1,5 2 3 4 5", "ambiguous"),
    ];
    for (arguments, message) in cases {
        let mut command = circum(arguments, formula(5));
        command.current_dir(&home);
        assert_refused(command, 2, &[message]);
    }
    assert_eq!(home.path().read_dir().unwrap().count(), 0);
}

#[test]
fn every_help_page_has_an_example() {
    let overview = run("--help", "");
    assert!(overview.contains("Examples:"));
    for command in circum::definition().get_subcommands().map(clap::Command::get_name) {
        let help = run(&format!("{command} --help"), "");
        assert!(
            help.contains("Example") && help.contains(&format!("  circum {command} ")),
            "{help}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let arguments = words("export {} --format table", formula(7).as_os_str());
    let mut child = Command::new(BINARY)
        .args(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");

    for arguments in ["shape {}", "verify {}", "eval {} 1 2 3 4 5", "compute 5 --out {}"] {
        let closed = std::io::pipe().unwrap().1;
        let output = Command::new(BINARY)
            .args(words(arguments, formula(5).as_os_str()))
            .stdout(closed)
            .output()
            .unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn a_full_output_device_is_an_error() {
    for arguments in ["export {} --format gp", "shape {}"] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let output = Command::new(BINARY)
            .args(words(arguments, formula(5).as_os_str()))
            .stdout(full)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(
            String::from_utf8_lossy(&output.stderr)
                .contains("cannot write the output: No space left")
        );
    }
}

//! The outside programs of `solve` and `eliminate`: missing, failing, and never left running.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::eliminate::conjuncts;
use crate::support::*;

/// Neither method ends soon on this.
const ENDLESS: &str =
    "forall x: exists y: forall z: x^6*a + y^5*z*b - z^4*x*c + a*b*c*x*y*z^3 + y^4*x^3 > z^6*c - b";

/// The names of the processes that have inherited this mark.
fn marked(mark: &str) -> Vec<String> {
    let name = |entry: fs::DirEntry| {
        let environment = fs::read(entry.path().join("environ")).ok()?;
        let name = fs::read_to_string(entry.path().join("comm")).ok();
        name.filter(|_| String::from_utf8_lossy(&environment).contains(mark))
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(name).collect()
}

#[test]
fn no_child_or_grandchild_outlives_a_time_out_an_interrupt_or_a_kill() {
    for signal in [None, Some(Signal::SIGINT), Some(Signal::SIGKILL)] {
        let mark = uuid::Uuid::new_v4().to_string();
        let timeout = if signal.is_some() { "600" } else { "2" };
        // In the background of a script, this test inherits an ignored SIGINT.
        let mut command = Command::new("env");
        command
            .args(["--default-signal=INT", BINARY, "eliminate", ENDLESS, "--timeout", timeout])
            .env("TEST_MARK", &mark);
        let process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        if let Some(signal) = signal {
            within(120, "QEPCAD has its Singular", || marked(&mark).concat().contains("Singular"));
            kill(Pid::from_raw(process.id() as i32), signal).unwrap();
        }
        let output = process.wait_with_output().unwrap();
        assert!(!output.status.success() && output.stdout.is_empty());
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("timed out"), signal.is_none());
        within(120, "all have ended", || marked(&mark).is_empty());
    }
}

#[test]
fn a_missing_program_is_named_with_its_package() {
    let (directory, problem) = (tempfile::tempdir().unwrap(), "exists x: x^3 + a*x = b and x > 0");
    let without = |arguments, operand| {
        let mut command = circum(arguments, operand);
        command.env("PATH", directory.path());
        command
    };
    assert_refused(without("solve {}", "x = 1"), 1, &["Singular", "singular-ui"]);
    assert_refused(without("eliminate {}", problem), 1, &["singular-ui"]);
    without("roots {}", "x = 1").assert().success();

    std::os::unix::fs::symlink("/usr/bin/Singular", directory.path().join("Singular")).unwrap();
    without("eliminate {}", problem).assert().success();
    assert_refused(without("eliminate {}", "exists x: x^6 + a*x < b"), 1, &["the package qepcad"]);
}

#[test]
fn a_program_that_fails_gives_an_error_and_no_answer() {
    let directory = tempfile::tempdir().unwrap();
    let program = directory.path().join("Singular");
    for (script, cause) in
        [("exit 1", "ended without an answer"), ("echo '? no memory'", "no memory")]
    {
        fs::write(&program, format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(&program, fs::Permissions::from_mode(0o755)).unwrap();
        let mut command = circum("solve x=1", "");
        command.env("PATH", directory.path());
        assert_refused(command, 1, &["Singular failed", cause]);
    }
}

#[test]
fn no_start_up_file_of_the_user_is_read() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join(".singularrc"), "print(\"hello\"); quit;").unwrap();
    for (command, problem, answer) in [
        ("eliminate {}", "forall x: exists y: x^2 + y^2 > a and y^2 < b", "b > 0 and a - b < 0\n"),
        ("solve {} --count", "x^2 = 2", "2\n"),
    ] {
        let mut command = circum(command, problem);
        command.envs([("HOME", home.path()), ("SINGULARPATH", home.path())]).current_dir(&home);
        assert_eq!(conjuncts(&stdout(command.assert())), conjuncts(answer));
    }
}

#[test]
fn a_region_that_qepcad_does_not_find_keeps_its_quantifier() {
    let directory = tempfile::tempdir().unwrap();
    let program = directory.path().join("qepcad");
    fs::write(&program, "#!/bin/sh\nexit 1\n").unwrap();
    fs::set_permissions(&program, fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = circum("diagram --problem three-tangents --conditions --timeout 600", "");
    command
        .env("PATH", format!("{}:{}", directory.path().display(), std::env::var("PATH").unwrap()));
    let text = stdout(command.assert().stderr(predicates::str::contains("keep their quantifiers")));
    assert!(text.contains("O_x = cubic(1, ") && text.contains("exists O_x"), "{text}");
}

//! Limits on the process's memory.

use assert_cmd::Command;
use tempfile::tempdir;

use crate::support::*;

/// `circum` on two threads, after a shell's `ulimit`.
fn limited(limit: &str, arguments: &str, path: &std::path::Path) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit {limit} && exec \"$@\""), "sh", BINARY]);
    command.args(words(arguments, path.as_os_str())).env("CIRCUM_THREADS", "2");
    command
}

#[test]
fn a_job_over_the_limit_is_refused_with_the_figures_and_its_plan_agrees() {
    let out = tempdir().unwrap();
    for (limit, memory) in [("-v 1000000", ""), ("-d 1000000", ""), ("-v 1000000", "--memory 20GB")]
    {
        let command = limited(
            limit,
            &format!("compute 9 --route sharded --ignore-disk {memory} --out {{}}"),
            out.path(),
        );
        assert_refused(
            command,
            1,
            &["needs 5.", "GiB of memory", "limited to 976.5 MiB by ulimit"],
        );
    }
    assert_eq!(files(out.path()).len(), 0);
    let plan = stdout(limited("-v 1000000", "plan 9", out.path()).assert());
    assert!(
        plan.contains("which DOES NOT FIT in 7") && plan.contains("limited to 976.5 MiB"),
        "{plan}"
    );
}

#[test]
fn a_job_is_cut_to_the_limit_and_never_aborted() {
    let mut finished = 0;
    for kibibytes in [100_000, 125_000, 150_000, 200_000, 400_000] {
        let out = tempdir().unwrap();
        let output = limited(&format!("-v {kibibytes}"), "compute 8 -q --out {}", out.path())
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        if output.status.success() {
            assert_same_files(out.path(), formula(8));
            finished += 1;
        } else {
            assert!(
                output.status.code() == Some(1) && message.contains("of memory on 2 threads"),
                "{message}"
            );
        }
    }
    assert!((2..5).contains(&finished));
}

#[test]
fn a_finished_job_is_reported_however_little_memory_there_is() {
    let directory = copy(formula(8));
    let mut command = limited("-v 100000", "compute 8 --memory 1KiB --out {}", directory.path());
    assert!(stdout(command.assert()).contains("already in"));
}

#[test]
fn running_out_elsewhere_is_an_error() {
    let mut command = limited("-v 200000", "roots -", "".as_ref());
    command.write_stdin("x+".repeat(2_000_000) + "1");
    assert_refused(command, 1, &["out of memory", "ulimit -v allows 195 MiB"]);
}

#[test]
fn a_job_runs_in_the_memory_that_its_refusal_asked_for() {
    for job in ["6", "7 --route direct", "6 --quantity area", "5 --method dense"] {
        let directory = tempfile::tempdir().unwrap();
        let refused =
            circum(&format!("compute {job} --memory 1KB --out {{}}"), directory.path()).assert();
        let message = String::from_utf8_lossy(&refused.failure().get_output().stderr).into_owned();
        let need = message.split_once("needs ").unwrap().1.split_once(" of memory").unwrap().0;
        run(
            &format!("compute {job} --memory {} --out {{}}", need.replace(' ', "")),
            directory.path(),
        );
    }
}

/// Each would take far longer than its limit, or far more memory, on any machine.
#[test]
fn typed_input_ends_with_an_answer_or_a_named_limit() {
    let powers = vec!["9^99999"; 10_000].join(" + ");
    let tower = String::from_iter((0..8).map(|k| format!("number t{} = t{k}^24\n", k + 1)));
    // It must outlast the quarter of a second that work gets after its limit, on the fastest machine too.
    let bounds =
        |k| String::from_iter((1..16).map(|step| format!("; P{k}.x > P{}.x", (k + step) % 99)));
    let crowd = String::from_iter((0..99).map(|k| format!("free P{k}{}\n", bounds(k))));
    let cases = [
        ("solve - --timeout 2", format!("x = {powers}"), "timed out"),
        ("roots - --timeout 2", format!("x = {powers}"), "timed out"),
        ("eliminate - --timeout 2", format!("exists x: x > {powers}"), "timed out"),
        ("roots - --timeout 0.01 --digits 10000", "x^400 - 2*(1000*x - 1)^2".into(), "timed out"),
        (
            "radii - --timeout 0.1 --digits 10000",
            "101 102 103 104 105 106 107 108 109 110".into(),
            "timed out",
        ),
        ("diagram - --json --timeout 0.001", crowd, "timed out"),
        ("diagram - --json", format!("free A; number t0 = 9\n{tower}"), "t1 would have 23 digits"),
    ];
    for (command, input, cause) in cases {
        let mut command = limited("-v 3000000", command, "".as_ref());
        command.write_stdin(input).timeout(std::time::Duration::from_secs(120));
        assert_refused(command, 1, &[cause]);
    }
}

//! `compute`: its options, and what it does with the directory that it is given.

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use circum_algebra::kernel::Kernel;
use predicates::str::contains;
use tempfile::tempdir;

use crate::support::*;

/// Starts a slow heptagon, and waits until it has saved this block.
pub fn heptagon_at(block: &str, directory: &Path) -> Child {
    running_at("compute 7 --route direct --kernel portable --threads 1 --out {}", block, directory)
}

pub fn running_at(job: &str, block: &str, directory: &Path) -> Child {
    let arguments = words(job, directory.as_os_str()).chain(["--quiet".as_ref()]);
    let child = Command::new(BINARY).args(arguments).stdout(Stdio::null()).spawn().unwrap();
    let started = Instant::now();
    while !directory.join("blocks").join(block).exists() {
        assert!(started.elapsed() < Duration::from_secs(120), "{block} never appeared");
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

pub fn kill(mut child: Child) {
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
}

#[test]
fn every_kernel_and_thread_count_writes_the_same_bytes() {
    for (kernel, threads) in Kernel::available().zip(["1", "2", "5"]) {
        let out = tempdir().unwrap();
        let mut command = circum("compute 8 --json --out {}", out.path());
        let summary = stdout(
            command.env("CIRCUM_KERNEL", kernel.name()).args(["--threads", threads]).assert(),
        );
        assert!(
            summary.contains(&format!("\"kernel\": \"{kernel}\""))
                && summary.contains(&format!("\"threads\": {threads}"))
        );
        assert_same_files(out.path(), formula(8));
    }
}

#[test]
fn a_degree_job_gives_those_terms_of_the_whole() {
    let home = tempdir().unwrap();
    for (n, degrees, name) in
        [(8, "14", "formula-8-y14"), (7, "36..38", "formula-7-y36-38"), (3, "0..0", "formula-3-y0")]
    {
        circum(&format!("compute {n} --degree {degrees}"), "")
            .current_dir(&home)
            .assert()
            .success();
        let directory = home.path().join(name);
        assert!(table("", &directory) == table(&format!("--degree {degrees}"), formula(n)));
        assert!(run("verify {}", &directory).contains("skipped"));
    }
}

#[test]
fn a_job_takes_only_the_primes_that_it_needs() {
    let out = tempdir().unwrap();
    assert_eq!(
        json("compute 8 --degree 0 --json --out {}", out.path())["primes"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn the_manifest_says_what_the_formula_is() {
    let manifest: serde_json::Value =
        serde_json::from_slice(&fs::read(formula(8).join("manifest.json")).unwrap()).unwrap();
    assert_eq!(
        (&manifest["version"], &manifest["n"], &manifest["method"]),
        (&1.into(), &8.into(), &"grid".into())
    );
    assert_eq!(
        manifest["variables"],
        serde_json::json!(["y", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "r"])
    );
    assert_eq!(manifest["primes"], serde_json::json!(["17592186044273", "17592186044129"]));
    assert!(manifest["normalisation"].as_str().unwrap().contains("y = R^2"));
    assert_eq!(manifest["checks"][0]["name"], "resultant");
    assert_eq!(manifest["checks"][0]["error_bound"], "2^-99");
    assert!(contents(formula(8)).values().map(Vec::len).sum::<usize>() < 5_000_000);
}

#[test]
fn a_killed_run_resumes_from_its_blocks() {
    for (block, message) in [
        ("0-0-0.block", "resuming prime 1"),
        ("0-1-0.block", "1 of 1 solve"),
        ("1-0-0.block", "resuming prime 2"),
    ] {
        let out = tempdir().unwrap();
        kill(heptagon_at(block, out.path()));
        assert_refused(circum("shape {}", out.path()), 1, &["unfinished F_7"]);
        // What a kill in the middle of a write leaves.
        fs::write(out.path().join("blocks/1-1-0.partial"), "CIRCUM").unwrap();
        fs::write(out.path().join("y020-0.terms"), "CIRCUM").unwrap();
        circum("compute 7 --out {}", out.path()).assert().success().stderr(contains(message));
        assert_same_files(out.path(), formula(7));
    }
}

#[test]
fn two_runs_cannot_share_a_directory() {
    let out = tempdir().unwrap();
    let first = heptagon_at("0-0-0.block", out.path());
    Command::new("kill").args(["-STOP", &first.id().to_string()]).status().unwrap();
    let second = circum("compute 7 --out {}", out.path()).assert();
    kill(first);
    second.code(1).stderr(contains("in use by another circum"));
}

#[test]
fn a_finished_directory_is_left_as_it_is() {
    let out = copy(formula(6));
    assert!(run("compute 6 --out {}", out.path()).contains("224 terms, already in"));
    for other in ["compute 5 --out {}", "compute 6 --degree 3 --out {}"] {
        assert_refused(circum(other, out.path()), 1, &["holds another job, F_6"]);
    }
    assert_same_files(out.path(), formula(6));
}

#[test]
fn other_work_and_other_files_are_never_touched() {
    let (unfinished, foreign) = (tempdir().unwrap(), tempdir().unwrap());
    kill(heptagon_at("0-0-0.block", unfinished.path()));
    fs::write(foreign.path().join("thesis.tex"), "years of work").unwrap();
    for (out, message) in
        [(unfinished.path(), "another job, F_7"), (foreign.path(), "holds \"thesis.tex\"")]
    {
        let before = contents(out);
        assert_refused(circum("compute 5 --out {}", out), 1, &[message]);
        assert!(contents(out) == before);
    }
    assert_refused(
        circum("compute 5 --out {}", foreign.path().join("thesis.tex")),
        1,
        &["thesis.tex"],
    );
}

#[test]
fn running_out_of_space_loses_nothing() {
    // The limit, in blocks of 512 bytes, admits the samples but not the solution.
    let out = tempdir().unwrap();
    let mut limited = assert_cmd::Command::new("sh");
    limited
        .args([
            "-c",
            "trap '' XFSZ; ulimit -f 1500; exec \"$0\" compute 7 --route direct --out \"$1\"",
            BINARY,
        ])
        .arg(out.path());
    assert_refused(limited, 1, &["cannot write", "0-1-0.block", "make room"]);
    assert!(contents(out.path()).keys().all(|name| name.extension().unwrap() != "partial"));
    circum("compute 7 --out {}", out.path())
        .assert()
        .success()
        .stderr(contains("4 of 4 sample tasks are done"));
    assert_same_files(out.path(), formula(7));
}

#[test]
fn progress_is_a_bar_on_a_terminal_and_lines_elsewhere() {
    let home = tempdir().unwrap();
    let plain =
        circum("compute 7 --route direct --out {}", home.path().join("plain")).assert().success();
    let lines = String::from_utf8_lossy(&plain.get_output().stderr).into_owned();
    assert!(
        lines.contains("prime 2: solve")
            && lines.contains(" left")
            && !lines.contains(['\r', '\x1b'])
    );
    circum("compute 5 --quiet --out {}", home.path().join("quiet")).assert().success().stderr("");

    let command = format!(
        "stty cols 100 rows 24; TERM=xterm '{BINARY}' compute 7 --kernel portable --out '{}/bar'",
        home.path().display()
    );
    let screen = script("script", &["--quiet", "--return", "--command", &command, "/dev/null"], "");
    assert!(
        screen.contains("[==") && screen.contains(" left") && screen.contains("199,695 terms"),
        "{screen}"
    );
}

//! `--method dense` against `grid`, and `plan`.

use circum_algebra::kernel::Kernel;
use predicates::str::contains;
use tempfile::tempdir;

use crate::support::*;

/// Computes a job, compares it with `grid`'s terms, and returns what it reported and its primes.
fn agrees(n: usize, degrees: &str, options: &str) -> (String, usize) {
    let out = tempdir().unwrap();
    let assert = circum(
        &format!("compute {n} --method dense --json {degrees} {options} --out {{}}"),
        out.path(),
    )
    .assert();
    let report = String::from_utf8_lossy(&assert.get_output().stderr).into_owned();
    let summary: serde_json::Value = serde_json::from_str(&stdout(assert)).unwrap();
    assert!(table("", out.path()) == table(degrees, formula(n)), "n = {n} {options}");
    assert!(files(out.path()).iter().all(|file| file.components().count() == 1));
    (report, summary["primes"].as_array().unwrap().len())
}

#[test]
fn every_polygon_up_to_the_hexagon_with_every_kernel_and_device() {
    let devices =
        ["--candidates weight", "--no-odd-formula", "--no-pruning", "--no-incremental-crt"];
    for n in 3..=6 {
        Kernel::available().for_each(|kernel| _ = agrees(n, "", &format!("--kernel {kernel}")));
        devices.into_iter().for_each(|device| _ = agrees(n, "", device));
        agrees(n, "", &devices.join(" "));
    }
}

#[test]
fn the_octagons_leading_coefficient_and_constant_term() {
    let (report, primes) = agrees(8, "--degree 38", "");
    // The 1,692 of the heptagon and the 2,539 with r make the published 4,231 terms.
    assert!(report.contains("unknowns of F_7 at y^38, prime 1: 2,400 candidates\n"), "{report}");
    // In the sides no power of two is known, so it takes a second prime.
    let out = tempdir().unwrap();
    let sides = circum("compute 8 --degree 38 --method dense --form sides --out {}", out.path())
        .assert()
        .success();
    let report = String::from_utf8_lossy(&sides.get_output().stderr);
    assert!(report.contains("F_8 at y^38, prime 2: 5,120 candidates, 2,720 after the odd formula, 2,539 after pruning"), "{report}");
    assert_eq!((primes, agrees(8, "--degree 0", "").1), (1, 1));
}

#[test]
fn each_switch_turns_off_its_own_device() {
    let (report, primes) = agrees(8, "--degree 0", "--no-incremental-crt");
    assert!(
        primes > 1 && report.contains("after the odd formula") && report.contains("after pruning")
    );
    assert!(
        !agrees(8, "--degree 0", "--no-incremental-crt --no-pruning").0.contains("after pruning")
    );
    let (report, primes) = agrees(6, "--degree 0", "--no-odd-formula");
    assert!(primes == 1 && !report.contains("odd formula") && !report.contains("F_5"));
}

#[test]
fn an_interrupted_run_keeps_its_odd_formula_and_its_primes() {
    let out = tempdir().unwrap();
    let job = "compute 8 --degree 38 --method dense --out {}";
    crate::compute::kill(crate::compute::running_at(job, "0-0-38.block", out.path()));
    assert_refused(
        circum("compute 8 --degree 38 --out {}", out.path()),
        1,
        &["another job, F_8 at y^38 by dense"],
    );
    let resumed = circum(job, out.path()).assert().success().stderr(contains("resuming prime 1"));
    assert!(!String::from_utf8_lossy(&resumed.get_output().stderr).contains("unknowns of F_7"));
    assert!(table("", out.path()) == table("--degree 38", formula(8)));
}

#[test]
fn a_job_that_cannot_fit_is_refused_with_its_figure() {
    let home = tempdir().unwrap();
    let cases = [
        (
            "compute 8 --degree 0 --method dense --candidates weight --memory 256GB",
            "needs 420.7 GiB",
        ),
        ("compute 8 --degree 14 --method dense --memory 1GiB", "needs 8."),
        ("compute 8 --memory 4MiB --route direct", "needs 55.5 MiB"),
    ];
    for (job, figure) in cases {
        assert_refused(
            circum(&format!("{job} --out {{}}"), home.path().join("out")),
            1,
            &[figure, "memory"],
        );
    }
    assert_refused(circum("compute 6 --no-pruning", ""), 2, &["--method dense"]);
    assert_eq!(home.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_plan_gives_the_figures_of_either_method() {
    let grid = json("plan 8 --route direct --json", "");
    assert_eq!(
        (&grid["tasks"], &grid["primes"], &grid["fits"]),
        (&18.into(), &2.into(), &true.into())
    );
    assert_eq!(grid["unknowns"][14]["candidates"], 41_762);
    let saved = contents(formula(8)).values().map(Vec::len).sum::<usize>() as f64;
    assert!((0.5..2.0).contains(&(grid["formula_bytes"].as_f64().unwrap() / saved)));

    let job = "plan 8 --degree 20 --method dense --candidates weight --memory 4GB";
    let dense = json(&format!("{job} --json"), "");
    assert_eq!(
        dense["unknowns"],
        serde_json::json!([{"degree": 20, "candidates": 50_393, "unknowns": 32_255}])
    );
    assert_eq!(
        (&dense["tasks"], &dense["prerequisite"]["n"], &dense["fits"]),
        (&4.into(), &7.into(), &false.into())
    );
    assert!(
        dense["task_memory_bytes"].as_u64() > Some(8 * 32_255 * 32_255)
            && dense["seconds"].as_f64() > Some(0.0)
    );
    let text = run(job, "");
    assert!(
        text.contains("50,393 candidates, 32,255 after the odd formula")
            && text.contains("DOES NOT FIT")
    );
}

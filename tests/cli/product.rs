//! The product route, which finishes a job band by band.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use circum_algebra::kernel::Kernel;
use predicates::str::contains;
use tempfile::tempdir;

use crate::support::*;

#[test]
fn it_equals_the_direct_route_whole_and_in_little_memory_on_every_kernel() {
    for n in 5..=8 {
        let direct = table("", computed(&format!("{n} --route direct")).path());
        assert!(table("", computed(&format!("{n} --route product")).path()) == direct, "F_{n}");
    }
    for kernel in Kernel::available() {
        let cut = computed(&format!("7 --route product --memory 3MB --kernel {kernel}"));
        assert_same_files(cut.path(), formula(7));
    }
}

/// Kills a job in little memory once it has finished some coefficients.
fn interrupted(out: &Path) {
    let arguments =
        "compute 8 --route product --memory 12MB --kernel portable --threads 1 --out {}";
    let mut command = Command::new(BINARY);
    command.args(words(arguments, out.as_os_str())).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    while !out.join("finished/y028-0.terms").exists() {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn finished_coefficients_can_be_used_and_are_not_made_again() {
    let out = tempdir().unwrap();
    interrupted(out.path());
    let finished = out.path().join("finished");
    assert!(run("verify {}", &finished).contains("verified"));
    assert!(table("--degree 38", &finished) == table("--degree 38", formula(8)));
    assert_refused(circum("verify {}", out.path()), 1, &["unfinished", "finished has its y^"]);
    assert!(!out.path().join("blocks/0-0-0.block").exists(), "the first band's block is deleted");

    let written = |name: &str| fs::metadata(out.path().join(name)).unwrap().modified().unwrap();
    let before = written("y038-0.terms");
    circum("compute 8 --out {}", out.path())
        .assert()
        .success()
        .stderr(contains("resuming below y^"));
    assert_eq!(written("y038-0.terms"), before);
    assert_same_files(out.path(), formula(8));
}

#[test]
fn a_damaged_coefficient_is_made_again_and_the_folder_is_the_users_to_move() {
    let out = tempdir().unwrap();
    interrupted(out.path());
    let (moved, damaged) = (tempdir().unwrap(), out.path().join("y037-0.terms"));
    fs::rename(out.path().join("finished"), moved.path().join("kept")).unwrap();
    let len = fs::metadata(&damaged).unwrap().len();
    fs::remove_file(&damaged).unwrap();
    fs::write(damaged, vec![0; len as usize]).unwrap();
    let written =
        || fs::metadata(moved.path().join("kept/y036-0.terms")).unwrap().modified().unwrap();
    let before = written();
    circum("compute 8 --out {}", out.path())
        .assert()
        .success()
        .stderr(contains("resuming below y^38,"));
    assert_eq!(written(), before);
    assert!(run("verify {}", moved.path().join("kept")).contains("verified"));
    assert_same_files(out.path(), formula(8));
}

#[test]
fn every_coefficient_of_the_nonagon_is_planned_for_one_machine() {
    for degree in [187, 150, 100, 70, 20, 9] {
        let plan = json(&format!("plan 9 --degree {degree} --memory 6GB --json"), "");
        let figure = |name: &str| plan[name].as_f64().unwrap();
        assert_eq!(
            (&plan["route"], &plan["fits"]),
            (&"product".into(), &true.into()),
            "y^{degree}"
        );
        assert!(figure("block_bytes") + figure("formula_bytes") < 70.0 * figure("candidates"));
    }
    assert_eq!(json("plan 9 --degree 187 --json", "")["primes"], 3);
}

#[test]
fn the_nonagons_lowest_coefficients_equal_those_of_a_linear_solve() {
    let by = |route: &str| table("", computed(&format!("9 --degree 0..3 --route {route}")).path());
    assert_eq!(by("product"), by("support"));
}

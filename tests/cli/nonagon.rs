//! Routes, limits on memory and disk, and the polygons past the published record.

use std::process::{Command, Stdio};

use predicates::str::contains;
use tempfile::tempdir;

use crate::support::*;

/// The lowest k coefficients of Φ₁₀ at these sides, modulo a large prime, by the resultant of two hexagons.
const DECAGON: &str = "Low(v, k) = my(q = nextprime(10^30), h = [Hexagon(v[1..5]), Hexagon(v[6..10])] * Mod(1, q)); \
polinterpolate([1..188], [polresultant(subst(h[1], y, t), subst(h[2], y, t), x) / t^37 | t <- [1..188]], y) % y^k;";

#[test]
fn the_octagon_in_four_mebibytes_is_the_same_formula() {
    assert_same_files(computed("8 --memory 4MiB").path(), formula(8));
    let plan = json("plan 8 --memory 4MiB --json", "");
    assert_eq!((&plan["route"], &plan["fits"]), (&"sharded".into(), &true.into()));
    assert_same_files(computed("7 --form sides --memory 4MiB").path(), in_sides(7));
}

#[test]
fn every_route_gives_the_same_terms_and_is_named() {
    let cases = [
        ("37..38", "", "product"),
        ("0..1", "--route support", "support"),
        ("30", "--route series", "series"),
    ];
    for (degrees, option, route) in cases {
        let out = tempdir().unwrap();
        let mut command =
            circum(&format!("compute 8 --degree {degrees} {option} --out {{}}"), out.path());
        command.assert().success().stderr(contains(format!("route {route}: ")));
        assert!(table("", out.path()) == table(&format!("--degree {degrees}"), formula(8)));
    }
}

#[test]
fn the_lowest_coefficients_pass_the_checks_and_equal_the_resultant_that_pari_takes() {
    let low = computed("9 --degree 0..2");
    let report = run("verify {}", low.path());
    assert!(report.contains("ok       resultant") && report.contains("ok       constant-term"));
    assert_eq!(table("--degree 0", low.path()), ["0 0 0 0 0 0 0 0 0 35 1"]);
    let value = run("eval {} 2 3 5 7 11 13 17 19 29", low.path());
    let compare = format!("print({} == Low([2, 3, 5, 7, 11, 13, 17, 19, 29, 0], 3))", value.trim());
    assert_eq!(gp(&format!("default(parisizemax, 10^9)\n{DECAGON}\n{compare}")), "1");
}

#[test]
fn the_whole_nonagon_and_decagon_are_planned() {
    for (n, published) in [(9, 4.9e10), (10, 4.5e11)] {
        let plan = json(&format!("plan {n} --memory 150GB --json"), "");
        let figure = |name: &str| plan[name].as_f64().unwrap();
        assert!((published..1.3 * published).contains(&figure("candidates")));
        assert!(figure("task_memory_bytes") <= 150e9 && figure("core_hours") > 10.0);
        assert!(figure("traffic_bytes") > figure("block_bytes") && figure("primes") >= 5.0);
    }
    let text = run("plan 8 --degree 14 --memory 4MiB", "");
    assert!(
        text.contains("sharded: ") && text.contains("product would be cheaper, but needs "),
        "{text}"
    );
}

#[test]
fn what_cannot_be_done_is_refused_before_anything_is_written() {
    let home = tempdir().unwrap();
    let cases = [
        ("compute 10 --memory 150GB", 1, "TiB of disk, but"),
        ("compute 9 --degree 187 --memory 1MiB", 1, "of memory for its largest task"),
        ("compute 9 --form sides", 2, "the sides form goes up to 8 sides"),
        ("compute 9 --method resultant", 2, "--method resultant goes up to 8 sides"),
        ("compute 9 --route direct", 2, "--route direct goes up to 8 sides"),
        ("compute 10 --route product", 2, "--route product is for 5 to 9 sides"),
        ("compute 9 --method dense --degree 90", 2, "y^90 has over 500000 candidates"),
        ("compute 6 --method dense --route series", 2, "only to --method grid"),
        ("compute 9 --degree 188", 2, "0..187"),
    ];
    for (arguments, code, message) in cases {
        let mut command = circum(arguments, "");
        command.current_dir(&home);
        assert_refused(command, code, &[message]);
    }
    assert_eq!(home.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_sharded_job_resumes_as_it_was_cut() {
    let out = tempdir().unwrap();
    let mut command = Command::new(BINARY);
    command
        .args(words("compute 8 --memory 4MiB --kernel portable --out {}", out.path().as_os_str()));
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    while !out.path().join("blocks/0-1-1.block").exists() {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().unwrap();
    child.wait().unwrap();
    for option in ["--memory 3MiB", "--route direct"] {
        let command = circum(&format!("compute 8 {option} --out {{}}"), out.path());
        assert_refused(command, 1, &["was begun on the route sharded"]);
    }
    circum("compute 8 --out {}", out.path())
        .assert()
        .success()
        .stderr(contains("resuming prime 1"));
    assert_same_files(out.path(), formula(8));
    assert!(run("compute 8 --memory 1KiB --out {}", out.path()).contains("already in"));
}

#[test]
fn a_clusters_forecast_follows_its_nodes_and_links_and_names_its_bottleneck() {
    // Links this slow set the pace, whatever this machine's speed.
    let job = "plan 9 --degree 120..187 --cores 1024 --link 1Mbit/s";
    let plan = |options: &str| -> serde_json::Value {
        serde_json::from_str(&run(&format!("{job} --json {options}"), "")).unwrap()
    };
    let plans = ["", "--coordinators 2", "--direct", "--direct --store 50kB/s"]
        .map(|options| plan(&format!("--nodes 4 {options}")));
    assert_eq!(
        plans.each_ref().map(|plan| plan["bottleneck"].as_str().unwrap()),
        ["coordinator", "coordinator", "link", "store"]
    );
    let figure = |plan: &serde_json::Value, name: &str| plan[name].as_f64().unwrap();
    let [one, two, direct, slow] = plans.each_ref().map(|plan| figure(plan, "seconds"));
    assert!((1.9..2.1).contains(&(one / two)) && direct < one / 8.0, "{one} {two} {direct}");
    assert_eq!(figure(&plans[0], "seconds_if_direct").log2().round(), direct.log2().round());
    assert!((1.0..1.1).contains(&(slow * 50e3 / figure(&plans[3], "traffic_bytes"))));
    assert_eq!(plans[0]["link_bytes_per_second"], 125e3);

    let text = run("plan 8 --nodes 4 --link 1Mbit/s", "");
    assert!(text.contains("go through 1 coordinator"), "{text}");
    assert!(text.contains("start the coordinator with --direct"), "{text}");
    for (options, cause) in
        [("--nodes 0", "--nodes"), ("--link 10", "with its unit"), ("--cores 9999", "--cores")]
    {
        assert_refused(circum(&format!("plan 8 {options}"), ""), 2, &[cause]);
    }
}

//! `--prove`.

use rug::Integer;

use crate::support::*;

#[test]
fn a_proved_formula_has_the_same_terms_and_primes_past_the_bound_that_its_manifest_states() {
    let jobs = [
        (5, "--method resultant"),
        (6, "--method dense --no-pruning"),
        (7, ""),
        (7, "--route sharded"),
        (8, "--degree 37..38 --route series"),
        (8, "--degree 0..3"),
    ];
    for (n, options) in jobs {
        let out = tempfile::tempdir().unwrap();
        let summary = run(&format!("compute {n} --prove {options} --out {{}}"), out.path());
        let manifest: serde_json::Value =
            serde_json::from_slice(&std::fs::read(out.path().join("manifest.json")).unwrap())
                .unwrap();
        let degrees = format!(
            "--degree {}..{}",
            manifest["degrees"]["lowest"], manifest["degrees"]["highest"]
        );
        assert!(table("", out.path()) == table(&degrees, formula(n)), "{n} {options}");

        let proof = &manifest["checks"][1];
        assert!(
            summary.contains("proved and saved")
                && manifest["proved"] == true
                && proof["error_bound"] == "0"
        );
        let bound: u32 =
            proof["claim"].as_str().unwrap().rsplit(' ').nth(1).unwrap().parse().unwrap();
        let primes = manifest["primes"].as_array().unwrap().iter();
        let product: Integer =
            primes.map(|prime| prime.as_str().unwrap().parse::<Integer>().unwrap()).product();
        assert!(product > Integer::from(2) << bound, "{n} {options}");
    }
}

#[test]
fn a_checked_formula_does_not_pass_for_a_proved_one_and_pruning_cannot_be_proved() {
    let checked = copy(formula(5));
    assert_refused(circum("compute 5 --prove --out {}", checked.path()), 1, &["F_5 by grid"]);
    for job in ["7 --method dense", "9 --degree 2 --route support"] {
        assert_refused(
            circum(&format!("compute {job} --prove"), ""),
            2,
            &["one prime", "--no-pruning"],
        );
    }
    let plan = json("plan 9 --degree 187 --prove --json", "");
    assert_eq!((&plan["proved"], &plan["primes"]), (&true.into(), &10.into()));
}

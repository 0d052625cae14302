//! `circum diff`.

use serde_json::json;

use super::*;

fn diff(first: &Path, second: &Path, options: &str) -> (i32, serde_json::Value) {
    let found = circum(&format!("diff --json {options} {{}}"), first).arg(second).output().unwrap();
    (found.status.code().unwrap(), serde_json::from_slice(&found.stdout).unwrap())
}

fn assert_same(first: &Path, second: &Path, terms: usize) {
    for (code, found) in [diff(first, second, ""), diff(second, first, "")] {
        assert_eq!(
            (code, &found["same"], &found["equal"]),
            (0, &true.into(), &terms.into()),
            "{found}"
        );
    }
}

#[test]
fn methods_primes_cuts_and_releases_do_not_matter() {
    for other in [
        computed("6 --method dense"),
        computed("6 --route product --prove"),
        recut(formula(6), 5, |_, _| {}),
    ] {
        assert_same(formula(6), other.path(), 224);
    }
    let stored = |name: &str| Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name);
    assert_same(&stored("version-1/formula"), &stored("version-2/formula"), 224);
    assert_same(&stored("version-1/sides"), in_sides(5), 94);
    assert_same(&stored("version-2/area"), area(5), table("", area(5)).len());
    assert_eq!(
        run("terms {} --largest 9", stored("version-1/formula")),
        run("terms {} --largest 9", formula(6))
    );
    let said = stdout(circum("diff {}", formula(3)).arg(formula(3)).assert());
    assert!(said.ends_with("have the same 3 terms\n"), "{said}");
}

#[test]
fn expansions_are_compared_by_their_names_and_values() {
    let plain = expanded("(a + c)^2/2");
    assert_same(plain.path(), expanded("(3*a + 3*c + b - b)^2/18 + d*(z - z)").path(), 3);
    assert_same(expanded("x - x").path(), expanded("0").path(), 0);
    assert_same(formula(3), expanded("(s1^2 - 4*s2)*y + s3").path(), 3);
    let heron = "y*(a1 + a2 + a3)*(a1 - a2 - a3)*(a1 - a2 + a3)*(a1 + a2 - a3) + (a1*a2*a3)^2";
    assert_same(in_sides(3), expanded(heron).path(), 7);

    let (code, found) = diff(plain.path(), expanded("a^2/2 + b*c + c^2").path(), "");
    let difference = |a, b, c, first, second| {
        let exponent = |name: &serde_json::Value| {
            [("a", a), ("b", b), ("c", c)].into_iter().find(|it| *name == it.0).unwrap().1
        };
        json!({"exponents": Vec::from_iter(found["variables"].as_array().unwrap().iter().map(exponent)), "coefficients": [first, second]})
    };
    let mut listed = found["differences"].as_array().unwrap().clone();
    listed.sort_by_key(|it| it["coefficients"].to_string());
    assert_eq!(
        listed,
        [
            difference(0, 1, 1, "0", "1"),
            difference(1, 0, 1, "1", "0"),
            difference(0, 0, 2, "1/2", "1")
        ]
    );
    assert_eq!((code, &found["equal"]), (1, &1.into()));
}

#[test]
fn any_one_changed_or_missing_term_is_shown() {
    let all = rows("", formula(5));
    for (wrong, row) in all.iter().enumerate().step_by(8) {
        let integer: Integer = row[6].parse().unwrap();
        let changed = [-integer.clone(), 0.into(), integer.clone() + (Integer::from(1) << 64)]
            [wrong % 3]
            .clone();
        let other = recut(formula(5), 4, |number, integer| {
            if number == wrong {
                integer.clone_from(&changed)
            }
        });
        let (code, found) = diff(formula(5), other.path(), "");
        let exponents = Vec::from_iter(row[..6].iter().map(|it| it.parse::<u32>().unwrap()));
        let difference =
            json!([{"exponents": exponents, "coefficients": [row[6], changed.to_string()]}]);
        assert_eq!((code, &found["differences"], &found["equal"]), (1, &difference, &80.into()));
    }
}

#[test]
fn other_degrees_and_other_formulas_differ_and_trouble_is_no_difference() {
    let one = computed("4 --degree 0");
    let said = circum("diff --show 2 {}", formula(4)).arg(one.path()).assert().code(1).stderr("");
    let said = String::from_utf8_lossy(&said.get_output().stdout).into_owned();
    let lines =
        Vec::from_iter(said.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")));
    assert!(lines[0].ends_with("differ in 3 terms, and agree in 2"), "{said}");
    assert_eq!(lines[2..], ["y*s1^2 1 0", "y*s2 -4 0", "and 1 more"]);
    assert_eq!(diff(formula(4), one.path(), "--exponents y=0").0, 0);

    for (other, why) in [
        (formula(5), "different formulas"),
        (area(4), "different formulas"),
        (in_sides(4), "convert"),
    ] {
        let (code, found) = diff(formula(4), other, "");
        assert!(code == 1 && found["unlike"].as_str().unwrap().contains(why), "{found}");
    }
    fs::write(one.path().join("y000-0.terms"), "").unwrap();
    for (other, phrase) in
        [(one.path(), "y000-0.terms"), (Path::new("no-such-result"), "no-such-result")]
    {
        assert_refused(with("diff {}", formula(4), &[other.to_str().unwrap()]), 2, &[phrase]);
    }
}

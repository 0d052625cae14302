//! `solve` and `eliminate` on problems as people write them, and the points that bear their answers out.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::*;
use crate::z3::Z3;

fn eliminated(formula: &str) -> Value {
    json("eliminate {} --json", formula)
}

/// Each solution, exactly where that is known.
fn solutions(system: &str, options: &[&str]) -> Vec<String> {
    let found: Value = serde_json::from_str(&stdout(
        circum("solve {} --json --digits 5", system).args(options).assert(),
    ))
    .unwrap();
    let point = |it: &Value| {
        let pairs = it["exact"].as_array().unwrap().iter().zip(it["values"].as_array().unwrap());
        Vec::from_iter(pairs.map(|(exact, digits)| exact.as_str().or(digits.as_str()).unwrap()))
            .join(", ")
    };
    found["solutions"].as_array().unwrap().iter().map(point).collect()
}

#[test]
fn quotients_roots_and_angles_are_eliminated() {
    for (formula, answer) in [
        ("forall a, b, c > 0: a/(b+c) + b/(a+c) + c/(a+b) >= 3/2", "true"),
        ("forall x: (1 + k*x)/(1 + x^2) < k", "3*k > 4"),
        ("forall a, b >= 0: sqrt(a*b) <= (a + b)/2", "true"),
        ("forall x, y: max(x, y) - min(x, y) = abs(x - y)", "true"),
        ("forall t: sqrt(2)*abs(sin(t)*cos(t)) < 3/4", "true"),
        ("exists t: 3*cos(t) + 4*sin(t) >= c", "c <= 5"),
        ("forall x: 1/x^2 > 0", "false"),
        ("forall x: not 1/x^2 <= 0", "true"),
    ] {
        assert_eq!(eliminated(formula)["answer"], answer, "{formula}");
    }
    let said = circum("eliminate {}", "exists x: 1/x > a").assert().stdout("true\n");
    said.stderr(predicates::str::contains("false where a denominator in it is 0"));
}

#[test]
fn quotients_roots_and_angles_are_solved() {
    let cases: [(_, &[_], &[_]); 16] = [
        ("x=1 and y=2 or x=3 and y=4", &[], &["1, 2", "3, 4"]),
        ("y=1, And(x=2, z=3)", &[], &["2, 1, 3"]),
        ("x=4\nsqrt(y)=2", &[], &["4, 4"]),
        ("x=1, inf=2^-1", &[], &["1/2, 1"]),
        ("sqrt(x + 2) = x", &[], &["2"]),
        ("(x^2 - 1)/(x - 1)", &[], &["-1"]),
        ("x + sqrt(2)*y = 1, x - sqrt(2)*y = 1", &[], &["1, 0"]),
        ("|x| + |y| = 3, y = 2*x", &[], &["-1, -2", "1, 2"]),
        ("min(x,2) = max(x - 3,-1)", &[], &["-1", "5"]),
        ("cos(t) + 2*sin(t) = 1", &["--where", "sin(t) > 0"], &["-3/5, 4/5"]),
        ("And(Eq(x**2, 4), x > 0)", &[], &["2"]),
        ("x^3 = x", &["--where", "1/x < 2"], &["-1", "1"]),
        ("x*y = 0, x*(x-1) = 0", &["--where", "x != 0"], &["1, 0"]),
        ("x*y = 0, x*(x-1) = 0, x != 0", &[], &["1, 0"]),
        ("x^2 + y^2 = 0", &[], &["0, 0"]),
        ("x^2 + y^2 = 2", &["--where", "x + y >= 2"], &["1, 1"]),
    ];
    for (system, options, expected) in cases {
        assert_eq!(solutions(system, options), expected, "{system}");
        let count = stdout(circum("solve {} --count", system).args(options).assert());
        assert_eq!(count.trim(), expected.len().to_string(), "{system}");
    }
    assert_eq!(
        json("solve {} --json", "x^2 + y^2 + 1 = 0"),
        json!({"variables": ["x", "y"], "solutions": [], "complex": null})
    );
    assert_eq!(run("roots x^3-4*x --count --where {}", "sqrt(x) < 3"), "2\n");
    assert_refused(circum("solve sin(t)=1 {}", "t=1"), 2, &["cannot also stand outside"]);
    assert_refused(circum("solve x=1 --where {}", "sin(x) > 0"), 2, &["that the equations have"]);
    assert_refused(circum("solve x=1 --where {}", "Ex([y], y > x)"), 2, &["only eliminate"]);
}

#[test]
fn infinitely_many_real_solutions_have_a_dimension_and_samples() {
    for (system, shape) in [
        ("x^2+y^2+z^2 = 1, x+y+z = 0", "form a curve"),
        ("x^2+y^2+z^2 = 1", "form a surface"),
        ("x^2 + (y - z)^2 = 0", "form a curve"),
        ("w + x + y = z", "the dimension 3"),
    ] {
        assert_refused(circum("solve {}", system), 1, &[shape, "--sample"]);
    }
    // With a test in PARI/GP for each piece.
    let cases: [(_, _, &[_]); 4] = [
        ("x^2+y^2+z^2 = 1, x+y+z = 0", "[x, y, z]", &["abs(x^2+y^2+z^2 - 1) + abs(x+y+z) < 1e-3"]),
        ("y^2 = x^3 - x", "[x, y]", &["x <= 0", "x >= 1"]),
        ("y^2 = x^2*(x - 1)", "[x, y]", &["x == 0", "x >= 1"]),
        (
            "x^2 + y^2 = 4, x*y != 0, x + y >= -2",
            "[x, y]",
            &["x > 0 && y > 0", "x > 0 && y < 0", "x < 0 && y > 0"],
        ),
    ];
    for (system, names, pieces) in cases {
        let points =
            Vec::from_iter(solutions(system, &["--sample"]).iter().map(|it| format!("[{it}]")))
                .join(",");
        let counts = pieces.iter().map(|test| {
            format!("#select(p -> my(x, y, z); {names} = real(p); {test}, [{points}])")
        });
        let verdict = gp(&format!(
            "c = [{}]; print(vecmin(c) > 0, vecsum(c) == #[{points}])",
            Vec::from_iter(counts).join(",")
        ));
        assert_eq!(verdict, "11", "{system}: {points}");
    }
    assert!(solutions("x^2 + y^2 = -1", &["--sample"]).is_empty());
}

#[test]
fn a_point_is_rational_where_one_is_found_and_otherwise_exact() {
    let motzkin =
        circum("eliminate {}", "forall x, y: x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 99/100 >= 0").assert();
    motzkin.stdout("false\n").stderr(predicates::str::contains("A counterexample: x = 1, y = 1"));
    for (formula, exact) in [
        ("exists x, y: 1000 < x < 1001 and 7*y = x", json!({"x": "2001/2", "y": "2001/14"})),
        ("forall x: x^2 != 2", json!({"x": "sqrt(2)"})),
        ("exists x, y: x^2 = 3 and x < 0 and y > x^2 + 70", json!({"x": "-sqrt(3)", "y": "74"})),
        ("exists x: x^5 = x + 1", json!({"x": null})),
        ("exists a: a > 9 and forall x: x^2 + a*x + 26 > 0", json!({"a": "10"})),
        ("forall x: x^2 >= 0", json!(null)),
        ("exists x: x^2 = a", json!(null)),
    ] {
        assert_eq!(eliminated(formula)["exact"], exact, "{formula}");
    }
    assert!(
        eliminated("exists x: x^5 = x + 1")["point"]["x"]
            .as_str()
            .unwrap()
            .starts_with("1.16730397826")
    );
}

#[test]
fn a_script_that_asks_gets_sat_and_a_model() {
    let script = |assertion| {
        eliminated(&format!(
            "(declare-const a Real) (declare-const b Real) (assert {assertion}) (check-sat)"
        ))
    };
    let found = script("(and (= (* a b) 91) (= (+ a b) 20) (> a b))");
    assert_eq!((&found["sat"], &found["point"]), (&"sat".into(), &json!({"a": "13", "b": "7"})));
    assert_eq!(script("(< (+ (* a a) (* b b)) (* a b))")["sat"], "unsat");
    assert_eq!(
        script("(exists ((x Real)) (= (+ (* x x) a) 0 (- b 70) (- x 9)))")["point"],
        json!({"a": "-81", "b": "70"})
    );
    for rest in ["", "(check-sat) (assert (< a 0))"] {
        assert!(
            eliminated(&format!("(declare-const a Real) (assert (> a 0)) {rest}"))
                .get("sat")
                .is_none()
        );
    }
}

#[test]
fn z3_agrees_with_random_verdicts_and_with_their_points() {
    let (mut random, mut commands, mut expected) =
        (StdRng::seed_from_u64(28), String::new(), Vec::new());
    for _ in 0..24 {
        let mut comparison = || {
            let relation = ["<", "<=", "=", ">"].choose(&mut random).unwrap();
            let term = |_| {
                let monomial = ["x", "y", "x x", "x y", "y y", "1"].choose(&mut random).unwrap();
                format!("(* (- {} 20) {monomial})", random.random_range(0..40))
            };
            format!("({relation} (+ {}) 50)", String::from_iter((0..3).map(term)))
        };
        let body = format!("(and {} {} {})", comparison(), comparison(), comparison());
        let found = eliminated(&format!("(exists ((x Real) (y Real)) {body})"));
        commands += &format!("(push)(assert {body})(check-sat-using qfnra-nlsat)");
        expected.push(if found["answer"] == "true" { "sat" } else { "unsat" });
        assert_eq!(found["point"].is_object(), found["answer"] == "true", "{body}");
        // A fraction must be a model as it is, and digits must be close to one.
        for (name, value) in found["point"].as_object().into_iter().flatten() {
            let (value, error) = (
                value.as_str().unwrap(),
                if *value == found["exact"][name] { "0" } else { "0.000001" },
            );
            let size = value.trim_start_matches('-');
            let size = size
                .split_once('/')
                .map_or(size.into(), |(above, below)| format!("(/ {above} {below})"));
            let sign = if value.starts_with('-') { '+' } else { '-' };
            commands += &format!("(assert (<= (- {error}) ({sign} {name} {size}) {error}))");
        }
        commands += "(check-sat-using qfnra-nlsat)(pop)\n";
        expected.push(expected[expected.len() - 1]);
    }
    let verdicts =
        script(&Z3, &["-in"], &format!("(declare-const x Real)(declare-const y Real){commands}"));
    assert!(expected.contains(&"sat") && expected.contains(&"unsat"));
    assert_eq!(Vec::from_iter(verdicts.lines()), expected);
}

//! `solve`, against known systems, PARI/GP and its own count by Hermite forms.

use std::fs;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::*;

const CYCLIC_5: &str = "a,b,c,d,e\n0\na+b+c+d+e,\na*b+b*c+c*d+d*e+e*a,\na*b*c+b*c*d+c*d*e+d*e*a+e*a*b,\n\
    a*b*c*d+b*c*d*e+c*d*e*a\n+d*e*a*b+e*a*b*c,\na*b*c*d*e-1\n";

fn solve(equations: &str, options: &[&str]) -> Value {
    serde_json::from_str(&stdout(circum("solve {} --json", equations).args(options).assert()))
        .unwrap()
}

/// Each solution to four digits, and its multiplicity.
fn listed(equations: &str, condition: &str) -> String {
    let found = solve(equations, &["--digits", "4", "--where", condition]);
    let solutions = found["solutions"].as_array().unwrap();
    assert_eq!(solve(equations, &["--count", "--where", condition])["count"], solutions.len());
    let each = solutions.iter().map(|it| format!("{}{}", it["values"], it["multiplicity"]));
    Vec::from_iter(each).join(" ").replace('"', "")
}

#[test]
fn solutions_have_their_multiplicities() {
    let cases = [
        ("x^2 = 2, y = x^2", "[-1.414,2]1 [1.414,2]1"),
        // The leading block of this Hermite form is singular.
        ("x^2, y^2 - 1", "[0,-1]2 [0,1]2"),
        ("x^2, x*y, y^2", "[0,0]3"),
        ("x^2 + y^2 = 1, y = x^2 - 1", "[-1,0]1 [0,-1]2 [1,0]1"),
        ("(x^2 - 2)^2, (y - x)^3", "[-1.414,-1.414]6 [1.414,1.414]6"),
        ("x^2 = x, y^2 = y", "[0,0]1 [0,1]1 [1,0]1 [1,1]1"),
        ("x^2 + 1, y", ""),
        ("x = 1, x = 2", ""),
        ("-x = 1/3", "[-0.3333]1"),
    ];
    for (equations, expected) in cases {
        assert_eq!(listed(equations, "0 = 0"), expected, "{equations}");
    }
}

#[test]
fn signs_are_decided_exactly() {
    let system = "x^2 = 2, y^2 = 3, z^2 = 6";
    assert_eq!(listed(system, "x*y = z and x > 0"), "[1.414,-1.732,-2.449]1 [1.414,1.732,2.449]1");
    assert_eq!(listed(system, "0 < x*y - z < 1e-100"), "");
    assert_eq!(listed("x^2 = 2, y = x + 1e-80", "y > x and not x < 0"), "[1.414,1.414]1");
}

#[test]
fn exact_values_are_given_where_they_are_small() {
    let found = solve("x^5 = x + 1, 7*y = 2 + x^5 - x - 1", &[]);
    assert_eq!(found["solutions"][0]["exact"], json!([null, "2/7"]));
    let found = solve("x^2 + y^2 = 4, x*y = 1", &["--where", "x > y and y > 0"]);
    let [x, y] = [0, 1].map(|k| found["solutions"][0]["exact"][k].as_str().unwrap().to_owned());
    assert_eq!(
        gp(&format!("x = {x}; y = {y}; print(abs(x*y - 1) + abs(x - y - sqrt(2)) < 1e-30)")),
        "1"
    );
}

/// It has 70 solutions (Björck and Fröberg, 1991).
#[test]
fn cyclic_5_from_a_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, CYCLIC_5).unwrap();
    let found = json("solve --file {} --json --digits 30", file.path());
    assert_eq!((&found["complex"], found["solutions"].as_array().unwrap().len()), (&json!(70), 10));
    // (−3 − √5)/2
    assert_eq!(found["solutions"][0]["values"][0], "-2.61803398874989484820458683437");
    assert_eq!(run("solve --file {} --count --where a=1", file.path()), "6\n");
}

/// PARI/GP finds the solutions of f = g = 0 from a resultant in each variable.
#[test]
fn random_systems_agree_with_pari_and_with_their_count() {
    let mut random = StdRng::seed_from_u64(16);
    let mut curve = |degree: u32| {
        let monomials = (0..=degree).flat_map(|i| (0..=degree - i).map(move |j| (i, j)));
        String::from_iter(
            monomials.map(|(i, j)| format!("{:+}*x^{i}*y^{j}", random.random_range(-4..=4))),
        )
    };
    let mut real = 0;
    for round in 0..24 {
        let (f, g) = (format!("({})^{}", curve(2), 1 + round % 2), curve(2 + round % 3));
        let (system, side) = (format!("{f}, {g}"), curve(1));
        let found = solve(&system, &["--digits", "40"]);
        let values =
            found["solutions"].as_array().unwrap().iter().map(|it| it["values"].to_string());
        let values = Vec::from_iter(values);
        let script = format!(
            "default(realprecision, 150)\nf = {f}; g = {g}; S = [{}]; at = (p, s) -> substvec(p, [x, y], s);\n\
             roots = v -> my(r = polresultant(f, g, v)); polrootsreal(r / gcd(r, r'));\n\
             T = List(); foreach(roots(y), a, foreach(roots(x), b, \
             if(abs(at(f, [a, b])) + abs(at(g, [a, b])) < 1e-90, listput(T, [a, b]))));\n\
             print(#S == #T && prod(i = 1, #S, normlp(S[i] - T[i]) <= 1e-39 * normlp(T[i]) + 1e-99), \" \", \
             #[s | s <- Vec(T), at({side}, s) > 1e-90])",
            values.join(",").replace('"', "")
        );
        let count = &solve(&system, &["--count", "--where", &format!("{side} > 0")])["count"];
        assert_eq!(gp(&script), format!("1 {count}"), "{system}");
        real += values.len();
    }
    assert!(real > 30, "{real}");
}

#[test]
fn independent_parts_and_given_variables_are_put_together_again() {
    let roots = |count: usize| {
        Vec::from_iter((0..count).map(|it| format!("x{it}^2 = {}", it + 2))).join(", ")
    };
    let found = solve(&roots(10), &[]);
    assert_eq!(
        (&found["complex"], found["solutions"].as_array().unwrap().len()),
        (&json!(1024), 1024)
    );
    assert_eq!(solve(&roots(40), &["--count", "--where", "x0 > x1"])["count"], 1u64 << 39);
    assert_refused(circum("solve {}", roots(20)), 1, &["1048576 real solutions"]);

    let system = "(z - 1)^2*(z + 2) = 0, -3*a = z^17, (m^2 - 1)^3 = 0";
    assert_eq!(listed(system, "m > 0 and a != 0"), "[-0.3333,1,1]6 [4.369e4,1,-2]3");
    assert_eq!(solve("x^2 = 2, y = 1, y = 2, u*v = 1", &[])["complex"], 0);
}

/// Such systems are solved modulo primes. With one equation twice, they are solved by exact arithmetic instead.
#[test]
fn generic_systems_agree_with_exact_arithmetic() {
    let (mut random, mut real) = (StdRng::seed_from_u64(28), 0);
    for (degrees, step) in
        [(&[6, 6][..], 1), (&[4, 3, 3], 1), (&[2, 4, 4], 2), (&[2; 5], 1)].repeat(2)
    {
        // With a step of 2, the last variable has each of its values twice.
        let mut equation = |(own, degree): (usize, &usize)| {
            let mut terms = vec![format!("{}*x{own}^{degree}", random.random_range(1..9))];
            for _ in 0..8 {
                let factors = (0..random.random_range(0..=degree / step)).map(|_| {
                    match random.random_range(0..degrees.len()) {
                        0 => format!("*x0^{step}"),
                        other => format!("*x{other}"),
                    }
                });
                let factors = String::from_iter(factors);
                terms.push(format!("{:+}{factors}", random.random_range(-9..=9)));
            }
            terms.concat()
        };
        let equations = Vec::from_iter(degrees.iter().enumerate().map(&mut equation));
        let (system, options) = (equations.join(", "), ["--where", "x0*x1 != 1 and x0 + x1 < 2"]);
        let found = solve(&system, &options);
        assert_eq!(found, solve(&format!("{system}, x0*({})", equations[0]), &options), "{system}");
        real += found["solutions"].as_array().unwrap().len();
    }
    assert!(real > 10, "{real}");
}

#[test]
fn names_never_reach_singular() {
    let found = solve("quit = 2, system = quit + std, std = 1, v0 = ring, ring = 5", &[]);
    assert_eq!(found["variables"], json!(["quit", "ring", "std", "system", "v0"]));
    assert_eq!(found["solutions"][0]["values"], json!(["2", "5", "1", "3", "5"]));
}

#[test]
fn what_it_cannot_solve_is_refused_with_the_reason() {
    let cases = [
        ("x^2 + y^2 = 1", 1, "infinitely many complex solutions"),
        ("x,y\n0\nx-1", 1, "does not fix y"),
        ("x,y\n101\nx-y,\ny^2-2", 2, "characteristic must be 0"),
        ("x^40 = y + 2, y^40 = x + 3", 1, "over 1024 complex solutions"),
    ];
    for (equations, code, reason) in cases {
        assert_refused(circum("solve {}", equations), code, &[reason]);
    }
    assert_refused(circum("solve x=1 --where y>0", ""), 2, &["none of the variables: x"]);
    assert_refused(circum("solve --file no-such.ms", ""), 1, &["no-such.ms"]);
}

#[test]
fn what_has_one_reading_is_read_and_a_likely_slip_is_named() {
    assert_eq!(solve("x**2+y**2=1,2*x=y", &["--count"])["count"], 2);
    assert_eq!(solve("x^2+y^2=1", &["--count", "--where", "x = 2*y"])["count"], 2);
    assert_eq!(solve("_t, u[1]\n0\n_t^2 - 2,\nu[1] - _t", &[])["variables"], json!(["_t", "u[1]"]));
    assert_refused(circum("solve {}", "x2+y2=1, x=y"), 1, &["x2 may mean x^2"]);
    assert_refused(circum("solve {}", "x^2=2, y=ax"), 1, &["ax may mean a*x"]);
    assert_refused(circum("solve {}", "x=pi"), 1, &["pi may mean the number"]);
    assert_refused(circum("solve x=1 -count", ""), 2, &["unexpected argument"]);
}

//! `roots`, against the papers' examples and PARI/GP.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::*;

fn roots(polynomial: &str, options: &[&str]) -> Value {
    let mut command = circum("roots {} --json", polynomial);
    serde_json::from_str(&stdout(command.args(options).assert())).unwrap()
}

/// One text field of each item of a list.
fn each<'a>(list: &'a Value, pointer: &str) -> Vec<&'a str> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item.pointer(pointer).unwrap().as_str().unwrap())
        .collect()
}

/// Each real root to six digits, with the formulas that give it.
fn labelled(polynomial: &str) -> String {
    let found = roots(polynomial, &["--digits", "6"]);
    let label = |root: &Value| {
        format!("{} {}", each(&root["formulas"], "/name").concat(), root["value"].as_str().unwrap())
    };
    Vec::from_iter(found["roots"].as_array().unwrap().iter().map(label)).join(", ")
}

#[test]
fn the_selectors_of_zhao_wang_hong_and_aubry() {
    let cases = [
        ("x^3 - 7x + 6", "x3 -3.00000, x2 1.00000, x1 2.00000"),
        ("x^3 - 1", "x1 1.00000"),
        ("x^4 - 7x^2 + 6x", "x4 -3.00000, x3 0, x2 1.00000, x1 2.00000"),
        ("x^4 + x - 2", "x4 -1.35321, x2 1.00000"),
        ("x^4 + x^2", "x3x4 0"),
        ("x^4 + 4", ""),
    ];
    for (polynomial, expected) in cases {
        assert_eq!(labelled(polynomial), expected);
    }
    let found = roots("x^3 - 7*x + 6", &["--where", "x > 0 and x^2 < 3"]);
    assert_eq!(each(&found["roots"], "/exact"), ["1"]);
}

#[test]
fn the_circle_that_touches_two_circles_and_a_line() {
    let cubic = "m^3 - 6.05 m^2 + 11 m - 6.05";
    let all = roots(cubic, &["--digits", "11"]);
    assert_eq!(each(&all["roots"], "/value"), ["1.0579133258", "1.7809018428", "3.2111848314"]);
    // 0 < v < 1 with v = 1 − u/m, a real h, and m ≠ u₁.
    let admissible =
        roots(cubic, &["--where", "m > 1 and 0 < m - 1.1 < m and 2m - 3 >= 0 and m != 2"]);
    assert_eq!(each(&admissible["roots"], "/formulas/0/name"), ["x2", "x1"]);
}

#[test]
fn the_formula_is_stable_where_cardanos_is_zero_over_zero() {
    for u in ["1.115749396663", "1.115749", "1.11575"] {
        let found =
            roots(&format!("2({u} - 1) m^3 - {u}^2 m^2 + 2*{u} m - {u}^2"), &["--digits", "10"]);
        let (value, exact) =
            (each(&found["roots"], "/value")[0], each(&found["roots"], "/exact")[0]);
        assert_eq!(each(&found["roots"], "/formulas/0/name"), ["x3"]);
        assert!(u.len() < 10 || value == "1.066921910");
        assert_eq!(
            gp(&format!("default(realprecision, 19); print(abs({exact} - {value}) < 1e-9)")),
            "1"
        );
    }
}

/// What PARI must find true of the roots of `polynomial`, and of their expressions.
fn comparison(polynomial: &str, condition: (&str, &str)) -> String {
    let found = roots(polynomial, &["--digits", "40", "--where", condition.0]);
    let mut claims = vec![];
    for (place, root) in (1..).zip(found["roots"].as_array().unwrap()) {
        let expressions =
            each(&root["formulas"], "/expression").into_iter().chain(root["exact"].as_str());
        claims.extend(
            expressions
                .chain(root["value"].as_str())
                .map(|text| format!("Same({text}, r[{place}])")),
        );
        let is_small = format!(
            "vecmin([poldegree(f) | f <- factor({polynomial})[, 1], abs(subst(f, x, r[{place}])) < 1e-70]) <= 4"
        );
        claims.push(format!("({is_small}) == {}", u8::from(root["exact"].is_string())));
        claims.push(format!("#[1 | t <- all, Same(t, r[{place}])] == {}", root["multiplicity"]));
    }
    let count = found["roots"].as_array().unwrap().len();
    assert_eq!(
        roots(polynomial, &["--count", "--where", condition.0])["count"],
        count,
        "{polynomial}"
    );
    format!(
        "all = Vec(polrootsreal({polynomial})); r = [all[k] | k <- [1..#all], (k == 1 || !Same(all[k], all[k-1])) && (t = all[k]; {})]; \
         if(#r != {count} || !vecmin([1, {}]), print(\"{polynomial}\"))\n",
        condition.1,
        claims.into_iter().chain(["1".into()]).collect::<Vec<_>>().join(", ")
    )
}

#[test]
fn random_polynomials_agree_with_pari() {
    let mut random = StdRng::seed_from_u64(1);
    let mut commands =
        "default(realprecision, 200); Same(a, b) = abs(a - b) <= 1e-39 * abs(b) + 1e-80;\n"
            .to_owned();
    let conditions = [
        ("1 > 0", "1"),
        ("not x^2 < 2 or x = 0", "t^2 > 2 - 1e-90 || t == 0"),
        ("-1 <= x < 1/2", "t > -1 - 1e-90 && t < 1/2 - 1e-90"),
    ];
    for case in 0..240 {
        let shapes: [&[usize]; 13] = [
            &[3],
            &[4],
            &[4],
            &[3],
            &[4],
            &[2, 2],
            &[1, 3],
            &[1, 1, 2],
            &[2, 3, 1, 2],
            &[11],
            &[4, 5, 3, 4],
            &[1, 1, 1],
            &[1, 1, 1, 1],
        ];
        let size = if case % 5 == 0 { 50 } else { 2 };
        let mut factor = |&degree: &usize| {
            let lower: String = (0..degree)
                .map(|k| format!("{:+}*x^{k}", random.random_range(-size..=size)))
                .collect();
            format!("({}*x^{degree}{lower})", random.random_range(1..=size))
        };
        let polynomial = Vec::from_iter(shapes[case % 13].iter().map(&mut factor)).join("*");
        commands += &comparison(&polynomial, conditions[(case % 7).saturating_sub(4)]);
    }
    for special in [
        "x^3 - 3*x",
        "x^3 - 2",
        "x^4 - 2",
        "x^4 - 10*x^2 + 1",
        "(x^2 - 2)^2",
        "(x - 1)^2*(x^2 + x + 5)",
        "x^3 + 3*x",
    ] {
        commands += &comparison(special, conditions[0]);
    }
    assert_eq!(gp(&commands), "");
}

#[test]
fn the_circumradius_polynomials_are_counted_as_they_are_isolated() {
    for (n, sides) in
        [(5, "1 1 1 1 1"), (5, "7 7 15 15 24"), (7, "2 3 4 5 6 7 8"), (8, "1 2 3 4 5 6 7 8")]
    {
        let polynomial = run(&format!("eval {{}} {sides}"), formula(n));
        let commands =
            comparison(&polynomial.trim().replace('y', "x"), ("3x >= 1", "3*t > 1 - 1e-90"));
        assert_eq!(
            gp(&format!(
                "default(realprecision, 200); Same(a, b) = abs(a - b) <= 1e-39 * abs(b) + 1e-80;\n{commands}"
            )),
            ""
        );
        let mut piped = circum("roots - --count", "");
        assert_eq!(
            stdout(piped.write_stdin(polynomial.clone()).assert()).trim(),
            gp(&format!("print(polsturm({}))", polynomial.trim()))
        );
    }
}

#[test]
fn counting_takes_whatever_listing_does() {
    let product = String::from_iter((1..=150).map(|k| format!("(x - {k})")));
    assert_eq!(roots(&product, &["--count", "--where", "x > 100"])["count"], 50);
    assert_eq!(roots("x^255 - 10^40*x + 1", &["--count"])["count"], 3);
}

/// The values of g, after PARI has multiplied each splitting out.
fn splittings(octic: &str) -> Vec<String> {
    let found = roots(octic, &[])["splittings"].take();
    let mut commands = "default(realprecision, 100);\n".to_owned();
    for (g, [a, b]) in each(&found, "/g").into_iter().zip(
        each(&found, "/factors/0").into_iter().zip(each(&found, "/factors/1")).map(<[_; 2]>::from),
    ) {
        commands += &format!(
            "g = {g}; f = {octic}; if(normlp(({a}) * ({b}) - f / pollead(f)) > 1e-70 || polcoef({a}, 3) != polcoef({b}, 3), print(g))\n"
        );
    }
    assert_eq!(gp(&commands), "", "{octic}");
    each(&found, "/g").into_iter().map(String::from).collect()
}

#[test]
fn kulkarnis_octics() {
    let a = "x^8 + 2*x^7 - 10059/400*x^6 - 10059/160*x^5 + 41559/800*x^4 + 76377/800*x^3 - 62981/800*x^2 + 6949/400*x - 21/20";
    let b = "x^8 + 2*x^7 - 95/8*x^6 - 201/16*x^5 + 11689/256*x^4 + 3733/256*x^3 - 54625/1024*x^2 + 1659/1024*x + 6615/512";
    let c = "x^8 - 10*x^7 + 53*x^6 - 166*x^5 + 389*x^4 - 790*x^3 + 1787*x^2 - 2314*x + 1690";
    let cases: [(&str, &[&str]); 8] = [
        (a, &["91030681/640000"]),
        (b, &["841/256", "49/4"]),
        (c, &["-9"]),
        ("x^8 + 1", &["0", "-2", "2"]),
        ("(x-1)*(x-2)*(x-3)*(x-4)*(x-5)*(x-6)*(x-7)*(x-8)", &["0", "4", "16", "64"]),
        ("x^8 - x^2", &["0", "1", "-1/2 + 1/2*sqrt(3)*I", "-1/2 - 1/2*sqrt(3)*I"]),
        ("x^8 + 2*x^7 + x^6 + x^2 + 1", &[]),
        ("x^8 + 2*x^7 + x^6 + x^3 + x^2 + 1", &[]),
    ];
    for (octic, expected) in cases {
        assert_eq!(splittings(octic), expected);
    }
    let factors =
        json!(["x^4 + x^3 - 459/400*x^2 + 223/800*x - 7/400", "x^4 + x^3 - 25*x^2 - 37*x + 60"]);
    assert_eq!(roots(a, &[])["splittings"][0]["factors"], factors);
    assert_eq!(
        each(&roots(a, &[])["roots"], "/exact"),
        ["-4", "-3", "-7/4", "1/10", "1/4", "2/5", "1", "5"]
    );
    assert!(
        run("roots {}", c).contains("x^4 - 5*x^3 + (14 + 3*I)*x^2 + (-13 - 26*I)*x + 27 + 31*I")
    );
    assert!(run("roots {}", cases[6].0).contains("There is no splitting"));
    assert_eq!(splittings("x^8 - 2*x^2").len(), 4);
}

#[test]
fn octics_split_as_often_as_their_roots_can_be_grouped() {
    let mut random = StdRng::seed_from_u64(1);
    for _ in 0..25 {
        let chosen: [i32; 8] = std::array::from_fn(|_| random.random_range(-3..=4));
        let group = |members: u32| {
            let mut group =
                Vec::from_iter((0..8).filter(|k| members >> k & 1 == 1).map(|k| chosen[k]));
            group.sort();
            group
        };
        let halves = (0..256u32)
            .filter(|members| members.count_ones() == 4)
            .map(|members| [group(members), group(!members)]);
        let equal =
            halves.filter(|[a, b]| a <= b && a.iter().sum::<i32>() == b.iter().sum::<i32>());
        let octic = chosen.map(|root| format!("(x - ({root}))")).join("*");
        assert_eq!(
            splittings(&octic).len(),
            std::collections::BTreeSet::from_iter(equal).len(),
            "{octic}"
        );
    }
}

#[test]
fn exact_values_have_no_more_radicals_than_they_need() {
    let cases = [
        ("x^4 - 2", "sqrt(sqrt(2))"),
        ("(x^2 - 2)(x^2 - 3)", "sqrt(3)"),
        ("(x^2 - x - 1)(x^2 + 7x + 1)", "1/2 + 1/2*sqrt(5)"),
        ("x^4 - 4x^2 + 2", "sqrt(2 + sqrt(2))"),
        ("x^3 - 2", "2^(1/3)"),
        ("(x^2 - 2)(x^3 - x - 1)", "sqrt(2)"),
        ("(x^4 - 4x^2 + 2)(x^4 - 2)(x^3 - 2)(x^2 + 1)^2(x^6 + x + 1)", "sqrt(2 + sqrt(2))"),
    ];
    for (polynomial, largest) in cases {
        assert_eq!(each(&roots(polynomial, &[])["roots"], "/exact").last(), Some(&largest));
    }
}

#[test]
fn mistakes_are_pointed_at() {
    assert_refused(
        circum("roots {}", "x^2 + 2y"),
        2,
        &["only one variable", "\n  x^2 + 2y\n         ^"],
    );
    assert_refused(
        circum("roots x --where {}", "x + 1"),
        2,
        &["in the condition", "needs a comparison"],
    );
    for unquoted in ["x^2 - 2", "x^2 -2", "x^2-2 --where x = 1"] {
        assert_refused(circum(&format!("roots {unquoted}"), ""), 2, &["in quotes"]);
    }
    assert_refused(circum("roots {}", "x - x"), 2, &["every number is a root"]);
    assert!(run("roots {}", "7").starts_with("No real root.\n"));
    assert_eq!(run("roots {} --count", "7"), "0\n");
    assert_eq!(
        run("roots {} --digits 4 --where -x<0", "-x^2 + 2"),
        "root   multiplicity  exact\n1.414  1             sqrt(2)\n\nRead an equation of degree 2 in x: -x^2 + 2 = 0\n"
    );
}

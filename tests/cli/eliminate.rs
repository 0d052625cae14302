//! `eliminate`, on the papers' examples and as people use it.

use crate::support::*;

const STABLE_QUARTIC: &str = "forall x, y: (x^4 - 6*x^2*y^2 + y^4 + a*(x^3 - 3*x*y^2) + b*(x^2 - y^2) + c*x + d = 0 \
    and 4*x^3*y - 4*x*y^3 + a*(3*x^2*y - y^3) + 2*b*x*y + c*y = 0) implies x < 0";

/// The answer, and what was said beside it.
fn eliminate(formula: &str) -> (String, String) {
    let assert = circum("eliminate {}", formula).assert();
    let notes = String::from_utf8_lossy(&assert.get_output().stderr).into();
    (stdout(assert).trim_end().into(), notes)
}

fn problem(name: &str) -> &'static str {
    let mut lines = include_str!("../data/problems.txt").lines();
    lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')).unwrap()
}

/// An answer's comparisons, sorted, and whether it ends its line. Their own order depends on which method ends first.
pub fn conjuncts(answer: &str) -> (Vec<&str>, bool) {
    let line = answer.strip_suffix('\n');
    let mut conjuncts = Vec::from_iter(line.unwrap_or(answer).split(" and "));
    conjuncts.sort_unstable();
    (conjuncts, line.is_some())
}

/// The paper has the second as A2 < 0, under the conditions on the parameters that are part of it here.
#[test]
fn fukasakus_examples_21_and_22() {
    assert_eq!(eliminate("exists X: (X - A)^2 = 0 and A != 0 and X > 0").0, "A > 0");

    let given = "A1*A2 != 0 and A2^2 = 4*A3^3";
    let system = "A1*X2 + A2*X1 + A3^3 = 0 and X1^2 - A1*X2 = 0 and X1 > 0";
    let (answer, _) = eliminate(&format!("exists X1, X2: {given} and {system}"));
    assert_eq!(conjuncts(&answer), conjuncts("A1 != 0 and A2 < 0 and 4*A3^3 - A2^2 = 0"));
}

/// Zhao, Wang, Hong and Aubry's Example 1 has a figure at u = (2, 1.05) and at (2, 1.1), and none at (2, 1.2).
#[test]
fn an_answer_can_be_asked_about_in_turn() {
    let (answer, _) = eliminate(problem("three-tangents"));
    for (u2, expected) in [("1.05", "true"), ("1.1", "true"), ("1.2", "false")] {
        let sentence = format!("exists u1, u2: u1 = 2 and u2 = {u2} and ({answer})");
        assert_eq!(eliminate(&sentence).0, expected);
    }
}

#[test]
fn each_method_is_named_with_what_it_did() {
    let cases = [
        (problem("monic-quartic"), "Hermite forms removed x"),
        (STABLE_QUARTIC, "Hurwitz's criterion removed x, y"),
        ("forall x: x^2 + p*x + q > 0", "Virtual substitution removed x"),
        ("exists x, y: (x - y)^6 + (x - y) < a", "QEPCAD"),
    ];
    for (formula, phrase) in cases {
        let (_, notes) = eliminate(formula);
        assert!(notes.contains(phrase), "{notes}");
    }
}

/// PARI/GP finds the complex roots themselves. The second formula has a bound from below, and a degree that can drop.
#[test]
fn conditions_of_stability_agree_with_the_roots() {
    let bounded = "forall x, y: (a*(x^3 - 3*x*y^2) + b*(x^2 - y^2) + c*x + 1 = 0 and a*(3*x^2*y - y^3) + 2*b*x*y + c*y = 0) implies 2*x > d";
    for (formula, polynomial, test) in [
        (STABLE_QUARTIC, "[1, a, b, c, d]", "-real(z)"),
        (bounded, "[a, b, c, 1]", "2*real(z) - d"),
    ] {
        let answer = eliminate(formula)
            .0
            .replace(" and ", " && ")
            .replace(" or ", " || ")
            .replace(" = ", " == ");
        let script = format!(
            "default(realprecision, 100)\nseen = [0, 0]; wrong = 0; forvec(v = vector(4, k, [-2, 4]), [a, b, c, d] = v; \
             is = !#[z | z <- Vec(polroots(Pol({polynomial}))), {test} < 1e-30]; seen[is + 1]++; wrong += is != ({answer}));\n\
             print([wrong, vecmin(seen) > 10])"
        );
        assert_eq!(gp(&script), "[0, 1]", "{answer}");
    }
}

#[test]
fn any_formula_gets_a_short_answer() {
    let cases = [
        ("exists x: a*x = 1", "a != 0"),
        ("exists x: a*x = 0", "true"),
        (problem("three-real-roots"), "a^2*b^2 - 4*a^3*c - 4*b^3 + 18*a*b*c >= 27*c^2"),
        ("forall x: a*x = b", "a = 0 and b = 0"),
        ("exists x: x^2 + a^2 + 1 = 0", "false"),
        ("forall x: exists y: y^3 + a*y = x", "true"),
        ("forall x: exists y: y^2 = x^2 + a", "a >= 0"),
        ("exists y: forall x: x^2 + y^2 > a and y^2 = 2", "a < 2"),
        ("(exists x: x^2 = a) and not (exists x: x^2 = a - 1)", "a >= 0 and a < 1"),
        ("x < 3 or y^2 + 4*x > 4", "true"),
        ("(exists x: x^2 = a) iff a^3 >= 0", "true"),
        ("forall x: a > 0 and b > 0 and (a + b)*x = a implies x < 1", "true"),
        ("a^2*b - b^3 = 0 and b > 0 and a + b != 0", "a > 0 and a - b = 0"),
        ("exists quit: quit^2 = go and finish = quit^2 + 1 and go = 0", "go = 0 and finish = 1"),
    ];
    for (formula, expected) in cases {
        let (answer, _) = eliminate(formula);
        let atoms = |text: &str| text.split(" and ").count();
        let is_same =
            answer == expected || eliminate(&format!("({answer}) iff ({expected})")).0 == "true";
        assert!(
            is_same && atoms(&answer) == atoms(expected) && !answer.contains(" or "),
            "{formula}: {answer}"
        );
    }
}

#[test]
fn it_reads_files_and_writes_each_notation() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let texts = [
        "# a double root\nexists x:\n  x^2 + p*x + q = 0\n  and 2*x + p = 0\n",
        "(declare-const p Real)(declare-const q Real)\n\
         (assert (exists ((x Real)) (and (= (+ (* x x) (* p x) q) 0) (= (* 2 x) (- p)))))",
        "[ a double root ]\n(p,q,x)\n2\n(E x)[x^2 + p x + q = 0 /\\ 2 x + p = 0].\nfinish\n",
    ];
    let answers = [
        ("text", "p^2 - 4*q = 0\n"),
        ("smtlib", "(= (+ (* p p) (- (* 4 q))) 0)\n"),
        ("qepcad", "[p^2 - 4 q = 0]\n"),
    ];
    for (text, (format, answer)) in texts.into_iter().zip(answers) {
        std::fs::write(&file, text).unwrap();
        assert_eq!(run(&format!("eliminate --file {{}} --format {format}"), file.path()), answer);
    }
}

#[test]
fn bad_usage_is_refused_with_the_cause() {
    assert_refused(circum("eliminate exists x: x>0", ""), 2, &["in quotes"]);
    assert_refused(circum("eliminate {}", "exists x: x^2 +"), 2, &["character 16"]);
    assert_refused(circum("eliminate a>0 --timeout 0", ""), 2, &["number of seconds"]);
    assert_refused(circum("eliminate a_1>0 --format qepcad", ""), 2, &["ASCII letters and digits"]);
}

#[test]
fn each_notation_means_what_it_means_to_its_own_program() {
    let cases = [
        ("(E x)[inf <= x /\\ x <= sup]", "\"inf\" - sup <= 0"),
        ("(exists ((x Real)) (and (<= inf x) (<= x sup)))", "\"inf\" - sup <= 0"),
        ("a > 0 /\\ inf > 0", "a > 0 and \"inf\" > 0"),
        ("[](a,e3,x) 2 (E x)[x^2 = 2e3 + a]. finish", "a + 2*e3 >= 0"),
        (
            "(declare-const |1| Real)(declare-const x-1 Real)(assert (> |1| x-1))",
            "\"1\" - \"x-1\" > 0",
        ),
        ("(declare-const a Real)(assert (> a 0))(simplify (< a 0))", "a > 0"),
        (
            "(declare-const a Real)(define-const p Bool (> a 1))(assert (> a 0))(check-sat-assuming (p))",
            "a > 1",
        ),
        ("(E x)[x > _root_2 x^2 - 2 /\\ x < a]", "a > 0 and a^2 > 2"),
    ];
    for (formula, answer) in cases {
        assert_eq!(conjuncts(&eliminate(formula).0), conjuncts(answer), "{formula}");
    }
    for (formula, cause) in [
        ("(< .5 0)", "0.5"),
        ("exists x: inf <= x and x <= sup", "in quotes"),
        ("[](a) 1 [a > 1.5]. finish", "no decimals"),
        ("[b > _root_1 a^2 - 2]", "has no b"),
    ] {
        assert_refused(circum("eliminate {}", formula), 2, &[cause]);
    }
    assert!(eliminate("exists x: x2 + p*x + q = 0").1.contains("x2 may mean x^2"));
}

#[test]
fn more_variables_than_qepcad_has_letters_get_an_answer_or_a_refusal() {
    let joined = |write: fn(usize) -> String| Vec::from_iter((1..=26).map(write)).join(" + ");
    let sum = joined(|k| format!("a{k}"));
    assert_eq!(eliminate(&format!("forall x: x^2 + {sum} > 0")).0, format!("{sum} > 0"));
    let general = format!("forall x: {} > 0", joined(|k| format!("a{k}*x^{k}")) + " + a0");
    assert_refused(circum("eliminate {}", general), 1, &["26 variables"]);
}

#[test]
fn an_answer_that_only_qepcad_stands_behind_says_so() {
    let (answer, notes) =
        eliminate("forall x: exists y: y^6 + y > x^6 + x^3 + 1 and y^3 + y > x^3 + x");
    assert!(answer == "true" && notes.contains("Nothing independent checked"), "{notes}");
}

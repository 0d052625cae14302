//! `diagram --prove`, on the gallery, on claims that are nearly true, and against PARI/GP.

use circum_diagram::GALLERY;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::*;

fn claims(text: &str) -> Vec<Value> {
    let assert = circum("diagram - --prove --json --timeout 600", "").write_stdin(text).assert();
    serde_json::from_str::<Value>(&stdout(assert)).unwrap()["claims"].as_array().unwrap().clone()
}

fn verdicts(text: &str) -> Vec<Value> {
    claims(text).iter().map(|it| it["verdict"].clone()).collect()
}

/// What PARI/GP makes of an expression in the points of a counterexample, each of which is a complex number.
fn at_counterexample(claim: &Value, expression: &str) -> String {
    let points = claim["counterexample"]["points"].as_object().expect("it is refuted").iter();
    let given =
        points.map(|(name, at)| format!("{name} = {} + I*({});", at[0], at[1]).replace('"', ""));
    gp(&format!(
        "cross = (a, b, c) -> imag(conj(b - a)*(c - a));\n{}\nprint({expression})",
        String::from_iter(given)
    ))
}

/// Morley's trisectors need a cubic.
#[test]
fn the_gallery_is_proved() {
    for (name, text) in GALLERY.iter().filter(|(name, _)| *name != "morley") {
        assert!(verdicts(text).iter().all(|it| it == "proved"), "{name}");
    }
}

#[test]
fn every_assumption_is_a_condition_in_the_words_of_the_language() {
    let cases = [
        ("point O, Q; OA = OB = OC; QA = QB = QC; claim O = Q", "A, B, C not collinear"),
        ("free D; point P on AB, CD; point Q on AB, CD; claim P = Q", "AB not parallel to CD"),
        ("claim AB/(AB + AC) <= 1", "A != "),
        ("number t; t*(AB - AC) = AB^2 - AC^2; claim t = AB + AC", "AB - AC != 0"),
        (
            "number t; t*(2 AB - AC) = 4 AB^2 - AC^2; claim t = 2 AB + AC",
            "the constraints on t are independent",
        ),
        ("draw circle ABC; claim A, B, C not collinear", "circles of `draw circle ABC` exist"),
        ("prefer sqrt(A.x) + 1 > 0; claim A.x >= 0", "exist"),
        ("A.x < 0 or sqrt(A.x) + 1 > 2; claim A.x > 0", "exist"),
        ("claim AB != AC and A.x^2 >= 0", "no !=, < or > in it has equal sides"),
    ];
    for (text, expected) in cases {
        let found = &claims(&format!("free A, B, C; {text}"))[0];
        assert!(
            found["verdict"] == "proved" && found["conditions"].to_string().contains(expected),
            "{text}: {found}"
        );
    }
}

#[test]
fn a_claim_that_holds_in_the_first_figure_alone_is_refuted() {
    let text = "free A at (0, 0), B at (4, 0), C at (2, 3)\npoint M midpoint of AB\nclaim CM perpendicular to AB\nclaim MA = MB";
    let found = claims(text);
    assert_eq!([&found[0]["holds"], &found[1]["verdict"]], [&json!(true), &json!("proved")]);
    let fails = "abs(A + B - 2*M) < 1e-15 && abs(real(conj(C - M)*(B - A))) > 1e-6";
    assert_eq!(at_counterexample(&found[0], fails), "1");
    let printed = stdout(circum("diagram - --prove", "").write_stdin(text).assert());
    assert!(
        printed.starts_with("Refuted: CM perpendicular to AB\n  A = (")
            && printed.contains("\nProved: MA = MB"),
        "{printed}"
    );
}

/// Equal angles are one of two cases, by their signs. The other case has a factor that is 0 at a right angle.
#[test]
fn a_case_that_a_proof_does_not_use_brings_no_condition() {
    let text = "free A, B, C; point I inside triangle ABC; angle BAI = angle IAC; angle ABI = angle IBC; claim angle ACI = angle ICB";
    let found = &claims(text)[0];
    assert!(
        found["verdict"] == "proved" && !found["conditions"].to_string().contains("perpendicular"),
        "{found}"
    );
}

#[test]
fn a_counterexample_has_its_numbers() {
    let found = &claims("free A; number t; t^2 = A.x^2; claim t = A.x")[0];
    assert_eq!(
        at_counterexample(
            found,
            &format!("real(A) + {} == 0", found["counterexample"]["values"]["t"]).replace('"', "")
        ),
        "1"
    );
}

#[test]
fn each_inequality_that_a_theorem_needs_is_missed_when_it_is_gone() {
    let (_, napoleon) = GALLERY.iter().find(|(name, _)| *name == "napoleon").unwrap();
    let found = claims(&napoleon.replace("; D, A on opposite sides of BC", ""));
    let is_inward = "cross(B, C, D)*cross(B, C, A) > 0 && cross(C, A, E)*cross(C, A, B) < 0 && abs(abs(D - B) - abs(C - B)) < 1e-15";
    assert_eq!(at_counterexample(&found[0], is_inward), "1");
}

/// No search at random would find these counterexamples, so the proofs themselves must fail.
#[test]
fn what_fails_only_in_a_tiny_region_or_by_a_tiny_amount_is_not_proved() {
    let texts = [
        "free A, B, C\nclaim (C.x - 1234)^2 + (C.y - 77)^2 >= 0.000000000001",
        "free A, B\npoint C; CA = AB; CB = AB\nfree D\nclaim DC >= AB/1000000000",
        "free A, B\npoint M midpoint of AB\nclaim AB = (2 + 0.000000000000001^4) * AM",
        "free A, B\nclaim A != B",
        "free A, B, C, D\nclaim AB not parallel to CD",
    ];
    for text in texts {
        assert_ne!(verdicts(text), ["proved"], "{text}");
    }
}

#[test]
fn two_points_are_fixed_only_where_similarity_allows() {
    for claim in ["AB = 1", "A.y = B.y", "A.x = 0", "AB^2 = AB"] {
        assert_eq!(
            verdicts(&format!("free A at (0, 0), B at (1, 0)\nclaim {claim}")),
            ["refuted"],
            "{claim}"
        );
    }
}

#[test]
fn inequalities_are_proved_and_refuted() {
    let text = "free A, B, C\npoint M midpoint of BC\nclaim AB + BC >= AC\nclaim 2 AM <= AB + AC\nclaim AM <= AB";
    assert_eq!(verdicts(text), ["proved", "proved", "refuted"]);
}

/// That language has no inequalities, so its first figure says which of two intersections is meant.
#[test]
fn a_problem_of_alphageometry_gets_the_sides_of_its_figure_as_conditions() {
    let problem =
        "p\na b = segment a b; c = eq_triangle c a b; d = eq_triangle d b c ? para a b c d\n";
    let found = &claims(problem)[0];
    assert!(found["verdict"] == "proved" && found["conditions"] != json!([]), "{found}");
    assert_eq!(verdicts(&problem.replace("para a b c d", "para a d b c")), ["refuted"]);
}

#[test]
fn a_proof_that_runs_out_of_time_is_unknown() {
    let found = json("diagram --problem morley --prove --json --timeout 8", "");
    assert_eq!(
        (&found["claims"][0]["verdict"], &found["claims"][0]["holds"]),
        (&json!("unknown"), &json!(true))
    );
}

/// PARI/GP builds the same points from random fractions, and so knows which claims are identities.
#[test]
fn random_constructions_agree_with_exact_figures() {
    let (mut random, mut proved) = (StdRng::seed_from_u64(1), 0);
    for _ in 0..10 {
        let (mut text, mut names) = ("free A, B, C\n".to_owned(), vec!["A", "B", "C"]);
        let mut script = "cross = (u, v) -> imag(conj(u)*v);\nA = 12/7 + 5/11*I; B = -31/13 + 2/17*I; C = 3/19 + 97/23*I;\n".to_owned();
        for new in ["D", "E", "F"] {
            let [p, q] = names.sample_array(&mut random).unwrap();
            let [ours, theirs] = match random.random_range(0..3) {
                0 => [format!("point {new} midpoint of {p}{q}"), format!("({p} + {q})/2")],
                1 => [
                    format!("point {new} = {p} + turn({q} - {p}, 90°)"),
                    format!("{p} + I*({q} - {p})"),
                ],
                _ => [
                    format!("point {new}; foot({new}, {p}, A, B)"),
                    format!("A + real(({p} - A)/(B - A))*(B - A)"),
                ],
            };
            (text, script) = (text + &ours + "\n", script + &format!("{new} = {theirs};\n"));
            names.push(new);
        }
        for _ in 0..12 {
            let ([p, q], [r, s]) = (
                names.sample_array(&mut random).unwrap(),
                names.sample_array(&mut random).unwrap(),
            );
            let (ours, turn) = *[("cross", "1"), ("dot", "I")].choose(&mut random).unwrap();
            text += &format!("claim {ours}({q} - {p}, {s} - {r}) = 0\n");
            script += &format!(
                "print(if(cross({q} - {p}, {turn}*({s} - {r})), \"refuted\", \"proved\"))\n"
            );
        }
        let found = verdicts(&text);
        assert_eq!(found, Vec::from_iter(gp(&script).lines()), "{text}");
        proved += found.iter().filter(|it| *it == "proved").count();
    }
    assert!(proved > 10, "{proved}");
}

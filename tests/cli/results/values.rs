//! `circum eval` at names and polynomials, against PARI/GP and Singular.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;

const VALUES: [&str; 12] =
    ["a", "a", "b", "1", "2", "0", "-a", "a + 1", "2*a - b/3", "a*b", "3/2", "b^2 - 1"];

#[test]
fn the_papers_check_prints_as_they_print_it() {
    assert_eq!(
        run("eval {} 1 1 1 1 1 1 1 1 --factor", formula(8)),
        "2^35*(2*y - 1)^28*(3*y - 1)^8*(2*y^2 - 4*y + 1)\n"
    );
    assert_eq!(run("eval {} 1 1 1 1 1 1 1 -1 --factor", formula(8)), "0\n");
}

#[test]
fn the_octagon_with_one_free_side_has_four_factors() {
    let found = json("eval {} 1 1 1 1 1 1 1 t --factor --json", formula(8));
    let factors = found["factors"].as_array().unwrap();
    assert!(factors.iter().map(|it| &it["multiplicity"]).eq([35, 21, 7, 1].iter()));
    let power = |it: &serde_json::Value| {
        format!("({})^{}", it["polynomial"].as_str().unwrap(), it["multiplicity"])
    };
    let product = Vec::from_iter(factors.iter().map(power)).join("*");
    let coefficient =
        |it: &serde_json::Value| format!("({})*y^{}", it["value"].as_str().unwrap(), it["degree"]);
    let whole =
        Vec::from_iter(found["coefficients"].as_array().unwrap().iter().map(coefficient)).join("+");
    let at_five = output("eval {} 1 1 1 1 1 1 1 5", formula(8), &[]);
    assert_eq!(
        gp(&format!(
            "default(parisizemax, 10^9)\nP = {whole}; print(P == {product}, subst(P, t, 5) == {at_five})"
        )),
        "11"
    );
}

#[test]
fn random_sides_give_paris_value_and_factors_that_singular_finds_irreducible() {
    let (mut random, mut in_gp, mut in_singular) =
        (StdRng::seed_from_u64(2), String::new(), String::new());
    for round in 0..24 {
        let n = 3 + round % 4;
        let sides = Vec::from_iter((0..n).map(|_| *VALUES.choose(&mut random).unwrap()));
        let (source, whole) =
            ([formula(n), in_sides(n)][round / 4 % 2], output("eval {}", formula(n), &sides));
        let (factored, residues) = (
            output("eval {} --factor", source, &sides),
            output("eval {} --modulus 101", source, &sides),
        );
        let general = output("export {} --format text", formula(n), &[]);
        let names =
            json("export {} --format json", formula(n))["variables"].to_string().replace('"', "");
        in_gp += &format!(
            "P = substvec({general}, {names}, Symmetric([{}])); print(P == {whole}, P == {factored}, Mod(P - ({residues}), 101) == 0)\n",
            sides.join(",")
        );
        let found = document("eval {} --factor --json", source, &sides);
        for factor in found["factors"].as_array().unwrap() {
            in_singular += &format!(
                "L = factorize({}, 2); print(size(L[1]) == 1 && L[2][1] == 1);\n",
                factor["polynomial"].as_str().unwrap()
            );
        }
    }
    assert_eq!(gp(&format!("default(parisizemax, 10^9)\n{in_gp}")), ["111"; 24].join("\n"));
    let verdicts = script(
        "Singular",
        &["-q"],
        &format!("ring R = 0, (y, a, b), dp; list L;\n{in_singular}quit;"),
    );
    assert!(
        verdicts.lines().count() > 40 && verdicts.lines().all(|line| line == "1"),
        "{verdicts}"
    );
}

#[test]
fn symbolic_sides_give_the_resultant_and_herons_formula() {
    let pentagon = output("eval {} a a a b b", formula(5), &[]);
    assert_eq!(
        gp(&format!("print(substvec({pentagon}, [a, b], [7, 3]) == Phi([7, 7, 7, 3, 3]))")),
        "1"
    );
    let heron = output("eval {} a b c --modulus 1000", area(3), &[]);
    let product = "(a + b + c)*(b + c - a)*(a + c - b)*(a + b - c)";
    assert_eq!(gp(&format!("print(Mod(({heron})^2 - (x - {product})^2, 1000) == 0)")), "1");
}

#[test]
fn an_expansion_takes_polynomials_and_keeps_the_names_that_it_is_not_given() {
    let text = "discriminant(a*x^4 + b*x^3/2 + c*x^2 + d*x + 1/3, x)";
    let (mut random, whole, mut commands) =
        (StdRng::seed_from_u64(3), expanded(text), String::new());
    let cut = recut(whole.path(), 3, |_, _| {});
    for _ in 0..16 {
        let names =
            Vec::from_iter(["a", "b", "c", "d"].into_iter().filter(|_| random.random_bool(0.7)));
        let values = Vec::from_iter(names.iter().map(|_| *VALUES.choose(&mut random).unwrap()));
        let given = Vec::from_iter(
            names.iter().zip(&values).map(|(name, value)| format!("{name} = {value}")),
        );
        let given = Vec::from_iter(given.iter().map(String::as_str));
        let [plain, factored] =
            ["eval {}", "eval {} --factor"].map(|it| output(it, cut.path(), &given));
        commands += &format!(
            "P = substvec(pol{}, [{}], [{}]); print(P == {plain}, P == {factored})\n",
            text.replace("discriminant", "disc"),
            names.join(","),
            values.join(",")
        );
    }
    assert_eq!(gp(&commands), ["11"; 16].join("\n"));
}

#[test]
fn a_denominator_may_share_factors_with_the_modulus_if_the_value_has_none() {
    let sum_of_squares = expanded("a*(a + 1)*(2*a + 1)/6");
    for (a, modulus) in (1..=12u32).flat_map(|a| [4, 9, 10].map(|modulus| (a, modulus))) {
        let expected = (1..=a).map(|k| k * k).sum::<u32>() % modulus;
        assert_eq!(
            output(&format!("eval {{}} {a} --modulus {modulus}"), sum_of_squares.path(), &[]),
            expected.to_string()
        );
    }
    assert_eq!(output("eval {} 6*t --modulus 4", sum_of_squares.path(), &[]), "2*t^2 + t");
    assert_refused(
        circum("eval {} t --modulus 4", sum_of_squares.path()),
        2,
        &["the answer has no residue"],
    );
}

#[test]
fn exponents_that_fit_no_machine_word_are_kept() {
    let sum = Vec::from_iter((1..=12).map(|k| format!("x{k}^5000"))).join(" + ");
    let found = output("eval {} x1=t^2 x2=1", expanded(&sum).path(), &[]);
    assert_eq!(found, sum.replace("x1^5000 + x2^5000", "t^10000") + " + 1");
}

#[test]
fn numbers_and_contents_are_written_in_prime_powers() {
    let cases = [
        ("-12", "-2^2*3"),
        ("1", "1"),
        ("-1/6", "-1/(2*3)"),
        ("1000003^2*2", "2*1000006000009"),
        ("a^2 - b^2", "(a - b)*(a + b)"),
        ("(a^4 - b^2)^2*(a^2*c - b*c + 1)", "(a^2 - b)^2*(a^2 + b)^2*(a^2*c - b*c + 1)"),
        ("(a*b - 1)^2*(a^2*b^2 - 4*c^2)", "(a*b - 1)^2*(a*b - 2*c)*(a*b + 2*c)"),
        ("(a^2 - b^3)*(a^4 - 4*b^6)", "(a^2 - 2*b^3)*(a^2 - b^3)*(a^2 + 2*b^3)"),
        ("a^2 + b", "a^2 + b"),
        ("-a^3*(b - a)^2/8", "-a^3*(a - b)^2/2^3"),
    ];
    for (text, expected) in cases {
        assert_eq!(output("eval {} --factor", expanded(text).path(), &[]), expected);
    }
}

#[test]
fn units_stay_units_and_mistakes_are_named() {
    assert_eq!(run("eval {} 3 4 5 m", formula(3)), "-576*y + 3600\n");
    assert_eq!(run("eval {} 1 -m 1", formula(3)), "y*m^4 - 4*y*m^2 + m^2\n");
    circum("eval {} 1 t+1 t/2", formula(3)).assert().stderr("Read 3 sides: 1, t + 1, 1/2*t\n");
    for (sides, phrase) in [
        ("1 1 y", "y is the variable of F_3"),
        ("a b", "takes 3 sides, not 2"),
        ("1 1 1/t", "divided only by a number"),
        ("1 1 t^", "in the sides"),
        ("1 t sqrt(2)", "no functions or roots"),
        ("3cm 40mm 5cm", "the units differ"),
        ("3m 4m 5", "the units differ"),
        ("a b 2m", "m could be a unit"),
        ("3 4 0x10", "is not a number"),
        ("1,000 t", "ambiguous"),
        ("c=t a=3 a=4", "a has two values"),
        ("3 NaN 5", "is not a number"),
        ("1 1 t/2 --modulus 4", "the side 1/2*t has no residue"),
        ("1 1 t --factor --modulus 7", "leave out --modulus"),
    ] {
        assert_refused(circum(&format!("eval {{}} {sides}"), formula(3)), 2, &[phrase]);
    }
    assert_refused(circum("eval {} a b c d e f g h", formula(8)), 1, &["over 1,000,000 terms"]);
}

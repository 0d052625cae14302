//! `eliminate` against z3, which shares nothing with it.
//!
//! z3 is asked for a difference between formula and answer at single values of the parameters, and along
//! whole lines of them. A line crosses the special segments, at irrational points too.

use std::path::Path;
use std::sync::LazyLock;

use circum_real::Notation;
use circum_real::reader::Problem;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::*;

const POINTS: usize = 24;
const LINES: usize = 6;

/// z3's own measure of work, which unlike a time does not depend on the machine.
const EFFORT: u32 = 200_000;

pub static Z3: LazyLock<String> = LazyLock::new(|| {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut install = assert_cmd::Command::new(root.join("scripts/python"));
    install.arg(root.join("tests/requirements.txt")).args(["-c", ""]).assert().success();
    root.join("target/python/bin/z3").display().to_string()
});

/// z3's verdict on each of some points and then on each of some lines: `unsat` if the terms agree there.
fn verdicts([formula, answer]: [&str; 2], parameters: &[String]) -> Vec<String> {
    let mut random = StdRng::seed_from_u64(16);
    let mut commands = format!(
        "(set-option :rlimit {EFFORT})(set-option :timeout 1500)(declare-const moving Real)"
    );
    for round in 0..POINTS + LINES {
        let mut value = |(place, name)| match round % 3 {
            _ if round >= POINTS && place == round % parameters.len() => format!("({name} moving)"),
            0 => format!("({name} (/ {} 4))", random.random_range(-12..=16)),
            _ => format!("({name} (/ {} 1))", random.random_range(-1..=2)),
        };
        let values = String::from_iter(parameters.iter().enumerate().map(&mut value));
        commands += &format!(
            "(push)(assert (let ((unused 0) {values}) (xor {formula} {answer})))\
             (check-sat-using (then simplify nlqsat))(pop)\n"
        );
    }
    script(&Z3, &["-in"], &commands).lines().map(String::from).collect()
}

/// Returns on how many lines z3 has found no difference.
fn assert_equivalent(text: &str, term: &str, parameters: &[String], answer: &str) -> usize {
    let verdicts = verdicts([term, answer], parameters);
    let agreeing = |verdicts: &[String]| verdicts.iter().filter(|it| *it == "unsat").count();
    let is_sound = verdicts.iter().all(|it| it == "unsat" || it == "unknown");
    assert!(is_sound && agreeing(&verdicts) >= POINTS / 2, "{text}\n{answer}\n{verdicts:?}");
    agreeing(&verdicts[POINTS..])
}

#[test]
fn z3_sees_a_special_case_that_is_dropped() {
    let (term, names) = ("(exists ((x Real)) (= (* (- (* a a) 2) x) 1))", ["a".into()]);
    let verdicts = verdicts([term, "true"], &names);
    assert_eq!([&verdicts[0], &verdicts[POINTS]], ["unsat", "sat"]);
}

/// z3 decides few of these problems, so it compares each answer with the one that the list gives.
#[test]
fn the_school_problems() {
    let lines = include_str!("../data/school.txt")
        .lines()
        .filter(|line| line.starts_with(char::is_alphabetic));
    let problems =
        Vec::from_iter(lines.filter_map(|line| line.split_once(' ')?.1.split_once("==>")));
    for (text, expected) in &problems {
        let (problem, expected) = (Problem::read(text).unwrap(), Problem::read(expected).unwrap());
        let declared = String::from_iter(
            problem.names[..problem.free].iter().map(|it| format!("(declare-const {it} Real)")),
        );
        let (ours, listed) = (
            run("eliminate {} --format smtlib", text),
            Notation::Smtlib.statement(&expected.statement, &expected.names),
        );
        let question =
            format!("{declared}(assert (xor {ours} {listed}))(check-sat-using qfnra-nlsat)");
        assert_eq!(script(&Z3, &["-in"], &question).trim(), "unsat", "{text}\n{ours}");
    }
    assert_eq!(problems.len(), 60);
}

#[test]
fn the_listed_problems() {
    let lines = include_str!("../data/problems.txt").lines();
    let problems = Vec::from_iter(lines.filter(|line| line.starts_with(char::is_alphabetic)));
    let mut lines = 0;
    for (_, text) in problems.iter().filter_map(|line| line.split_once(' ')) {
        let Problem { names, free, statement } = Problem::read(text).unwrap();
        let term = Notation::Smtlib.statement(&statement, &names);
        lines += assert_equivalent(
            text,
            &term,
            &names[..free],
            &run("eliminate {} --format smtlib", text),
        );
    }
    assert!(problems.len() >= 40 && lines > problems.len() * LINES / 2, "{lines}");
}

const RELATIONS: [&str; 7] = ["<", "<=", ">", ">=", "!=", "=", "="];

/// In our notation, and in SMT-LIB's.
type Twice = [String; 2];

fn joined(operator: &str, parts: &[Twice]) -> Twice {
    let [text, term] = [0, 1].map(|k| Vec::from_iter(parts.iter().map(|part| &*part[k])));
    let smtlib = match operator {
        "implies" => "=>",
        "!=" => "distinct",
        same => same,
    };
    [format!("({})", text.join(&format!(" {operator} "))), format!("({smtlib} {})", term.join(" "))]
}

fn word(word: &str) -> Twice {
    [word.into(), word.into()]
}

/// Few terms with small coefficients, so that many values of the parameters are special.
fn comparison(random: &mut StdRng, relation: &str, unknowns: &[&str], degree: usize) -> Twice {
    let mut term = |degree| {
        let mut factors = vec![word(["1", "1", "2", "a", "b"].choose(random).unwrap())];
        factors.extend((0..degree).map(|_| word(unknowns.choose(random).unwrap())));
        joined("*", &factors)
    };
    let (left, right) = ([term(degree), term(degree / 2)], [term(degree - 1), term(0)]);
    joined(relation, &[joined("+", &left), joined("-", &right)])
}

fn random_formula(random: &mut StdRng) -> Twice {
    let unknowns = &["x", "y"][..random.random_range(1..=2)];
    let equations = (0..unknowns.len() + usize::from(random.random_bool(0.1))).map(|_| {
        let degree = random.random_range(1..=4 - unknowns.len());
        comparison(random, "=", unknowns, degree)
    });
    let equations = joined("and", &Vec::from_iter(equations));
    let conditions = (0..random.random_range(1..=2)).map(|_| {
        let relation = ["<", "<=", ">", ">=", "!="].choose(random).unwrap();
        comparison(random, relation, unknowns, 1)
    });
    let conditions = Vec::from_iter(conditions);
    let mut conditions = joined(["and", "and", "or"].choose(random).unwrap(), &conditions);
    if random.random_bool(0.3) {
        conditions = joined("and", &[conditions, joined(">", &[word("a"), word("0")])]);
    }
    let (quantifier, link) = *[("exists", "and"), ("forall", "implies")].choose(random).unwrap();
    quantified(quantifier, unknowns, joined(link, &[equations, conditions]))
}

/// Inequalities of degree 1 or 2 under up to three quantifiers, as suits virtual substitution.
fn nested_formula(random: &mut StdRng) -> Twice {
    let unknowns = &["x", "y", "z"][..random.random_range(1..=3)];
    let atom = |random: &mut StdRng, known: usize| {
        let (relation, degree) = (RELATIONS.choose(random).unwrap(), random.random_range(1..=2));
        comparison(random, relation, &unknowns[known.saturating_sub(2)..known], degree)
    };
    let mut formula = atom(random, unknowns.len());
    for known in (1..=unknowns.len()).rev() {
        let body = joined(
            ["and", "or", "implies"].choose(random).unwrap(),
            &[atom(random, known), formula],
        );
        formula = quantified(
            ["exists", "forall"].choose(random).unwrap(),
            &unknowns[known - 1..known],
            body,
        );
    }
    formula
}

/// Of two points. Most of its comparisons are kept by turns, and many by shifts or by scaling.
fn geometric_formula(random: &mut StdRng) -> Twice {
    let [x, y, u, v] = ["x", "y", "u", "v"].map(word);
    let (p, q) = ([x.clone(), y.clone()], [u.clone(), v.clone()]);
    let side = [joined("-", &[x.clone(), u.clone()]), joined("-", &[y.clone(), v.clone()])];
    let dot = |a: &[Twice; 2], b: &[Twice; 2]| {
        joined("+", &[0, 1].map(|it| joined("*", &[a[it].clone(), b[it].clone()])))
    };
    let cross = joined("-", &[joined("*", &[x.clone(), v]), joined("*", &[y, u])]);
    let quantities =
        [dot(&p, &p), dot(&q, &q), dot(&p, &q), dot(&side, &side), cross, side[0].clone(), x];
    let mut atom = || {
        let bound = [
            word("0"),
            word("1"),
            word("a"),
            word("b"),
            joined("*", &[word("a"), quantities[0].clone()]),
        ];
        joined(
            RELATIONS.choose(random).unwrap(),
            &[quantities.choose(random).unwrap().clone(), bound.choose(random).unwrap().clone()],
        )
    };
    let [first, second, third] = [(); 3].map(|()| atom());
    let inner = match random.random() {
        true => quantified("exists", &["u", "v"], joined("and", &[second, third])),
        false => quantified("forall", &["u", "v"], joined("or", &[second, third])),
    };
    quantified(
        "exists",
        &["x", "y"],
        joined("and", &[quantified("exists", &["u", "v"], first), inner]),
    )
}

fn quantified(quantifier: &str, unknowns: &[&str], [text, term]: Twice) -> Twice {
    let sorted = String::from_iter(unknowns.iter().map(|name| format!("({name} Real)")));
    [
        format!("({quantifier} {}: {text})", unknowns.join(", ")),
        format!("({quantifier} ({sorted}) {term})"),
    ]
}

#[test]
fn random_formulas_with_equations() {
    assert_agrees_on(random_formula);
}

#[test]
fn random_nested_formulas() {
    assert_agrees_on(nested_formula);
}

#[test]
fn random_geometric_formulas() {
    assert_agrees_on(geometric_formula);
}

/// `PROPTEST_RNG_SEED` and `PROPTEST_CASES` vary the formulas.
fn assert_agrees_on(formula: fn(&mut StdRng) -> Twice) {
    let setting = |name| std::env::var(name).map_or(128, |value| value.parse::<u64>().unwrap());
    let (mut random, count) =
        (StdRng::seed_from_u64(setting("PROPTEST_RNG_SEED")), setting("PROPTEST_CASES") / 4);
    let mut lines = 0;
    for _ in 0..count {
        let [text, term] = formula(&mut random);
        // A few are too hard for any method, and must then say so.
        let assert = circum("eliminate {} --format smtlib --timeout 4", &text).assert();
        if String::from_utf8_lossy(&assert.get_output().stderr).contains("timed out") {
            eprintln!("timed out: {text}");
            continue;
        }
        lines += assert_equivalent(&text, &term, &["a".into(), "b".into()], &stdout(assert));
    }
    assert!(lines > count as usize * LINES / 2, "{lines}");
}

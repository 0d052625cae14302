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
    let [text, term] = joined(link, &[equations, conditions]);
    let sorted = String::from_iter(unknowns.iter().map(|name| format!("({name} Real)")));
    [
        format!("{quantifier} {}: {text}", unknowns.join(", ")),
        format!("({quantifier} ({sorted}) {term})"),
    ]
}

/// `PROPTEST_RNG_SEED` and `PROPTEST_CASES` vary them.
#[test]
fn random_formulas() {
    let setting = |name| std::env::var(name).map_or(128, |value| value.parse::<u64>().unwrap());
    let (mut random, count) =
        (StdRng::seed_from_u64(setting("PROPTEST_RNG_SEED")), setting("PROPTEST_CASES") / 4);
    let mut lines = 0;
    for _ in 0..count {
        let [text, term] = random_formula(&mut random);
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

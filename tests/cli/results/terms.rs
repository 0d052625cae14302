//! `circum terms`, against a plain search of the table.

use std::collections::BTreeMap;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rug::Rational;
use serde_json::json;

use super::*;

fn exponent(row: &[String], column: usize) -> i64 {
    row[column].parse().unwrap()
}

type Relation = fn(&i64, &i64) -> bool;
type Test = Box<dyn Fn(&[String]) -> bool>;

/// A text, and the same as a function. Its numbers come from one of the `rows`, so that it often holds.
fn random_condition(
    names: &[&str],
    rows: &[Vec<String>],
    depth: u32,
    random: &mut StdRng,
) -> (String, Test) {
    if depth > 0 {
        let [(a, left), (b, right)] =
            [(); 2].map(|()| random_condition(names, rows, depth - 1, random));
        return match random.random_range(0..4) {
            0 => (format!("({a} or {b})"), Box::new(move |row| left(row) || right(row))),
            1 => (format!("({a} and not ({b}))"), Box::new(move |row| left(row) && !right(row))),
            _ => (format!("{a} && {b}"), Box::new(move |row| left(row) && right(row))),
        };
    }
    let ([i, j], weight) =
        ([(); 2].map(|()| random.random_range(0..names.len())), random.random_range(-1..=2));
    let value = move |row: &[String]| exponent(row, i) + weight * exponent(row, j);
    let bound = value(&rows[random.random_range(0..rows.len())]);
    let relations: [(_, Relation); 4] =
        [("=", i64::eq), ("<=", i64::le), (">", i64::gt), ("!=", i64::ne)];
    let (sign, holds) = relations[random.random_range(0..4)];
    (
        format!("{} + ({weight})*{} {sign} {bound}", names[i], names[j]),
        Box::new(move |row| holds(&value(row), &bound)),
    )
}

#[test]
fn every_question_agrees_with_a_search_of_the_table() {
    let discriminant = expanded("discriminant(sum(k = 0, 6, a[k]*x^k/(k + 1)), x)");
    let cases: [(_, &[&str]); 4] = [
        (formula(6), &["y", "s1", "s2", "s3", "s4", "s5", "r"]),
        (area(5), &["x", "s1", "s2", "s3", "s4", "s5"]),
        (in_sides(5), &["y", "a1", "a2", "a3", "a4", "a5"]),
        (discriminant.path(), &["a[0]", "a[1]", "a[2]", "a[3]", "a[4]", "a[5]", "a[6]"]),
    ];
    let mut random = StdRng::seed_from_u64(1);
    for (source, names) in cases {
        let (all, cut) = (rows("", source), recut(source, 3, |_, _| {}));
        for round in 0..8 {
            let (text, holds) = random_condition(names, &all, round % 3, &mut random);
            let mut wanted = Vec::from_iter(all.iter().filter(|row| holds(row)).cloned());
            let ask = |question: &str| {
                document(
                    &format!("terms {{}} --json {question}"),
                    cut.path(),
                    &["--exponents", &text],
                )
            };
            assert_eq!(rows_of(&ask("")), wanted, "{text}");
            assert_eq!(
                ask(""),
                document("export {} --format json", source, &["--exponents", &text])
            );
            assert_eq!(ask("--count"), json!({"count": wanted.len()}), "{text}");

            let (column, mut counts) = (random.random_range(0..names.len()), BTreeMap::new());
            wanted.iter().for_each(|row| *counts.entry(exponent(row, column)).or_insert(0) += 1);
            let counts = Vec::from_iter(
                counts.iter().map(|(it, count)| json!({"exponent": it, "count": count})),
            );
            assert_eq!(
                ask(&format!("--count-by {}", names[column])),
                json!({"name": names[column], "counts": counts})
            );

            let sample = rows_of(&ask("--sample 5"));
            let mut rest = wanted.iter();
            assert!(
                sample.len() == wanted.len().min(5)
                    && sample.iter().all(|row| rest.any(|it| it == row)),
                "{text}"
            );

            wanted.sort_by_cached_key(|row| -row[names.len()].parse::<Rational>().unwrap().abs());
            wanted.truncate(7);
            assert_eq!(rows_of(&ask("--largest 7")), wanted, "{text}");
        }
    }
}

#[test]
fn people_get_lines_and_tables() {
    assert_eq!(run("terms {}", formula(3)), "y*s1^2\n-4*y*s2\ns3\n");
    assert_eq!(run("terms {} --largest 1", formula(4)), "-8*y*r\n");
    assert_eq!(run("terms {} --count", formula(8)), "845027\n");
    assert_eq!(run("terms {} --count-by y", formula(3)), "y  terms\n0  1\n1  2\n");
    assert_eq!(run("terms {}", expanded("-7/2").path()), "-7/2\n");
    assert_eq!(run("terms {} --largest 3", expanded("x - x").path()), "");
    let none = circum("terms {} --exponents y>1", formula(3)).assert().success().stdout("");
    none.stderr("note: no term of F_3 has y > 1\n");
    let orbits = circum("terms {} --exponents a3=0", in_sides(3))
        .assert()
        .stdout("y*a1^4\n-2*y*a1^2*a2^2\n");
    orbits.stderr(predicates::str::contains("in falling order"));
}

#[test]
fn a_sample_is_even_and_its_seed_fixes_it_whatever_the_cut() {
    let (cut, mut counts) = (recut(formula(4), 2, |_, _| {}), BTreeMap::new());
    for seed in 0..60 {
        let sample = run(&format!("terms {{}} --sample 2 --seed {seed}"), cut.path());
        assert!(
            seed > 5 || sample == run(&format!("terms {{}} --sample 2 --seed {seed}"), formula(4))
        );
        sample.lines().for_each(|term| *counts.entry(term.to_owned()).or_insert(0) += 1);
    }
    assert!(
        counts.len() == 5 && counts.values().all(|count| (12..=36).contains(count)),
        "{counts:?}"
    );
    assert_ne!(run("terms {} --sample 9", formula(7)), run("terms {} --sample 9", formula(7)));
}

#[test]
fn one_term_needs_few_parts_and_a_damaged_one_is_never_passed_over() {
    let source = expanded("(a + b + c + d)^10");
    let (cut, question) =
        (recut(source.path(), 2, |_, _| {}), ["--exponents", "a = 1 & b = 2 & c = 3 & d = 4"]);
    let (mut needed, parts) = (0, files(cut.path()));
    for path in
        parts.iter().filter(|it| !it.ends_with(Manifest::FILE)).map(|it| cut.path().join(it))
    {
        let bytes = fs::read(&path).unwrap();
        fs::write(&path, &bytes[1..]).unwrap();
        let found = with("terms {}", cut.path(), &question).output().unwrap();
        assert_eq!(
            found.stdout,
            if found.status.success() { &b"12600*a*b^2*c^3*d^4\n"[..] } else { b"" }
        );
        needed += usize::from(!found.status.success());
        fs::write(&path, bytes).unwrap();
    }
    assert!(parts.len() > 140 && (1..=16).contains(&needed), "{needed}");
}

#[test]
fn mistakes_are_named() {
    let cases: [(&[&str], _); 10] = [
        (&["--exponents", "s9 > 1"], "none of the variables: s1, s2, s3, y"),
        (&["--exponents", "s1"], "needs a comparison"),
        (&["--exponents", "s1 >"], "in the condition, at character 5"),
        (&["--exponents", "y=1 s1>=2"], "put `and` between"),
        (&["--exponents", ""], "in the condition"),
        (&["--count-by", "x"], "\"x\" is none of the variables: s1, s2, s3, y"),
        (&["--largest", "0"], "1..=1000000"),
        (&["--sample", "2000000"], "1..=1000000"),
        (&["--count", "--largest", "2"], "cannot be used with"),
        (&["--seed", "2"], "--sample"),
    ];
    for (options, phrase) in cases {
        assert_refused(with("terms {}", formula(3), options), 2, &[phrase]);
    }
    assert_refused(
        circum("export {} --format gp --expand --exponents s1=0", formula(3)),
        2,
        &["a1, a2, a3, y"],
    );
}

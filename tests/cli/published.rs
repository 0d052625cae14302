//! The results against the papers and against PARI/GP.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::support::{formula, gp, json, run, table};

#[test]
fn totals_and_widths() {
    let published =
        [(3, 3, 3), (4, 5, 4), (5, 81, 15), (6, 224, 16), (7, 199_695, 71), (8, 845_027, 75)];
    for (n, terms, bits) in published {
        let shape = json("shape {} --json", formula(n));
        assert_eq!(shape["terms"], terms);
        let widths = shape["degrees"].as_array().unwrap().iter().map(|row| row["bits"].as_u64());
        assert_eq!(widths.max().flatten(), Some(bits));
    }
}

/// n, the degree, the terms in the sides, the weight, the symmetric terms and the degree in r.
pub fn published_rows() -> Vec<Vec<usize>> {
    let lines = include_str!("../data/published.tsv").lines().filter(|line| !line.starts_with('#'));
    lines.skip(1).map(|line| line.split('\t').map(|x| x.parse().unwrap()).collect()).collect()
}

#[test]
fn every_row_of_the_papers_tables() {
    let rows = published_rows();
    for n in [4, 6, 8] {
        let expected: Vec<_> = rows
            .iter()
            .filter(|row| row[0] == n)
            .map(|row| [row[1], row[4], row[3], row[5]])
            .collect();
        let shape = json("shape {} --json", formula(n));
        let figures = |row: &serde_json::Value| {
            ["degree", "terms", "weight", "degree_in_r"]
                .map(|name| row[name].as_u64().unwrap() as usize)
        };
        assert_eq!(
            shape["degrees"].as_array().unwrap().iter().map(figures).collect::<Vec<_>>(),
            expected
        );
    }
    assert!(run("shape {}", formula(8)).contains("    27         19,825      43           10"));
}

#[test]
fn the_triangle_and_the_quadrilateral() {
    assert_eq!(table("", formula(3)), ["1 2 0 0 1", "1 0 1 0 -4", "0 0 0 1 1"]);
    assert_eq!(
        table("", formula(4)),
        ["1 2 0 0 0 1", "1 0 1 0 0 -4", "1 0 0 0 1 -8", "0 0 0 1 0 1", "0 1 0 0 1 1"]
    );
    assert_eq!(run("eval {} 3 4 5", formula(3)), "-576*y + 3600\n");
    assert_eq!(
        json("eval {} -.3 -2/5 -5e-1 --json", formula(3))["coefficients"][1]["value"],
        "-36/625"
    );
}

#[test]
fn constant_terms() {
    assert_eq!(table("--degree 0", formula(5)), ["0 0 0 0 0 3 1"]);
    assert_eq!(table("--degree 0", formula(7)), ["0 0 0 0 0 0 0 10 1"]);

    let load = |n| run("export {} --format gp --degree 0", formula(n));
    let hexagon = "s5^3 - s2*s5^2*r + (s1*s3*s5 - 4*s4*s5)*r^2 + (-s1^2*s4 + 2*s1*s5 + 4*s2*s4 - s3^2)*r^3 \
                   + (s1^3 - 4*s1*s2 + 4*s3)*r^4 - 4*r^5";
    assert_eq!(gp(&format!("{}print(F == {hexagon})", load(6))), "1");
    let ends = "[polcoef(F, k, r) | k <- [0, 1, 16]] == [s7^10, s3*s7^9, 3*s1^6 - 8*s1^4*s2]";
    assert_eq!(gp(&format!("{}print({ends})", load(8))), "1");
}

#[test]
fn leading_coefficients() {
    for n in 3..=8 {
        let sides: Vec<_> = (0..n).map(|i| 3i64.pow(i as u32) + 1).collect();
        let product = format!(
            "v = {sides:?}; print(prod(m = 0, 2^(#v-1) - 1, \
             if(#v % 2 || hammingweight(m) % 2, v[1] + sum(i = 2, #v, (-1)^bittest(m, i-2) * v[i]), 1)))"
        );
        let sides = format!("{sides:?}").replace(['[', ']', ','], "");
        let value = json(&format!("eval {{}} --json {sides}"), formula(n));
        assert_eq!(
            value["coefficients"].as_array().unwrap().last().unwrap()["value"],
            gp(&product)
        );
    }
}

#[test]
fn the_equilateral_octagon() {
    let value = run("eval {} 1 1 1 1 1 1 1 1", formula(8));
    assert_eq!(
        gp(&format!("print({} == 2^35*(2*y-1)^28*(3*y-1)^8*(2*y^2-4*y+1))", value.trim())),
        "1"
    );
    assert_eq!(run("eval {} 1 1 1 1 1 1 1 -1", formula(8)), "0\n");
}

#[test]
fn r_equal_to_zero_gives_the_odd_formula_term_by_term() {
    for n in [4, 6, 8] {
        let without_r = |line: &String| {
            let (rest, coefficient) = line.rsplit_once(' ').unwrap();
            format!("{} {coefficient}", rest.strip_suffix(" 0").unwrap())
        };
        assert!(
            table("--parity 0", formula(n)).iter().map(without_r).eq(table("", formula(n - 1)))
        );
    }
}

#[test]
fn values_equal_the_resultants_that_pari_takes() {
    let mut random = StdRng::seed_from_u64(1);
    for (n, largest_denominator) in (3..=8).flat_map(|n| [(n, 1), (n, 9)]) {
        let side = |_| {
            format!(
                "{}/{}",
                random.random_range(-999..1000),
                random.random_range(1..=largest_denominator)
            )
        };
        let sides: Vec<_> = (0..n).map(side).collect();
        let value = run(&format!("eval {{}} -- {}", sides.join(" ")), formula(n));
        let comparison = format!(
            "default(parisizemax, 10^9)\nprint({} == Phi([{}]))",
            value.trim(),
            sides.join(", ")
        );
        assert_eq!(gp(&comparison), "1", "{sides:?}");
    }
}

#[test]
fn verify_passes_each_check_by_name() {
    for n in 3..=8 {
        let report = run("verify {}", formula(n));
        let passed: Vec<_> = report
            .lines()
            .filter_map(|line| line.strip_prefix("ok ")?.split_whitespace().next())
            .collect();
        let mut expected = vec![
            "files",
            "resultant",
            "equilateral",
            "odd-formula",
            "leading-term",
            "constant-term",
        ];
        expected.retain(|&name| {
            (name != "equilateral" || n == 8) && (name != "odd-formula" || n % 2 == 0)
        });
        assert_eq!(passed, expected);
    }
}

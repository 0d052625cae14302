//! The formula in the sides: the three methods, and changing form.

use std::path::Path;

use tempfile::{TempDir, tempdir};

use crate::published::published_rows;
use crate::support::*;

fn converted(source: &Path, options: &str) -> TempDir {
    let out = tempdir().unwrap();
    circum(&format!("convert {{}} {options} --out"), source).arg(out.path()).assert().success();
    out
}

#[test]
fn totals_and_widths() {
    let published = [
        (3, 7u64, 3, 2),
        (4, 19, 5, 4),
        (5, 2_922, 94, 12),
        (6, 19_449, 237, 17),
        (7, 337_550_051, 192_758, 70),
        (8, 7_639_619_878, 838_859, 87),
    ];
    for (n, terms, orbits, bits) in published {
        let shape = json("shape {} --json", in_sides(n));
        assert_eq!([&shape["terms"], &shape["orbits"]], [terms, orbits]);
        let degrees = shape["degrees"].as_array().unwrap();
        assert_eq!(degrees.iter().map(|row| row["bits"].as_u64()).max().flatten(), Some(bits));
        for row in published_rows().iter().filter(|row| row[0] == n) {
            assert_eq!(degrees[row[1]]["terms"], row[2], "n = {n}, y^{}", row[1]);
        }
    }
    assert!(run("shape {}", in_sides(8)).ends_with(" total  7,639,619,878   838,859\n"));
}

#[test]
fn the_triangle_has_three_orbits() {
    assert_eq!(table("", in_sides(3)), ["1 4 0 0 1", "1 2 2 0 -2", "0 2 2 2 1"]);
}

#[test]
fn verify_and_eval_work_as_in_symmetric_form() {
    for n in 3..=8 {
        let report = run("verify {}", in_sides(n));
        assert!(report.contains("orbits verified") && !report.contains("skipped"), "{report}");
    }
    for n in 3..=7 {
        let eval =
            format!("eval {{}} -- {}", ["3/2", "-5", "7", "0.4", "11", "2", "9"][..n].join(" "));
        assert_eq!(run(&eval, in_sides(n)), run(&eval, formula(n)));
    }
}

#[test]
fn all_methods_and_both_conversions_agree() {
    for (n, degree) in [(3, ""), (4, ""), (5, ""), (6, ""), (7, "--degree 0..2"), (8, "--degree 0")]
    {
        let forms = [("symmetric", formula(n)), ("sides", in_sides(n))];
        for ((form, whole), (other_form, other)) in [(forms[0], forms[1]), (forms[1], forms[0])] {
            let (expected, in_other_form) = (table(degree, whole), table(degree, other));
            for method in ["grid", "dense", "resultant"] {
                let made = computed(&format!("{n} {degree} --form {form} --method {method}"));
                assert!(table("", made.path()) == expected, "{n} {form} by {method}");
                let changed = converted(made.path(), &format!("--form {other_form}"));
                assert!(table("", changed.path()) == in_other_form, "{n} from {form} by {method}");
            }
        }
    }
}

#[test]
fn the_whole_heptagon_converts_to_the_same_files() {
    assert_same_files(converted(in_sides(7), "--form symmetric").path(), formula(7));
    assert_same_files(converted(formula(7), "--form sides").path(), in_sides(7));
    let some = converted(formula(7), "--form sides --degree 3..4");
    assert!(table("", some.path()) == table("--degree 3..4", in_sides(7)));
}

#[test]
fn less_memory_cuts_the_resultant_into_more_tasks() {
    let job = "7 --degree 34..38 --form sides --method resultant";
    let plan = |memory: &str| json(&format!("plan {job} --json --memory {memory}"), "");
    let least = format!("{}B", plan("1KiB")["task_memory_bytes"]);
    assert!(plan(&least)["tasks"].as_u64() > plan("1GiB")["tasks"].as_u64());
    let made = computed(&format!("{job} --memory {least}"));
    assert!(table("", made.path()) == table("--degree 34..38", in_sides(7)));
}

#[test]
fn dense_prunes_through_a_conversion() {
    let made = computed("8 --degree 0 --form sides --method dense --no-incremental-crt");
    assert!(table("", made.path()) == table("--degree 0", in_sides(8)));
}

#[test]
fn convert_leaves_its_source_alone() {
    let source = copy(formula(5));
    let mut in_place = circum("convert {} --form sides --out", source.path());
    in_place.arg(source.path());
    assert_refused(in_place, 1, &["holds another job"]);
    assert_same_files(source.path(), formula(5));
}

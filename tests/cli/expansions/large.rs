//! Answers that take several tasks, and the limits of size.

use std::fs;

use circum_engine::Job;
use circum_expand::Expansion;
use tempfile::{NamedTempFile, tempdir};

use super::*;
use crate::compute::{kill, running_at};

const QUADRILATERAL: &str = "q(a, b, c, d) = (a*b + c*d)*(a*c + b*d)*(a*d + b*c) - (b+c+d-a)*(a+c+d-b)*(a+b+d-c)*(a+b+c-d)*y;
hexagon(last) = resultant(q(a1, a2, a3, x), q(x, a4, a5, last), x)/y;";

fn file(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    file
}

fn sorted(mut rows: Vec<String>) -> Vec<String> {
    rows.sort_unstable();
    rows
}

#[test]
fn the_counts_are_the_published_ones() {
    // The On-Line Encyclopedia of Integer Sequences, A007878.
    for (degree, count) in (2..).zip([2, 5, 16, 59, 246, 1103, 5247, 26059, 133881]) {
        assert_eq!(terms(&generic_discriminant(degree)), count);
    }
    let volume = "K(a, b, c, d) = det(matrix(5, 5, i, j, if(i == j, 0, if(max(i, j) == 5, 1, e([a, b, c, d][i], [a, b, c, d][j])))))/2;";
    let inner = format!(
        "e(i, j) = s[min(i, j), max(i, j)]; {volume} W = resultant(K(1, 2, 3, 4), K(1, 3, 4, 5), s[1, 3]);"
    );
    assert_eq!(terms(&format!("{inner} W")), 843);
    assert_eq!(terms(&format!("{inner} resultant(W, K(1, 2, 4, 6), s[1, 4])")), 658_175);
}

#[test]
fn the_papers_resultant_is_our_hexagon() {
    let (out, _) = saved(&format!("{QUADRILATERAL} hexagon(a6)"), "");
    // There y comes first, and here last.
    let moved = |row: &String| {
        let mut words = Vec::from_iter(row.split(' '));
        words[..7].rotate_left(1);
        words.join(" ")
    };
    assert_eq!(
        sorted(table("", out.path())),
        sorted(table("--expand", in_sides(6)).iter().map(moved).collect())
    );
}

#[test]
fn the_papers_resultant_has_a_coefficient_of_our_heptagon() {
    let text =
        format!("{QUADRILATERAL} coefficient(resultant(hexagon(z), q(z, a6, a7, 0), z)/y^6, y, 3)");
    let ((out, _), ours) = (saved(&text, ""), computed("7 --form sides --degree 3"));
    let without_degree =
        table("--expand", ours.path()).into_iter().map(|row| row["3 ".len()..].into());
    assert!(sorted(table("", out.path())) == sorted(without_degree.collect()));
}

#[test]
fn a_small_memory_cuts_it_finer_and_a_killed_run_resumes() {
    let (text, out) = (file(&generic_discriminant(10)), tempdir().unwrap());
    let plan = |memory| json(&format!("plan --file {{}} --json --memory {memory}"), text.path());
    let (roomy, tight) = (plan("1GB"), plan("4MB"));
    assert!((115_000..155_000).contains(&roomy["terms"].as_u64().unwrap()), "{roomy}");
    assert!(tight["fits"] == true && tight["tasks"].as_u64() > roomy["tasks"].as_u64(), "{tight}");
    let job = format!("expand --file {} --memory 4MB --out {{}}", text.path().display());
    kill(running_at(&format!("{job} --threads 1"), "0-2-1.block", out.path()));
    circum(&job, out.path())
        .assert()
        .success()
        .stderr(predicates::str::contains("resuming prime 1"));
    assert!(table("", out.path()) == table("", saved(&generic_discriminant(10), "").0.path()));
    assert!(run("verify {}", out.path()).contains("133,881 terms verified"));
}

#[test]
fn multiplying_out_gives_the_terms_that_peeling_does_even_if_its_forecast_fails() {
    let text = "det(matrix(9, 9, i, j, (2^i*a[i])^(j - 1)))*b^3";
    let (peeled, _) = saved(text, "--memory 30MB");
    let job = Job::from(Expansion::label(text, false).unwrap())
        .choose(1 << 30, false)
        .unwrap()
        .plan
        .job()
        .clone();
    for (pointer, value) in
        [("/terms", 300_000), ("/primes_per_task", 1), ("/multiplication/limits/bytes", 9999)]
    {
        let (mut job, out) = (job.clone(), tempdir().unwrap());
        assert!(job.way.cut.as_ref().unwrap()["multiplication"].is_object());
        *job.way.cut.as_mut().unwrap().pointer_mut(pointer).unwrap() = value.into();
        // A checkpoint with a block decides the cut of a run.
        drop(circum_archive::Draft::open(out.path(), job, circum_library::CATALOG).unwrap());
        fs::write(out.path().join("blocks/unfinished"), "").unwrap();
        assert!(stdout(expand(text, "", &out).assert()).contains("362,880"));
        assert!(table("", out.path()) == table("", peeled.path()), "{pointer}");
    }
}

#[test]
fn an_answer_too_large_is_refused_before_it_is_begun() {
    let out = tempdir().unwrap();
    assert_refused(
        expand("sum(k = 1, 40, a[k])^40", "", &out),
        1,
        &["terms", "coefficient(e, x, k)"],
    );
    assert_refused(expand("(3^60000*x + 1)^11", "", &out), 1, &["wider than the limit"]);
    assert_refused(expand("(x^60000 + 1)^2", "", &out), 1, &["degree in x", "65535"]);
    assert_eq!(files(out.path()).len(), 0);
}

#[test]
fn the_stated_sizes_are_taken() {
    assert_eq!(terms("sum(k = 1, 64, a[k])^2"), 64 * 65 / 2);
    assert_eq!(terms("det(matrix(7, 7, i, j, a[i, j]))"), 5040);
    let texts = [
        "resultant(x^10000 + a*x + b, x^2 - 4, x) + a^10000",
        "discriminant(x^3 + 3^63100*a*x + 5^43100, x)",
    ];
    assert_as_pari(
        "resultant = polresultant; discriminant = poldisc;",
        texts.map(|text| (text, text)),
        "",
    );
}

#[test]
fn a_file_of_ten_megabytes_is_taken() {
    let term = |k: u64| {
        format!(
            " + {}*x^{}*y^{}*z^{}*u^{}\n",
            k * k + 1,
            k % 7,
            k / 7 % 31,
            k / 217 % 47,
            k / 10199
        )
    };
    let text = format!("f = 0{};\nderivative(f, x)", String::from_iter((0..350_000).map(term)));
    assert!(text.len() > 10_000_000);
    assert_eq!(terms(&text), 300_000);
}

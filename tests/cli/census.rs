//! `census`, and the lines that the repository has of the nonagon and the decagon.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::{TempDir, tempdir};

use crate::support::*;

fn place() -> (TempDir, PathBuf) {
    let directory = tempdir().unwrap();
    let file = directory.path().join("lines.tsv");
    (directory, file)
}

/// By rising degree.
pub fn rows(file: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(file).unwrap();
    let (header, body) = text.split_once('\n').unwrap();
    assert_eq!(header, "degree\tterms\tbits\tdigest\tvalue");
    let mut rows =
        Vec::from_iter(body.lines().map(|it| Vec::from_iter(it.split('\t').map(String::from))));
    rows.sort_by_key(|it| it[0].parse::<usize>().unwrap());
    rows
}

/// `polynomial` is PARI/GP's, in y, at the sides v and modulo q.
fn assert_values(rows: &[Vec<String>], sides: usize, polynomial: &str) {
    let degrees = Vec::from_iter(rows.iter().map(|it| &*it[0])).join(", ");
    let script = format!(
        "default(parisizemax, 10^9)\nq = 2^61 - 1; v = [3^k + 1 | k <- [1..{sides}]];\nF = {polynomial};\n\
         foreach([{degrees}], d, print(lift(polcoef(F, d, y) * Mod(1, q))))"
    );
    assert_eq!(Vec::from_iter(gp(&script).lines()), Vec::from_iter(rows.iter().map(|it| &it[4])));
}

#[test]
fn its_lines_are_those_of_shape_and_of_the_resultant_whatever_the_cut() {
    let (directory, file) = place();
    assert!(run("census 7 --degree 10..20 --out {}", &file).ends_with(", 11 of them new\n"));
    let summary = run("census 7 --memory 4MiB --route sharded --out {}", &file);
    assert!(
        summary.starts_with("F_7: 199,695 terms") && summary.ends_with(", 28 of them new\n"),
        "{summary}"
    );
    assert_eq!(files(directory.path()), [Path::new("lines.tsv")]);
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);

    let shape = json("shape {} --json", formula(7));
    let fields = |it: &serde_json::Value| {
        ["degree", "terms", "bits", "digest"].map(|name| it[name].to_string().replace('"', ""))
    };
    let rows = rows(&file);
    assert!(
        shape["degrees"].as_array().unwrap().iter().map(fields).eq(rows.iter().map(|it| &it[..4]))
    );
    assert_values(&rows, 7, "Phi(v)");
    assert!(run("shape {}", formula(7)).contains(&rows[5][3]));
}

/// The triangle's coefficient of y is s1² − 4·s2.
#[test]
fn a_digest_is_the_sum_that_the_format_describes() {
    let terms: [&[u8]; 2] = [&[1, 0, 1, 0, 0, 0, 2, 0, 1], &[1, 0, 2, 0, 1, 0, 0, 0, 1, 0, 4]];
    let sum = terms.map(xxhash_rust::xxh3::xxh3_128).into_iter().fold(0, u128::wrapping_add);
    assert_eq!(
        json("shape {} --json", formula(3))["degrees"][1]["digest"],
        format!("1-{sum:032x}")
    );
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_made_whole() {
    let (_directory, file) = place();
    run("census 4 --out {}", &file);
    let whole = fs::read(&file).unwrap();
    for length in (0..whole.len()).rev() {
        fs::write(&file, &whole[..length]).unwrap();
        run("census 4 --out {}", &file);
        assert_eq!(fs::read(&file).unwrap(), whole, "{length}");
    }
}

#[test]
fn a_killed_census_resumes_its_band_and_keeps_others_out_meanwhile() {
    let ((directory, file), command) =
        (place(), "census 8 --memory 4MiB --kernel portable --out {}");
    let mut child = std::process::Command::new(BINARY)
        .args(words(command, file.as_os_str()))
        .arg("-q")
        .spawn()
        .unwrap();
    let has_block =
        || files(directory.path()).iter().any(|it| it.extension().is_some_and(|it| it == "block"));
    within(300, "it has a block", has_block);
    let signal = nix::sys::signal::Signal::SIGSTOP;
    nix::sys::signal::kill(nix::unistd::Pid::from_raw(child.id() as i32), signal).unwrap();
    assert_refused(circum(command, &file), 1, &["in use by another circum process"]);
    child.kill().unwrap();
    child.wait().unwrap();

    circum("census 8 --out {}", &file)
        .assert()
        .success()
        .stderr(predicates::str::contains("resuming"));
    let digests = json("shape {} --json", formula(8))["degrees"].as_array().unwrap().clone();
    assert!(
        digests
            .iter()
            .map(|it| it["digest"].as_str().unwrap())
            .eq(rows(&file).iter().map(|it| &it[3]))
    );
}

#[test]
fn an_unfinished_band_is_not_finished_for_a_few_of_its_degrees() {
    let (directory, file) = place();
    assert_refused(circum("census 7 --memory 1KB --out {}", &file), 1, &["memory"]);
    assert!(run("census 7 --degree 0 --out {}", &file).ends_with(", 1 of them new\n"));
    assert_eq!((rows(&file).len(), directory.path().read_dir().unwrap().count()), (1, 1));
}

#[test]
fn it_leaves_alone_what_it_did_not_make() {
    let (directory, file) = place();
    run("census 5 --degree 3..4 --out {}", &file);
    let lines = fs::read_to_string(&file).unwrap();
    let cases = [
        (lines.clone(), "6", "line 2 has a degree or a value that F_6 has not"),
        (lines.replace("\t1-", "\t2-"), "5", "a digest of version 1"),
        (lines.clone() + lines.lines().last().unwrap(), "5", "line 4 repeats the degree 3"),
        (lines.clone() + "my notes", "5", "line 4 is not"),
        ("my notes".into(), "5", "its first line is not the header"),
    ];
    for (text, sides, cause) in cases {
        fs::write(&file, &text).unwrap();
        assert_refused(circum(&format!("census {sides} --out {{}}"), &file), 1, &[cause]);
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    }
    fs::write(&file, lines.replace('\n', "\r\n")).unwrap();
    let theirs = directory.path().join("lines.tsv.work/band");
    run("compute 5 --out {}", &theirs);
    assert_refused(circum("census 5 --out {}", &file), 1, &["no census has made it"]);
    run("verify {}", &theirs);
}

/// The resultant of two hexagons. With a side of 0, it is the nonagon's formula.
const DECAGON: &str = "h = [Hexagon(v[1..5]), Hexagon(concat(v, 0)[6..10])] * Mod(1, q); \
F = polinterpolate([1..188], [polresultant(subst(h[1], y, t), subst(h[2], y, t), x) / t^37 | t <- [1..188]], y)";

fn listed(name: &str) -> Vec<Vec<String>> {
    rows(&Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name))
}

#[test]
fn the_listed_values_are_those_of_the_resultant() {
    assert_values(&listed("nonagon.tsv"), 9, DECAGON);
    assert_values(&listed("decagon.tsv"), 10, DECAGON);
}

#[test]
fn the_cheapest_listed_lines_come_out_again() {
    let (_directory, file) = place();
    run("census 9 --degree 0..5 --out {}", &file);
    assert_eq!(rows(&file), listed("nonagon.tsv")[..6]);
}

/// These were counted by `compute` and `shape`, with no census.
#[test]
fn the_listed_counts_agree_with_those_of_whole_coefficients() {
    let lowest = [1, 5, 34, 193, 716, 2237, 6150, 14_713, 31_445].into_iter().enumerate();
    let others = [
        (20, 6_382_925),
        (100, 502_726_132),
        (150, 100_632_915),
        (157, 74_780_708),
        (185, 18_626_824),
        (186, 17_519_695),
        (187, 16_441_981),
    ];
    let (rows, mut compared) = (listed("nonagon.tsv"), 0);
    for (degree, terms) in lowest.chain(others) {
        if let Some(row) = rows.iter().find(|it| it[0] == degree.to_string()) {
            assert_eq!(row[1], terms.to_string(), "y^{degree}");
            compared += 1;
        }
    }
    assert!(compared >= 14, "{compared}");
}

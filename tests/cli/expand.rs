//! Writing every monomial.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use predicates::str::contains;
use tempfile::{NamedTempFile, tempdir};

use crate::support::*;

fn saved(options: &str, directory: &Path) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, run(&format!("export {{}} {options}"), directory)).unwrap();
    file
}

fn parts(directory: &Path) -> Vec<std::path::PathBuf> {
    let mut names = files(directory);
    names.retain(|name| name.extension().is_some_and(|extension| extension == "zst"));
    names.sort();
    names.into_iter().map(|name| directory.join(name)).collect()
}

fn joined(directory: &Path) -> String {
    let unpack = |path| zstd::decode_all(fs::File::open(path).unwrap()).unwrap();
    String::from_utf8(parts(directory).into_iter().flat_map(unpack).collect()).unwrap()
}

#[test]
fn the_hexagon_equals_the_resultant_that_singular_takes() {
    let quadrilateral = "proc q(poly a, poly b, poly c, poly d) { return((a*b+c*d)*(a*c+b*d)*(a*d+b*c) \
        - (b+c+d-a)*(a+c+d-b)*(a+b+d-c)*(a+b+c-d)*y); }";
    for (parity, last) in [("+", "a6"), ("-", "-a6"), ("0", "0")] {
        let file = saved(&format!("--format singular --expand --parity {parity}"), in_sides(6));
        let commands = format!(
            "< \"{}\"; ring R = 0, (y, a1, a2, a3, a4, a5, a6, x), dp; {quadrilateral}\n\
             poly G = imap(circum_ring, F);\n\
             print(G * y == resultant(q(a1, a2, a3, x), q(x, a4, a5, {last}), x)); print(size(G)); quit;",
            file.path().display()
        );
        let terms = if parity == "0" { 2922 } else { 19449 };
        assert_eq!(script("Singular", &["-q"], &commands), format!("1\n{terms}"));
    }
}

#[test]
fn an_algebra_system_gets_the_whole_polynomial_or_an_explanation() {
    let file = saved("--format gp", in_sides(5));
    let compare =
        "print(substvec(F, [a1, a2, a3, a4, a5], [2, 3, 5, 7, 11]) == Phi([2, 3, 5, 7, 11]))";
    assert_eq!(gp(&format!("\\r {}\n{compare}", file.path().display())), "1");
    assert_refused(
        circum("export {} --format gp", in_sides(7)),
        2,
        &["337,550,051 terms", "--expand"],
    );
}

#[test]
fn the_size_comes_first_and_either_form_expands() {
    let assert = circum("export {} --format table --expand", in_sides(6)).assert();
    let text = stdout(assert.stderr(contains("Phi_6 expands to 19,449 terms, about 339.")));
    assert!((339 << 10..341 << 10).contains(&text.len()));
    assert!(run("export {} --format table --expand", formula(6)) == text);
    let document = json("export {} --format json --expand --degree 0", in_sides(6));
    assert_eq!(document["terms"].as_array().unwrap().len(), 533);
    assert_eq!(
        [&document["expanded"], &json("export {} --format json", in_sides(6))["expanded"]],
        [true, false]
    );
    assert!(
        run("export {} --format latex", in_sides(3))
            .contains("( \\mathop{\\textstyle\\sum} a_{1}^{4}")
    );
}

#[test]
fn parts_of_data_join_up_to_the_stream() {
    for format in ["table", "json"] {
        let (out, export) = (tempdir().unwrap(), format!("export {{}} --format {format} --expand"));
        circum(&format!("{export} --part-terms 700 --parts"), in_sides(6))
            .arg(out.path())
            .assert()
            .success();
        assert!(parts(out.path()).len() > 20);
        assert!(joined(out.path()) == run(&export, in_sides(6)), "{format}");
    }
}

#[test]
fn killed_parts_resume_and_other_exports_are_kept_out() {
    let (out, export) = (tempdir().unwrap(), "export {} --format table --expand --degree 4..7");
    let in_parts = format!("{export} --part-terms 20000 --parts");
    let mut command = Command::new(BINARY);
    command.args(words(&in_parts, in_sides(7).as_os_str())).arg(out.path());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    while parts(out.path()).len() < 2 {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let kept = parts(out.path());
    let modified = |path| fs::metadata(path).unwrap().modified().unwrap();
    let times: Vec<_> = kept.iter().map(modified).collect();

    assert!(command.output().unwrap().status.success());
    assert!(kept.len() < parts(out.path()).len() && kept.iter().map(modified).eq(times));
    assert!(joined(out.path()) == run(export, in_sides(7)));
    let mut other = circum("export {} --format table --parts", in_sides(7));
    other.arg(out.path());
    assert_refused(other, 1, &["another export"]);
    let mut tiny = circum("export {} --format table --expand --part-terms 1 --parts", in_sides(7));
    tiny.arg(out.path());
    assert_refused(tiny, 1, &["--part-terms at least 3376"]);
}

//! Damaged files and wrong formulas.

use std::fs;
use std::path::Path;

use circum_algebra::Integers;
use circum_archive::PartRecord;
use circum_engine::{Part, Terms};
use predicates::str::contains;
use rug::Integer;

use crate::compute::{heptagon_at, kill};
use crate::support::*;

type Harm = fn(&Path);

fn flip_a_bit(path: &Path) {
    let mut bytes = fs::read(path).unwrap();
    let middle = bytes.len() / 2;
    let digit =
        (middle..).find(|&at| path.extension().unwrap() != "json" || bytes[at].is_ascii_digit());
    bytes[digit.unwrap()] ^= 1;
    fs::write(path, bytes).unwrap();
}

fn truncate(path: &Path) {
    let bytes = fs::read(path).unwrap();
    fs::write(path, &bytes[..bytes.len() / 2]).unwrap();
}

const HARMS: [(Harm, &str); 3] = [
    (flip_a_bit, "is damaged"),
    (truncate, "is truncated"),
    (|path| fs::write(path, "").unwrap(), "is truncated"),
];

#[test]
fn every_command_names_a_damaged_file_and_leaves_it() {
    let commands = [
        "verify {}",
        "shape {}",
        "eval {} 1 2 3 4 5 6",
        "export {} --format gp",
        "compute 6 --out {}",
    ];
    for (file, (harm, message)) in ["manifest.json", "y003-0.terms"]
        .into_iter()
        .flat_map(|file| HARMS.map(|harm| (file, harm)))
    {
        let directory = copy(formula(6));
        harm(&directory.path().join(file));
        let before = contents(directory.path());
        for command in commands {
            assert_refused(circum(command, directory.path()), 1, &[file, message]);
        }
        assert_eq!(contents(directory.path()), before);
    }
}

#[test]
fn missing_files_are_named() {
    let directory = copy(formula(5));
    fs::remove_file(directory.path().join("y002-0.terms")).unwrap();
    assert_refused(circum("verify {}", directory.path()), 1, &["cannot read", "y002-0.terms"]);
    fs::remove_file(directory.path().join("manifest.json")).unwrap();
    assert_refused(circum("verify {}", directory.path()), 1, &["no manifest.json"]);
    assert_refused(
        circum("verify {}", directory.path().join("nowhere")),
        1,
        &["nowhere", "No such file"],
    );
}

#[test]
fn a_damaged_block_is_named_and_can_be_computed_again() {
    let interrupted = tempfile::tempdir().unwrap();
    kill(heptagon_at("0-0-1.block", interrupted.path()));
    for (harm, message) in HARMS {
        let out = copy(interrupted.path());
        let block = out.path().join("blocks/0-0-1.block");
        harm(&block);
        assert_refused(
            circum("compute 7 --out {}", out.path()),
            1,
            &["0-0-1.block", message, "delete"],
        );
        fs::remove_file(block).unwrap();
        run("compute 7 --out {}", out.path());
        assert_same_files(out.path(), formula(7));
    }
}

/// Changes the octagon's terms at one degree, and makes all the checksums right again.
fn forge(
    degree: usize,
    change: impl FnOnce(&mut [[u16; 10]], &mut [Integer]),
) -> tempfile::TempDir {
    let directory = copy(formula(8));
    let original = circum_library::formulas::open(directory.path()).unwrap();
    let terms = original.coefficient(degree).next().unwrap().unwrap();
    let (mut monomials, mut coefficients): (Vec<_>, Vec<_>) =
        terms.arrays().map(|(monomial, integer)| (*monomial, integer.to_integer())).unzip();
    change(&mut monomials, &mut coefficients);
    let forged = Terms::new(monomials, Integers::from(&coefficients[..]));
    let (record, bytes) = PartRecord::encode(original.label(), Part { degree, index: 0 }, &forged);
    fs::write(directory.path().join(&record.file), bytes).unwrap();
    let mut manifest = original.manifest().clone();
    manifest.parts[38 - degree] = record;
    fs::write(directory.path().join("manifest.json"), manifest.encode()).unwrap();
    directory
}

#[test]
fn verify_catches_one_wrong_coefficient_behind_right_checksums() {
    let directory = forge(14, |_, coefficients| coefficients[31_415] += 1);
    let assert = circum("verify {}", directory.path()).assert().code(1);
    let assert = assert
        .stdout(contains("FAILED   resultant      at y^14\n"))
        .stdout(contains("ok       leading-term"));
    assert.stderr(contains("fails resultant, equilateral"));
}

#[test]
fn impossible_terms_are_refused_before_they_are_evaluated() {
    let heavy = forge(3, |monomials, _| monomials[0][0] = 5000);
    assert_refused(circum("eval {} 1 2 3 4 5 6 7 8", heavy.path()), 1, &["wrong weight"]);
    let repeated = forge(3, |monomials, _| monomials[1] = monomials[0]);
    assert_refused(circum("verify {}", repeated.path()), 1, &["out of order"]);
}

#[test]
fn a_run_writes_only_into_the_directory_that_it_locked() {
    use nix::sys::signal::{Signal, kill};

    for is_deleted in [false, true] {
        let parent = tempfile::tempdir().unwrap();
        let directory = parent.path().join("d");
        let mut first = std::process::Command::new(BINARY);
        first.args("compute 8 --route sharded --memory 8MB --threads 1 --quiet --out".split(' '));
        let mut first = first.arg(&directory).spawn().unwrap();
        within(120, "it has begun", || directory.join("job.json").exists());
        let pid = nix::unistd::Pid::from_raw(first.id() as i32);
        kill(pid, Signal::SIGSTOP).unwrap();
        std::fs::rename(&directory, parent.path().join("moved")).unwrap();
        if is_deleted {
            std::fs::remove_dir_all(parent.path().join("moved")).unwrap();
        }
        run("compute 7 --out {}", &directory);
        kill(pid, Signal::SIGCONT).unwrap();
        first.wait().unwrap();
        assert_same_files(&directory, formula(7));
    }
}

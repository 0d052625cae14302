//! Using a saved result without loading it.

mod diff;
mod files;
mod terms;
mod values;

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use circum_algebra::Integers;
use circum_archive::{Manifest, PartRecord};
use circum_engine::{Monomials, Part, Terms};
use circum_library::formulas;
use rug::Integer;
use tempfile::{TempDir, tempdir};

use crate::support::*;

/// `arguments` is split at spaces, and each of `whole` is one more.
fn with(arguments: &str, directory: &Path, whole: &[&str]) -> Command {
    let mut command = circum(arguments, directory);
    command.args(whole);
    command
}

fn output(arguments: &str, directory: &Path, whole: &[&str]) -> String {
    stdout(with(arguments, directory, whole).assert()).trim_end().into()
}

fn document(arguments: &str, directory: &Path, whole: &[&str]) -> serde_json::Value {
    serde_json::from_str(&output(arguments, directory, whole)).unwrap()
}

fn expanded(text: &str) -> TempDir {
    let out = tempdir().unwrap();
    with("expand --quiet --out {}", out.path(), &[text]).assert().success();
    out
}

/// A copy in parts of so many terms. `change` may alter each integer, given the term's number. A 0 drops the term.
fn recut(source: &Path, size: usize, change: impl Fn(usize, &mut Integer)) -> TempDir {
    let (formula, out) = (formulas::open(source).unwrap(), tempdir().unwrap());
    let (mut parts, mut number) = (Vec::new(), 0);
    for record in &formula.manifest().parts {
        let stored = formula.terms(record).unwrap();
        for chunk in Vec::from_iter(stored.iter()).chunks(size) {
            let mut integers = Vec::from_iter(chunk.iter().map(|it| it.coefficient.to_integer()));
            (number..).zip(&mut integers).for_each(|(number, integer)| change(number, integer));
            number += chunk.len();
            let exponents = chunk.iter().flat_map(|term| term.monomial).copied().collect();
            let terms = Terms::new(
                Monomials::new(stored.width(), exponents),
                Integers::from(&integers[..]),
            );
            let part = Part { degree: record.degree, index: parts.len() as u64 };
            let (record, bytes) = PartRecord::encode(formula.label(), part, &terms);
            fs::write(out.path().join(&record.file), bytes).unwrap();
            parts.push(record);
        }
    }
    let terms = parts.iter().map(|part| part.terms).sum();
    let manifest = Manifest { parts, terms, ..formula.manifest().clone() };
    fs::write(out.path().join(Manifest::FILE), manifest.encode()).unwrap();
    out
}

/// The words of each term in a table.
fn rows(options: &str, directory: &Path) -> Vec<Vec<String>> {
    table(options, directory).iter().map(|row| row.split(' ').map(String::from).collect()).collect()
}

/// The same for the terms of some JSON.
fn rows_of(document: &serde_json::Value) -> Vec<Vec<String>> {
    let row = |term: &serde_json::Value| {
        let exponents = term.get("degree").into_iter().chain(term["exponents"].as_array().unwrap());
        exponents
            .map(|it| it.to_string())
            .chain([term["coefficient"].as_str().unwrap().into()])
            .collect()
    };
    document["terms"].as_array().unwrap().iter().map(row).collect()
}

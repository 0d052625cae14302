//! `circum expand`, and the other commands on its results.

mod factors;
mod language;
mod large;
mod random;
mod results;
mod systems;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::support::*;

/// The command, with `text` on its standard input.
fn expand(text: &str, options: &str, out: &TempDir) -> Command {
    let mut command = circum(&format!("expand - --quiet --out {{}} {options}"), out.path());
    command.write_stdin(text);
    command
}

fn saved(text: &str, options: &str) -> (TempDir, Value) {
    let out = tempdir().unwrap();
    let outcome = expand(text, &format!("--json {options}"), &out).output().unwrap();
    assert!(outcome.status.success(), "{text:.300}: {}", String::from_utf8_lossy(&outcome.stderr));
    (out, serde_json::from_slice(&outcome.stdout).unwrap())
}

fn printed(text: &str) -> String {
    stdout(expand(text, "", &tempdir().unwrap()).assert()).trim_end().into()
}

fn terms(text: &str) -> u64 {
    saved(text, "").1["terms"].as_u64().unwrap()
}

/// The degree and the multiplicity of each factor.
fn factors(text: &str) -> Vec<[u64; 2]> {
    let listed = saved(text, "--factors").1["factors"].take();
    let pair = |it: &Value| ["degree", "multiplicity"].map(|field| it[field].as_u64().unwrap());
    listed.as_array().unwrap().iter().map(pair).collect()
}

/// The result in Singular's spelling, which is also circum's.
fn written(text: &str) -> String {
    let (out, summary) = saved(text, "");
    let names = summary["variables"].as_array().unwrap();
    let term = |row: &String| {
        let (words, mut term) = (Vec::from_iter(row.split(' ')), String::new());
        for (name, exponent) in names.iter().zip(&words) {
            term += &format!("*{}^{exponent}", name.as_str().unwrap());
        }
        format!(" + ({}){term}", words[words.len() - 1])
    };
    format!("(0{})", String::from_iter(table("", out.path()).iter().map(term)))
}

/// Asserts that Singular finds each condition true.
fn assert_in_singular(preamble: &str, conditions: &[(String, String)]) {
    let lines = conditions.iter().map(|it| format!("{};\n", it.1));
    let verdicts =
        script("Singular", &["-q"], &format!("{preamble}\n{}quit;", String::from_iter(lines)));
    assert_eq!(verdicts.lines().count(), conditions.len(), "{verdicts:.2000}");
    verdicts.lines().zip(conditions).for_each(|(verdict, it)| assert_eq!(verdict, "1", "{}", it.0));
}

fn generic_discriminant(degree: usize) -> String {
    format!("discriminant(sum(k = 0, {degree}, a[k]*x^k), x)")
}

/// Asserts that PARI/GP gives each expression the value that circum gives the text before it.
fn assert_as_pari<'a>(
    definitions: &str,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    options: &str,
) {
    let (mut commands, mut texts) =
        (format!("default(parisizemax, 10^9);\n{definitions}\n"), Vec::new());
    for (text, expression) in pairs {
        let (out, summary) = saved(text, options);
        let names = summary["variables"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
        let rows = Vec::from_iter(
            table("", out.path()).iter().map(|row| format!("[{}]", row.replace(' ', ","))),
        );
        let names = Vec::from_iter(names.map(|name| format!("'{}", name.replace(['[', ']'], ""))))
            .join(",");
        commands += &format!(
            "vars = [{names}]; rows = [{}];\nprint(vecsum([r[#r] * prod(k = 1, #vars, vars[k]^r[k]) | r <- rows]) == {expression})\n",
            rows.join(",")
        );
        texts.push(text);
    }
    let verdicts = gp(&commands);
    assert_eq!(verdicts.lines().count(), texts.len());
    verdicts
        .lines()
        .zip(texts)
        .for_each(|(verdict, text)| assert_eq!(verdict, "1", "{text:.1000}"));
}

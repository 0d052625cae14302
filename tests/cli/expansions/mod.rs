//! `circum expand`, and the other commands on its results.

mod language;
mod large;
mod random;
mod results;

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

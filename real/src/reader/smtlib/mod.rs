//! SMT-LIB 2: a script, which stands for the conjunction of what it asserts, or one term.

mod lists;
mod terms;

use crate::reader::names::{Names, Unknown};
use crate::reader::syntax::{Node, Tree};
use crate::reader::{Mistake, mistake};
use lists::Item;
use terms::{Translator, ensure_real};

/// Starts of the commands that have no bearing on the formula.
const IGNORED: [&str; 5] = ["set-", "check-sat", "get-", "apply", "echo"];

const COMMANDS: [&str; 3] = ["assert", "declare-", "define-"];

/// None of these can follow a bracket at the start of a formula in the other notations.
const OPERATORS: [&str; 9] = ["and", "or", "xor", "=>", "=", "<", "<=", ">", ">="];

pub fn is_it(text: &str) -> bool {
    let mut words = lists::words(text).map(|(_, word)| word);
    while words.next() == Some("(") {
        match words.next().unwrap_or_default() {
            "not" => {}
            "exists" | "forall" | "let" | "ite" => return words.next() == Some("("),
            head => return is_command(head) || OPERATORS.contains(&head) || head == "distinct",
        }
    }
    false
}

fn is_command(head: &str) -> bool {
    IGNORED.iter().chain(&COMMANDS).any(|start| head.starts_with(start))
}

pub fn parse(text: &str) -> Result<(Names, Tree), Mistake> {
    let items = lists::parse(text)?;
    let (mut translator, mut asserted) = (Translator::default(), Vec::new());
    let mut names = Names::new(&[], Unknown::Refused);
    for item in &items {
        let Some((head, arguments)) = item.list()?.split_first() else {
            return mistake(item.place, "these brackets are empty");
        };
        match (head.word()?, arguments) {
            ("assert" | "get-qe" | "simplify", [term]) => asserted.push(translator.tree(term)?),
            ("exit", []) => break,
            ("declare-const", [name, sort]) => declare(&mut names, name, sort)?,
            ("declare-fun", [name, inputs, sort]) if inputs.list()?.is_empty() => {
                declare(&mut names, name, sort)?;
            }
            ("define-fun", [name, inputs, _, body]) => translator.define(name, inputs, body)?,
            (head, _) if IGNORED.iter().any(|start| head.starts_with(start)) => {}
            (head, _) if items.len() == 1 && !is_command(head) => {
                names.unknown = Unknown::New;
                asserted.push(translator.tree(item)?);
            }
            _ => {
                let known = "real constants, define-fun and assert";
                return mistake(
                    item.place,
                    format!("this command is not read; there can be {known}"),
                );
            }
        }
    }
    if asserted.is_empty() {
        return mistake(items[items.len() - 1].place, "the script ends, and nothing is asserted");
    }
    Ok((names, Tree { place: 0, node: Node::All(asserted) }))
}

fn declare(names: &mut Names, name: &Item<'_>, sort: &Item<'_>) -> Result<(), Mistake> {
    ensure_real(sort)?;
    names.declare(name.word()?).map(drop).or_else(|why| mistake(name.place, why))
}

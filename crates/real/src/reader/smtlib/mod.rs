//! SMT-LIB 2: a script, which stands for the conjunction of what it asserts, or one term.

mod lists;
mod terms;

use crate::reader::names::{Names, Unknown};
use crate::reader::tree::{Node, Tree};
use crate::reader::{Mistake, mistake};
use lists::Item;
use terms::{Function, Translator, ensure_real};

const ONE_CHECK: &str =
    "assumptions count only in a script's one check, at its end; assert them instead";

/// The commands that have no bearing on the formula. One that ends in a dash stands for all that start so.
const IGNORED: [&str; 6] = ["set-", "get-", "check-sat-using", "apply", "echo", "eval"];

const COMMANDS: [&str; 6] =
    ["assert", "declare-", "define-", "check-sat", "check-sat-", "simplify"];

/// None of these can follow a bracket at the start of a formula in the other notations.
const OPERATORS: [&str; 8] = ["and", "or", "=>", "=", "<", "<=", ">", ">="];

/// In those, a name would have one of these after it.
const INFIX: [&str; 9] = ["+", "-", "*", "=", "!=", "<", "<=", ">", ">="];

pub fn is_it(text: &str) -> bool {
    let mut words = lists::words(text).map(|(_, word)| word);
    while words.next() == Some("(") {
        match words.next().unwrap_or_default() {
            "not" => {}
            "exists" | "forall" | "let" | "ite" => return words.next() == Some("("),
            "!" => return text.contains(":named"),
            head if OPERATORS.contains(&head) => return true,
            head if is_command(head) || ["distinct", "xor"].contains(&head) => {
                return words.next().is_none_or(|next| !INFIX.contains(&next));
            }
            _ => break,
        }
    }
    false
}

fn is_among(commands: &[&str], head: &str) -> bool {
    commands.iter().any(|&it| head == it || it.ends_with('-') && head.starts_with(it))
}

fn is_command(head: &str) -> bool {
    is_among(&IGNORED, head) || is_among(&COMMANDS, head)
}

/// What a script has said so far.
struct Script<'a> {
    names: Names,
    translator: Translator<'a>,
    asserted: Vec<Tree>,
    /// The terms of `get-qe` and `simplify`. They assert nothing, but one alone can be the formula.
    queried: Vec<&'a Item<'a>>,
    has_checked: bool,
    /// Whether nothing has been asserted since a check.
    ends_in_check: bool,
    /// Whether the check had assumptions, which are among `asserted` and hold for no later command.
    has_assumed: bool,
}

/// The names, the formula, and whether the script asks whether all that it asserts can hold.
pub fn parse(text: &str) -> Result<(Names, Tree, bool), Mistake> {
    let items = lists::parse(text)?;
    let mut script = Script {
        names: Names::without_constants(Unknown::Refused),
        translator: Translator::default(),
        asserted: vec![],
        queried: vec![],
        has_checked: false,
        ends_in_check: false,
        has_assumed: false,
    };
    for item in &items {
        let Some((head, arguments)) = item.list()?.split_first() else {
            return mistake(item.place, "these brackets are empty");
        };
        match head.word()? {
            "exit" => break,
            head if items.len() == 1 && !is_command(head) => {
                script.names.unknown = Unknown::New;
                script.assert(item)?;
            }
            head => script.obey(item.place, head, arguments)?,
        }
    }
    match (&script.asserted[..], &script.queried[..]) {
        ([], &[only]) => script.assert(only)?,
        ([], _) => {
            return mistake(
                items[items.len() - 1].place,
                "the script ends, and nothing is asserted",
            );
        }
        _ => {}
    }
    Ok((script.names, Tree { place: 0, node: Node::All(script.asserted) }, script.ends_in_check))
}

impl<'a> Script<'a> {
    fn obey(&mut self, place: usize, head: &str, arguments: &'a [Item<'a>]) -> Result<(), Mistake> {
        match (head, arguments) {
            ("assert" | "check-sat" | "check-sat-assuming", _) if self.has_assumed => {
                mistake(place, ONE_CHECK)
            }
            ("assert", [term]) => self.assert(term),
            ("check-sat", assumptions) => self.check(place, assumptions),
            ("check-sat-assuming", [assumptions]) => self.check(place, assumptions.list()?),
            ("get-qe" | "simplify", [term, ..]) => {
                self.queried.push(term);
                Ok(())
            }
            ("declare-const", [name, sort]) => self.declare(name, sort),
            ("declare-fun", [name, inputs, sort]) if inputs.list()?.is_empty() => {
                self.declare(name, sort)
            }
            ("define-fun", [name, inputs, sort, body]) => {
                self.translator.define(name, Function { inputs: inputs.list()?, sort, body })
            }
            ("define-const", [name, sort, body]) => {
                self.translator.define(name, Function { inputs: &[], sort, body })
            }
            _ if is_among(&IGNORED, head) => Ok(()),
            _ => mistake(
                place,
                "this command is not read; there can be real constants, define-fun and assert",
            ),
        }
    }

    fn assert(&mut self, term: &'a Item<'a>) -> Result<(), Mistake> {
        self.ends_in_check = false;
        self.translator.tree(term).map(|tree| self.asserted.push(tree))
    }

    fn check(&mut self, place: usize, assumptions: &'a [Item<'a>]) -> Result<(), Mistake> {
        self.has_assumed = !assumptions.is_empty();
        if std::mem::replace(&mut self.has_checked, true) && self.has_assumed {
            return mistake(place, ONE_CHECK);
        }
        assumptions.iter().try_for_each(|assumption| self.assert(assumption))?;
        self.ends_in_check = true;
        Ok(())
    }

    fn declare(&mut self, name: &Item<'a>, sort: &Item<'a>) -> Result<(), Mistake> {
        ensure_real(sort)?;
        self.translator.declare(name)?;
        self.names.declare(name.word()?).map(drop).or_else(|why| mistake(name.place, why))
    }
}

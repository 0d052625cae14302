//! SMT-LIB's terms as syntax trees, with each `let` and `define-fun` written out.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::lists::{Content, Item, MAX_NESTING};
use crate::Quantifier::{Exists, Forall};
use crate::reader::quotient::MAX_DIGITS;
use crate::reader::syntax::{Node, Tree};
use crate::reader::{Mistake, mistake, number};

/// Of all the trees, once names are written out.
const MAX_NODES: usize = 1_000_000;

type Result<T> = std::result::Result<T, Mistake>;

#[derive(Default)]
pub struct Translator<'a> {
    /// What names stand for, the innermost last.
    scope: Vec<(&'a str, Tree)>,
    functions: Vec<Function<'a>>,
    /// The names of quantified variables get a number, so that writing out captures none.
    quantified: usize,
    nodes: usize,
    depth: usize,
}

#[derive(Clone, Copy)]
struct Function<'a> {
    name: &'a str,
    inputs: &'a [Item<'a>],
    body: &'a Item<'a>,
}

pub fn ensure_real(sort: &Item<'_>) -> Result<()> {
    match sort.word() {
        Ok("Real") => Ok(()),
        _ => mistake(sort.place, "every variable must be of the sort Real"),
    }
}

impl<'a> Translator<'a> {
    pub fn define(
        &mut self,
        name: &Item<'a>,
        inputs: &'a Item<'a>,
        body: &'a Item<'a>,
    ) -> Result<()> {
        self.functions.push(Function { name: name.word()?, inputs: inputs.list()?, body });
        Ok(())
    }

    pub fn tree(&mut self, item: &'a Item<'a>) -> Result<Tree> {
        let place = item.place;
        self.depth += 1;
        self.grow(place, (1, 0))?;
        let tree = match &item.content {
            Content::Word(word) if word.starts_with(|c: char| c.is_ascii_digit()) => {
                numeral(place, word)
            }
            Content::Word(_) => self.name(place, item.word()?),
            Content::List(items) => match items.split_first() {
                Some((head, arguments)) => self.application(place, head.word()?, arguments),
                None => mistake(place, "these brackets are empty"),
            },
        };
        self.depth -= 1;
        tree
    }

    /// Counts a tree of so many nodes and levels.
    fn grow(&mut self, place: usize, (nodes, levels): (usize, usize)) -> Result<()> {
        self.nodes += nodes;
        if self.nodes > MAX_NODES || self.depth + levels > 2 * MAX_NESTING {
            return mistake(place, "with its definitions written out, this is too large");
        }
        Ok(())
    }

    fn copy(&mut self, tree: &Tree) -> Result<Tree> {
        self.grow(tree.place, tree.size()).map(|()| tree.clone())
    }

    fn name(&mut self, place: usize, name: &'a str) -> Result<Tree> {
        if let Some((_, tree)) = self.scope.iter().rfind(|(own, _)| *own == name) {
            let tree = tree.clone();
            return self.grow(place, tree.size()).map(|()| tree);
        }
        let node = match (name, name.strip_prefix('-')) {
            ("true" | "false", _) => Node::Truth(name == "true"),
            _ if self.functions.iter().any(|it| it.name == name) => {
                return self.call(place, name, vec![]);
            }
            (_, Some(size)) if size.starts_with(|c: char| c.is_ascii_digit()) => {
                Node::Negated(numeral(place, size)?.into())
            }
            _ => Node::Name(name.into()),
        };
        Ok(Tree { place, node })
    }

    fn within(&mut self, bindings: Vec<(&'a str, Tree)>, body: &'a Item<'a>) -> Result<Tree> {
        let outer = self.scope.len();
        self.scope.extend(bindings);
        self.tree(body).inspect(|_| self.scope.truncate(outer))
    }

    fn application(
        &mut self,
        place: usize,
        head: &'a str,
        arguments: &'a [Item<'a>],
    ) -> Result<Tree> {
        match (head, arguments) {
            ("let", [bindings, body]) => {
                let bind = |it: &'a Item<'a>| {
                    it.pair().and_then(|(name, term)| Ok((name, self.tree(term)?)))
                };
                let bindings = bindings.list()?.iter().map(bind).collect::<Result<_>>()?;
                self.within(bindings, body)
            }
            ("exists" | "forall", [variables, body]) => {
                let (mut block, mut bindings) = (Vec::new(), Vec::new());
                for variable in variables.list()? {
                    let (name, sort) = variable.pair()?;
                    ensure_real(sort)?;
                    self.quantified += 1;
                    block.push(format!("{name}|{}", self.quantified));
                    let node = Node::Name(block[block.len() - 1].clone());
                    bindings.push((name, Tree { place: variable.place, node }));
                }
                let quantifier = if head == "exists" { Exists } else { Forall };
                let body = self.within(bindings, body)?.into();
                Ok(Tree { place, node: Node::Quantified(quantifier, block, body) })
            }
            ("!" | "to_real", [term, ..]) => self.tree(term),
            _ => {
                let operands = arguments.iter().map(|it| self.tree(it)).collect::<Result<_>>()?;
                match self.functions.iter().any(|function| function.name == head) {
                    true => self.call(place, head, operands),
                    false => self.operation(place, head, operands),
                }
            }
        }
    }

    fn call(&mut self, place: usize, name: &str, operands: Vec<Tree>) -> Result<Tree> {
        let fits = |it: &&Function<'_>| it.name == name && it.inputs.len() == operands.len();
        let Some(&Function { inputs, body, .. }) = self.functions.iter().find(fits) else {
            return mistake(place, "this function is defined with another number of arguments");
        };
        let bindings = inputs.iter().zip(operands).map(|(input, tree)| Ok((input.pair()?.0, tree)));
        let caller = std::mem::replace(&mut self.scope, bindings.collect::<Result<_>>()?);
        self.tree(body).inspect(|_| self.scope = caller)
    }

    fn operation(&mut self, place: usize, head: &str, operands: Vec<Tree>) -> Result<Tree> {
        let at = |node| Tree { place, node };
        let (count, mut operands) = (operands.len(), operands.into_iter());
        let Some(first) = operands.next() else { return mistake(place, "this has no operand") };
        let is_logical = first.is_statement();
        let mut next = || Box::new(operands.next().expect("they are counted"));
        let node = match (head, count) {
            ("-", 1) => Node::Negated(first.into()),
            ("not", 1) => Node::Not(first.into()),
            ("^", 2) => Node::Power { base: first.into(), exponent: next() },
            ("=" | "iff", 2) if is_logical => Node::Iff(first.into(), next()),
            ("xor" | "distinct", 2) if is_logical => {
                Node::Not(at(Node::Iff(first.into(), next())).into())
            }
            ("ite", 3) => {
                let (unless, then) = (at(Node::Not(self.copy(&first)?.into())), *next());
                if !then.is_statement() {
                    return mistake(place, "ite can choose only between statements");
                }
                Node::Any(vec![
                    at(Node::All(vec![first, then])),
                    at(Node::All(vec![unless, *next()])),
                ])
            }
            ("=>" | "implies", 2..) => {
                let mut causes = joined(first, operands, |node| node);
                let effect = causes.split_off(count - 1);
                Node::Any(vec![at(Node::Not(at(Node::All(causes)).into())), at(Node::All(effect))])
            }
            ("distinct", 2..) => self.distinct(&joined(first, operands, |it| it))?,
            ("+", _) => Node::Sum(joined(first, operands, |it| it)),
            ("-", _) => Node::Sum(joined(first, operands, |it| at(Node::Negated(it.into())))),
            ("*", _) => Node::Product(joined(first, operands, |it| it)),
            ("/", 2..) => {
                Node::Product(joined(first, operands, |it| at(Node::Reciprocal(it.into()))))
            }
            ("and", _) => Node::All(joined(first, operands, |it| it)),
            ("or", _) => Node::Any(joined(first, operands, |it| it)),
            _ => match relation(head).filter(|_| count > 1) {
                Some(signs) => Node::Chain(first.into(), operands.map(|it| (signs, it)).collect()),
                None => return mistake(place, format!("there is no {head:.20} of {count} here")),
            },
        };
        Ok(at(node))
    }

    fn distinct(&mut self, operands: &[Tree]) -> Result<Node> {
        let mut pairs = Vec::new();
        for (count, right) in operands.iter().enumerate() {
            for left in &operands[..count] {
                let link = (&[Less, Greater][..], self.copy(right)?);
                let node = Node::Chain(self.copy(left)?.into(), vec![link]);
                pairs.push(Tree { place: right.place, node });
            }
        }
        Ok(Node::All(pairs))
    }
}

fn joined(first: Tree, rest: impl Iterator<Item = Tree>, wrap: impl Fn(Tree) -> Tree) -> Vec<Tree> {
    [first].into_iter().chain(rest.map(wrap)).collect()
}

fn relation(symbol: &str) -> Option<&'static [Ordering]> {
    Some(match symbol {
        "<" => &[Less],
        "<=" => &[Less, Equal],
        "=" => &[Equal],
        ">=" => &[Equal, Greater],
        ">" => &[Greater],
        _ => return None,
    })
}

fn numeral(place: usize, word: &str) -> Result<Tree> {
    let is_plain = word.chars().all(|c| c.is_ascii_digit() || c == '.');
    match number::first(word, MAX_DIGITS) {
        Ok((_, value)) if is_plain => Ok(Tree { place, node: Node::Number(value) }),
        Ok(_) => mistake(place, "this is not a number; write 7, 2.5 or (/ 1 3)"),
        Err(why) => mistake(place, why),
    }
}

//! SMT-LIB's terms as syntax trees, with each `let` and `define-fun` written out.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use foldhash::HashMap;

use super::lists::{Content, Item, MAX_NESTING};
use crate::Quantifier::{Exists, Forall};
use crate::reader::quotient::MAX_DIGITS;
use crate::reader::tree::{Node, Tree};
use crate::reader::{Mistake, mistake, number};

/// Of all the trees, once names are written out.
const MAX_NODES: usize = 1_000_000;

type Result<T> = std::result::Result<T, Mistake>;

#[derive(Default)]
pub struct Translator<'a> {
    /// What names stand for, the innermost last.
    scope: Vec<(&'a str, Tree)>,
    /// What the script has given a meaning, outside any term.
    globals: HashMap<&'a str, Global<'a>>,
    /// The names of quantified variables get a number, so that writing out captures none.
    quantified: usize,
    nodes: usize,
    depth: usize,
}

enum Global<'a> {
    Variable,
    Function(Function<'a>),
    /// A term that is `:named`.
    Label(Tree),
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub inputs: &'a [Item<'a>],
    pub sort: &'a Item<'a>,
    pub body: &'a Item<'a>,
}

pub fn ensure_real(sort: &Item<'_>) -> Result<()> {
    match sort.word() {
        Ok("Real") => Ok(()),
        _ => mistake(sort.place, "every variable must be of the sort Real"),
    }
}

/// A solver would round a real number that stands for an `Int`, so only whole ones may.
fn of_sort(sort: &Item<'_>, tree: Tree) -> Result<Tree> {
    fn is_whole(tree: &Tree) -> bool {
        match &tree.node {
            Node::Number(value) => value.is_integer(),
            Node::Negated(inner) => is_whole(inner),
            Node::Sum(parts) | Node::Product(parts) => parts.iter().all(is_whole),
            _ => false,
        }
    }
    match sort.word()? {
        "Int" if !is_whole(&tree) => mistake(tree.place, "only a whole number can be an Int here"),
        _ => Ok(tree),
    }
}

impl<'a> Translator<'a> {
    pub fn declare(&mut self, name: &Item<'a>) -> Result<()> {
        self.add_global(name, Global::Variable)
    }

    pub fn define(&mut self, name: &Item<'a>, function: Function<'a>) -> Result<()> {
        self.add_global(name, Global::Function(function))
    }

    fn add_global(&mut self, name: &Item<'a>, meaning: Global<'a>) -> Result<()> {
        match self.globals.insert(name.word()?, meaning) {
            Some(_) => mistake(name.place, format!("{:.20} is declared twice", name.word()?)),
            None => Ok(()),
        }
    }

    pub fn tree(&mut self, item: &'a Item<'a>) -> Result<Tree> {
        let place = item.place;
        self.depth += 1;
        self.grow(place, 1, 0)?;
        let tree = match &item.content {
            Content::Word(word) if word.starts_with(|c: char| c.is_ascii_digit()) => {
                numeral(place, word)
            }
            // The standard makes this a name, but solvers read a number.
            Content::Word(word)
                if let Some(size) = word.strip_prefix('-')
                    && size.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                Ok(Tree { place, node: Node::Negated(numeral(place, size)?.into()) })
            }
            Content::Word(word) => self.name(place, item.word()?, word.starts_with('|')),
            Content::List(items) => match items.split_first() {
                Some((head, arguments)) => self.application(place, head.word()?, arguments),
                None => mistake(place, "these brackets are empty"),
            },
        };
        self.depth -= 1;
        tree
    }

    /// Counts a tree of so many nodes and levels.
    fn grow(&mut self, place: usize, nodes: usize, levels: usize) -> Result<()> {
        self.nodes += nodes;
        if self.nodes > MAX_NODES || self.depth + levels > 2 * MAX_NESTING {
            return mistake(
                place,
                format!(
                    "with its definitions written out, this is too large: over {MAX_NODES} subterms"
                ),
            );
        }
        Ok(())
    }

    fn copy(&mut self, tree: &Tree) -> Result<Tree> {
        let (nodes, levels) = tree.size();
        self.grow(tree.place, nodes, levels).map(|()| tree.clone())
    }

    fn name(&mut self, place: usize, name: &'a str, is_quoted: bool) -> Result<Tree> {
        let local = self.scope.iter().rfind(|(own, _)| *own == name).map(|(_, tree)| tree);
        let node = match (local, self.globals.get(name)) {
            (Some(tree), _) | (None, Some(Global::Label(tree))) => {
                let (tree, (nodes, levels)) = (tree.clone(), tree.size());
                return self.grow(place, nodes, levels).map(|()| tree);
            }
            (_, Some(&Global::Function(function))) => return self.call(place, function, vec![]),
            (_, None) if !is_quoted && ["true", "false"].contains(&name) => {
                Node::Truth(name == "true")
            }
            (_, None) if !is_quoted && name.starts_with(['-', '+', '.', '#', ':']) => {
                let advice =
                    "write numbers and signs as in 0.5 and (- x), and such a name between bars";
                return mistake(place, format!("this is not declared; {advice}"));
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
            ("to_real", [term]) => self.tree(term),
            ("!", [term, attributes @ ..]) => {
                let tree = self.tree(term)?;
                for pair in attributes.windows(2) {
                    if let Content::Word(":named") = pair[0].content {
                        let label = Global::Label(self.copy(&tree)?);
                        self.add_global(&pair[1], label)?;
                    }
                }
                Ok(tree)
            }
            _ => {
                let operands = arguments.iter().map(|it| self.tree(it)).collect::<Result<_>>()?;
                match self.globals.get(head) {
                    Some(&Global::Function(function)) => self.call(place, function, operands),
                    _ => self.operation(place, head, operands),
                }
            }
        }
    }

    fn call(&mut self, place: usize, function: Function<'a>, operands: Vec<Tree>) -> Result<Tree> {
        if function.inputs.len() != operands.len() {
            return mistake(place, "this function is defined with another number of arguments");
        }
        let bind = |(input, tree): (&'a Item<'a>, Tree)| {
            input.pair().and_then(|(name, sort)| Ok((name, of_sort(sort, tree)?)))
        };
        let bindings = function.inputs.iter().zip(operands).map(bind).collect::<Result<_>>()?;
        let caller = std::mem::replace(&mut self.scope, bindings);
        of_sort(function.sort, self.tree(function.body).inspect(|_| self.scope = caller)?)
    }

    fn operation(&mut self, place: usize, head: &str, operands: Vec<Tree>) -> Result<Tree> {
        let at = |node| Tree { place, node };
        let (count, mut operands) = (operands.len(), operands.into_iter());
        let Some(first) = operands.next() else { return mistake(place, "this has no operand") };
        let mut next = || Box::new(operands.next().expect("they are counted"));
        let node = match (head, count) {
            ("-", 1) => Node::Negated(first.into()),
            ("not", 1) => Node::Not(first.into()),
            // z3 gives a power of two integers as an integer, so 2^−1 is not ½ there.
            ("^", 2) => match *next() {
                Tree { node: Node::Negated(_), place } => {
                    return mistake(place, "solvers differ on a negative exponent; divide instead");
                }
                exponent => Node::Power { base: first.into(), exponent: exponent.into() },
            },
            ("xor", _) => self.parity(place, joined(first, operands, |it| it))?.node,
            ("=" | "iff", 2..) if first.is_statement() => {
                let all = joined(first, operands, |it| it);
                let same = |pair: &[Tree]| {
                    Ok(at(Node::Iff(self.copy(&pair[0])?.into(), self.copy(&pair[1])?.into())))
                };
                Node::All(all.windows(2).map(same).collect::<Result<_>>()?)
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
                let (place, left, right) = (right.place, self.copy(left)?, self.copy(right)?);
                let node = match left.is_statement() {
                    true => differing(place, left, right).node,
                    false => Node::Chain(left.into(), vec![(&[Less, Greater][..], right)]),
                };
                pairs.push(Tree { place, node });
            }
        }
        Ok(Node::All(pairs))
    }

    /// That an odd number of `statements` hold. Halving keeps the formula small, since each level doubles it.
    fn parity(&mut self, place: usize, mut statements: Vec<Tree>) -> Result<Tree> {
        if statements.len() == 1 {
            return Ok(statements.remove(0));
        }
        let later = statements.split_off(statements.len() / 2);
        self.grow(place, 2, 2)?;
        Ok(differing(place, self.parity(place, statements)?, self.parity(place, later)?))
    }
}

fn differing(place: usize, left: Tree, right: Tree) -> Tree {
    Tree {
        place,
        node: Node::Not(Tree { place, node: Node::Iff(left.into(), right.into()) }.into()),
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

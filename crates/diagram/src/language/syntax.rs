//! The grammar of circum's own language. From the loosest binding to the tightest: or, and, not,
//! relations and comparisons, lists, sums, products, signs, powers.

use circum_real::Signs;
use circum_real::reader::mistake;

use super::tokens::{self, Token, Word};
use super::tree::{Action, Declaration, Node, Object, Operator, Predicate, Statement, Tree};
use super::{Result, spelling};
use crate::model::Freedom;

/// These bound how deep a tree can be, and how often its subjects can be copied.
const MAX_NESTING: usize = 20;
const MAX_WORDS: usize = 300;
const MAX_COPIES: usize = 400;

/// A phrase comes before its prefixes. The number says how many objects follow, where 1 allows a list.
const PHRASES: &[(&[&str], Predicate, usize)] = &[
    (&["on", "same", "side"], Predicate::SameSide, 1),
    (&["on", "opposite", "side"], Predicate::OppositeSides, 1),
    (&["on"], Predicate::On, 1),
    (&["through"], Predicate::Through, 1),
    (&["collinear"], Predicate::Collinear, 0),
    (&["concyclic"], Predicate::Concyclic, 0),
    (&["concurrent"], Predicate::Concurrent, 0),
    (&["convex"], Predicate::Convex, 0),
    (&["parallel"], Predicate::Parallel, 1),
    (&["perpendicular"], Predicate::Perpendicular, 1),
    (&["midpoint"], Predicate::Midpoint, 1),
    (&["centre"], Predicate::Centre, 1),
    (&["with", "centre"], Predicate::WithCentre, 1),
    (&["with", "radius"], Predicate::WithRadius, 1),
    (&["touches"], Predicate::Touches, 1),
    (&["between"], Predicate::Between, 2),
    (&["inside"], Predicate::Inside, 1),
    (&["outside"], Predicate::Outside, 1),
];

/// Words that take the names after them with no brackets, as in `angle ABC`.
const SHAPES: &[&str] = &["angle", "line", "segment", "ray", "circle", "triangle", "polygon"];

pub fn parse(text: &str) -> Result<Vec<Statement>> {
    let (all, mut statements) = (tokens::split(text)?, Vec::new());
    spelling::refuse_name_in_number(text, &all)?;
    for words in all.split_inclusive(|word| word.token == Token::End).filter(|it| it.len() > 1) {
        if words.len() > MAX_WORDS {
            let why = format!(
                "a statement may have at most {MAX_WORDS} words and signs; is a bracket left open?"
            );
            return mistake(words[0].place, why);
        }
        let mut parser = Parser { words, next: 0, nesting: 0, copies: 0, subjects: vec![] };
        let actions = parser.whole_statement().map_err(|it| spelling::blame(it, words, &all))?;
        let span = words[0].place..words[words.len() - 2].end;
        statements
            .extend(actions.into_iter().map(|action| Statement { span: span.clone(), action }));
    }
    Ok(statements)
}

struct Parser<'a> {
    words: &'a [Word],
    next: usize,
    nesting: usize,
    copies: usize,
    /// Those of the last relation, which the next may leave out.
    subjects: Vec<Tree>,
}

/// One operand stands for itself.
fn joined(mut operands: Vec<Tree>, join: fn(Vec<Tree>) -> Node) -> Tree {
    let place = operands[0].place;
    if operands.len() == 1 { operands.remove(0) } else { join(operands).at(place) }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a Word {
        &self.words[self.next]
    }

    fn sees(&self, keys: &[&'static str]) -> bool {
        let ahead = self.words[self.next..].iter().map(|word| word.token.clone());
        ahead.take(keys.len()).eq(keys.iter().map(|&key| Token::Key(key)))
    }

    fn take_all(&mut self, keys: &[&'static str]) -> bool {
        let is_next = self.sees(keys);
        self.next += if is_next { keys.len() } else { 0 };
        is_next
    }

    fn take(&mut self, key: &'static str) -> bool {
        self.take_all(&[key])
    }

    fn separated(
        &mut self,
        by: &'static str,
        rule: fn(&mut Self) -> Result<Tree>,
    ) -> Result<Vec<Tree>> {
        let mut parts = vec![rule(self)?];
        while self.take(by) {
            parts.push(rule(self)?);
        }
        Ok(parts)
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return mistake(
                self.peek().place,
                format!("this is nested more than {MAX_NESTING} deep"),
            );
        }
        rule(self).inspect(|_| self.nesting -= 1)
    }

    fn whole_statement(&mut self) -> Result<Vec<Action>> {
        let actions = self.statement()?;
        match self.peek() {
            Word { token: Token::End, .. } => Ok(actions),
            next => mistake(next.place, "the statement should end here, or go on with `and`"),
        }
    }

    fn statement(&mut self) -> Result<Vec<Action>> {
        let (Token::Key(key), following) = (&self.peek().token, &self.words[1].token) else {
            return Ok(vec![Action::Require(self.any()?)]);
        };
        self.next += 1;
        let action = match *key {
            "free" => return self.declaration(Object::Point(Freedom::Free)),
            "semifree" => return self.declaration(Object::Point(Freedom::Semifree(None))),
            "point" => return self.declaration(Object::Point(Freedom::Dependent)),
            "line" if *following != Token::Key("(") => return self.declaration(Object::Line),
            "circle" if *following != Token::Key("(") => return self.declaration(Object::Circle),
            "number" => return self.declaration(Object::Number),
            "claim" => Action::Claim(self.any()?),
            "prefer" => Action::Prefer(self.any()?),
            "draw" => Action::Draw(self.list()?),
            "hide" => Action::Hide(self.list()?),
            _ => {
                self.next -= 1;
                Action::Require(self.any()?)
            }
        };
        Ok(vec![action])
    }

    /// Names, and then perhaps a constraint on them.
    fn declaration(&mut self, object: Object) -> Result<Vec<Action>> {
        self.take("point");
        let mut declared = vec![self.declared(object)?];
        while self.take(",") {
            declared.push(self.declared(object)?);
        }
        let subject = |Declaration { name, place, .. }: &Declaration| {
            let name = Node::Name(name.clone()).at(*place);
            match object {
                Object::Line => Node::Call("line".into(), vec![name]).at(*place),
                Object::Circle => Node::Call("circle".into(), vec![name]).at(*place),
                _ => name,
            }
        };
        self.subjects = declared.iter().map(subject).collect();
        let constraint = match self.peek().token {
            Token::End => None,
            _ if self.sees_predicate() => Some(Action::Require(self.any()?)),
            Token::Key("(") => {
                return mistake(
                    self.peek().place,
                    "write `at` before a place, or `=` to fix a point",
                );
            }
            _ => {
                return mistake(
                    self.peek().place,
                    "put commas between names; a constraint such as `on AB` may follow",
                );
            }
        };
        if let [only] = &mut declared[..] {
            self.parameters(only)?;
        }
        Ok(declared.into_iter().map(Action::Declare).chain(constraint).collect())
    }

    fn declared(&mut self, object: Object) -> Result<Declaration> {
        let &Word { token: Token::Name(ref name), place, .. } = self.peek() else {
            return mistake(
                self.peek().place,
                "a name is missing here; it cannot be a word of the language",
            );
        };
        self.next += 1;
        let mut declaration = Declaration { object, name: name.clone(), place, at: None };
        self.parameters(&mut declaration).map(|()| declaration)
    }

    fn parameters(&mut self, declaration: &mut Declaration) -> Result<()> {
        loop {
            let place = self.peek().place;
            match (&self.peek().token, &mut declaration.object) {
                (Token::Key("at"), Object::Point(_)) => {
                    self.next += 1;
                    declaration.at = Some(self.atom()?);
                }
                (Token::Key("by"), Object::Point(Freedom::Semifree(axis))) => {
                    *axis = Some(self.axis()?)
                }
                (Token::Key("at"), _) => return mistake(place, "only a point can be placed"),
                (Token::Key("by"), _) => {
                    return mistake(place, "only a semifree point is moved by x or by y");
                }
                _ => return Ok(()),
            }
        }
    }

    /// The x or y after the next word.
    fn axis(&mut self) -> Result<usize> {
        let Word { token, place, .. } = &self.words[self.next + 1];
        match ["x", "y"].iter().position(|&axis| *token == Token::Name(axis.into())) {
            Some(axis) => Ok(axis).inspect(|_| self.next += 2),
            None => mistake(*place, "x or y is missing here"),
        }
    }

    fn any(&mut self) -> Result<Tree> {
        self.separated("or", Self::all).map(|parts| joined(parts, Node::Any))
    }

    fn all(&mut self) -> Result<Tree> {
        self.separated("and", Self::negation).map(|parts| joined(parts, Node::All))
    }

    fn negation(&mut self) -> Result<Tree> {
        let place = self.peek().place;
        if self.take("not") {
            return Ok(Node::Not(self.nested(Self::negation)?.into()).at(place));
        }
        if self.subjects.is_empty() || !self.sees_predicate() {
            let mut list = self.list()?;
            if !self.sees_predicate() {
                return match list.len() {
                    1 => Ok(list.remove(0)),
                    2 if self.sees(&[")"]) => {
                        Ok(Node::Pair([list.remove(0), list.remove(0)].into()).at(place))
                    }
                    _ => mistake(
                        self.peek().place,
                        "a word such as `collinear` or `on` is missing here",
                    ),
                };
            }
            self.subjects = list;
        }
        let (subjects, mut parts) = (self.subjects.clone(), vec![]);
        while parts.is_empty() || self.sees_predicate() {
            self.copies += subjects.len();
            if self.copies > MAX_COPIES {
                return mistake(
                    place,
                    "this says too much at once; split it into several statements",
                );
            }
            let is_denied = self.take("not");
            let part = self.predicate(&subjects)?;
            parts.push(if is_denied { Node::Not(part.into()).at(place) } else { part });
        }
        self.subjects = subjects;
        Ok(joined(parts, Node::All))
    }

    fn comparison(&self) -> Option<Signs> {
        let (less, more, same) = (Signs::NEGATIVE, Signs::POSITIVE, Signs::ZERO);
        let all =
            [("<", less), (">", more), ("=", same), (">=", !less), ("<=", !more), ("!=", !same)];
        all.into_iter().find(|&(key, _)| self.sees(&[key])).map(|(_, signs)| signs)
    }

    fn sees_predicate(&self) -> bool {
        let next = self.next + usize::from(self.sees(&["not"]));
        let ahead = Self { next, subjects: vec![], ..*self };
        let is_call = ahead.sees(&["centre", "("]) || ahead.sees(&["midpoint", "("]);
        !is_call
            && (ahead.comparison().is_some() || PHRASES.iter().any(|(keys, ..)| ahead.sees(keys)))
    }

    fn predicate(&mut self, subjects: &[Tree]) -> Result<Tree> {
        let place = self.peek().place;
        let Some(&(_, mut predicate, count)) =
            PHRASES.iter().find(|(keys, ..)| self.take_all(keys))
        else {
            return self.chain(subjects);
        };
        let mut objects = if count == 0 { vec![] } else { self.list()? };
        if count == 2 && objects.len() == 1 && self.take("and") {
            objects.push(self.sum()?);
        }
        if count == 2 && objects.len() != 2 {
            return mistake(place, "write it as in: P between A and B");
        }
        for (side, sided) in
            [("inside", Predicate::TouchesInside), ("outside", Predicate::TouchesOutside)]
        {
            if predicate == Predicate::Touches && self.take_all(&["from", side]) {
                predicate = sided;
            }
        }
        Ok(Node::Relation(predicate, subjects.to_vec(), objects).at(place))
    }

    /// As in `0 < P.x <= 1`.
    fn chain(&mut self, subjects: &[Tree]) -> Result<Tree> {
        let (mut lefts, mut links) = (subjects.to_vec(), vec![]);
        while let Some(signs) = self.comparison() {
            let place = self.peek().place;
            self.next += 1;
            let right = self.sum()?;
            let link = |left| Node::Compare(signs, [left, right.clone()].into()).at(place);
            links.extend(lefts.into_iter().map(link));
            lefts = vec![right];
        }
        Ok(joined(links, Node::All))
    }

    fn list(&mut self) -> Result<Vec<Tree>> {
        self.separated(",", Self::sum)
    }

    fn operations(
        &mut self,
        operators: [(&'static str, Operator); 2],
        rule: fn(&mut Self) -> Result<Tree>,
    ) -> Result<Tree> {
        let mut left = rule(self)?;
        while let Some((_, operator)) = operators.into_iter().find(|&(key, _)| self.take(key)) {
            let place = self.words[self.next - 1].place;
            left = Node::Arithmetic(operator, [left, rule(self)?].into()).at(place);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<Tree> {
        self.operations([("+", Operator::Plus), ("-", Operator::Minus)], Self::product)
    }

    fn product(&mut self) -> Result<Tree> {
        self.operations([("*", Operator::Times), ("/", Operator::Over)], Self::factor)
    }

    /// A number may stand before what it multiplies, as in `2 AB`.
    fn factor(&mut self) -> Result<Tree> {
        let (place, is_divisor) = (
            self.peek().place,
            self.next > 0 && self.words[self.next - 1].token == Token::Key("/"),
        );
        let number = if self.take("-") {
            Node::Number((-1).into()).at(place)
        } else {
            let power = self.power()?;
            let is_next =
                matches!(self.peek().token, Token::Name(_) | Token::Key("(" | "angle" | "radius"));
            match power.node {
                Node::Number(_) if is_next && is_divisor => {
                    return mistake(place, "a/2b could be read in two ways; write *");
                }
                Node::Number(_) if is_next => power,
                _ => return Ok(power),
            }
        };
        Ok(Node::Arithmetic(Operator::Times, [number, self.nested(Self::factor)?].into()).at(place))
    }

    fn power(&mut self) -> Result<Tree> {
        let (mut base, place) = (self.atom()?, self.peek().place);
        if self.sees(&["."]) {
            base = Node::Coordinate(base.into(), self.axis()?).at(place);
        }
        self.take("degrees");
        let exponent = match () {
            () if self.take("²") => Node::Number(2.into()).at(place),
            () if self.take("^") => self.atom()?,
            () => return Ok(base),
        };
        Ok(Node::Arithmetic(Operator::Power, [base, exponent].into()).at(place))
    }

    fn atom(&mut self) -> Result<Tree> {
        let &Word { ref token, place, end } = self.peek();
        if *token == Token::End {
            return mistake(place, "something is missing at the end of this statement");
        }
        self.next += 1;
        let node = match token {
            Token::Number(value) => Node::Number(value.clone()),
            Token::Key("(") => {
                let outer = std::mem::take(&mut self.subjects);
                let inside = self.bracketed(place, Self::any);
                self.subjects = outer;
                return inside;
            }
            Token::Name(name) if self.peek().place == end && self.take("(") => {
                Node::Call(name.clone(), self.bracketed(end, Self::list)?)
            }
            Token::Name(name) => Node::Name(name.clone()),
            Token::Key(key) if key.starts_with(char::is_alphabetic) && self.take("(") => {
                Node::Call(
                    (*key).into(),
                    self.bracketed(self.words[self.next - 1].place, Self::list)?,
                )
            }
            Token::Key(key) if SHAPES.contains(key) || ["radius", "centre"].contains(key) => {
                let mut names = Vec::new();
                while let Token::Name(name) = &self.peek().token {
                    names.push(Node::Name(name.clone()).at(self.peek().place));
                    self.next += 1;
                }
                Node::Call((*key).into(), names)
            }
            _ => return mistake(place, "a name, a number or a ( is missing here"),
        };
        Ok(node.at(place))
    }

    fn bracketed<T>(&mut self, open: usize, rule: fn(&mut Self) -> Result<T>) -> Result<T> {
        let inside = self.nested(rule)?;
        if self.take(")") {
            Ok(inside)
        } else {
            mistake(open, "this ( is not closed where it should be")
        }
    }
}

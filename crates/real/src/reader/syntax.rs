//! The grammar, from the loosest binding to the tightest: quantifiers, iff, implies, or, and, not,
//! comparisons, sums, products, signs, powers. Brackets may hold a number or a statement, so one set of rules reads both.

use crate::Quantifier;
use crate::reader::calls::Callee;
use crate::reader::tokens::{Token, Word};
use crate::reader::tree::{Function, Node, Tree};
use crate::reader::{Mistake, mistake};

const MAX_NESTING: usize = 100;

type Result<T> = std::result::Result<T, Mistake>;

/// Reads all of `words`, which end with [`Token::End`].
pub fn parse(words: &[Word<'_>]) -> Result<Tree> {
    let mut parser = Parser { words, next: 0, nesting: 0, brackets: 0 };
    let tree = parser.equivalence()?;
    parser.end().map(|()| tree)
}

struct Parser<'a> {
    words: &'a [Word<'a>],
    next: usize,
    /// How deep the rules have recursed, and how many brackets are open.
    nesting: usize,
    brackets: usize,
}

type Rule<'a> = fn(&mut Parser<'a>) -> Result<Tree>;

/// One operand stands for itself.
fn joined(mut operands: Vec<Tree>, join: fn(Vec<Tree>) -> Node) -> Tree {
    match operands.len() {
        1 => operands.remove(0),
        _ => Tree { place: operands[0].place, node: join(operands) },
    }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a Word<'a> {
        &self.words[self.next]
    }

    /// The place of the next token, if it is this one.
    fn take(&mut self, wanted: &Token) -> Option<usize> {
        let word = Some(self.peek()).filter(|word| word.token == *wanted)?;
        self.next += 1;
        Some(word.place)
    }

    fn end(&self) -> Result<()> {
        let Word { token, place, gap, .. } = self.peek();
        let is_digit_next =
            || self.words[self.next + 1].text.starts_with(|c: char| c.is_ascii_digit());
        let message = match token {
            Token::End => return Ok(()),
            Token::Close(')') => "there is no ( to close",
            Token::Close(_) => "this bracket closes none of its kind",
            Token::Separator if is_digit_next() && self.words[self.next + 1].gap.is_empty() => {
                "write decimals with a point, and no thousands separator"
            }
            Token::Separator => {
                "give one polynomial at a time, and join conditions with `and` or `or`"
            }
            Token::Iff | Token::Implies | Token::FollowsFrom => {
                "this chain could be read in two ways; use brackets"
            }
            Token::Colon => "a colon belongs only after exists or forall and its variables",
            _ if gap.contains(['\n', '\t']) => {
                "a new line or a tab starts another expression; give one at a time, or put an \
                 operator at the break"
            }
            _ => "an operator is missing before this",
        };
        mistake(*place, message)
    }

    fn nested(&mut self, place: usize, rule: Rule<'a>) -> Result<Box<Tree>> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return mistake(place, format!("this is nested more than {MAX_NESTING} deep"));
        }
        rule(self).inspect(|_| self.nesting -= 1).map(Box::new)
    }

    fn equivalence(&mut self) -> Result<Tree> {
        let left = self.implication()?;
        let Some(place) = self.take(&Token::Iff) else { return Ok(left) };
        Ok(Tree { place, node: Node::Iff(left.into(), self.implication()?.into()) })
    }

    fn implication(&mut self) -> Result<Tree> {
        let left = self.any()?;
        let (place, cause, effect) = if let Some(place) = self.take(&Token::Implies) {
            (place, left, *self.nested(place, Self::implication)?)
        } else if let Some(place) = self.take(&Token::FollowsFrom) {
            (place, self.any()?, left)
        } else {
            return Ok(left);
        };
        let unless = Tree { place, node: Node::Not(cause.into()) };
        Ok(Tree { place, node: Node::Any(vec![unless, effect]) })
    }

    /// A quantifier governs all that follows, up to a closing bracket. A comparison among its variables applies to each
    /// variable since the comparison before, as in `forall a, b > 0, c >= 1:`.
    fn quantified(&mut self, quantifier: Quantifier) -> Result<Tree> {
        let (place, mut block, mut bounds) = (self.peek().place, Vec::new(), Vec::new());
        self.next += 1;
        while let Token::Name(name) = &self.peek().token {
            block.push(name.clone());
            self.next += 1;
            if let &Word { token: Token::Comparison(signs), place, .. } = self.peek() {
                self.next += 1;
                let limit = self.nested(place, Self::sum)?;
                for name in &block[bounds.len()..] {
                    if limit.has_name(&|it| it == name, false) {
                        let why = format!(
                            "this bound would apply to {name:.20} itself; give {name:.20} a quantifier of its own"
                        );
                        return mistake(place, why);
                    }
                    let variable = Tree { place, node: Node::Variable(name.clone()) };
                    bounds.push(Tree {
                        place,
                        node: Node::Chain(variable.into(), vec![(signs, (*limit).clone())]),
                    });
                }
            }
            self.take(&Token::Separator);
        }
        let after = self.peek();
        let body = match after.token {
            _ if block.is_empty() => return mistake(after.place, "a variable is missing here"),
            Token::Colon | Token::Quantifier(_) => {
                self.take(&Token::Colon);
                Some(self.nested(place, Self::equivalence)?)
            }
            // Without a colon, it would be unclear whether it governs what follows the brackets.
            Token::Open(_) => Some(self.nested(place, Self::atom)?)
                .filter(|_| matches!(self.peek().token, Token::End | Token::Close(_))),
            _ => None,
        };
        match body {
            Some(body) => Ok(Tree { place, node: Node::bounded(quantifier, block, bounds, *body) }),
            None => {
                mistake(after.place, "put a colon after the variables, as in exists x, y: x*y > 1")
            }
        }
    }

    fn any(&mut self) -> Result<Tree> {
        self.separated(&Token::Or, Self::all).map(|parts| joined(parts, Node::Any))
    }

    fn all(&mut self) -> Result<Tree> {
        self.separated(&Token::And, Self::negation).map(|parts| joined(parts, Node::All))
    }

    fn separated(&mut self, by: &Token, rule: Rule<'a>) -> Result<Vec<Tree>> {
        let mut parts = vec![rule(self)?];
        while self.take(by).is_some() {
            parts.push(rule(self)?);
        }
        Ok(parts)
    }

    fn negation(&mut self) -> Result<Tree> {
        if let (&Token::Quantifier(quantifier), None) = (&self.peek().token, self.callee()) {
            return self.quantified(quantifier);
        }
        let Some(place) = self.take(&Token::Not) else { return self.comparison() };
        Ok(Tree { place, node: Node::Not(self.nested(place, Self::negation)?) })
    }

    fn comparison(&mut self) -> Result<Tree> {
        let (first, mut links) = (self.sum()?, Vec::new());
        while let Token::Comparison(signs) = self.peek().token {
            self.next += 1;
            if let (&Token::Root(index), []) = (&self.peek().token, &links[..]) {
                self.next += 1;
                let (place, variable, polynomial) = (first.place, first.into(), self.sum()?.into());
                return Ok(Tree {
                    place,
                    node: Node::BesideRoot { variable, signs, index, polynomial },
                });
            }
            links.push((signs, self.sum()?));
        }
        Ok(match links.is_empty() {
            true => first,
            false => Tree { place: first.place, node: Node::Chain(first.into(), links) },
        })
    }

    fn sum(&mut self) -> Result<Tree> {
        let mut terms = vec![self.product()?];
        loop {
            if let Some(place) = self.take(&Token::Minus) {
                terms.push(Tree { place, node: Node::Negated(self.product()?.into()) });
            } else if self.take(&Token::Plus).is_some() {
                terms.push(self.product()?);
            } else {
                return Ok(joined(terms, Node::Sum));
            }
        }
    }

    fn product(&mut self) -> Result<Tree> {
        let mut factors = vec![self.signed()?];
        loop {
            if self.take(&Token::Times).is_some() {
                factors.push(self.signed()?);
            } else if self.take(&Token::Over).is_some() {
                factors.push(self.signed()?.reciprocal());
            } else if self.is_juxtaposed(&factors)? {
                factors.push(self.power()?);
            } else {
                return Ok(joined(factors, Node::Product));
            }
        }
    }

    /// Whether another factor follows with no sign between, as in `2x`.
    fn is_juxtaposed(&self, factors: &[Tree]) -> Result<bool> {
        let (before, Word { token, place, gap, .. }) = (&self.words[self.next - 1], self.peek());
        if !matches!(token, Token::Name(_) | Token::Open(_) | Token::SquareRoot)
            || self.brackets == 0 && gap.contains(['\n', '\t'])
        {
            return Ok(false);
        }
        let touches_bracket = gap.is_empty() && matches!(token, Token::Open(_));
        let holds_one_number = matches!(
            &self.words[self.next + 1..],
            [Word { token: Token::Number(_), .. }, Word { token: Token::Close(_), .. }, ..]
        );
        let message = match (&before.token, factors.last().map(|last| &last.node)) {
            (_, Some(Node::Reciprocal(_))) => {
                "a/bx could be read in two ways; write a/b*x or a/(b*x)"
            }
            _ if matches!(token, Token::Name(name) if ["implies", "iff"].contains(&&**name)) => {
                "only eliminate takes this word; write the same with and, or and not"
            }
            (Token::Name(name), _)
                if name.chars().count() > 1 && matches!(token, Token::Open(_)) =>
            {
                return mistake(
                    before.place,
                    "there are no functions here but sqrt, abs, min, max, sin and cos; to multiply, write *",
                );
            }
            (Token::Name(_), _) if touches_bracket && holds_one_number => {
                "x(2) could be a product, a value or a numbered variable; write x*2, or name it x2"
            }
            (Token::Number(_), _)
                if touches_bracket && holds_one_number && before.text.contains('.') =>
            {
                "0.1(6) could be a product or a repeating decimal; write * or a fraction"
            }
            _ => return Ok(true),
        };
        mistake(*place, message)
    }

    fn signed(&mut self) -> Result<Tree> {
        self.with_sign(Self::power)
    }

    fn with_sign(&mut self, rule: Rule<'a>) -> Result<Tree> {
        if let Some(place) = self.take(&Token::Minus) {
            return Ok(Tree { place, node: Node::Negated(rule(self)?.into()) });
        }
        self.take(&Token::Plus);
        rule(self)
    }

    fn power(&mut self) -> Result<Tree> {
        let base = self.atom()?;
        let Some(place) = self.take(&Token::Power) else { return Ok(base) };
        let exponent = self.with_sign(Self::atom)?;
        if let Some(place) = self.take(&Token::Power) {
            return mistake(place, "a^b^c could be read in two ways; use brackets");
        }
        Ok(Tree { place, node: Node::Power { base: base.into(), exponent: exponent.into() } })
    }

    /// The function that the next word names, if a bracket follows.
    fn callee(&self) -> Option<Callee> {
        let [word, Word { token: Token::Open(_), .. }, ..] = &self.words[self.next..] else {
            return None;
        };
        Callee::named(word.text)
    }

    /// Why the next words are a function without the brackets that it needs, if they are.
    fn lacks_brackets(&self) -> Option<&'static str> {
        use Token::{Name, Number, Open, Power, SquareRoot};
        let (word, next) = (self.peek(), self.words.get(self.next + 1)?);
        let is_function = ["abs", "cos", "sin", "sqrt"].contains(&word.text);
        let is_close = !next.gap.contains(['\n', '\t']);
        match [0, 1, 2, 3]
            .map(|ahead| self.words.get(self.next + ahead).map_or(&Token::End, |it| &it.token))
        {
            [_, Name(_) | Number(_), ..] if is_function && is_close => {
                Some("put the argument in brackets, as in cos(t)")
            }
            [_, Power, Number(_), Open(_) | Name(_)] if is_function => {
                Some("put the exponent last, as in cos(t)^2")
            }
            [SquareRoot, Name(_), Power, ..] => {
                Some("√x^2 could be read in two ways; use brackets")
            }
            _ => None,
        }
    }

    fn call(&mut self) -> Result<Tree> {
        let (place, callee, open) = (self.peek().place, self.callee(), &self.words[self.next + 1]);
        let (Some(callee), &Token::Open(close)) = (callee, &open.token) else {
            unreachable!("the caller has looked")
        };
        self.next += 2;
        self.brackets += 1;
        let block =
            if matches!(callee, Callee::Quantifier(_)) { self.listed_variables()? } else { vec![] };
        let arguments = self.separated(&Token::Separator, Self::equivalence)?;
        self.brackets -= 1;
        match self.take(&Token::Close(close)) {
            Some(_) => Ok(Tree { place, node: callee.applied(place, block, arguments)? }),
            None => {
                self.end().and(mistake(open.place, format!("this {} is never closed", open.text)))
            }
        }
    }

    /// `x,` or `[x, y],`.
    fn listed_variables(&mut self) -> Result<Vec<String>> {
        let close = if let Token::Open(close) = self.peek().token {
            Some(Token::Close(close))
        } else {
            None
        };
        let mut block = Vec::new();
        self.next += usize::from(close.is_some());
        while let Token::Name(name) = &self.peek().token {
            block.push(name.clone());
            self.next += 1;
            if close.is_none() || self.take(&Token::Separator).is_none() {
                break;
            }
        }
        let is_closed = close.is_none_or(|close| self.take(&close).is_some());
        if block.is_empty() || !is_closed || self.take(&Token::Separator).is_none() {
            return mistake(
                self.peek().place,
                "list the variables and then the statement, as in Exists[{x, y}, x*y > 1]",
            );
        }
        Ok(block)
    }

    fn atom(&mut self) -> Result<Tree> {
        let word @ &Word { ref token, place, text, .. } = self.peek();
        if self.callee().is_some() {
            return self.nested(place, Self::call).map(|it| *it);
        }
        if let Some(why) = self.lacks_brackets() {
            return mistake(place, why);
        }
        self.next += 1;
        let node = match token {
            Token::Number(value) => Node::Number(value.clone()),
            Token::Name(name) if word.is_quoted() => Node::Variable(name.clone()),
            Token::Name(name) => Node::Name(name.clone()),
            Token::Truth(holds) => Node::Truth(*holds),
            Token::SquareRoot => Node::SquareRoot(self.nested(place, Self::atom)?),
            Token::Fraction => {
                let (above, below) =
                    (self.nested(place, Self::atom)?, self.nested(place, Self::atom)?);
                Node::Product(vec![*above, below.reciprocal()])
            }
            &Token::Open(close) => {
                self.brackets += 1;
                let inside = self.nested(place, Self::equivalence)?;
                self.brackets -= 1;
                return match self.take(&Token::Close(close)) {
                    Some(_) => Ok(*inside),
                    None => self.end().and(mistake(place, format!("this {text} is never closed"))),
                };
            }
            Token::Or if text == "|" => {
                let inside = self.nested(place, Self::sum)?;
                if self.peek().text != "|" {
                    return mistake(
                        place,
                        "this | is never closed; write abs(…) for an absolute value",
                    );
                }
                self.next += 1;
                Node::Call(Function::Abs, vec![*inside])
            }
            _ if text == "||"
                || self.words[..self.next - 1].last().is_some_and(|it| it.text == "|") =>
            {
                return mistake(place, "a | here means or; write abs(…) for an absolute value");
            }
            _ => return mistake(place, "a number, the variable or a ( is missing here"),
        };
        Ok(Tree { place, node })
    }
}

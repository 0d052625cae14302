//! From words to the tree of one expression. It takes the spellings of five algebra systems at once.
//!
//! From the loosest binding to the tightest:
//!
//! ```text
//!   e // F      e /. rules      x = v, x -> v, i, j -> e      a..b      ==  <      +  −      *  /  .  %  a space
//!   −e          e^k             f(…)  a[…]  e.method(…)  A~  f'  n!
//! ```

use circum_syntax::{Mistake, mistake};

use super::tokens::{Numeral, Token, Word, Words};

/// Brackets nest no deeper.
const MAX_NESTING: usize = 200;

/// What SymPy is imported as.
const MODULES: [&str; 4] = ["sympy", "sp", "sym", "sy"];

/// Operators of other systems, which must not be taken for factors.
const KEYWORDS: [&str; 9] = ["mod", "div", "and", "or", "xor", "in", "if", "then", "assuming"];

const COMPARISONS: [&str; 6] = ["==", "!=", "<=", ">=", "<", ">"];

#[derive(Clone, Debug)]
pub struct Tree<'a> {
    pub shape: Shape<'a>,
    /// Its byte in the text.
    pub place: usize,
}

#[derive(Clone, Debug)]
pub enum Shape<'a> {
    Number(Numeral),
    Name(&'a str),
    Text,
    /// A matrix is a list of its rows.
    List(Vec<Tree<'a>>),
    /// Operands, each with the operator before it. The first has `+` or `*`.
    Chain(Vec<(&'static str, Tree<'a>)>),
    /// `^`, `=`, `->`, `..` or a comparison. `lambda` has parameters that count from 0.
    Pair(&'static str, Box<[Tree<'a>; 2]>),
    Call(&'a str, Vec<Tree<'a>>),
    /// Square brackets: an indexed name, an entry, or a function of Mathematica's.
    Indexed(Box<Tree<'a>>, Vec<Tree<'a>>),
}

pub struct Parser<'a> {
    pub words: Words<'a>,
    pub word: Word<'a>,
    /// How many brackets are open. Outside them, a line break may end a statement.
    open: usize,
    /// Whether PARI's braces are open around statements, in which a line break ends nothing.
    pub is_in_block: bool,
    nesting: usize,
    /// Whether a list has had Mathematica's braces.
    pub has_braces: bool,
    /// Whether the text calls one of Mathematica's functions. There `a(b + c)` is a product.
    pub is_mathematicas: bool,
    /// Whether the text is Singular's.
    pub has_ring: bool,
    /// The latest sign that began a line outside all brackets. Some systems would begin a statement there.
    pub leading_sign: Option<usize>,
}

type Parsed<'a> = Result<Tree<'a>, Mistake>;

fn call<'a>(name: &'a str, arguments: Vec<Tree<'a>>, place: usize) -> Tree<'a> {
    Tree { shape: Shape::Call(name, arguments), place }
}

fn pair<'a>(operator: &'static str, operands: [Tree<'a>; 2], place: usize) -> Tree<'a> {
    Tree { shape: Shape::Pair(operator, Box::new(operands)), place }
}

fn numeral<'a>(value: impl Into<i64>, place: usize) -> Tree<'a> {
    Tree { shape: Shape::Number(Numeral::Short(value.into())), place }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Result<Self, Mistake> {
        let mut words = Words::new(text);
        Ok(Self {
            word: words.next()?,
            words,
            open: 0,
            is_in_block: false,
            nesting: 0,
            has_braces: false,
            is_mathematicas: is_mathematicas(text),
            has_ring: false,
            leading_sign: None,
        })
    }

    /// Returns the word that it leaves.
    pub fn advance(&mut self) -> Result<Word<'a>, Mistake> {
        Ok(std::mem::replace(&mut self.word, self.words.next()?))
    }

    pub fn peek(&self) -> Result<Word<'a>, Mistake> {
        self.words.clone().next()
    }

    /// Passes the next word, if that is one of these symbols.
    pub fn take(&mut self, symbols: &[&str]) -> Result<Option<&'static str>, Mistake> {
        match self.word.token {
            Token::Symbol(symbol) if symbols.contains(&symbol) => {
                self.advance().map(|_| Some(symbol))
            }
            _ => Ok(None),
        }
    }

    fn is_on_the_line(&self) -> bool {
        self.open > 0 || self.is_in_block || !self.word.begins_line
    }

    /// Counts one more level of the tree, whose depth the stack must hold.
    fn deepen(&mut self) -> Result<(), Mistake> {
        self.nesting += 1;
        match self.nesting > MAX_NESTING {
            true => mistake(
                self.word.place,
                format!("this is nested over {MAX_NESTING} deep; give some parts names"),
            ),
            false => Ok(()),
        }
    }

    pub fn expression(&mut self) -> Parsed<'a> {
        let outer = self.nesting;
        let mut tree = self.binding()?;
        loop {
            let place = self.word.place;
            if let Token::Postfix(function) = self.word.token {
                self.advance()?;
                tree = call(function, vec![tree], place);
            } else if self.take(&["/."])?.is_some() {
                tree = call("subst", vec![tree, self.binding()?], place);
            } else {
                self.nesting = outer;
                return Ok(tree);
            }
            self.deepen()?;
        }
    }

    fn binding(&mut self) -> Parsed<'a> {
        if self.word.token == Token::Name("lambda")
            && matches!(self.peek()?.token, Token::Name(_))
            && self.open > 0
        {
            let (place, mut parameters) = (self.advance()?.place, vec![self.sum()?]);
            while self.take(&[",", ":"])? == Some(",") {
                parameters.push(self.sum()?);
            }
            return Ok(pair(
                "lambda",
                [Tree { shape: Shape::List(parameters), place }, self.sum()?],
                place,
            ));
        }
        let mut tree = self.sum()?;
        let binders: &[&str] = if self.open > 0 { &["=", "->", ":"] } else { &["->"] };
        let place = self.word.place;
        if let Some(operator) = self.take(&COMPARISONS)? {
            tree = pair(operator, [tree, self.sum()?], place);
        } else if let Some(operator) = self.take(binders)? {
            let (mut value, dots) = (self.sum()?, self.word.place);
            if self.take(&[".."])?.is_some() {
                value = pair("..", [value, self.sum()?], dots);
            }
            tree = pair(if operator == "->" { "->" } else { "=" }, [tree, value], place);
        }
        Ok(tree)
    }

    fn sum(&mut self) -> Parsed<'a> {
        let (place, first) = (self.word.place, self.product()?);
        let mut rest = Vec::new();
        while let Token::Symbol(sign @ ("+" | "-")) = self.word.token {
            circum_algebra::interrupt::check();
            self.leading_sign =
                if self.is_on_the_line() { self.leading_sign } else { Some(self.word.place) };
            self.advance()?;
            rest.push((sign, self.product()?));
        }
        Ok(chain("+", first, rest, place))
    }

    fn product(&mut self) -> Parsed<'a> {
        let (place, first) = (self.word.place, self.signed()?);
        let mut rest: Vec<(&str, Tree<'_>)> = Vec::new();
        loop {
            let operator = match self.take(&["*", "/", ".", "%"])? {
                Some(operator) => operator,
                None if self.is_juxtaposed(rest.last().map_or(&first, |last| &last.1))? => {
                    if rest.last().is_some_and(|last| last.0 == "/") {
                        return mistake(
                            self.word.place,
                            "this could be above or below the line; use * or brackets",
                        );
                    }
                    "*"
                }
                None => return Ok(chain("*", first, rest, place)),
            };
            rest.push((operator, self.signed()?));
        }
    }

    /// Whether a factor follows without an operator, as in `2x` or Mathematica's `a x`.
    fn is_juxtaposed(&self, last: &Tree<'_>) -> Result<bool, Mistake> {
        match self.word.token {
            _ if !self.is_on_the_line() => Ok(false),
            Token::Name("for") => mistake(
                self.word.place,
                "write sum(k = 0, 5, …) or matrix(3, 3, i, j, …) for a loop",
            ),
            Token::Name(word) if KEYWORDS.contains(&word) => mistake(
                self.word.place,
                format!("{word} is no operator here; circum works over the rationals"),
            ),
            Token::Symbol("(") if !self.word.is_apart && matches!(last.shape, Shape::Call(..)) => {
                mistake(
                    self.word.place,
                    "write * for a product, subst(…) for a value, or x[1, 2] for a name",
                )
            }
            Token::Name(_) | Token::Symbol("(") => Ok(true),
            Token::Number(_) if matches!(last.shape, Shape::Number(_)) => {
                mistake(self.word.place, "an operator or a comma is missing between two numbers")
            }
            Token::Number(_) => Ok(true),
            _ => Ok(false),
        }
    }

    fn signed(&mut self) -> Parsed<'a> {
        let (place, outer, mut is_negative) = (self.word.place, self.nesting, false);
        self.deepen()?;
        while let Some(sign) = self.take(&["+", "-"])? {
            is_negative ^= sign == "-";
        }
        let (mut tree, caret) = (self.suffixed()?, self.word.place);
        if self.take(&["^"])?.is_some() {
            tree = pair("^", [tree, self.signed()?], caret);
        }
        self.nesting = outer;
        Ok(if is_negative {
            chain("*", numeral(-1, place), vec![("*", tree)], place)
        } else {
            tree
        })
    }

    fn suffixed(&mut self) -> Parsed<'a> {
        let mut tree = self.primary()?;
        while self.is_on_the_line() {
            let place = self.word.place;
            tree = match self.word.token {
                Token::Raised(exponent) => {
                    self.advance().map(|_| pair("^", [tree, numeral(exponent, place)], place))?
                }
                Token::Symbol("~") => {
                    self.advance().map(|_| call("transpose", vec![tree], place))?
                }
                Token::Symbol("'") => self.advance().map(|_| call("deriv", vec![tree], place))?,
                Token::Symbol("!") if self.peek()?.token == Token::Symbol("!") => {
                    return mistake(place, "write (n!)!, or a product");
                }
                Token::Symbol("!") => {
                    self.advance().map(|_| call("factorial", vec![tree], place))?
                }
                Token::Symbol("[") => {
                    Tree { place: tree.place, shape: Shape::Indexed(tree.into(), self.items("]")?) }
                }
                Token::Symbol("(") => match applied_name(&tree) {
                    Some(name) if self.is_called(name) => call(name, self.items(")")?, tree.place),
                    _ => break,
                },
                // Maple's `LinearAlgebra:-Determinant`.
                Token::Symbol(":-") if matches!(tree.shape, Shape::Name("LinearAlgebra")) => {
                    self.advance().and_then(|_| self.primary())?
                }
                Token::Symbol(".")
                    if let Token::Name(name) = self.peek()?.token
                        && is_method(&tree, name) =>
                {
                    self.method(tree, name)?
                }
                _ => break,
            };
            self.deepen()?;
        }
        Ok(tree)
    }

    /// Whether the round bracket that comes next has the arguments of `name`, and not a factor.
    fn is_called(&self, name: &str) -> bool {
        let is_factor =
            self.is_mathematicas && name.chars().filter(|c| c.is_alphabetic()).count() == 1;
        !(self.word.is_apart || is_factor) || super::names::is_word(name)
    }

    /// Python's `A.det()`, `A.T` and `sympy.resultant`.
    fn method(&mut self, owner: Tree<'a>, name: &'a str) -> Parsed<'a> {
        self.advance()?;
        let place = self.advance()?.place;
        if is_module(&owner) {
            return Ok(Tree { shape: Shape::Name(name), place });
        }
        let arguments =
            if self.word.token == Token::Symbol("(") { self.items(")")? } else { vec![] };
        Ok(call(name, std::iter::once(owner).chain(arguments).collect(), place))
    }

    fn primary(&mut self) -> Parsed<'a> {
        let place = self.word.place;
        let is_short = self.has_ring && matches!(self.word.token, Token::Number(_));
        if is_short && let Some(monomial) = self.short_monomial()? {
            return Ok(Tree { shape: Shape::Chain(monomial), place });
        }
        let shape = match self.word.token {
            Token::Symbol("(") => match <[_; 1]>::try_from(self.items(")")?) {
                // The brackets must stay, or `(f)(x + 1)` would be a call.
                Ok([inner]) if applied_name(&inner).is_some() => Shape::Chain(vec![("+", inner)]),
                Ok([inner]) => return Ok(inner),
                Err(several) => Shape::List(several),
            },
            Token::Symbol("[") => Shape::List(self.items("]")?),
            Token::Symbol("{") => {
                let items = self.items("}")?;
                self.has_braces |= items.iter().any(|item| matches!(item.shape, Shape::List(_)));
                Shape::List(items)
            }
            _ => match self.advance()?.token {
                Token::Number(value) => Shape::Number(value),
                Token::Name(name) => Shape::Name(name),
                Token::Text(_) => Shape::Text,
                Token::End => return mistake(place, "the text ends too soon"),
                Token::Symbol("%") => {
                    return mistake(
                        place,
                        "give the earlier result a name, and use that in place of %",
                    );
                }
                _ => return mistake(place, "a number, a name or a bracket must come here"),
            },
        };
        Ok(Tree { shape, place })
    }

    /// Singular's `3x2` and `1/2x2` are each one word, so `2x^2` is 4x².
    fn short_monomial(&mut self) -> Result<Option<Vec<(&'static str, Tree<'a>)>>, Mistake> {
        let (mut words, mut word, mut operator, mut factors) =
            (self.words.clone(), self.word.clone(), "*", Vec::new());
        loop {
            let place = word.place;
            match (word.token, factors.len(), operator) {
                (Token::Number(value), 0, _) | (Token::Number(value), 1, "/") => {
                    factors.push((
                        std::mem::replace(&mut operator, "*"),
                        Tree { shape: Shape::Number(value), place },
                    ));
                }
                (Token::Symbol("/"), 1, "*") => operator = "/",
                (Token::Name(name), _, "*") => {
                    factors.push(("*", Tree { shape: Shape::Name(name), place }));
                    (self.word, self.words) = (words.next()?, words);
                    return Ok(Some(factors));
                }
                _ => return Ok(None),
            }
            word = words.next()?;
            if word.is_apart {
                return Ok(None);
            }
        }
    }

    /// What stands between a bracket and its `close`. PARI's semicolons part the rows of a matrix.
    pub fn items(&mut self, close: &'static str) -> Result<Vec<Tree<'a>>, Mistake> {
        let (place, mut items, mut rows) = (self.advance()?.place, Vec::new(), Vec::new());
        let row = |items: Vec<Tree<'a>>| Tree {
            place: items.first().map_or(place, |it| it.place),
            shape: Shape::List(items),
        };
        self.open += 1;
        while self.word.token != Token::Symbol(close) {
            items.push(self.expression()?);
            match self.take(if close == "]" { &[",", ";"] } else { &[","] })? {
                Some(";") => rows.push(row(std::mem::take(&mut items))),
                None if self.word.token == Token::End => {
                    return mistake(place, "this bracket is never closed");
                }
                None if self.word.token != Token::Symbol(close) => {
                    return mistake(
                        self.word.place,
                        format!("an operator, a comma or {close} must come here"),
                    );
                }
                _ => {}
            }
        }
        self.open -= 1;
        self.advance()?;
        if rows.is_empty() {
            return Ok(items);
        }
        rows.extend((!items.is_empty()).then(|| row(items)));
        Ok(rows)
    }
}

fn chain<'a>(
    operator: &'static str,
    first: Tree<'a>,
    mut rest: Vec<(&'static str, Tree<'a>)>,
    place: usize,
) -> Tree<'a> {
    if rest.is_empty() {
        return first;
    }
    rest.reserve_exact(1);
    rest.insert(0, (operator, first));
    Tree { shape: Shape::Chain(rest), place }
}

/// What a round bracket after `tree` would call. Maple's `LinearAlgebra[Determinant]` is a name too.
fn applied_name<'a>(tree: &Tree<'a>) -> Option<&'a str> {
    match &tree.shape {
        Shape::Name(name) => Some(name),
        Shape::Indexed(package, inside) => match (&package.shape, &inside[..]) {
            (Shape::Name("LinearAlgebra" | "linalg"), [function]) => applied_name(function),
            _ => None,
        },
        _ => None,
    }
}

fn is_mathematicas(text: &str) -> bool {
    const CALLS: [&str; 4] = ["Resultant", "Discriminant", "Det", "CharacteristicPolynomial"];
    if !CALLS.iter().any(|name| text.contains(&format!("{name}["))) {
        return false;
    }
    let (mut words, mut is_after_name) = (Words::new(text), false);
    while let Ok(Word { token, .. }) = words.next()
        && token != Token::End
    {
        if is_after_name && token == Token::Symbol("[") {
            return true;
        }
        is_after_name = matches!(token, Token::Name(name) if CALLS.contains(&name));
    }
    false
}

fn is_module(tree: &Tree<'_>) -> bool {
    matches!(tree.shape, Shape::Name(name) if MODULES.contains(&name))
}

/// Otherwise the dot before `name` is a product of matrices.
fn is_method(owner: &Tree<'_>, name: &str) -> bool {
    is_module(owner)
        || name == "T"
        || name.starts_with(char::is_lowercase) && super::names::is_word(name)
}

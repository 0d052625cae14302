//! The statements of a text: definitions, a last expression, and the declarations of other systems.

use circum_syntax::{Mistake, mistake};

use super::syntax::{Parser, Shape, Tree};
use super::tokens::Token;

/// These only set another system up.
const SETUPS: [&str; 7] =
    ["with", "interface", "option", "default", "allocatemem", "init_printing", "var"];

/// Python's ways to make names, which here need no making.
const DECLARERS: [&str; 4] = ["symbols", "Symbol", "var", "IndexedBase"];

/// Singular's.
const TYPES: [&str; 5] = ["poly", "int", "bigint", "number", "def"];

pub enum Statement<'a> {
    /// Of a name, of an indexed name, or of a function with its parameters.
    Definition {
        target: Tree<'a>,
        value: Tree<'a>,
    },
    Expression(Tree<'a>),
    /// Singular's, with the names in it. From then on, `x2y` is x²y.
    Ring(Vec<&'a str>),
    /// Python's. From then on, entries count from 0.
    Import,
    /// It would undo the definitions so far. This is its place.
    Restart(usize),
}

impl<'a> Parser<'a> {
    /// `None` at the end of the text.
    pub fn statement(&mut self) -> Result<Option<Statement<'a>>, Mistake> {
        loop {
            // Besides empty statements, these are the prompts of a pasted session.
            while self.take(&[";", ":", "?", ">"])?.is_some() {}
            if self.take_brace()? {
                continue;
            }
            let next = self.peek();
            let is_declared =
                next.as_ref().is_ok_and(|it| matches!(it.token, Token::Name(_)) && !it.begins_line);
            let next = next.map_or(Token::End, |word| word.token);
            let statement = match self.word.token {
                Token::End if self.is_in_block => {
                    return mistake(self.word.place, "a brace is never closed");
                }
                Token::End => return Ok(None),
                Token::Name("from" | "import") if is_declared => {
                    self.words.skip_to(self.word.place, &['\n', ';']);
                    self.advance()?;
                    return Ok(Some(Statement::Import));
                }
                Token::Name("ring") if is_declared => return self.ring().map(Some),
                Token::Name("matrix" | "intmat") if is_declared => Some(self.declared_matrix()?),
                Token::Name(name)
                    if is_declared && TYPES.contains(&name)
                        || name == "LIB"
                        || name == "gp" && next == Token::Symbol(">") =>
                {
                    self.advance()?;
                    continue;
                }
                _ => self.plain_statement()?,
            };
            if !(self.word.begins_line
                || self.is_in_block && self.word.token == Token::Symbol("}")
                || matches!(self.word.token, Token::Symbol(";" | ":") | Token::End))
            {
                let is_closing = matches!(self.word.token, Token::Symbol(")" | "]" | "}"));
                let why = if is_closing {
                    "this bracket was never opened"
                } else {
                    "an operator or a semicolon must come here"
                };
                return mistake(self.word.place, why);
            }
            if statement.is_some() {
                return Ok(statement);
            }
        }
    }

    /// Passes a brace of PARI's around statements. Those begin with a definition, as no list of Mathematica's does.
    fn take_brace(&mut self) -> Result<bool, Mistake> {
        let mut words = self.words.clone();
        let is_brace = match self.word.token {
            Token::Symbol("}") => self.is_in_block,
            Token::Symbol("{") => {
                !self.is_in_block
                    && matches!(words.next()?.token, Token::Name(_))
                    && words.next()?.token == Token::Symbol("=")
            }
            _ => false,
        };
        if is_brace {
            self.advance()?;
            self.is_in_block = !self.is_in_block;
        }
        Ok(is_brace)
    }

    /// `None` if it has no bearing on the result.
    fn plain_statement(&mut self) -> Result<Option<Statement<'a>>, Mistake> {
        let (target, mut comma) = (self.expression()?, None);
        while self.word.token == Token::Symbol(",") {
            comma = comma.or(Some(self.advance()?.place));
            self.expression()?;
        }
        let value = self.take(&["=", ":="])?.map(|_| self.defining_value()).transpose()?;
        Ok(match (value, comma) {
            (Some(value), _) if head(&value).is_some_and(|name| DECLARERS.contains(&name)) => {
                Some(Statement::Import)
            }
            (_, Some(comma)) => {
                return mistake(comma, "give one expression; part statements with a semicolon");
            }
            // Mathematica's prompt is `In[1]:=`.
            (Some(value), _)
                if matches!(target.shape, Shape::Indexed(..)) && head(&target) == Some("In") =>
            {
                match self.take(&["=", ":="])? {
                    Some(_) => {
                        Some(Statement::Definition { target: value, value: self.expression()? })
                    }
                    None => Some(Statement::Expression(value)),
                }
            }
            _ if matches!(target.shape, Shape::Name("restart"))
                || matches!(head(&target), Some("Clear" | "ClearAll")) =>
            {
                Some(Statement::Restart(target.place))
            }
            _ if matches!(target.shape, Shape::Text) || is_setup(&target) => None,
            (Some(value), _) => Some(Statement::Definition { target, value }),
            (None, _) => Some(Statement::Expression(target)),
        })
    }

    /// PARI's braces around it only let it have several lines.
    fn defining_value(&mut self) -> Result<Tree<'a>, Mistake> {
        let has_braces = self.word.token == Token::Symbol("{") && !self.is_mathematicas;
        let mut value = self.expression()?;
        match &mut value.shape {
            Shape::List(items)
                if has_braces
                    && matches!(&items[..], [only] if !matches!(only.shape, Shape::List(_))) =>
            {
                Ok(items.swap_remove(0))
            }
            _ => Ok(value),
        }
    }

    /// `ring r = 0, (x, y), dp;`
    fn ring(&mut self) -> Result<Statement<'a>, Mistake> {
        let (mut names, mut is_after_sign) = (Vec::new(), false);
        self.has_ring = true;
        self.advance()?;
        self.advance()?;
        while !matches!(self.word.token, Token::Symbol(";") | Token::End) {
            let word = self.advance()?;
            match &word.token {
                Token::Number(value) if is_after_sign && value.value() != 0 => {
                    return mistake(
                        word.place,
                        "circum works over the rationals; give the ring the characteristic 0",
                    );
                }
                Token::Name(name) => names.push(*name),
                _ => {}
            }
            is_after_sign = word.token == Token::Symbol("=")
                || is_after_sign && word.token == Token::Symbol("(");
        }
        Ok(Statement::Ring(names))
    }

    /// `matrix M[2][2] = a, b, c, d;`
    fn declared_matrix(&mut self) -> Result<Statement<'a>, Mistake> {
        let (place, declared) = (self.advance()?.place, self.expression()?);
        let mut entries = Vec::new();
        while self.take(if entries.is_empty() { &["="] } else { &[","] })?.is_some() {
            entries.push(self.expression()?);
        }
        match &declared.shape {
            Shape::Indexed(rows, columns) if let Shape::Indexed(target, rows) = &rows.shape => {
                let mut arguments = [&rows[..], columns].concat();
                arguments.push(Tree { shape: Shape::List(entries), place });
                Ok(Statement::Definition {
                    target: (**target).clone(),
                    value: Tree { shape: Shape::Call("matrix", arguments), place },
                })
            }
            _ => match <[_; 1]>::try_from(entries) {
                Ok([value]) => Ok(Statement::Definition { target: declared, value }),
                Err(_) => mistake(place, "give its size, as in matrix M[2][2] = a, b, c, d"),
            },
        }
    }
}

/// The function that `tree` calls, or the name that it indexes.
fn head<'a>(tree: &Tree<'a>) -> Option<&'a str> {
    match &tree.shape {
        Shape::Call(name, _) => Some(name),
        Shape::Indexed(base, _) if let Shape::Name(name) = base.shape => Some(name),
        _ => None,
    }
}

fn is_setup(tree: &Tree<'_>) -> bool {
    matches!(tree.shape, Shape::Name("quit" | "short"))
        || head(tree).is_some_and(|name| SETUPS.contains(&name))
}

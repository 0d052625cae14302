//! The grammar, from the loosest binding to the tightest: or, and, not, comparisons, sums, products,
//! signs, powers. Brackets may hold a number or a statement, so one set of rules reads both.

use std::cmp::Ordering;

use circum_algebra::Polynomial;
use circum_algebra::real::{Condition, Formula};

use super::Mistake;
use super::quotient::Quotient;
use super::tokens::Token;

const MAX_NESTING: usize = 100;
const MAX_COMPARISONS: usize = 100;

/// In bits of intermediate results: a few seconds.
const MAX_WORK: usize = 10_000_000_000;

type Result<T> = std::result::Result<T, Mistake>;

enum Value {
    Number(Quotient),
    Statement(Formula),
}

pub struct Parser<'a> {
    /// Those still to be read, last first.
    tokens: Vec<(usize, Token)>,
    variable: &'a mut Option<String>,
    compared: Vec<Polynomial>,
    nesting: usize,
    work: usize,
}

fn mistake<T>(place: usize, message: impl Into<String>) -> Result<T> {
    Err(Mistake { place, message: message.into() })
}

impl Value {
    fn number(self, place: usize) -> Result<Quotient> {
        match self {
            Self::Number(number) => Ok(number),
            Self::Statement(_) => {
                mistake(place, "this is a comparison, where a polynomial is needed")
            }
        }
    }

    fn statement(self, place: usize) -> Result<Formula> {
        match self {
            Self::Statement(formula) => Ok(formula),
            Self::Number(_) => mistake(place, "this needs a comparison, such as > 0"),
        }
    }
}

impl<'a> Parser<'a> {
    pub fn new(mut tokens: Vec<(usize, Token)>, variable: &'a mut Option<String>) -> Self {
        tokens.reverse();
        Self { tokens, variable, compared: Vec::new(), nesting: 0, work: 0 }
    }

    pub fn equation(mut self) -> Result<Polynomial> {
        let mut left = self.number(Self::sum)?;
        if let Some(place) = self.take(&Token::Comparison(&[Ordering::Equal])) {
            let right = self.number(Self::sum)?;
            left = self.worked(place, 1, left.plus(&right.negated()))?;
        }
        if let (place, Token::Comparison(_) | Token::And | Token::Or) = self.peek() {
            return mistake(*place, "a condition belongs in --where");
        }
        self.end().map(|()| left.above)
    }

    pub fn condition(mut self) -> Result<Condition> {
        let (place, value) = (self.peek().0, self.any()?);
        self.end()?;
        Ok(Condition { formula: value.statement(place)?, polynomials: self.compared })
    }

    fn peek(&self) -> &(usize, Token) {
        self.tokens.last().expect("the end is never taken")
    }

    /// The place of the next token, if it is this one.
    fn take(&mut self, wanted: &Token) -> Option<usize> {
        self.tokens.pop_if(|(_, token)| token == wanted).map(|(place, _)| place)
    }

    fn end(&self) -> Result<()> {
        match self.peek() {
            (_, Token::End) => Ok(()),
            (place, Token::Close) => mistake(*place, "there is no ( to close"),
            (place, _) => mistake(*place, "an operator is missing before this"),
        }
    }

    fn number(&mut self, rule: fn(&mut Self) -> Result<Value>) -> Result<Quotient> {
        let place = self.peek().0;
        rule(self)?.number(place)
    }

    /// The result of an operation that has gone over it about so many times.
    fn worked(
        &mut self,
        place: usize,
        passes: usize,
        outcome: std::result::Result<Quotient, String>,
    ) -> Result<Quotient> {
        let result = outcome.or_else(|message| mistake(place, message))?;
        self.work += passes * result.size();
        if self.work > MAX_WORK {
            mistake(place, "this takes too much arithmetic to expand")
        } else {
            Ok(result)
        }
    }

    fn nested(&mut self, place: usize, rule: fn(&mut Self) -> Result<Value>) -> Result<Value> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return mistake(place, format!("this is nested more than {MAX_NESTING} deep"));
        }
        rule(self).inspect(|_| self.nesting -= 1)
    }

    fn any(&mut self) -> Result<Value> {
        self.joined(&Token::Or, Self::all, Formula::Any)
    }

    fn all(&mut self) -> Result<Value> {
        self.joined(&Token::And, Self::negation, Formula::All)
    }

    fn joined(
        &mut self,
        word: &Token,
        rule: fn(&mut Self) -> Result<Value>,
        join: fn(Vec<Formula>) -> Formula,
    ) -> Result<Value> {
        let (place, first) = (self.peek().0, rule(self)?);
        if self.peek().1 != *word {
            return Ok(first);
        }
        let mut parts = vec![first.statement(place)?];
        while self.take(word).is_some() {
            let place = self.peek().0;
            parts.push(rule(self)?.statement(place)?);
        }
        Ok(Value::Statement(join(parts)))
    }

    fn negation(&mut self) -> Result<Value> {
        let Some(place) = self.take(&Token::Not) else { return self.comparison() };
        let negated = self.nested(place, Self::negation)?.statement(place)?;
        Ok(Value::Statement(Formula::Not(negated.into())))
    }

    /// `0 < x < 1` holds if both of its comparisons do.
    fn comparison(&mut self) -> Result<Value> {
        let (start, mut left, mut parts) = (self.peek().0, self.sum()?, Vec::new());
        while let &(place, Token::Comparison(signs)) = self.peek() {
            self.tokens.pop();
            let right = self.number(Self::sum)?;
            let difference =
                self.worked(place, 1, left.number(start)?.plus(&right.clone().negated()))?.above;
            if self.compared.len() == MAX_COMPARISONS {
                return mistake(
                    place,
                    format!("there are more than {MAX_COMPARISONS} comparisons"),
                );
            }
            parts.push(Formula::Sign(self.compared.len(), signs));
            self.compared.push(difference);
            left = Value::Number(right);
        }
        Ok(if parts.is_empty() { left } else { Value::Statement(Formula::All(parts)) })
    }

    fn sum(&mut self) -> Result<Value> {
        let (start, mut sum) = (self.peek().0, self.product()?);
        while let (place, sign @ (Token::Plus | Token::Minus)) = self.peek().clone() {
            self.tokens.pop();
            let term = self.number(Self::product)?;
            let term = if sign == Token::Minus { term.negated() } else { term };
            sum = Value::Number(self.worked(place, 1, sum.number(start)?.plus(&term))?);
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Value> {
        let (start, mut product, mut has_divided) = (self.peek().0, self.signed()?, false);
        loop {
            let (place, token) = self.peek().clone();
            let factor = match token {
                Token::Times => self.take(&token).map(|_| self.number(Self::signed)),
                Token::Over => self.take(&token).map(|_| self.reciprocal()),
                Token::Name(_) | Token::Open if has_divided => {
                    Some(mistake(place, "a/bx could be read in two ways; write a/b*x or a/(b*x)"))
                }
                Token::Name(_) | Token::Open => Some(self.number(Self::power)),
                _ => None,
            };
            let Some(factor) = factor.transpose()? else { return Ok(product) };
            has_divided = token == Token::Over;
            let so_far = product.number(start)?;
            let passes = 1 + so_far.above.degree().min(factor.above.degree());
            product = Value::Number(self.worked(place, passes, so_far.times(&factor))?);
        }
    }

    fn reciprocal(&mut self) -> Result<Quotient> {
        match (self.peek().0, self.number(Self::signed)?.as_constant()) {
            (place, None) => mistake(place, "a polynomial can be divided only by a number"),
            (place, Some(divisor)) if divisor == 0 => mistake(place, "this is a division by zero"),
            (_, Some(divisor)) => Ok(Quotient::constant(divisor.recip())),
        }
    }

    fn signed(&mut self) -> Result<Value> {
        if self.take(&Token::Minus).is_some() {
            return Ok(Value::Number(self.number(Self::power)?.negated()));
        }
        self.take(&Token::Plus);
        self.power()
    }

    fn power(&mut self) -> Result<Value> {
        let (start, base) = (self.peek().0, self.atom()?);
        let Some(caret) = self.take(&Token::Power) else { return Ok(base) };
        let place = self.peek().0;
        let exponent = if self.peek().1 == Token::Minus {
            None
        } else {
            self.number(Self::atom)?.as_constant()
        };
        let Some(exponent) = exponent.filter(|exponent| exponent.is_integer() && *exponent >= 0)
        else {
            return mistake(place, "an exponent must be a whole number, 0 or more");
        };
        if let Some(place) = self.take(&Token::Power) {
            return mistake(place, "a^b^c could be read in two ways; use brackets");
        }
        let Some(exponent) = exponent.numer().to_u32() else {
            return mistake(place, "the exponent is too large");
        };
        let base = base.number(start)?;
        let passes = 1 + base.above.degree() * exponent as usize / 4;
        Ok(Value::Number(self.worked(caret, passes, base.power(exponent))?))
    }

    fn atom(&mut self) -> Result<Value> {
        let place = self.peek().0;
        let starts_atom =
            |token: &Token| matches!(token, Token::Number(_) | Token::Name(_) | Token::Open);
        match self.tokens.pop_if(|(_, token)| starts_atom(token)) {
            Some((_, Token::Number(value))) => Ok(Value::Number(Quotient::constant(value))),
            Some((_, Token::Name(name))) => self.name(place, name),
            Some(_) => {
                let inside = self.nested(place, Self::any)?;
                match self.take(&Token::Close) {
                    Some(_) => Ok(inside),
                    None => self.end().and(mistake(place, "this ( is never closed")),
                }
            }
            None => mistake(place, "a number, the variable or a ( is missing here"),
        }
    }

    fn name(&mut self, place: usize, name: String) -> Result<Value> {
        if name.chars().count() > 1 && self.peek().1 == Token::Open {
            return mistake(place, "there are no functions: the coefficients must be rational");
        }
        if name == "I" {
            return mistake(
                place,
                "I is the imaginary unit, and the coefficients must be rational",
            );
        }
        match self.variable.get_or_insert_with(|| name.clone()) {
            variable if *variable == name => Ok(Value::Number(Quotient::variable())),
            variable => mistake(
                place,
                format!("there can be only one variable, and that is {variable:.20}"),
            ),
        }
    }
}

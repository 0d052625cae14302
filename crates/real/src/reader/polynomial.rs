//! Polynomials and conditions in one variable.

use std::cmp::Ordering::Equal;

use crate::reader::expand::{Expander, MAX_COMPARISONS};
use crate::reader::names::{Names, Unknown};
use crate::reader::quotient::{MAX_DIGITS, Quotient};
use crate::reader::syntax;
use crate::reader::tokens::{self, Token, Word};
use crate::reader::tree::{Node, Tree};
use crate::reader::{Error, Mistake, mistake, slips, typed};
use crate::{Multivariate, Polynomial, Statement};

const NO_VARIABLE: &str = "this has no variable. Write a polynomial such as x^2 - 3*x - 4, or its \
    coefficients in square brackets, highest first: [1, -3, -4]";

/// Reads texts that share one variable.
#[derive(Debug, Default)]
pub struct Univariate {
    /// The first name that occurs.
    pub variable: Option<String>,
    /// Whether a condition divides by the variable, or takes its root.
    pub is_partial: bool,
}

impl Univariate {
    /// A positive multiple of the polynomial, or of the difference of an equation's sides.
    pub fn polynomial(&mut self, text: &str) -> Result<Polynomial, Error> {
        let found = self.read("polynomial", text, |expander, words| {
            let words = without_name(words);
            if !words.iter().any(|word| matches!(word.token, Token::Name(_))) {
                return without_variable(expander, words).map(Some);
            }
            let tree = syntax::parse(words)?;
            match &tree.node {
                Node::Chain(left, links) => match &links[..] {
                    [([Equal], right)] => expander.difference(left, right).map(Some),
                    [([Equal], _), ([Equal], third), ..] => {
                        mistake(third.place, "an equation has two sides; give one at a time")
                    }
                    _ => Ok(None),
                },
                Node::Not(_) | Node::All(_) | Node::Any(_) if has_comparison(words) => Ok(None),
                _ => expander.quotient(&tree).map(|whole| Some(whole.above)),
            }
        })?;
        found.as_ref().map(Multivariate::to_univariate).ok_or(Error::MisplacedCondition)
    }

    /// Comparisons, joined by and, or and not.
    pub fn condition(&mut self, text: &str) -> Result<Statement, Error> {
        self.read("condition", text, |expander, words| expander.statement(&syntax::parse(words)?))
    }

    fn read<T>(
        &mut self,
        what: &str,
        text: &str,
        rule: impl FnOnce(&mut Expander, &[Word<'_>]) -> Result<T, Mistake>,
    ) -> Result<T, Error> {
        typed::read(what, text, |text| {
            let words = tokens::split(text, MAX_DIGITS)?;
            let names = Names::new(self.variable.as_slice(), Unknown::TheOnly);
            let mut expander = Expander::new(names, MAX_COMPARISONS);
            let meaning = rule(&mut expander, &words)?;
            slips::refuse_variable_in_number(&expander.names, &words)?;
            self.is_partial |= expander.is_partial;
            self.variable = expander.names.all.pop();
            Ok(meaning)
        })
    }
}

fn has_comparison(words: &[Word<'_>]) -> bool {
    words.iter().any(|word| matches!(word.token, Token::Comparison(_)))
}

/// Drops a leading `f(x) =` or `p =`, if the rest is in another variable than that name.
fn without_name<'a>(words: &'a [Word<'a>]) -> &'a [Word<'a>] {
    use Token::{Close, Comparison, Name, Open};
    let (name, argument, rest) =
        match Vec::from_iter(words.iter().take(5).map(|word| &word.token))[..] {
            [Name(name), Open(_), Name(argument), Close(_), Comparison([Equal])] => {
                (name, Some(argument), &words[5..])
            }
            [Name(name), Comparison([Equal]), ..] => (name, None, &words[2..]),
            _ => return words,
        };
    let mut names = rest.iter().filter_map(|word| match &word.token {
        Name(other) => Some(other),
        _ => None,
    });
    let is_defined = match (names.clone().next(), argument) {
        (None, _) => matches!(rest[0].token, Open(']')) && rest.iter().any(|word| word.text == ","),
        (Some(first), Some(argument)) => first == argument && first != name,
        // `x = y` and `x = 2y` are equations in two variables, more likely than definitions.
        (Some(_), None) => {
            rest.iter().any(|word| word.token == Token::Power) && !names.any(|other| other == name)
        }
    };
    if is_defined { rest } else { words }
}

/// A list of coefficients, or one number. Other arithmetic, such as `1 -3 -4`, is a slip.
fn without_variable(expander: &mut Expander, words: &[Word<'_>]) -> Result<Multivariate, Mistake> {
    let (end, words) = words.split_last().expect("there is an end");
    let cells: Vec<&[Word<'_>]> = match words {
        [] => return mistake(end.place, "the polynomial is missing"),
        [
            Word { token: Token::Open(']'), .. },
            inside @ ..,
            Word { token: Token::Close(']'), .. },
        ] => coefficients(inside)?,
        _ => vec![words],
    };
    let mut whole = Quotient::constant(0.into());
    for cell in cells {
        let tree = syntax::parse(&[cell, std::slice::from_ref(end)].concat());
        let place = cell.first().unwrap_or(end).place;
        match tree {
            Ok(tree) if is_one_number(&tree) => whole = expander.horner_step(&whole, &tree)?,
            _ if cell.is_empty() => return mistake(place, "a coefficient is missing"),
            _ if cell.len() == words.len() => return mistake(place, NO_VARIABLE),
            _ => return mistake(place, "a coefficient must be one number, with a comma after it"),
        }
    }
    Ok(whole.above)
}

/// Splits at commas or, if there are none, at spaces: `[1 -3 -4]` is how MATLAB and NumPy write it.
fn coefficients<'a>(inside: &'a [Word<'a>]) -> Result<Vec<&'a [Word<'a>]>, Mistake> {
    let is_separator = |word: &Word<'_>| word.token == Token::Separator;
    let inside =
        inside.split_last().filter(|(last, _)| is_separator(last)).map_or(inside, |(_, rest)| rest);
    let mut separators =
        inside.iter().zip(inside.iter().skip(1)).filter(|(word, _)| is_separator(word));
    let Some((first, after_first)) = separators.clone().next() else {
        return Ok(inside.chunk_by(|_, next| next.gap.is_empty()).collect());
    };
    // In [1, 2,5, 3] and [1; 2,5; 3], the tighter comma could be a decimal one.
    let is_unlike = |(word, next): &(&Word<'_>, &Word<'_>)| {
        word.text != first.text
            || next.gap.is_empty() != after_first.gap.is_empty()
                && next.token != Token::Minus
                && after_first.token != Token::Minus
    };
    match separators.find(is_unlike) {
        Some((word, _)) => mistake(
            word.place,
            "the separators differ, so a comma could belong to a number; write decimals with a \
             point, and put \", \" between all the coefficients",
        ),
        None => Ok(inside.split(is_separator).collect()),
    }
}

fn is_one_number(tree: &Tree) -> bool {
    match &tree.node {
        Node::Number(_) => true,
        Node::Negated(inner) | Node::Reciprocal(inner) => is_one_number(inner),
        Node::Power { base, .. } => is_one_number(base),
        Node::Product(factors) => factors.iter().all(is_one_number),
        _ => false,
    }
}

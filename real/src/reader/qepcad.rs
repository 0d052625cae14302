//! QEPCAD's input: a whole session, or its formula alone.
//!
//! ```text
//! [a description]  (a,b,x)  2  (E x)[x^2 + a x + b = 0].  finish
//! ```

use crate::Quantifier::{Exists, Forall};
use crate::reader::names::{Names, Unknown};
use crate::reader::quotient::MAX_DIGITS;
use crate::reader::syntax::{self, Tree};
use crate::reader::tokens::{self, Token, Word};
use crate::reader::{Mistake, mistake};

/// Commands that change how QEPCAD works, and not what the formula means.
const HARMLESS: [&str; 7] =
    ["finish", "go", "quit", "solution", "proj-operator", "prop-eqn-const", "eqn-const-list"];

/// `None` if the text has neither QEPCAD's heading nor its quantifiers.
pub fn parse(text: &str) -> Result<Option<(Names, Tree)>, Mistake> {
    let mut names = Names::new(&[], Unknown::New);
    let (mut start, mut end) = (0, text.len());
    if let Some((declared, rest)) = heading(text) {
        start = text.len() - rest.len();
        end = rest.find('.').map_or(end, |len| start + len);
        refuse_commands(text, end)?;
        names.unknown = Unknown::Refused;
        for name in declared {
            names.declare(name).or_else(|why| mistake(start, why))?;
        }
    }
    // Spaces in place of the heading keep the places right.
    let formula = " ".repeat(start) + &text[start..end];
    let words = tokens::split_logic(&formula, MAX_DIGITS)?;
    let (prefix, matrix) = prefix(&words)?;
    if start == 0 && prefix.is_empty() {
        return Ok(None);
    }
    Ok(Some((names, syntax::parse(&[prefix, with_products(matrix)].concat())?)))
}

/// The names of the free variables, and the text from the formula on.
fn heading(text: &str) -> Option<(Vec<&str>, &str)> {
    let (_, rest) = text.strip_prefix('[')?.split_once(']')?;
    let (list, rest) = rest.trim_start().strip_prefix('(')?.split_once(')')?;
    let formula = rest.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
    let free = rest[..rest.len() - formula.len()].trim().parse().ok()?;
    Some((list.split(',').map(str::trim).take(free).collect(), formula))
}

fn refuse_commands(text: &str, mut place: usize) -> Result<(), Mistake> {
    for line in text[place..].split_inclusive(['\n', '.']) {
        let command = line.split([' ', '\t', '\n', '.', '(']).find(|word| !word.is_empty());
        if command.is_some_and(|command| !HARMLESS.contains(&command)) {
            let advice =
                "this command of QEPCAD's is not read; an assumption can go in the formula";
            return mistake(place, advice);
        }
        place += line.len();
    }
    Ok(())
}

/// Turns each `(E x)` into `exists x:`, and returns the rest too.
fn prefix<'a>(mut words: &'a [Word<'a>]) -> Result<(Vec<Word<'a>>, &'a [Word<'a>]), Mistake> {
    let mut prefix = Vec::new();
    while let [open, letter, name, close, next, ..] = words
        && let (Token::Name(_), Token::Name(_), Token::Open(_)) =
            (&letter.token, &name.token, &next.token)
        && (open.text, close.text) == ("(", ")")
    {
        let quantifier = match letter.text {
            "E" => Exists,
            "A" => Forall,
            "F" | "G" | "C" | "X1" | "X2" | "X3" => {
                return mistake(letter.place, "of QEPCAD's quantifiers, only E and A are read");
            }
            _ => break,
        };
        let token = Token::Quantifier(quantifier);
        let colon = Word { token: Token::Colon, ..close.clone() };
        prefix.extend([Word { token, ..letter.clone() }, name.clone(), colon]);
        words = &words[4..];
    }
    Ok((prefix, words))
}

/// In QEPCAD, operands side by side are always a product.
fn with_products<'a>(words: &[Word<'a>]) -> Vec<Word<'a>> {
    let mut all: Vec<Word<'a>> = Vec::new();
    for word in words {
        let is_operand = |token: &Token| matches!(token, Token::Name(_) | Token::Number(_));
        let follows = |it: &Word<'_>| is_operand(&it.token) || it.text == ")";
        if all.last().is_some_and(follows) && (is_operand(&word.token) || word.text == "(") {
            all.push(Word { token: Token::Times, ..word.clone() });
        }
        all.push(word.clone());
    }
    all
}

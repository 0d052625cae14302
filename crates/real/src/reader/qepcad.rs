//! QEPCAD's input: a whole session, or its formula alone.
//!
//! ```text
//! [a description]  (a,b,x)  2  (E x)[x^2 + a x + b = 0].  finish
//! ```

use std::collections::BTreeSet;

use crate::Quantifier::{Exists, Forall};
use crate::reader::names::{Names, Unknown};
use crate::reader::quotient::MAX_DIGITS;
use crate::reader::syntax;
use crate::reader::tokens::{Token, Vocabulary, Word};
use crate::reader::tree::Tree;
use crate::reader::{Mistake, mistake};

/// Commands that change how QEPCAD works, and not what the formula means.
const HARMLESS: [&str; 7] =
    ["finish", "go", "quit", "solution", "proj-operator", "prop-eqn-const", "eqn-const-list"];

/// `None` if the text has neither QEPCAD's heading nor its quantifiers, and is not like its answers.
pub fn parse(text: &str) -> Result<Option<(Names, Tree)>, Mistake> {
    let mut names = Names::without_constants(Unknown::New);
    let (mut start, mut end, mut declared) = (0, text.len(), bracketed_keywords(text));
    if let Some(Heading { variables, free, rest }) = heading(text) {
        start = text.len() - rest.len();
        end = rest.find('.').map_or(end, |len| start + len);
        if text[end..].chars().nth(1).is_some_and(|next| next.is_ascii_digit()) {
            return mistake(end, "QEPCAD has no decimals; write a fraction, as in 3/2");
        }
        refuse_commands(text, end)?;
        names.unknown = Unknown::Refused;
        for name in variables.iter().take(free) {
            names.declare(name).or_else(|why| mistake(start, why))?;
        }
        declared = variables;
    }
    // Spaces in place of the heading keep the places right.
    let formula = " ".repeat(start) + &text[start..end];
    let vocabulary = Vocabulary { is_qepcads: true, declared: &declared, ..Vocabulary::LOGIC };
    let words = match vocabulary.split(&formula, MAX_DIGITS) {
        Err(_) if start == 0 && !text.contains("_root_") => return Ok(None),
        words => words?,
    };
    let (prefix, matrix) = prefix(&words)?;
    let has_root = matrix.iter().any(|word| matches!(word.token, Token::Root(_)));
    if start == 0 && prefix.is_empty() && !has_root && !is_like_an_answer(matrix) {
        return Ok(None);
    }
    Ok(Some((names, syntax::parse(&[prefix, with_products(matrix)].concat())?)))
}

/// Whether circum's own notation has it as a word, such as `and`. QEPCAD does not.
pub fn is_keyword(name: &str) -> bool {
    let is_a_name = |words: Vec<Word<'_>>| matches!(words[0].token, Token::Name(_));
    name.starts_with(char::is_alphabetic)
        && !Vocabulary::LOGIC.split(&format!("{name}("), 0).is_ok_and(is_a_name)
}

/// Without a heading, such a word is a name only if it stands alone in round brackets.
fn bracketed_keywords(text: &str) -> Vec<String> {
    let alone = text.split('(').skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    let is_short_word = |it: &&str| it.len() < 10 && it.chars().all(|c| c.is_ascii_alphabetic());
    let keywords = alone.filter(is_short_word).filter(|it| is_keyword(it));
    BTreeSet::from_iter(keywords).into_iter().map(String::from).collect()
}

/// Whether it has QEPCAD's square brackets or its own symbols, and nothing that only circum's own notation has.
fn is_like_an_answer(words: &[Word<'_>]) -> bool {
    const SYMBOLS: [&str; 20] = [
        "+", "-", "^", "(", ")", "[", "]", "<", "<=", "=", "/=", ">=", ">", "/\\", "\\/", "~",
        "==>", "<==", "<==>", "",
    ];
    let is_known = |(before, word): (&Word<'_>, &Word<'_>)| match word.token {
        // `2e3`, with no space, is more likely to be a number here.
        Token::Name(_) if word.gap.is_empty() && matches!(before.token, Token::Number(_)) => false,
        Token::Name(_) | Token::Number(_) => word.text.chars().all(|c| c.is_ascii_alphanumeric()),
        _ => SYMBOLS.contains(&word.text),
    };
    let is_connective = |word: &Word<'_>| {
        matches!(
            word.token,
            Token::And | Token::Or | Token::Implies | Token::FollowsFrom | Token::Iff
        )
    };
    let is_one_comparison = |atom: &[Word<'_>]| {
        atom.iter().filter(|word| matches!(word.token, Token::Comparison(_))).count() == 1
    };
    (matches!(words, [Word { text: "[", .. }, .., Word { text: "]", .. }, _])
        || words.iter().any(|word| ["/\\", "\\/", "/="].contains(&word.text)))
        && words.first().into_iter().chain(words).zip(words).all(is_known)
        && words.split(is_connective).all(is_one_comparison)
}

struct Heading<'a> {
    variables: Vec<String>,
    /// So many of the first are free.
    free: usize,
    /// The text from the formula on.
    rest: &'a str,
}

fn heading(text: &str) -> Option<Heading<'_>> {
    let (_, rest) = text.strip_prefix('[')?.split_once(']')?;
    let (list, rest) = rest.trim_start().strip_prefix('(')?.split_once(')')?;
    let formula = rest.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
    let free = rest[..rest.len() - formula.len()].trim().parse().ok()?;
    let variables = list.split(',').map(str::trim).filter(|name| !name.is_empty());
    Some(Heading { variables: variables.map(String::from).collect(), free, rest: formula })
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

//! The words of an expression.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use rug::Rational;

use crate::Quantifier::{self, Exists, Forall};
use crate::reader::text::{NOT_UNICODE, is_letter};
use crate::reader::{MAX_EXPRESSION_BYTES, Mistake, mistake, number};

/// What a name stands between, if it would be misread bare.
pub const QUOTE: char = '"';

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rational),
    Name(String),
    /// The signs of left − right for which it holds.
    Comparison(&'static [Ordering]),
    Plus,
    Minus,
    Times,
    Over,
    Power,
    SquareRoot,
    /// LaTeX's `\frac`.
    Fraction,
    /// With the bracket that closes it.
    Open(char),
    Close(char),
    And,
    Or,
    Not,
    Implies,
    FollowsFrom,
    Iff,
    Truth(bool),
    Quantifier(Quantifier),
    /// QEPCAD's `_root_3`: that real root of the polynomial after it. −1 is the largest.
    Root(i32),
    /// After a quantifier's variables.
    Colon,
    /// A comma or a semicolon.
    Separator,
    End,
}

/// A token, and how it stands in the text.
#[derive(Clone, Debug)]
pub struct Word<'a> {
    pub token: Token,
    pub text: &'a str,
    /// In bytes.
    pub place: usize,
    /// The white space before it.
    pub gap: &'a str,
}

impl Word<'_> {
    /// A name in quotes is a variable, however it is spelled.
    pub fn is_quoted(&self) -> bool {
        self.text.starts_with(QUOTE)
    }
}

type Spellings = [(&'static [&'static str], &'static [Token])];

/// A spelling comes before its prefixes.
const SYMBOLS: &Spellings = &[
    (&["\\left", "\\right", "\\,", "\\;", "\\!", "\\ "], &[]),
    (&["**", "^", ".^"], &[Token::Power]),
    (&["<=", "=<", "≤", "\\leq", "\\le"], &[Token::Comparison(&[Less, Equal])]),
    (&[">=", "≥", "\\geq", "\\ge"], &[Token::Comparison(&[Greater, Equal])]),
    (&["!=", "<>", "≠", "\\neq", "\\ne"], &[Token::Comparison(&[Less, Greater])]),
    (&["==", "=", ":="], &[Token::Comparison(&[Equal])]),
    (&["<"], &[Token::Comparison(&[Less])]),
    (&[">"], &[Token::Comparison(&[Greater])]),
    (&["+"], &[Token::Plus]),
    (&["-"], &[Token::Minus]),
    (&["*", ".*", "•", "\\cdot", "\\times"], &[Token::Times]),
    (&["//", "/"], &[Token::Over]),
    (&["√", "\\sqrt"], &[Token::SquareRoot]),
    (&["\\frac", "\\dfrac", "\\tfrac"], &[Token::Fraction]),
    (&["("], &[Token::Open(')')]),
    (&["["], &[Token::Open(']')]),
    (&["{"], &[Token::Open('}')]),
    (&[")"], &[Token::Close(')')]),
    (&["]"], &[Token::Close(']')]),
    (&["}"], &[Token::Close('}')]),
    (&["&&", "&", "∧"], &[Token::And]),
    (&["||", "|", "∨"], &[Token::Or]),
    (&["!", "¬", "~"], &[Token::Not]),
    (&[",", ";"], &[Token::Separator]),
];

/// What only first-order formulas have. Elsewhere, the words among these are ordinary names.
const LOGIC: &Spellings = &[
    (&["iff", "<==>", "<=>", "<->", "⇔", "↔", "⟺", "\\iff"], &[Token::Iff]),
    (&["implies", "==>", "=>", "->", "⇒", "→", "⟹", "\\implies"], &[Token::Implies]),
    (&["<=="], &[Token::FollowsFrom]),
    (&["exists", "∃", "\\exists"], &[Token::Quantifier(Exists)]),
    (&["forall", "for all", "∀", "\\forall"], &[Token::Quantifier(Forall)]),
    (&[":", ". "], &[Token::Colon]),
    (&["true"], &[Token::Truth(true)]),
    (&["false"], &[Token::Truth(false)]),
    (&["/\\", "\\land", "\\wedge"], &[Token::And]),
    (&["\\/", "\\lor", "\\vee"], &[Token::Or]),
    (&["\\neg", "\\lnot"], &[Token::Not]),
    (&["/="], &[Token::Comparison(&[Less, Greater])]),
];

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Which words a text can have, beside numbers, names and [`SYMBOLS`].
#[derive(Clone, Copy, Default)]
pub struct Vocabulary<'a> {
    /// Those of first-order formulas, and names in quotes.
    pub has_logic: bool,
    /// QEPCAD has `_root_3`. Its numbers have no exponent, so `2e3` is 2 times e3.
    pub is_qepcads: bool,
    /// These are names, whatever else they could be.
    pub declared: &'a [String],
}

impl Vocabulary<'_> {
    /// That of circum's own first-order formulas.
    pub const LOGIC: Self = Self { has_logic: true, is_qepcads: false, declared: &[] };

    /// The words of a [plain](crate::reader::text::plain) text. The last is [`Token::End`].
    pub fn split(self, text: &str, max_digits: usize) -> Result<Vec<Word<'_>>, Mistake> {
        split_by(text, |rest| self.first(rest, max_digits))
    }

    fn first(self, text: &str, max_digits: usize) -> Result<(usize, Vec<Token>), String> {
        let is_next = |name: &&String| {
            text.strip_prefix(name.as_str()).is_some_and(|after| !after.starts_with(is_in_name))
        };
        if let Some(name) = self.declared.iter().filter(is_next).max_by_key(|name| name.len()) {
            return Ok((name.len(), vec![Token::Name(name.clone())]));
        }
        match text.strip_prefix("_root_") {
            Some(index) if self.is_qepcads => root_index(index)
                .map(|(len, index)| ("_root_".len() + len, vec![Token::Root(index)])),
            _ if self.is_qepcads && text.starts_with(|c: char| c.is_ascii_digit()) => {
                let len = text.find(|c: char| !c.is_ascii_digit() && c != '.');
                first(&text[..len.unwrap_or(text.len())], max_digits)
            }
            _ if self.has_logic && text.starts_with(QUOTE) => {
                unquoted(text).map(|(len, name)| (len, vec![Token::Name(name)]))
            }
            _ if self.has_logic
                && let Some(word) = logical(text) =>
            {
                Ok(word)
            }
            _ => first(text, max_digits),
        }
    }
}

/// The words of a plain text that has no logic but `and`, `or` and `not`.
pub fn split(text: &str, max_digits: usize) -> Result<Vec<Word<'_>>, Mistake> {
    Vocabulary::default().split(text, max_digits)
}

fn logical(text: &str) -> Option<(usize, Vec<Token>)> {
    let is_next = |spelling: &&&str| {
        let Some((start, after)) = text.split_at_checked(spelling.len()) else { return false };
        let goes_on = spelling.ends_with(char::is_alphabetic) && after.starts_with(is_in_name);
        start.eq_ignore_ascii_case(spelling) && !goes_on
    };
    LOGIC.iter().find_map(|(all, tokens)| Some((all.iter().find(is_next)?.len(), tokens.to_vec())))
}

/// What follows `_root_`, and its length.
fn root_index(text: &str) -> Result<(usize, i32), String> {
    let digits = text.trim_start().trim_start_matches('-');
    let len = text.len() - digits.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    let index = text[..len].trim().parse().ok().filter(|index| *index != 0);
    Ok((
        len,
        index.ok_or("number the root, as in _root_1 for the least and _root_-1 for the largest")?,
    ))
}

fn split_by(
    text: &str,
    first: impl Fn(&str) -> Result<(usize, Vec<Token>), String>,
) -> Result<Vec<Word<'_>>, Mistake> {
    let (mut words, mut end, mut bits) = (Vec::new(), 0, 0);
    loop {
        crate::interrupt::check();
        let place = text.len() - text[end..].trim_start().len();
        let gap = &text[end..place];
        if place == text.len() {
            words.push(Word { token: Token::End, text: "", place: end, gap: "" });
            return Ok(words);
        }
        let (len, tokens) = first(&text[place..]).or_else(|why| mistake(place, why))?;
        end = place + len;
        for token in tokens {
            if let Token::Number(value) = &token {
                bits +=
                    (value.numer().significant_bits() + value.denom().significant_bits()) as usize;
            }
            words.push(Word { token, text: &text[place..end], place, gap });
        }
        if bits * 3 / 10 > MAX_EXPRESSION_BYTES {
            let limit = MAX_EXPRESSION_BYTES;
            return mistake(
                place,
                format!("written out, the numbers would have over {limit} digits"),
            );
        }
    }
}

/// The length of the word that `text` starts with, and the tokens that it stands for.
fn first(text: &str, max_digits: usize) -> Result<(usize, Vec<Token>), String> {
    let symbol = SYMBOLS.iter().find_map(|(spellings, tokens)| {
        Some((
            spellings.iter().find(|spelling| text.starts_with(**spelling))?.len(),
            tokens.to_vec(),
        ))
    });
    let infinity = ["∞", "\\infty"].into_iter().find(|spelling| text.starts_with(spelling));
    match (symbol, infinity, text.chars().next().unwrap_or_default()) {
        (Some(symbol), ..) => Ok(symbol),
        (_, Some(spelling), _) => Ok((spelling.len(), vec![Token::Name("∞".into())])),
        (.., initial) if number::is_initial(initial) => {
            number::first(text, max_digits).map(|(len, value)| (len, vec![Token::Number(value)]))
        }
        (.., initial) if is_letter(initial) => Ok(name(text)),
        (.., initial) if initial == '⁻' || SUPERSCRIPTS.contains(&initial) => raised(text),
        (.., char::REPLACEMENT_CHARACTER) => Err(NOT_UNICODE.into()),
        (.., other) if other.is_ascii() => Err(format!("{other:?} has no meaning here")),
        (.., other) => Err(format!("{other:?} (U+{:04X}) has no meaning here", u32::from(other))),
    }
}

pub fn is_in_name(c: char) -> bool {
    is_letter(c) || matches!(c, '0'..='9' | '₀'..='₉' | '_')
}

fn name(text: &str) -> (usize, Vec<Token>) {
    let end_from =
        |from: usize| text[from..].find(|c| !is_in_name(c)).map_or(text.len(), |len| from + len);
    let mut len = end_from(0);
    // LaTeX's x_{1}.
    if text[..len].ends_with('_') && text[len..].starts_with('{') {
        let close = end_from(len + 1);
        len = if text[close..].starts_with('}') { close + 1 } else { len };
    }
    let token = match text[..len].to_lowercase().as_str() {
        "and" => Token::And,
        "or" => Token::Or,
        "not" => Token::Not,
        "sqrt" if text[len..].trim_start().starts_with(['(', '[', '{']) => Token::SquareRoot,
        _ => Token::Name(text[..len].replace(['{', '}'], "")),
    };
    (len, vec![token])
}

/// An exponent in raised digits.
fn raised(text: &str) -> Result<(usize, Vec<Token>), String> {
    let unsigned = text.strip_prefix('⁻').unwrap_or(text);
    let rest = unsigned.trim_start_matches(SUPERSCRIPTS);
    let mut digits = unsigned[..unsigned.len() - rest.len()].chars().peekable();
    digits.peek().ok_or("digits are missing after this sign")?;
    let exponent = digits.try_fold(0u32, |so_far, raised| {
        let digit = SUPERSCRIPTS.iter().position(|&each| each == raised)?;
        so_far.checked_mul(10)?.checked_add(digit as u32)
    });
    let exponent = Token::Number(exponent.ok_or("the exponent is too large")?.into());
    let sign = (unsigned.len() < text.len()).then_some(Token::Minus);
    Ok((
        text.len() - rest.len(),
        [Token::Power].into_iter().chain(sign).chain([exponent]).collect(),
    ))
}

/// The name in the quotes that `text` starts with, and their length.
fn unquoted(text: &str) -> Result<(usize, String), String> {
    let (inside, _) = text[1..].split_once(QUOTE).ok_or("this quote is never closed")?;
    let mut pieces = inside.split('\\');
    let mut name = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let escape = piece.strip_prefix("u{").and_then(|it| it.split_once('}'));
        let (code, rest) = escape.unwrap_or_default();
        let character = u32::from_str_radix(code, 16).ok().and_then(char::from_u32);
        name.push(character.ok_or(r"in a name, write a backslash as \u{5c}")?);
        name += rest;
    }
    if name.contains(char::is_control) {
        return Err("a name cannot have a line break or another control character".into());
    }
    Ok((inside.len() + 2, name))
}

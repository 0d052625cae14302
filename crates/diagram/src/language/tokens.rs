//! The words of a construction.

use circum_real::reader::{self, mistake};
use rug::Rational;

use super::Result;

const MAX_DIGITS: usize = 40;
const MAX_NAME: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rational),
    Name(String),
    /// A symbol or a word of the language, in its first spelling.
    Key(&'static str),
    /// Of a statement.
    End,
}

#[derive(Clone, Debug)]
pub struct Word {
    pub token: Token,
    /// In bytes, where it starts and ends.
    pub place: usize,
    pub end: usize,
}

/// A spelling comes before its prefixes.
const SYMBOLS: &[&[&str]] = &[
    &["^", "**"],
    &["<=", "≤"],
    &[">=", "≥"],
    &["!=", "<>", "≠"],
    &["<"],
    &[">"],
    &["==", "="],
    &["+"],
    &["-"],
    &["*"],
    &["/"],
    &["("],
    &[")"],
    &[","],
    &["."],
    &["degrees", "°"],
    &["angle", "∠"],
    &["triangle", "△"],
    &["parallel", "||", "∥"],
    &["perpendicular", "⊥", "⟂"],
    &["²"],
];

const WORDS: &[&[&str]] = &[
    &["free"],
    &["semifree"],
    &["point", "points"],
    &["line", "lines"],
    &["circle", "circles"],
    &["number", "numbers"],
    &["claim"],
    &["prefer"],
    &["draw"],
    &["hide"],
    &["at"],
    &["by"],
    &["and"],
    &["or"],
    &["not"],
    &["angle"],
    &["triangle"],
    &["polygon"],
    &["segment"],
    &["ray"],
    &["degrees", "deg"],
    &["on"],
    &["through"],
    &["collinear"],
    &["concyclic"],
    &["concurrent"],
    &["convex"],
    &["parallel"],
    &["perpendicular"],
    &["midpoint"],
    &["centre", "center"],
    &["with"],
    &["radius"],
    &["touches", "touch", "tangent"],
    &["from"],
    &["between"],
    &["inside"],
    &["outside"],
    &["same"],
    &["opposite"],
    &["side", "sides"],
];

/// They make a sentence of a constraint, and mean nothing.
const FILLERS: &[&str] = &["is", "are", "lies", "lie", "the", "to", "of"];

/// Every word of the language, in each of its spellings.
pub fn words() -> impl Iterator<Item = &'static str> {
    WORDS.iter().flat_map(|spellings| spellings.iter().copied())
}

/// The last is [`Token::End`]. A line goes on inside brackets, and after a comma.
pub fn split(text: &str) -> Result<Vec<Word>> {
    let (mut words, mut place, mut depth) = (Vec::<Word>::new(), 0, 0usize);
    while let Some(first) = text[place..].chars().next() {
        let rest = &text[place..];
        let goes_on = depth > 0 || words.last().is_some_and(|last| last.token == Token::Key(","));
        let (len, token) = match first {
            '#' => (rest.find('\n').unwrap_or(rest.len()), None),
            '\n' if !goes_on => (1, Some(Token::End)),
            ';' => (1, Some(Token::End)),
            _ if first.is_whitespace() => (first.len_utf8(), None),
            _ => word(rest).or_else(|why| mistake(place, why))?,
        };
        depth = match token {
            Some(Token::Key("(")) => depth + 1,
            Some(Token::Key(")")) => depth.saturating_sub(1),
            _ => depth,
        };
        words.extend(token.map(|token| Word { token, place, end: place + len }));
        place += len;
    }
    let end = text.trim_end().len();
    words.push(Word { token: Token::End, place: end, end });
    Ok(words)
}

fn word(text: &str) -> std::result::Result<(usize, Option<Token>), String> {
    let is_digit = |c: char| c.is_ascii_digit();
    if text.strip_prefix('.').unwrap_or(text).starts_with(is_digit) {
        return reader::number(text, MAX_DIGITS)
            .map(|(len, value)| (len, Some(Token::Number(value))));
    }
    if text.starts_with(reader::is_letter) {
        let len = if text.to_lowercase().starts_with("semi-free") { 9 } else { name_len(text)? };
        // In capitals it is a name: ON may be the segment from O to N.
        let is_plain = len > 2 && text[..len].chars().skip(1).all(|c| !c.is_uppercase());
        let lower =
            if is_plain { text[..len].to_lowercase().replace('-', "") } else { text[..len].into() };
        let key = WORDS.iter().find(|all| all.contains(&&*lower)).map(|all| Token::Key(all[0]));
        let token = key.unwrap_or_else(|| Token::Name(text[..len].into()));
        return Ok((len, (!FILLERS.contains(&&*lower)).then_some(token)));
    }
    let symbol = SYMBOLS
        .iter()
        .find_map(|all| Some((all.iter().find(|it| text.starts_with(**it))?.len(), all[0])));
    let first = text.chars().next().unwrap_or_default();
    match symbol {
        Some((len, key)) => Ok((len, Some(Token::Key(if key == "==" { "=" } else { key })))),
        None if first == '|' => Err("the length of a segment needs no bars: write AB".into()),
        None if first == char::REPLACEMENT_CHARACTER => Err(reader::NOT_UNICODE.into()),
        None => Err(format!("{first:?} has no meaning here")),
    }
}

/// That of the name that `text` starts with.
pub fn name_len(text: &str) -> std::result::Result<usize, String> {
    let is_in_name =
        |c: char| reader::is_letter(c) || matches!(c, '0'..='9' | '₀'..='₉' | '_' | '\'');
    let len = text.find(|c| !is_in_name(c)).unwrap_or(text.len());
    match text[..len].chars().count() {
        ..=MAX_NAME => Ok(len),
        _ => Err(format!("a name may have at most {MAX_NAME} characters")),
    }
}

/// Such as `-1.5` or `2/3`, and nothing more.
pub fn signed_number(text: &str) -> Option<Rational> {
    let unsigned = |text: &str| {
        let (len, value) = reader::number(text, MAX_DIGITS).ok()?;
        (len == text.len()).then_some(value)
    };
    let (above, below) = text.trim().split_once('/').unwrap_or((text.trim(), "1"));
    let size = unsigned(above.strip_prefix(['-', '+']).unwrap_or(above))?
        / unsigned(below).filter(|it| *it != 0)?;
    Some(if above.starts_with('-') { -size } else { size })
}

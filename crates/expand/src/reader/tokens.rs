//! The words of a text, without its comments.

use circum_syntax::text::{NOT_UNICODE, is_letter};
use circum_syntax::{Mistake, mistake, number};
use rug::Rational;

/// As many as the widest integer of a result has.
const MAX_DIGITS: usize = 315_000;

/// A spelling comes before its prefixes.
const SYMBOLS: [&str; 32] = [
    "**", ":=", ":-", "->", "/.", "..", "==", "!=", "<=", ">=", "+", "-", "*", "/", "^", "(", ")",
    "[", "]", "{", "}", ",", ";", ":", "=", ".", "~", "%", "<", ">", "!", "?",
];

/// What Mathematica's users put after `//`. Anything else there is a comment, or is refused.
const POSTFIXES: [&str; 11] = [
    "Expand",
    "ExpandAll",
    "Simplify",
    "FullSimplify",
    "Together",
    "Cancel",
    "Numerator",
    "Denominator",
    "Det",
    "Inverse",
    "Transpose",
];

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Most numbers in a long text are short, and take no allocation.
#[derive(Clone, Debug, PartialEq)]
pub enum Numeral {
    Short(i64),
    Long(Box<Rational>),
}

impl Numeral {
    pub fn value(&self) -> Rational {
        match self {
            Self::Short(value) => (*value).into(),
            Self::Long(value) => (**value).clone(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Number(Numeral),
    Name(&'a str),
    Symbol(&'static str),
    /// An exponent in raised digits.
    Raised(u32),
    /// The function in Mathematica's `e // Function`.
    Postfix(&'a str),
    /// In quotes.
    Text(&'a str),
    End,
}

#[derive(Clone, Debug)]
pub struct Word<'a> {
    pub token: Token<'a>,
    /// In bytes.
    pub place: usize,
    /// Whether white space comes before it, and whether that has a line break.
    pub is_apart: bool,
    pub begins_line: bool,
}

/// Yields one word at a time, so that a long text is never held twice.
#[derive(Clone)]
pub struct Words<'a> {
    text: &'a str,
    end: usize,
    /// Whether the last word could end an expression, so that `//` or `#` might be an operator.
    follows_operand: bool,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, end: 0, follows_operand: false }
    }

    /// After the last word, it is [`Token::End`] every time.
    pub fn next(&mut self) -> Result<Word<'a>, Mistake> {
        let start = self.end;
        self.skip_gap()?;
        let (place, rest) = (self.end, &self.text[self.end..]);
        let (len, token) = match self.follows_operand && place == start && rest.starts_with('\'') {
            true => (1, Token::Symbol("'")),
            false => first(rest).or_else(|why| mistake(place, why))?,
        };
        self.end += len;
        self.follows_operand = match token {
            Token::Symbol(symbol) => ")]}'".contains(symbol),
            _ => true,
        };
        let gap = &self.text[start..place];
        let place = if token == Token::End { start } else { place };
        Ok(Word { token, place, is_apart: !gap.is_empty(), begins_line: gap.contains('\n') })
    }

    /// Goes on at the first of the `ends` from byte `place` on.
    pub fn skip_to(&mut self, place: usize, ends: &[char]) {
        self.end = self.text[place..].find(ends).map_or(self.text.len(), |len| place + len);
    }

    fn skip_gap(&mut self) -> Result<(), Mistake> {
        let start = self.end;
        loop {
            let rest = self.text[self.end..].trim_start();
            self.end = self.text.len() - rest.len();
            let is_clear = !self.follows_operand || self.text[start..self.end].contains('\n');
            let is_slashed = rest.starts_with("//") && postfix(rest).is_none() && is_clear;
            if rest.starts_with("\\\\") || rest.starts_with('#') && is_clear || is_slashed {
                self.skip_to(self.end, &['\n']);
            } else if let Some((_, close)) =
                [("/*", "*/"), ("(*", "*)")].iter().find(|it| rest.starts_with(it.0))
            {
                let Some(len) = rest[2..].find(close) else {
                    return mistake(self.end, "this comment is never closed");
                };
                self.end += len + 4;
            } else {
                return Ok(());
            }
        }
    }
}

fn first(text: &str) -> Result<(usize, Token<'_>), String> {
    let Some(initial) = text.chars().next() else { return Ok((0, Token::End)) };
    let second_is_digit = text.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
    if initial.is_ascii_digit() || initial == '.' && second_is_digit || number::is_vulgar(initial) {
        return numeral(text);
    }
    if is_letter(initial) || initial == '_' {
        return Ok((name(text).len(), Token::Name(name(text))));
    }
    if text.starts_with("//") {
        let advice =
            "write / for a quotient, and put a comment after a semicolon or on a line of its own";
        return postfix(text).ok_or(format!("// has no meaning here; {advice}"));
    }
    if let Some(symbol) = SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
        return Ok((symbol.len(), Token::Symbol(if *symbol == "**" { "^" } else { symbol })));
    }
    match initial {
        '"' | '\'' => quoted(text, initial),
        '@' => Ok((1, Token::Symbol("."))),
        '→' => Ok((initial.len_utf8(), Token::Symbol("->"))),
        _ if SUPERSCRIPTS.contains(&initial) => raised(text),
        char::REPLACEMENT_CHARACTER => Err(NOT_UNICODE.into()),
        _ if initial.is_ascii() => Err(format!("{initial:?} has no meaning here")),
        _ => Err(format!("{initial:?} (U+{:04X}) has no meaning here", u32::from(initial))),
    }
}

fn name(text: &str) -> &str {
    let is_in_name = |c: char| {
        c.is_ascii_alphanumeric() || matches!(c, '₀'..='₉' | '_') || !c.is_ascii() && is_letter(c)
    };
    &text[..text.find(|c| !is_in_name(c)).unwrap_or(text.len())]
}

fn postfix(text: &str) -> Option<(usize, Token<'_>)> {
    let rest = text[2..].trim_start_matches([' ', '\t']);
    let after = rest[name(rest).len()..].trim_start_matches([' ', '\t']);
    let is_alone = after.is_empty() || after.starts_with(['\n', ';', '/', ']', ')', ',']);
    let len = text.len() - rest.len() + name(rest).len();
    (is_alone && POSTFIXES.contains(&name(rest))).then(|| (len, Token::Postfix(name(rest))))
}

fn numeral(text: &str) -> Result<(usize, Token<'_>), String> {
    let digits = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
    let rest = &text[digits..];
    if !rest.starts_with(['.', 'e', 'E'])
        && (1..18).contains(&digits)
        && rest.as_bytes().first().is_none_or(u8::is_ascii)
    {
        return Ok((digits, Token::Number(Numeral::Short(text[..digits].parse().unwrap_or(0)))));
    }
    // The dots of `0..5` are no decimal point.
    let text = if rest.starts_with("..") { &text[..digits] } else { text };
    let (len, value) = number::first(text, MAX_DIGITS)?;
    if text[..len].contains(['e', 'E']) && !text[..len].contains('.') {
        return Err(format!(
            "{:.20} could be a power of ten or a product; write 10^k, or use *",
            &text[..len]
        ));
    }
    Ok((len, Token::Number(Numeral::Long(value.into()))))
}

/// A string, or else PARI's `'x`.
fn quoted(text: &str, quote: char) -> Result<(usize, Token<'_>), String> {
    let (rest, line) = (&text[1..], text[1..].lines().next().unwrap_or_default());
    let after_name = &rest[name(rest).len()..];
    let is_string = line.find(quote).is_some_and(|len| {
        quote == '"' || !line[..len].ends_with([',', ' ', '(', '*', '+', '-', '/', '[', ';', '='])
    });
    match (is_string, name(rest)) {
        (_, name) if quote == '\'' && after_name.starts_with('\'') && !name.is_empty() => {
            Ok((name.len() + 2, Token::Name(name)))
        }
        (true, _) => {
            let inside = line.split(quote).next().unwrap_or_default();
            Ok((inside.len() + 2, Token::Text(inside)))
        }
        (false, name) if quote == '\'' && name.starts_with(is_letter) => {
            Ok((name.len() + 1, Token::Name(name)))
        }
        _ => Err("this quote is never closed".into()),
    }
}

fn raised(text: &str) -> Result<(usize, Token<'_>), String> {
    let len = text.len() - text.trim_start_matches(SUPERSCRIPTS).len();
    let exponent = text[..len].chars().try_fold(0u32, |so_far, raised| {
        so_far
            .checked_mul(10)?
            .checked_add(SUPERSCRIPTS.iter().position(|&it| it == raised)? as u32)
    });
    Ok((len, Token::Raised(exponent.ok_or("the exponent is too large")?)))
}

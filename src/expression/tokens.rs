//! The words of a polynomial or a condition.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use rug::Rational;

use super::Mistake;
use crate::number;

/// Enough for the coefficients that `circum eval` prints.
const MAX_DIGITS: usize = 100_000;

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
    Open,
    Close,
    And,
    Or,
    Not,
    End,
}

/// Longer spellings come before their prefixes.
const SYMBOLS: &[(&[&str], Token)] = &[
    (&["**", "^"], Token::Power),
    (&["<=", "≤"], Token::Comparison(&[Less, Equal])),
    (&[">=", "≥"], Token::Comparison(&[Greater, Equal])),
    (&["!=", "<>", "≠"], Token::Comparison(&[Less, Greater])),
    (&["==", "="], Token::Comparison(&[Equal])),
    (&["<"], Token::Comparison(&[Less])),
    (&[">"], Token::Comparison(&[Greater])),
    (&["+"], Token::Plus),
    (&["-", "−"], Token::Minus),
    (&["*", "·", "×"], Token::Times),
    (&["/"], Token::Over),
    (&["("], Token::Open),
    (&[")"], Token::Close),
    (&["&&"], Token::And),
    (&["||"], Token::Or),
    (&["!"], Token::Not),
];

/// Each token with its place in bytes. The last is [`Token::End`]. `variable` is the name that an
/// earlier text has used.
pub fn split(text: &str, variable: Option<&str>) -> Result<Vec<(usize, Token)>, Mistake> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start_matches('\u{feff}').trim_start());
    let (mut numbers, mut bits) = (Vec::new(), 0);
    while !rest.is_empty() {
        let place = text.len() - rest.len();
        let (len, token) = first(rest).map_err(|message| Mistake { place, message })?;
        if let Token::Number(value) = &token {
            numbers.push((place, &rest[..len]));
            bits += (value.numer().significant_bits() + value.denom().significant_bits()) as usize;
            if bits * 3 / 10 > super::MAX_BYTES {
                let message =
                    format!("written out, the numbers would have over {} digits", super::MAX_BYTES);
                return Err(Mistake { place, message });
            }
        }
        tokens.push((place, token));
        rest = rest[len..].trim_start();
    }
    let names = tokens.iter().filter_map(|(_, token)| {
        if let Token::Name(name) = token { Some(name.as_str()) } else { None }
    });
    if let Some(name) = variable.into_iter().chain(names).next()
        && let Some(&(place, number)) = numbers.iter().find(|(_, number)| number.contains(name))
    {
        let message = format!(
            "with the variable {name}, {number:.20} could be read in two ways; use * or spaces"
        );
        return Err(Mistake { place, message });
    }
    tokens.push((text.trim_end().len(), Token::End));
    Ok(tokens)
}

/// The token that `text` starts with, and its length.
fn first(text: &str) -> Result<(usize, Token), String> {
    let run = |from: usize, belongs: fn(char) -> bool| {
        text[from..].find(|c| !belongs(c)).map_or(text.len(), |len| from + len)
    };
    let initial = text.chars().next().unwrap_or_default();
    if initial.is_ascii_digit() || initial == '.' {
        let mut len = run(0, |c| c.is_ascii_digit() || c == '.');
        if let Some(exponent) = text[len..].strip_prefix(['e', 'E']) {
            let digits = text.len() - exponent.strip_prefix(['+', '-']).unwrap_or(exponent).len();
            len = Some(run(digits, |c| c.is_ascii_digit()))
                .filter(|&end| end > digits)
                .unwrap_or(len);
        }
        return match number::decimal(&text[..len], MAX_DIGITS) {
            Ok(value) => Ok((len, Token::Number(value))),
            Err(number::NumberError::Syntax) => Err("this is not a number".into()),
            Err(other) => Err(other.to_string()),
        };
    }
    if initial.is_alphabetic() {
        let name = &text[..run(0, |c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')];
        let token = match name.to_lowercase().as_str() {
            "and" => Token::And,
            "or" => Token::Or,
            "not" => Token::Not,
            _ => Token::Name(name.into()),
        };
        return Ok((name.len(), token));
    }
    let symbol = SYMBOLS.iter().find_map(|(spellings, token)| {
        Some((spellings.iter().find(|spelling| text.starts_with(**spelling))?.len(), token.clone()))
    });
    symbol.ok_or_else(|| match initial {
        ',' => "write decimals with a point, and join conditions with `and` or `or`".into(),
        '²' | '³' | '⁴'..='⁹' => "write a power with ^, as in x^2".into(),
        _ => format!("{initial:?} has no meaning here"),
    })
}

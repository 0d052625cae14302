//! Exact numbers without a sign: `7`, `2.5`, `1e3`, `3½`.

use rug::ops::Pow;
use rug::{Integer, Rational};
use unicode_normalization::UnicodeNormalization;

/// The number that `text` starts with, and its length in bytes.
pub fn first(text: &str, max_digits: usize) -> Result<(usize, Rational), String> {
    let end_of_digits = |from: usize| {
        text[from..].find(|c: char| !c.is_ascii_digit()).map_or(text.len(), |len| from + len)
    };
    let too_long =
        || format!("a number may have at most {max_digits} digits, and an exponent as large");
    let whole = &text[..end_of_digits(0)];
    if whole.len() > max_digits {
        return Err(too_long());
    }
    if let Some((len, fraction)) = vulgar_fraction(&text[whole.len()..]) {
        return Ok((whole.len() + len, fraction + whole.parse::<Integer>().unwrap_or_default()));
    }
    let (mut end, mut decimals) = (whole.len(), "");
    if text[end..].starts_with('.') {
        decimals = &text[end + 1..end_of_digits(end + 1)];
        end += 1 + decimals.len();
    }
    if text[end..].starts_with('.') || whole.len() + decimals.len() == 0 {
        return Err("this is not a number; write 7, 2.5 or 1e3, with no thousands separator".into());
    }
    let mut exponent = 0i32;
    if let Some(signed) = text[end..].strip_prefix(['e', 'E']) {
        let start = text.len() - signed.strip_prefix(['+', '-']).unwrap_or(signed).len();
        if end_of_digits(start) > start {
            exponent = text[end + 1..end_of_digits(start)].parse().map_err(|_| too_long())?;
            end = end_of_digits(start);
        }
    }
    if (whole.len() + decimals.len()).max(exponent.unsigned_abs() as usize) > max_digits {
        return Err(too_long());
    }
    let digits: Integer = format!("{whole}{decimals}").parse().unwrap_or_default();
    Ok((end, Rational::from(10).pow(exponent - decimals.len() as i32) * digits))
}

/// Whether a number can start with it.
pub fn is_initial(c: char) -> bool {
    c.is_ascii_digit() || c == '.' || is_vulgar(c)
}

/// Whether it is a fraction in one character, such as ½.
pub fn is_vulgar(c: char) -> bool {
    matches!(c, '¼'..='¾' | '⅐'..='⅞')
}

fn vulgar_fraction(text: &str) -> Option<(usize, Rational)> {
    let symbol = text.chars().next().filter(|&c| is_vulgar(c))?;
    let spelled: String = std::iter::once(symbol).nfkd().collect();
    Some((symbol.len_utf8(), spelled.replace('⁄', "/").parse().ok()?))
}

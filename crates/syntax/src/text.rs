//! From bytes to plain text, in which each symbol has one spelling.

use unicode_normalization::char::decompose_compatible;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// Stands for all the spaces that typesetters put *inside* a number, as in 1 200.
pub const TIE: char = '\u{a0}';

/// The advice for a [`char::REPLACEMENT_CHARACTER`].
pub const NOT_UNICODE: &str = "this is in an unknown encoding; save it as UTF-8";

/// Bytes that no encoding makes a text of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the input is not text; save it as plain text or CSV, in UTF-8")]
pub struct NotText;

/// Decodes UTF-8, UTF-16 or UTF-32.
///
/// A code page cannot be told from the bytes, so what is not valid becomes U+FFFD. That does no harm
/// in a heading, and is refused anywhere else.
pub fn decode(bytes: &[u8]) -> Result<String, NotText> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Some(String::from_utf8_lossy(bytes).into()),
    };
    text.filter(|text| !text.contains('\0')).ok_or(NotText)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect()
}

/// The text without comments, Markdown fences or invisible marks, and with look-alikes replaced by ASCII.
pub fn plain(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for c in text.replace("\r\n", "\n").chars() {
        match c {
            '\u{feff}' | '\u{1a}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' => {}
            '\u{2060}' | '\u{2061}' | '\u{2066}'..='\u{2069}' => {}
            // Full-width forms, and the italic and bold letters of typeset mathematics.
            '！'..='～' | 'ℎ' | '𝐀'..='𝟿' => decompose_compatible(c, |c| folded.push(c)),
            _ => folded.push(look_alike(c)),
        }
    }
    // Algebra systems break long lines with a backslash, even inside a number.
    let folded = folded.replace("\\\n", "");
    let unfenced =
        folded.split('\n').filter(|line| !line.starts_with("```") || line.matches('`').count() > 3);
    Vec::from_iter(unfenced.map(without_comment)).join("\n")
}

fn look_alike(c: char) -> char {
    match c {
        '\r' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\u{a0}' | '\u{2006}'..='\u{200a}' | '\u{202f}' => TIE,
        '−' | '‐'..='―' | '﹣' | '˗' => '-',
        '·' | '⋅' | '×' | '∗' | '∙' | '⨯' | '\u{2062}' => '*',
        '÷' | '∕' | '⁄' => '/',
        'ˆ' | '˄' => '^',
        '“' | '”' | '„' | '″' => '"',
        '‘' | '’' | '′' => '\'',
        '、' => ',',
        '⩽' | '≦' => '≤',
        '⩾' | '≧' => '≥',
        '\n' | '\t' => c,
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// A comment starts with `#` and a space. `#N/A` is a spreadsheet's missing value, and must stay.
fn without_comment(line: &str) -> &str {
    let starts_comment = |&(place, _): &(usize, &str)| {
        line[place + 1..].chars().next().is_none_or(|next| next == '#' || next.is_whitespace())
    };
    line.match_indices('#').find(starts_comment).map_or(line, |(place, _)| &line[..place])
}

/// Whether a name can start with it. Unicode counts raised marks, such as the ⁿ of xⁿ, as alphabetic.
pub fn is_letter(c: char) -> bool {
    use GeneralCategory::{LowercaseLetter, OtherLetter, UppercaseLetter};
    if c.is_ascii() {
        return c.is_ascii_alphabetic();
    }
    matches!(c.general_category(), LowercaseLetter | UppercaseLetter | OtherLetter)
        && !matches!(c, 'ª' | 'º')
}

/// What is between a pair of `marks` that enclose all of `text`, and nothing less.
pub fn enclosed<'a>(text: &'a str, marks: &[(&str, &str)]) -> Option<&'a str> {
    marks.iter().find_map(|&(open, close)| {
        let inside = text.strip_prefix(open)?.strip_suffix(close)?;
        let mut depth = 0usize;
        for (place, _) in inside.char_indices() {
            if inside[place..].starts_with(close) {
                depth = depth.checked_sub(1)?;
            } else if inside[place..].starts_with(open) {
                depth += 1;
            }
        }
        Some(inside.trim())
    })
}

/// The start of someone's text, in quotes, and safe to show on a terminal.
pub fn quoted(text: &str) -> String {
    const MAX_CHARACTERS: usize = 40;
    let shown: String = text.chars().take(MAX_CHARACTERS).map(visible).collect();
    let more = if text.chars().nth(MAX_CHARACTERS).is_some() { "…" } else { "" };
    format!("\"{shown}{more}\"")
}

/// The character, or a space in place of one that would disturb a terminal.
pub fn visible(c: char) -> char {
    if c.is_control() || c.is_whitespace() { ' ' } else { c }
}

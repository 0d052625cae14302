//! Names that would be misread if they stood bare in a formula, such as `x-1`, `and` or `inf`.
//!
//! circum's own notation puts them in double quotes. There, `\u{22}` is the character of that code.

use crate::reader::tokens::{Token, Vocabulary, Word};
use crate::reader::{names, slips, text};

pub const MARK: char = '"';

/// `name` as a formula must spell it, if the formula's variables are `all`.
pub fn spelled(name: &str, all: &[String]) -> String {
    let is_read_as_itself = text::plain(name) == name
        && matches!(
            Vocabulary::LOGIC.split(name, 0).as_deref(),
            Ok([Word { token: Token::Name(read), .. }, _]) if read == name
        );
    if is_read_as_itself && !names::is_constant(name) && !slips::is_run_together(name, all) {
        return name.into();
    }
    let escaped = |c: char| {
        let is_kept = !"\"\\#".contains(c) && text::plain(&c.to_string()).chars().eq([c]);
        if is_kept { c.to_string() } else { c.escape_unicode().to_string() }
    };
    format!("{MARK}{}{MARK}", String::from_iter(name.chars().map(escaped)))
}

/// The name in the quotes that `text` starts with, and their length.
pub fn unquoted(text: &str) -> Result<(usize, String), String> {
    let (inside, _) = text[1..].split_once(MARK).ok_or("this quote is never closed")?;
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

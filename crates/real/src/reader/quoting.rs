//! Names that would be misread if they stood bare in a formula, such as `x-1`, `and` or `inf`.
//!
//! circum's own notation puts them in double quotes. There, `\u{22}` is the character of that code.

use crate::reader::tokens::{QUOTE, Token, Vocabulary, Word};
use crate::reader::{names, slips, text};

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
    format!("{QUOTE}{}{QUOTE}", String::from_iter(name.chars().map(escaped)))
}

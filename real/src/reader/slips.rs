//! Text that can be read, but probably not as it was meant.

use crate::reader::names::Names;
use crate::reader::tokens::{Token, Word};
use crate::reader::{Mistake, mistake};

/// With the variable e, `2e+1` could be 20.
pub fn refuse_variable_in_number(names: &Names, words: &[Word<'_>]) -> Result<(), Mistake> {
    for Word { place, text, .. } in words.iter().filter(|it| matches!(it.token, Token::Number(_))) {
        if let Some(name) = names.all.iter().find(|&name| text.contains(name)) {
            let doubt = format!("with the variable {name}, {text:.20} could be read in two ways");
            return mistake(*place, doubt + "; use * or spaces");
        }
    }
    Ok(())
}

/// `xy` beside x and y, and `ax` where a quantified x occurs nowhere else.
pub fn refuse_run_together(names: &Names, words: &[Word<'_>]) -> Result<(), Mistake> {
    let is_variable = |letter: char| names.all.contains(&letter.into());
    let is_idle = |letter: char| {
        let name = Token::Name(letter.into());
        names.find(&letter.to_string()).is_none()
            && words.iter().filter(|word| word.token == name).count() == 1
    };
    let is_doubtful = |name: &&String| {
        name.chars().count() > 1 && (name.chars().all(is_variable) || name.ends_with(is_idle))
    };
    let free = names.free.iter().map(|&variable| &names.all[variable]);
    let with_word = |name| Some((name, words.iter().find(|word| word.text == name)?));
    let Some((name, word)) = free.filter(is_doubtful).map(String::as_str).find_map(with_word)
    else {
        return Ok(());
    };
    let product = Vec::from_iter(name.chars().map(String::from)).join("*");
    mistake(
        word.place,
        format!("{name:.20} could be one variable or a product; write {product:.40}, or rename it"),
    )
}

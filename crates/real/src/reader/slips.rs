//! Text that can be read, but probably not as it was meant.

use crate::reader::hints::as_power;
use crate::reader::names::Names;
use crate::reader::tokens::{Token, Word};
use crate::reader::{Mistake, mistake};

/// With the variable e, `2e+1` could be 20.
pub fn refuse_variable_in_number(names: &Names, words: &[Word<'_>]) -> Result<(), Mistake> {
    let could_be_exponents = || names.all.iter().filter(|name| name.starts_with(['e', 'E']));
    for Word { place, text, .. } in words.iter().filter(|it| matches!(it.token, Token::Number(_))) {
        if let Some(name) = could_be_exponents().find(|&name| text.contains(name)) {
            let doubt = format!("with the variable {name}, {text:.20} could be read in two ways");
            return mistake(*place, doubt + "; use * or spaces");
        }
    }
    Ok(())
}

/// Two operands with only a space between them.
pub fn refuse_spaced_product(words: &[Word<'_>]) -> Result<(), Mistake> {
    let is_spaced = |pair: &&[Word<'_>]| {
        matches!(pair[0].token, Token::Number(_) | Token::Name(_) | Token::Close(_))
            && matches!(pair[1].token, Token::Name(_) | Token::Open(_))
            && !pair[1].gap.is_empty()
    };
    let why = "put `and` between two comparisons, and * between two factors";
    words.windows(2).find(is_spaced).map_or(Ok(()), |pair| mistake(pair[1].place, why))
}

/// Whether it has several letters, each of which is one of `all` the variables.
pub fn is_run_together(name: &str, all: &[String]) -> bool {
    name.chars().count() > 1 && name.chars().all(|letter| all.contains(&letter.into()))
}

/// `xy` beside x and y. Also `ax` and `x2`, where a quantified x occurs nowhere else.
pub fn refuse_run_together(names: &Names, words: &[Word<'_>]) -> Result<(), Mistake> {
    let is_idle = |name: &str| {
        let token = Token::Name(name.into());
        names.find(name).is_none() && words.iter().filter(|word| word.token == token).count() == 1
    };
    for name in names.free.iter().map(|&variable| names.all[variable].as_str()) {
        let Some(word) = words.iter().find(|word| word.text == name) else { continue };
        let (what, meant) = match as_power(name) {
            Some((base, exponent)) if is_idle(base) => ("a power", format!("{base}^{exponent}")),
            _ if is_run_together(name, &names.all)
                || name.ends_with(|last: char| is_idle(&last.to_string())) =>
            {
                ("a product", Vec::from_iter(name.chars().map(String::from)).join("*"))
            }
            _ => continue,
        };
        let doubt = format!("{name:.20} could be one variable or {what}");
        return mistake(word.place, format!("{doubt}; write {meant:.40}, or rename it"));
    }
    Ok(())
}

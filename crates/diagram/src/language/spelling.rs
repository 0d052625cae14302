//! Words that are probably not what was meant. To the grammar a misspelt word is a name, so the trouble
//! shows only after it.

use circum_real::reader::Mistake;

use super::tokens::{self, Token, Word};

const DECLARATIONS: [&str; 6] = ["free", "semifree", "point", "line", "circle", "number"];
const COMMANDS: [&str; 4] = ["claim", "prefer", "draw", "hide"];

/// A word that needs more changes than this is no slip for another.
const MAX_SLIPS: usize = 2;

/// The one of `known` that is the fewest changes from `word`, and whether that is few enough for a slip.
pub fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<(&'a str, bool)> {
    let word = word.to_lowercase();
    let (slips, best) = known.map(|it| (strsim::osa_distance(&word, it), it)).min()?;
    Some((best, slips <= MAX_SLIPS.min((word.len() - 1) / 2)))
}

/// What to say in place of a `mistake` in a `statement`, which is one of those in `all` the words.
pub fn blame(mistake: Mistake, statement: &[Word], all: &[Word]) -> Mistake {
    let at = statement.iter().position(|word| word.place >= mistake.place).unwrap_or(0);
    let misspelt = |index: usize| {
        let Word { token: Token::Name(word), place, .. } = &statement[index] else { return None };
        let is_a_word = word.len() > 2 && word.chars().skip(1).all(|it| it.is_ascii_lowercase());
        if !is_a_word || is_declared(word, all) {
            return None;
        }
        let message = match nearest(word, tokens::words())? {
            (known, true) => {
                format!("{word} is not a word of the language; the nearest is {known}")
            }
            _ if index == 0 => {
                let openings = [&DECLARATIONS[..], &COMMANDS].concat();
                let (known, _) = nearest(word, openings.iter().copied())?;
                format!(
                    "{word} is not a word of the language; the nearest is {known}. A statement is a \
                     constraint, or begins with one of: {}",
                    openings.join(", ")
                )
            }
            _ => return None,
        };
        Some(Mistake { place: *place, message })
    };
    (at.saturating_sub(1)..=at).find_map(misspelt).unwrap_or(mistake)
}

/// Beside the name `e1`, `2e1` could be 20.
pub fn refuse_name_in_number(text: &str, all: &[Word]) -> Result<(), Mistake> {
    for word in all.iter().filter(|word| matches!(word.token, Token::Number(_))) {
        let number = &text[word.place..word.end];
        let name = number.find(['e', 'E']).map(|start| &number[start..]);
        if let Some(name) = name.filter(|name| is_declared(name, all)) {
            let message = format!(
                "beside the name {name}, {number} could be read in two ways; write * or all its digits"
            );
            return Err(Mistake { place: word.place, message });
        }
    }
    Ok(())
}

fn is_declared(name: &str, all: &[Word]) -> bool {
    all.split(|word| word.token == Token::End).any(|statement| {
        let declares =
            |token: &Token| matches!(token, Token::Key(key) if DECLARATIONS.contains(key));
        let names_it = |pair: &[Word]| {
            (declares(&pair[0].token) || pair[0].token == Token::Key(","))
                && matches!(&pair[1].token, Token::Name(own) if own == name)
        };
        statement.first().is_some_and(|it| declares(&it.token))
            && statement.windows(2).any(names_it)
    })
}

//! S-expressions: words, and lists in round brackets.

use crate::reader::{Mistake, mistake};

/// `let`s nest far deeper than people's brackets do.
pub const MAX_NESTING: usize = 200;

#[derive(Debug)]
pub struct Item<'a> {
    /// In bytes.
    pub place: usize,
    pub content: Content<'a>,
}

#[derive(Debug)]
pub enum Content<'a> {
    Word(&'a str),
    List(Vec<Item<'a>>),
}

impl<'a> Item<'a> {
    /// Without the bars that may enclose it.
    pub fn word(&self) -> Result<&'a str, Mistake> {
        match self.content {
            Content::Word(word) if word.contains(|c: char| c.is_control() || c == '\\') => {
                mistake(self.place, "a name cannot have a backslash or a control character")
            }
            Content::Word(word) if !word.starts_with('"') => Ok(word.trim_matches('|')),
            _ => mistake(self.place, "a name is needed here"),
        }
    }

    pub fn list(&self) -> Result<&[Self], Mistake> {
        match &self.content {
            Content::List(items) => Ok(items),
            Content::Word(_) => mistake(self.place, "a list in brackets is needed here"),
        }
    }

    /// A list of two, such as `(x Real)`.
    pub fn pair(&self) -> Result<(&'a str, &Self), Mistake> {
        match self.list()? {
            [name, other] => Ok((name.word()?, other)),
            _ => mistake(self.place, "this needs two parts, as in (x Real)"),
        }
    }
}

/// Each word or bracket with its place, without the comments.
pub fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    let next = move || {
        let rest = text[end..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let len = match rest.chars().next()? {
            '(' | ')' => Some(1),
            ';' => rest.find(['\n', '\r']),
            quote @ ('|' | '"') => rest[1..].find(quote).map(|len| len + 2),
            _ => rest.find(|c: char| c.is_whitespace() || "();|\"".contains(c)),
        };
        let place = text.len() - rest.len();
        end = place + len.unwrap_or(rest.len());
        Some((place, &text[place..end]))
    };
    std::iter::from_fn(next).filter(|(_, word)| !word.starts_with(';'))
}

pub fn parse(text: &str) -> Result<Vec<Item<'_>>, Mistake> {
    let (mut open, mut items) = (Vec::new(), Vec::new());
    for (place, word) in words(text) {
        match word {
            "(" if open.len() == MAX_NESTING => {
                return mistake(place, format!("this is nested more than {MAX_NESTING} deep"));
            }
            "(" => open.push((place, std::mem::take(&mut items))),
            ")" => {
                let Some((place, outer)) = open.pop() else {
                    return mistake(place, "there is no ( to close");
                };
                let content = Content::List(std::mem::replace(&mut items, outer));
                items.push(Item { place, content });
            }
            _ if word.starts_with('|') && !word[1..].ends_with('|') => {
                return mistake(place, "this | is never closed");
            }
            _ => items.push(Item { place, content: Content::Word(word) }),
        }
    }
    open.pop().map_or(Ok(items), |(place, _)| mistake(place, "this ( is never closed"))
}

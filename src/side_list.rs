//! Lists of sides as people type them: separated by spaces, commas or semicolons.

use rug::Rational;

use crate::arguments::Usage;
use crate::number;

pub fn parse(text: &str) -> Result<Vec<Rational>, Usage> {
    let text = text.trim_start_matches('\u{feff}').trim();
    let bracketed = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    let text = [('[', ']'), ('(', ')'), ('{', '}')].into_iter().find_map(bracketed).unwrap_or(text);
    let words: Vec<_> = text
        .split(|c: char| c.is_whitespace() || c == ';')
        .filter(|word| !word.is_empty())
        .collect();
    if let Some(word) = words.iter().find(|word| is_ambiguous(word, words.len() == 1)) {
        return Err(Usage(format!(
            "the comma in {word:.40?} is ambiguous: it could part two sides or belong to one. Write \
             decimals with a point and no thousands separator, and put a space between sides"
        )));
    }
    let fields: Vec<_> = text.strip_suffix([',', ';']).unwrap_or(text).split([',', ';']).collect();
    let mut sides = Vec::new();
    for field in &fields {
        if field.trim().is_empty() && fields.len() > 1 {
            return Err(Usage(format!(
                "side {} is missing between two separators",
                sides.len() + 1
            )));
        }
        for word in field.split_whitespace() {
            let refusal = |error| {
                Usage(format!("side {}, {word:.40?}, is not a number: {error}", sides.len() + 1))
            };
            sides.push(number::parse(word).map_err(refusal)?);
        }
    }
    Ok(sides)
}

/// Whether a comma between digits could be a decimal comma or a thousands separator. It cannot in a
/// word that is the `whole` list, unless zeros follow it.
fn is_ambiguous(word: &str, whole: bool) -> bool {
    let groups: Vec<_> = word.trim_matches(',').split(',').collect();
    let is_whole_number =
        |group: &str| !group.is_empty() && group.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = groups[0].trim_start_matches(['-', '+', '−']);
    let leading = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count();
    let has_zeros = groups[1..].iter().any(|group| group.starts_with('0') && leading(group) > 1);
    let is_decimal = groups.len() == 2
        && leading(groups[1]) > 0
        && !word.contains('.')
        && is_whole_number(&unsigned.replace('/', ""));
    let is_grouped = groups.len() > 1
        && is_whole_number(unsigned)
        && groups[1..].iter().all(|group| leading(group) == 3);
    has_zeros || !whole && (is_decimal || is_grouped)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn says_where_a_comma_is_ambiguous() {
        for text in
            ["3,5 4 5", "3,4, 5", "1,000,000", "1,250.5 900 800", "3,5;4;5", "3,05,4", "1,5e3 2 3"]
        {
            assert!(parse(text).unwrap_err().0.contains("ambiguous"), "{text}");
        }
        for text in
            ["3,4,5", "3, 4, 5,", "[3,4,5]", "300,400,500", "1.5,2.5 3", "3 ,4 , 5", "3,0.5,3"]
        {
            assert_eq!(parse(text).unwrap().len(), 3, "{text}");
        }
        assert!(parse("3,,4,5").unwrap_err().0.contains("side 2 is missing"));
    }

    proptest! {
        #[test]
        fn reads_back_any_list(
            sides in prop::collection::vec((1..9999, 1..20), 3..12),
            separator in " |, |,|;|\r?\n|\t| , ",
        ) {
            let sides: Vec<_> = sides.into_iter().map(Rational::from).collect();
            let text = Vec::from_iter(sides.iter().map(Rational::to_string)).join(&separator);
            prop_assert_eq!(parse(&text).ok(), Some(sides));
        }

        #[test]
        fn any_text_is_read_or_refused(text in "[-0-9,;./e \\[\\]−]{0,12}") {
            prop_assert!(parse(&text).map_or_else(|error| !error.0.is_empty(), |sides| sides.len() <= 6));
        }
    }
}

//! Lists of values that may be polynomials, as in `a a a b b` or `a=2 b = t + 1`.

use crate::reader::expand::Expander;
use crate::reader::list::is_unit;
use crate::reader::names::{self, Names, Unknown};
use crate::reader::quotient::{MAX_DIGITS, Quotient};
use crate::reader::system::{depths, is_in_number, unbracketed};
use crate::reader::tokens::{Token, Vocabulary, Word};
use crate::reader::{Error, Mistake, mistake, slips, syntax, typed};

/// How programs mark a value that is missing.
const MISSING: [&str; 5] = ["nan", "na", "none", "null", "missing"];

/// Polynomials with rational coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Values {
    /// Their variables, in alphabetical order.
    pub names: Vec<String>,
    /// In the order of the sides, or of the variables that they replace.
    pub values: Vec<Quotient>,
}

/// `label = value`, or a bare value.
struct Entry<'a> {
    label: Option<&'a Word<'a>>,
    value: &'a [Word<'a>],
}

impl Values {
    /// The sides of a polygon. `None` unless they have a name in them that no list of [lengths](super::lengths) has.
    pub fn of_sides(text: &str) -> Result<Option<Self>, Error> {
        typed::read("sides", text, |text| {
            let Ok(words) = Vocabulary::default().split(text, MAX_DIGITS) else { return Ok(None) };
            let Ok(entries) = entries(&words) else { return Ok(None) };
            if entries.iter().flat_map(|entry| entry.names()).all(|(_, doubt)| doubt.is_some()) {
                return Ok(None);
            }
            for (number, label) in
                entries.iter().enumerate().filter_map(|(number, it)| Some((number, it.label?)))
            {
                if entries[..number]
                    .iter()
                    .any(|it| it.label.is_some_and(|it| it.text == label.text))
                {
                    return mistake(label.place, format!("{:.20} has two values", label.text));
                }
            }
            let mut expander = expander();
            let values = entries.iter().map(|entry| entry.expanded(&mut expander, &[]));
            let values = values.collect::<Result<_, _>>()?;
            Self::sorted(expander.names, values, &words).map(Some)
        })
    }

    /// One for each of these `variables`: either all in order, or any of them by name. A variable that is left
    /// out stands for itself.
    pub fn of_variables(text: &str, variables: &[String]) -> Result<Self, Error> {
        typed::read("values", &typed::with_tight_indices(text), |text| {
            let vocabulary = Vocabulary { declared: variables, ..Vocabulary::default() };
            let (words, mut expander) = (vocabulary.split(text, MAX_DIGITS)?, expander());
            let (entries, mut given) = (entries(&words)?, vec![None; variables.len()]);
            let listed =
                if variables.is_empty() { "it has none".into() } else { variables.join(", ") };
            for (number, entry) in entries.iter().enumerate() {
                let first = entry.label.unwrap_or(&entry.value[0]);
                if entry.label.is_some() != entries[0].label.is_some() {
                    return mistake(
                        first.place,
                        "give every value its name, as in a=2, or give none a name",
                    );
                }
                let named = |label: &Word<'_>| variables.iter().position(|it| it == label.text);
                let Some(slot) =
                    entry.label.map_or(Some(number), named).and_then(|it| given.get_mut(it))
                else {
                    return mistake(
                        first.place,
                        format!("this is for none of the variables: {listed}"),
                    );
                };
                if slot.replace(entry.expanded(&mut expander, variables)?).is_some() {
                    return mistake(first.place, format!("{} has two values", first.text));
                }
            }
            let is_in_order = entries.first().is_some_and(|entry| entry.label.is_none());
            let completed = |(value, name): (Option<Quotient>, &String)| match value {
                Some(value) => Ok(value),
                None if is_in_order => mistake(
                    text.len(),
                    format!(
                        "{name} has no value; give one for each of {listed}, or give values by name"
                    ),
                ),
                None => expander
                    .names
                    .variable(name)
                    .map(Quotient::variable)
                    .or_else(|why| mistake(0, why)),
            };
            let values =
                given.into_iter().zip(variables).map(completed).collect::<Result<_, _>>()?;
            Self::sorted(expander.names, values, &words)
        })
    }

    fn sorted(
        mut names: Names,
        values: Vec<Quotient>,
        words: &[Word<'_>],
    ) -> Result<Self, Mistake> {
        slips::refuse_variable_in_number(&names, words)?;
        names.sort();
        let (names, places) = names.reordered(&names.free);
        let renamed =
            |it: Quotient| Quotient { above: it.above.renamed(|variable| places[variable]), ..it };
        Ok(Self { names, values: values.into_iter().map(renamed).collect() })
    }
}

fn expander() -> Expander {
    Expander::new(Names::new(&[], Unknown::New), 0)
}

impl Entry<'_> {
    /// Each name in its value, and what else that name could be.
    fn names(&self) -> impl Iterator<Item = (&Word<'_>, Option<&'static str>)> {
        let before = [None].into_iter().chain(self.value.iter().map(Some));
        self.value.iter().zip(before).filter_map(|(word, before)| {
            let Token::Name(name) = &word.token else { return None };
            let number = before.filter(|it| matches!(it.token, Token::Number(_)));
            let doubt = if MISSING.contains(&&*name.to_lowercase()) || names::is_infinity(name) {
                Some("the mark of a value that is missing or infinite")
            } else if is_unit(name) && (name.len() > 1 || number.is_some()) {
                Some("a unit")
            } else {
                number.filter(|it| it.text == "0").map(|_| "digits in another base")
            };
            Some((word, doubt))
        })
    }

    /// The `known` names are in no doubt.
    fn expanded(&self, expander: &mut Expander, known: &[String]) -> Result<Quotient, Mistake> {
        for (Word { place, text, .. }, doubt) in self.names() {
            if let Some(other) = doubt.filter(|_| known.iter().all(|it| it != text)) {
                return mistake(
                    *place,
                    format!("{text:.20} could be {other}; give plain numbers, and other names"),
                );
            }
        }
        let last = &self.value[self.value.len() - 1];
        let end =
            Word { token: Token::End, text: "", place: last.place + last.text.len(), gap: "" };
        expander.quotient(&syntax::parse(&[self.value, &[end]].concat())?)
    }
}

/// Cuts at commas and semicolons, and at each space between two operands. So `a -b` is two values, and `a - b` is one.
fn entries<'a>(words: &'a [Word<'a>]) -> Result<Vec<Entry<'a>>, Mistake> {
    let (end, words) = words.split_last().expect("there is an end");
    let (words, mut start, mut pieces) = (unbracketed(words), 0, Vec::new());
    for (next, _) in (1..words.len()).zip(depths(words)).filter(|&(_, depth)| depth == 0) {
        let (before, word) = (&words[next - 1], &words[next]);
        let starts_operand = match word.token {
            Token::Minus | Token::Plus => {
                word.gap.contains(['\t', '\n'])
                    || words.get(next + 1).is_some_and(|it| it.gap.is_empty())
            }
            Token::Name(_)
            | Token::Number(_)
            | Token::Open(_)
            | Token::Fraction
            | Token::SquareRoot => true,
            _ => false,
        };
        let ends_operand =
            matches!(before.token, Token::Name(_) | Token::Number(_) | Token::Close(_));
        let is_apart = !word.gap.is_empty() && word.place != before.place;
        if word.token == Token::Separator || is_apart && ends_operand && starts_operand {
            pieces.push((&words[start..next], word.place));
            start = next + usize::from(word.token == Token::Separator);
        }
    }
    pieces.extend((!words.is_empty()).then(|| (&words[start..], end.place)));
    let commas = words.iter().filter(|word| word.text == ",").count();
    if let Some(number) =
        words.windows(3).find(|it| is_in_number(it)).filter(|_| commas + 1 < pieces.len())
    {
        return mistake(
            number[1].place,
            "this comma could belong to a number; write decimals with a point",
        );
    }
    let entry = |(piece, end): (&'a [Word<'a>], usize)| match piece {
        [] | [_, Word { text: "=", .. }] => mistake(end, "a value is missing"),
        [label @ Word { token: Token::Name(_), .. }, Word { text: "=", .. }, value @ ..] => {
            Ok(Entry { label: Some(label), value })
        }
        value => Ok(Entry { label: None, value }),
    };
    pieces.into_iter().map(entry).collect()
}

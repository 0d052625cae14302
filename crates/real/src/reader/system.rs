//! Systems of equations: as people type them, or in msolve's format.

use std::cmp::Ordering::Equal;

use crate::reader::expand::{Expander, MAX_ATOMS, MAX_COMPARISONS};
use crate::reader::names::{MAX_VARIABLES, Names, Unknown};
use crate::reader::quotient::MAX_DIGITS;
use crate::reader::syntax;
use crate::reader::tokens::{self, Token, Vocabulary, Word};
use crate::reader::tree::{Node, Tree};
use crate::reader::{Error, Mistake, is_letter, mistake, slips, typed, unreadable};
use crate::{Multivariate, Signs, Statement};

type Words<'a> = &'a [Word<'a>];

/// Polynomials that are all to be 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct System {
    /// In alphabetical order, or else in that of an msolve file.
    pub variables: Vec<String>,
    /// The difference of each equation's sides, times a positive number.
    pub equations: Vec<Multivariate>,
    /// What must hold besides: the inequalities, and whatever makes an equation more than its polynomial.
    pub restriction: Statement,
    /// Whether the system or its condition divides by a variable, or takes a variable's root.
    pub is_partial: bool,
}

impl System {
    /// With no restriction.
    pub fn of_equations(variables: Vec<String>, equations: Vec<Multivariate>) -> Self {
        Self { variables, equations, restriction: true.into(), is_partial: false }
    }

    /// Each text has one equation or several.
    pub fn read(texts: &[String]) -> Result<Self, Error> {
        let mut expander = Expander::new(Names::new(&[], Unknown::New), MAX_ATOMS);
        let mut whole = Self::of_equations(vec![], vec![]);
        for text in texts {
            typed::read("equations", text, |text| read_one(&mut expander, text, &mut whole))?;
        }
        let circles = expander.free_circles().or_else(unreadable)?;
        let mut names = expander.names;
        if names.all.is_empty() {
            return unreadable("the equations have no variable");
        } else if names.unknown == Unknown::New {
            // Only now are all the names known.
            for text in texts {
                typed::read("equations", text, |text| {
                    let words = tokens::split(text, MAX_DIGITS)?;
                    slips::refuse_variable_in_number(&names, &words)?;
                    slips::refuse_run_together(&names, &words)
                })?;
            }
            names.sort();
        }
        let (variables, places) = names.reordered(&names.free);
        let name = |variable: usize| places[variable];
        let equations = whole.equations.iter().chain(&circles).map(|it| it.renamed(name)).collect();
        let restriction = whole.restriction.renamed(&name);
        Ok(Self { variables, equations, restriction, is_partial: expander.is_partial })
    }

    /// Comparisons in the system's variables, joined by and, or and not.
    pub fn condition(&mut self, text: &str) -> Result<Statement, Error> {
        let (statement, is_partial) = condition(text, &self.variables, |_| Ok(()))?;
        self.is_partial |= is_partial;
        Ok(statement)
    }
}

/// The same for the exponents of these `variables`. People leave out the `and` in `y=2 r=4`, so a product needs its sign.
pub fn condition_on_exponents(text: &str, variables: &[String]) -> Result<Statement, Error> {
    condition(text, variables, slips::refuse_spaced_product).map(|(statement, _)| statement)
}

/// With whether it may have no value somewhere.
fn condition(
    text: &str,
    variables: &[String],
    check: fn(Words<'_>) -> Result<(), Mistake>,
) -> Result<(Statement, bool), Error> {
    typed::read("condition", &typed::with_tight_indices(text), |text| {
        let vocabulary = Vocabulary { declared: variables, ..Vocabulary::default() };
        let (words, names) =
            (vocabulary.split(text, MAX_DIGITS)?, Names::new(variables, Unknown::Refused));
        slips::refuse_variable_in_number(&names, &words)?;
        check(&words)?;
        let mut expander = Expander::new(names, MAX_COMPARISONS);
        Ok((expander.statement(&syntax::parse(&words)?)?, expander.is_partial))
    })
}

/// Adds what one text says to the `whole`.
fn read_one(expander: &mut Expander, text: &str, whole: &mut System) -> Result<(), Mistake> {
    let declared = &[msolve_names(text), expander.names.all.clone()].concat();
    let words = Vocabulary { declared, ..Vocabulary::default() }.split(text, MAX_DIGITS)?;
    let (end, words) = words.split_last().expect("there is an end");
    let pieces = match msolve_heading(words) {
        Some((declared, characteristic, rest)) => {
            if characteristic.token != Token::Number(0.into()) {
                let why = "the characteristic must be 0: only real solutions are found";
                return mistake(characteristic.place, why);
            }
            for word in declared.iter().step_by(2) {
                expander.names.declare(word.text).or_else(|why| mistake(word.place, why))?;
            }
            expander.names.unknown = Unknown::Refused;
            rest.split(|word| word.token == Token::Separator).collect()
        }
        None => pieces(unbracketed(words))?,
    };
    if pieces.len() > MAX_ATOMS {
        return mistake(end.place, format!("there are over {MAX_ATOMS} equations"));
    }
    for piece in pieces {
        let place = piece.last().map_or(end.place, |last| last.place + last.text.len());
        if piece.is_empty() {
            return mistake(
                place,
                "an equation is missing: there is nothing, or two separators in a row",
            );
        }
        let tree = syntax::parse(&[piece, &[Word { place, ..end.clone() }]].concat())?;
        match polynomials(expander, &tree) {
            Some(Ok(equations)) => whole.equations.extend(equations),
            Some(Err(mistake)) if tree.is_polynomial() => return Err(mistake),
            _ => {
                let statement = expander.statement(&if tree.is_statement() {
                    tree
                } else {
                    tree.equated_to_zero()
                })?;
                whole.equations.extend(statement.implied_equations());
                let rest = statement
                    .conjuncts()
                    .into_iter()
                    .filter(|it| !matches!(it, Statement::Sign(_, Signs::ZERO)));
                whole.restriction =
                    Statement::all([whole.restriction.clone()].into_iter().chain(rest));
            }
        }
    }
    Ok(())
}

/// Those that are to be 0, if it is an expression or has only equals signs.
fn polynomials(expander: &mut Expander, tree: &Tree) -> Option<Result<Vec<Multivariate>, Mistake>> {
    match &tree.node {
        Node::Chain(first, links) if links.iter().all(|(signs, _)| *signs == [Equal]) => {
            Some(links.iter().map(|(_, side)| expander.difference(first, side)).collect())
        }
        _ => (!tree.is_statement()).then(|| expander.quotient(tree).map(|it| vec![it.above])),
    }
}

/// The names in an msolve heading, which may be odd ones such as `_t` and `u[1]`.
fn msolve_names(text: &str) -> Vec<String> {
    let is_number = |line: &str| line.trim().parse::<u64>().is_ok();
    let Some(count) = text.lines().position(is_number) else { return vec![] };
    let heading = Vec::from_iter(text.lines().take(count)).join(" ");
    let names = heading.trim_end().trim_end_matches(',').split(',').map(str::trim);
    let is_name = |name: &str| {
        name.starts_with(|c| c == '_' || is_letter(c))
            && name.chars().all(|c| tokens::is_in_name(c) || "[]".contains(c))
    };
    let names = names.take(MAX_VARIABLES + 1).map(|name| is_name(name).then(|| name.into()));
    names.collect::<Option<_>>().unwrap_or_default()
}

/// A line of names between commas, a line with one number, and the rest.
fn msolve_heading(words: Words<'_>) -> Option<(Words<'_>, &Word<'_>, Words<'_>)> {
    let count =
        words.iter().position(|it| !matches!(it.token, Token::Name(_) | Token::Separator))?;
    let (declared, [number, next, ..]) = words.split_at(count) else { return None };
    let alternates = |(place, word): (usize, &Word<'_>)| (place % 2 == 1) == (word.text == ",");
    let is_heading = count > 0
        && declared.iter().enumerate().all(alternates)
        && matches!(number.token, Token::Number(_))
        && number.gap.contains('\n')
        && next.gap.contains('\n');
    is_heading.then(|| (declared, number, &words[count + 1..]))
}

/// The inside of `[f, g]`.
pub fn unbracketed(words: Words<'_>) -> Words<'_> {
    match words {
        [Word { token: Token::Open(close), .. }, inside @ .., last]
            if last.token == Token::Close(*close) && depths(inside).all(|depth| depth >= 0) =>
        {
            let is_listed = |it: &Word<'_>| it.token == Token::Separator;
            if inside.iter().any(is_listed) {
                return inside
                    .split_last()
                    .filter(|(it, _)| is_listed(it))
                    .map_or(inside, |it| it.1);
            }
            words
        }
        _ => words,
    }
}

/// How many brackets are open after each word.
pub fn depths(words: Words<'_>) -> impl Iterator<Item = i32> {
    words.iter().scan(0, |depth, word| {
        *depth += i32::from(matches!(word.token, Token::Open(_)));
        *depth -= i32::from(matches!(word.token, Token::Close(_)));
        Some(*depth)
    })
}

/// Splits at commas, semicolons and `and`, and where a line ends with an operand.
fn pieces(words: Words<'_>) -> Result<Vec<Words<'_>>, Mistake> {
    let has_separators = words.iter().any(|word| word.token == Token::Separator);
    let is_equation =
        |words: Words<'_>| words.iter().any(|it| matches!(it.token, Token::Comparison(_)));
    // `and` binds more tightly than `or`, so beside one it is left to the grammar.
    let has_alternatives = words.iter().any(|word| word.token == Token::Or);
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (next, depth) in (1..words.len()).zip(depths(words)) {
        let (before, word) = (&words[next - 1], &words[next]);
        let is_break = word.gap.contains('\n')
            && matches!(before.token, Token::Name(_) | Token::Number(_) | Token::Close(_));
        let skipped = match word.token {
            _ if depth != 0 => continue,
            // If it were in a number between two equations, the one equation would have two `=`.
            Token::Separator
                if is_in_number(&words[next - 1..])
                    && !(is_equation(&words[start..next])
                        && is_equation(first_piece(&words[next + 1..]))) =>
            {
                let why = "this comma could belong to a number; write decimals with a point, and \
                           put a space after a comma between equations";
                return mistake(word.place, why);
            }
            Token::Separator => 1,
            Token::And if !has_alternatives && next > start => 1,
            Token::Name(_) | Token::Number(_) | Token::Open(_) | Token::Not if is_break => 0,
            Token::Fraction | Token::SquareRoot if is_break => 0,
            Token::Minus if is_break && !has_separators => {
                let len = words[next + 1..].iter().take_while(|it| !it.gap.contains('\n')).count();
                if !is_equation(&words[start..next]) || !is_equation(&words[next..=next + len]) {
                    let why = "this line could continue the last one or start an equation; put commas \
                               between equations, or end the last line with the sign";
                    return mistake(word.place, why);
                }
                0
            }
            _ => continue,
        };
        pieces.push(&words[start..next]);
        start = next + skipped;
    }
    pieces.push(&words[start..]);
    Ok(pieces)
}

/// Up to the next separator or line.
fn first_piece(words: Words<'_>) -> Words<'_> {
    let ends =
        |it: &Word<'_>| matches!(it.token, Token::Separator | Token::And) || it.gap.contains('\n');
    words.split(ends).next().unwrap_or_default()
}

/// Whether they start like `2,5`.
pub fn is_in_number(words: Words<'_>) -> bool {
    let [before, comma, after, ..] = words else { return false };
    [before, after].iter().all(|word| matches!(word.token, Token::Number(_)))
        && [comma.text, comma.gap, after.gap] == [",", "", ""]
}

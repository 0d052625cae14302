//! AlphaGeometry's problem language. A file has a name on one line and its problem on the next.
//!
//! ```text
//! a b c = triangle a b c; h = on_tline b a c, on_tline c a b ? perp a h b c
//! └──── a clause ──────┘      └ a construction ┘               └ the goal ┘
//! ```

use std::ops::Range;

use circum_real::reader::{is_letter, mistake};
use rug::Rational;

use super::library;
use super::tokens::{name_len, signed_number};
use super::tree::{Action, Declaration, Definition, Node, Object, Predicate, Statement, Tree};
use super::{Result, spelling};
use crate::model::Freedom;

/// Whether no statement declares a point, as one in circum's own language must, and one is a clause.
pub fn is_it(text: &str) -> bool {
    let starts = || text.split(['\n', ';']).map(str::trim_start).filter(|it| !it.starts_with('#'));
    let declares = |it: &str| {
        let first = it.split_once(char::is_whitespace).map(|(word, _)| word.to_lowercase());
        first.is_some_and(|word| {
            ["free", "semifree", "semi-free", "point", "points"].contains(&&*word)
        })
    };
    !starts().any(declares) && starts().any(|it| it.contains('='))
}

/// The name and the bytes of each. One that has no goal yet may go on over several lines.
pub fn problems(text: &str) -> Vec<(&str, Range<usize>)> {
    let (mut problems, mut name, mut is_open) = (Vec::<(_, Range<usize>)>::new(), "", false);
    for line in Piece::whole(text).split(|c| c == '\n').filter(|line| !line.text.starts_with('#')) {
        if !line.text.contains('=') && !line.text.starts_with('?') {
            (name, is_open) = (line.text, false);
            continue;
        }
        match problems.last_mut().filter(|_| is_open) {
            Some((_, span)) => span.end = line.span().end,
            None => problems.push((std::mem::take(&mut name), line.span())),
        }
        is_open = !line.text.contains('?');
    }
    problems
}

/// Some of the text, without white space around it.
#[derive(Clone, Copy)]
struct Piece<'a> {
    text: &'a str,
    place: usize,
}

impl<'a> Piece<'a> {
    fn whole(text: &'a str) -> Self {
        Self { text, place: 0 }
    }

    fn span(self) -> Range<usize> {
        self.place..self.place + self.text.len()
    }

    fn part(self, part: &'a str) -> Self {
        let text = part.trim();
        Self { text, place: self.place + text.as_ptr().addr() - self.text.as_ptr().addr() }
    }

    fn split(self, at: fn(char) -> bool) -> impl Iterator<Item = Self> {
        self.text.split(at).map(move |part| self.part(part)).filter(|part| !part.text.is_empty())
    }

    fn split_once(self, at: char) -> Option<(Self, Self)> {
        self.text.split_once(at).map(|(before, after)| (self.part(before), self.part(after)))
    }

    fn words(self) -> Vec<Self> {
        self.split(char::is_whitespace).collect()
    }
}

pub fn parse(text: &str, span: Range<usize>) -> Result<Vec<Statement>> {
    let problem = Piece::whole(text).part(&text[span]);
    let (clauses, goals) =
        problem.split_once('?').map_or((problem, None), |(it, goals)| (it, Some(goals)));
    let mut reader = Reader::default();
    for clause in clauses.split(|c| c == ';' || c == '\n').filter(|it| !it.text.starts_with('#')) {
        reader.clause(clause)?;
    }
    if let Some(goals) = goals.filter(|it| it.text.is_empty()) {
        return mistake(goals.place, "the goal is missing after the ?");
    }
    for goal in goals.into_iter().flat_map(|it| it.split(|c| c == ';')) {
        let action = Action::Claim(reader.goal(goal)?);
        reader.statements.push(Statement { span: goal.span(), action });
    }
    Ok(reader.statements)
}

#[derive(Default)]
struct Reader<'a> {
    statements: Vec<Statement>,
    points: Vec<&'a str>,
}

fn is_named(tree: &Tree, name: &str) -> bool {
    matches!(&tree.node, Node::Name(own) if own == name)
}

impl<'a> Reader<'a> {
    fn clause(&mut self, clause: Piece<'a>) -> Result<()> {
        let Some((new, constructions)) =
            clause.split_once('=').filter(|(a, b)| !a.text.is_empty() && !b.text.is_empty())
        else {
            return mistake(clause.place, "write a clause as in: m = midpoint m a b");
        };
        let new = new.split(|c| c.is_whitespace() || c == ',').map(|it| self.new_point(it));
        let mut new = new.collect::<Result<Vec<_>>>()?;
        let names = Vec::from_iter(new.iter().map(|it| Node::Name(it.name.clone()).at(it.place)));
        // How many equations each new point has got.
        let (mut equations, mut required) = (vec![None; new.len()], Vec::new());
        for construction in constructions.split(|c| c == ',') {
            let words = construction.words();
            let Some(definition) = library::construction(words[0].text) else {
                let nearest = spelling::nearest(words[0].text, library::construction_names());
                let nearest = nearest.map(|(name, _)| format!("; the nearest is {name}"));
                let why = "this is none of AlphaGeometry's constructions".to_owned();
                return mistake(construction.place, why + &nearest.unwrap_or_default());
            };
            let arguments = self.arguments(definition, &words, &names)?;
            for &(output, freedom) in &definition.outputs {
                let Some(own) = new.iter().position(|it| is_named(&arguments[output], &it.name))
                else {
                    return mistake(
                        arguments[output].place,
                        "this must be one of the new points, before the =",
                    );
                };
                *equations[own].get_or_insert(0) += match freedom {
                    Freedom::Free => 0,
                    Freedom::Semifree(_) => 1,
                    Freedom::Dependent => 2,
                };
            }
            let action = Action::Require(Node::Use(definition, arguments).at(construction.place));
            required.push(Statement { span: construction.span(), action });
        }
        for (declaration, equations) in new.iter_mut().zip(equations) {
            declaration.object = Object::Point(match equations {
                None => {
                    return mistake(
                        declaration.place,
                        "no construction of its clause makes this point",
                    );
                }
                Some(0) => Freedom::Free,
                Some(1) => Freedom::Semifree(None),
                Some(_) => Freedom::Dependent,
            });
        }
        let declared = new
            .into_iter()
            .map(|it| Statement { span: clause.span(), action: Action::Declare(it) });
        self.statements.extend(declared.chain(required));
        Ok(())
    }

    /// Such as `a`, or `a@1.5_-2`.
    fn new_point(&mut self, word: Piece<'a>) -> Result<Declaration> {
        let (name, at) = word.split_once('@').map_or((word, None), |(name, at)| (name, Some(at)));
        if !name.text.starts_with(is_letter)
            || name_len(name.text).or_else(|why| mistake(word.place, why))? < name.text.len()
        {
            return mistake(
                word.place,
                "a point's name is a letter, and then letters, digits or _",
            );
        } else if self.points.contains(&name.text) {
            return mistake(word.place, format!("{} is constructed twice", name.text));
        }
        self.points.push(name.text);
        let pair = |at: Piece<'_>| {
            let number = |text| signed_number(text).map(|it| Node::Number(it).at(at.place));
            let pair = at.text.split_once('_').and_then(|(x, y)| Some([number(x)?, number(y)?]));
            pair.map_or_else(
                || mistake(at.place, "write a place as in a@1.5_-2"),
                |it| Ok(Node::Pair(it.into()).at(at.place)),
            )
        };
        let (object, at) = (Object::Point(Freedom::Free), at.map(pair).transpose()?);
        Ok(Declaration { object, name: name.text.into(), place: word.place, at })
    }

    fn argument(&self, word: &Piece<'_>) -> Result<Tree> {
        // Degrees may be written 60, 60o or 1pi/3.
        let of_pi = || {
            let (times, over) = word.text.split_once("pi")?;
            Some(
                signed_number(&format!("{}{over}", if times.is_empty() { "1" } else { times }))?
                    * Rational::from(180),
            )
        };
        match signed_number(word.text.trim_end_matches(['o', '°'])).or_else(of_pi) {
            _ if self.points.contains(&word.text) => {
                Ok(Node::Name(word.text.into()).at(word.place))
            }
            Some(number) => Ok(Node::Number(number).at(word.place)),
            None => mistake(word.place, "this point has not been constructed"),
        }
    }

    fn arguments(
        &self,
        definition: &Definition,
        words: &[Piece<'_>],
        new: &[Tree],
    ) -> Result<Vec<Tree>> {
        let given = words[1..].iter().map(|it| self.argument(it)).collect::<Result<Vec<_>>>()?;
        let (all, Definition { name, parameters, outputs, .. }) =
            (definition.completed(new, &given), definition);
        let is_output = |place| outputs.iter().any(|&(output, _)| output == place);
        let is_new = |tree: &Tree| {
            new.iter().any(|it| matches!(&it.node, Node::Name(name) if is_named(tree, name)))
        };
        // A new point among the inputs means that one of those was left out instead.
        let is_misplaced = |(place, tree)| is_new(tree) && !is_output(place);
        if all.len() != parameters.len() || all.iter().enumerate().any(is_misplaced) {
            return mistake(
                words[0].place,
                format!("write it as in: {name} {}", parameters.join(" ").to_lowercase()),
            );
        }
        Ok(all)
    }

    fn goal(&self, goal: Piece<'_>) -> Result<Tree> {
        let words = goal.words();
        let mut given =
            words[1..].iter().map(|it| self.argument(it)).collect::<Result<Vec<_>>>()?;
        let node = match (words[0].text, library::goal(words[0].text)) {
            ("coll", _) => Node::Relation(Predicate::Collinear, given, vec![]),
            ("cyclic", _) => Node::Relation(Predicate::Concyclic, given, vec![]),
            // Its ratio may be written as two numbers.
            ("rconst", Some(definition)) if given.len() == 6 => {
                let ratio = [given.remove(4), given.remove(4)];
                given.push(
                    Node::Arithmetic(super::tree::Operator::Over, ratio.into()).at(goal.place),
                );
                Node::Use(definition, given)
            }
            (_, Some(definition)) => {
                Node::Use(definition, self.arguments(definition, &words, &[])?)
            }
            _ => {
                return mistake(
                    goal.place,
                    "this is none of AlphaGeometry's goals, such as cong, para or cyclic",
                );
            }
        };
        Ok(node.at(goal.place))
    }
}

//! A text that has been read, with the places that are given for its points.

use std::str::FromStr;

use circum_real::reader::{self, Mistake};

use crate::Error;
use crate::language::{self, Statement, alphageometry};
use crate::model::{Model, Place};
use crate::terms::Terms;

/// Of one construction. A file of many problems may be longer.
pub const MAX_TEXT_BYTES: usize = 64 << 10;

/// How many names of problems a message lists.
const NAMES_SHOWN: usize = 3;

/// Objects, constraints and claims.
#[derive(Clone, Debug)]
pub struct Construction {
    /// That of the whole file, in which messages count their lines.
    pub(crate) text: String,
    /// That of this construction alone.
    pub(crate) own_text: String,
    pub(crate) statements: Vec<Statement>,
    /// AlphaGeometry has no inequalities, so there the goal says which figure is meant.
    pub(crate) wants_claims: bool,
    pub(crate) placements: Vec<Placement>,
}

/// A point's name and place, as in `A=1.5,-2`.
#[derive(Clone, Debug)]
pub struct Placement {
    pub(crate) name: String,
    pub(crate) place: Place,
}

impl FromStr for Placement {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = reader::plain(text);
        let parts = text.split_once('=').and_then(|(name, pair)| {
            let pair = pair.trim();
            let (x, y) = pair
                .strip_prefix('(')
                .and_then(|it| it.strip_suffix(')'))
                .unwrap_or(pair)
                .split_once(',')?;
            Some((name.trim(), [language::signed_number(x)?, language::signed_number(y)?]))
        });
        let (name, place) =
            parts.ok_or("write a point's name and its two coordinates, as in A=1.5,-2")?;
        Ok(Self { name: name.into(), place: language::ensure_near(place)? })
    }
}

fn unreadable(text: &str, mistake: Mistake) -> Error {
    Error::Unreadable(reader::explained("construction", text, mistake))
}

impl Construction {
    /// Tells the language from the text. `problem` picks one of AlphaGeometry's, by its name or a part of it.
    pub fn read(text: &str, problem: Option<&str>) -> Result<Self, Error> {
        let (text, original) = (reader::plain(text), text);
        let wants_claims = alphageometry::is_it(&text);
        let span = match problem {
            _ if wants_claims => chosen(&text, problem)?,
            None => 0..text.len(),
            Some(_) => {
                return Err(Error::Unreadable(
                    "the text is one construction, and has no named problems".into(),
                ));
            }
        };
        let own_text = if wants_claims {
            text[span.clone()].replace("; ", ";\n")
        } else {
            original.trim_start_matches('\u{feff}').into()
        };
        if own_text.len() > MAX_TEXT_BYTES {
            return Err(Error::Unreadable(format!(
                "the construction is over the limit of {MAX_TEXT_BYTES} bytes"
            )));
        }
        let statements =
            if wants_claims { alphageometry::parse(&text, span) } else { language::parse(&text) };
        let statements = statements.map_err(|mistake| unreadable(&text, mistake))?;
        Ok(Self { text, own_text, statements, wants_claims, placements: vec![] })
    }

    /// These places come before any in the text.
    pub fn placed(self, placements: Vec<Placement>) -> Self {
        Self { placements, ..self }
    }

    pub(crate) fn model<'t>(
        &self,
        terms: &'t Terms,
        statements: &[Statement],
    ) -> Result<Model<'t>, Error> {
        let mut model = language::build(terms, &self.text, statements)
            .map_err(|it| unreadable(&self.text, it))?;
        model.points.iter_mut().for_each(|point| point.written_place = point.rough_place());
        for (index, Placement { name, place }) in self.placements.iter().enumerate() {
            let Some(point) = model.points.iter_mut().find(|point| point.name == *name) else {
                let names =
                    Vec::from_iter(model.points.iter().map(|point| &*point.name)).join(", ");
                return Err(Error::Unreadable(format!(
                    "there is no point {name:.40?} to place; the points are {names}"
                )));
            };
            if self.placements[..index].iter().any(|earlier| earlier.name == *name) {
                return Err(Error::Unreadable(format!("{name} is placed twice")));
            }
            point.place = Some(place.clone());
        }
        Ok(model)
    }
}

fn chosen(text: &str, wanted: Option<&str>) -> Result<std::ops::Range<usize>, Error> {
    let (all, part) = (alphageometry::problems(text), wanted.unwrap_or_default().trim());
    let mut fitting = Vec::from_iter(all.iter().filter(|(name, _)| name.contains(part)));
    if wanted.is_some() && fitting.iter().any(|(name, _)| *name == part) {
        fitting.retain(|(name, _)| *name == part);
    }
    let listed = |problems: &[&(&str, _)]| {
        let names = Vec::from_iter(
            problems.iter().take(NAMES_SHOWN).map(|(name, _)| format!("{name:.100?}")),
        );
        names.join(", ") + if problems.len() > NAMES_SHOWN { " and more" } else { "" }
    };
    Err(Error::NotChosen(match (&fitting[..], wanted) {
        ([(_, span)], _) => return Ok(span.clone()),
        ([], _) => format!(
            "no problem's name has {part:.100?}; there are {}",
            listed(&Vec::from_iter(&all))
        ),
        (_, None) => format!("there are {} problems: {}", all.len(), listed(&fitting)),
        (_, Some(_)) => {
            format!("{} problems' names have {part:.100?}: {}", fitting.len(), listed(&fitting))
        }
    }))
}

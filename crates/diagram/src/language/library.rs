//! The named constructions and goals, which are written in circum's own language.

use std::sync::LazyLock;

use super::syntax;
use super::tree::{Action, Definition, Object, Statement};

static CONSTRUCTIONS: LazyLock<Vec<Definition>> =
    LazyLock::new(|| read(include_str!("constructions.txt")));
static GOALS: LazyLock<Vec<Definition>> = LazyLock::new(|| read(include_str!("goals.txt")));

pub fn construction(name: &str) -> Option<&'static Definition> {
    CONSTRUCTIONS.iter().find(|it| it.name == name)
}

pub fn construction_names() -> impl Iterator<Item = &'static str> {
    CONSTRUCTIONS.iter().map(|it| it.name)
}

pub fn goal(name: &str) -> Option<&'static Definition> {
    GOALS.iter().find(|it| it.name == name)
}

/// Points have capitals.
pub fn is_number(parameter: &str) -> bool {
    parameter.starts_with(char::is_lowercase)
}

/// Each begins `define NAME PARAMETER...`, where NAME may list several between `|`.
fn read(text: &'static str) -> Vec<Definition> {
    let definitions = text.split("\ndefine ").skip(1).flat_map(|text| {
        let (header, body) = text.split_once('\n').unwrap_or((text, ""));
        let mut words = header.split_whitespace();
        let (names, parameters) = (words.next().unwrap_or_default(), Vec::from_iter(words));
        let body = syntax::parse(body).expect("the tests read the library");
        let output = |statement: &Statement| match &statement.action {
            Action::Declare(it) if let Object::Point(freedom) = it.object => {
                Some((parameters.iter().position(|name| *name == it.name)?, freedom))
            }
            _ => None,
        };
        let mut outputs = Vec::from_iter(body.iter().filter_map(output));
        outputs.sort_by_key(|&(place, _)| place);
        names.split('|').map(move |name| Definition {
            name,
            parameters: parameters.clone(),
            outputs: outputs.clone(),
            body: body.clone(),
        })
    });
    definitions.collect()
}

//! The functions that bind names: sums, products, matrices, choices and substitutions.

use circum_syntax::Mistake;

use super::meaning::{Scope, parameter_name, parameter_names};
use super::names::Function;
use super::syntax::{Shape, Tree};
use super::values::{Made, Value};

type Fitted = Result<Option<Value>, Mistake>;

/// An index, with its first and last values.
struct Range<'t, 'a> {
    index: &'t Tree<'a>,
    /// 1 if there is none.
    first: Option<&'t Tree<'a>>,
    last: &'t Tree<'a>,
}

impl<'t, 'a> Range<'t, 'a> {
    /// Maple's `k = 0..5`, Mathematica's `{k, 0, 5}` or SymPy's `(k, 0, 5)`.
    fn of(tree: &'t Tree<'a>) -> Option<Self> {
        match &tree.shape {
            Shape::Pair("=", parts) if let Shape::Pair("..", ends) = &parts[1].shape => {
                Some(Self { index: &parts[0], first: Some(&ends[0]), last: &ends[1] })
            }
            Shape::List(items) => match &items[..] {
                [index, last] => Some(Self { index, first: None, last }),
                [index, first, last] => Some(Self { index, first: Some(first), last }),
                _ => None,
            },
            _ => None,
        }
    }
}

/// `None` if the arguments do not fit the function.
pub fn call<'a>(scope: &mut Scope<'a>, function: Function, arguments: &[Tree<'a>]) -> Fitted {
    let (body, ranges) = match (function, arguments) {
        (Function::Substitution | Function::Factor, _) => {
            return at_values(scope, function, arguments);
        }
        (Function::Matrix, _) => return matrix(scope, arguments),
        (Function::If, [condition, then, otherwise @ ..]) if otherwise.len() < 2 => {
            let condition = scope.value(condition)?;
            let chosen = if scope.builder.integer(&condition, "a condition")? != 0 {
                Some(then)
            } else {
                otherwise.first()
            };
            return chosen.map_or(Ok(Value::integer(0)), |tree| scope.value(tree)).map(Some);
        }
        (Function::If, _) | (_, []) => return Ok(None),
        (Function::Vector, [last, index, body]) if matches!(index.shape, Shape::Name(_)) => {
            (body, Some(vec![Range { index, first: None, last }]))
        }
        (_, [Tree { shape: Shape::Pair("=", start), .. }, last, body]) => {
            (body, Some(vec![Range { index: &start[0], first: Some(&start[1]), last }]))
        }
        (_, [body, ranges @ ..]) => (body, ranges.iter().map(Range::of).collect()),
    };
    let ranges = ranges.filter(|ranges: &Vec<_>| (1..=8).contains(&ranges.len()));
    ranges.map(|ranges| repeat(scope, function, &ranges, body)).transpose()
}

fn repeat<'a>(
    scope: &mut Scope<'a>,
    function: Function,
    ranges: &[Range<'_, 'a>],
    body: &Tree<'a>,
) -> Made {
    let [range, inner @ ..] = ranges else { return scope.value(body) };
    let mut end = |tree| {
        scope.value(tree).and_then(|value| scope.builder.integer(&value, "the end of a range"))
    };
    let (name, first, last) =
        (parameter_name(range.index)?, range.first.map_or(Ok(1), &mut end)?, end(range.last)?);
    scope.builder.spend((first..=last).size_hint().0)?;
    let at = |index: i32| {
        scope.within([(name, Value::integer(index.into()))], |scope| {
            repeat(scope, function, inner, body)
        })
    };
    let values = (first..=last).map(at).collect::<Result<_, _>>()?;
    match function {
        Function::Sum => scope.total(values),
        Function::Product => scope.multiplied(values),
        _ => scope.list(values),
    }
}

fn matrix<'a>(scope: &mut Scope<'a>, arguments: &[Tree<'a>]) -> Fitted {
    let (rows, columns, rest) = match arguments {
        [side, Tree { shape: Shape::Pair("->", _), .. }] => (side, side, &arguments[1..]),
        [rows, columns, rest @ ..] => (rows, columns, rest),
        _ => {
            let [whole] = &scope.values_of(arguments)?[..] else { return Ok(None) };
            let is_flat = matches!(whole, Value::List(items) if items.len() > 1 && !items.iter().any(Value::is_list));
            return match (is_flat, scope.first_index) {
                (true, 0) => scope.builder.transpose(whole).map(Some),
                (true, _) => scope
                    .builder
                    .refuse("this could be a row or a column; write [[a, b]] or [[a], [b]]"),
                _ => scope.builder.matrix(whole).map(|_| Some(whole.clone())),
            };
        }
    };
    let mut size = |tree| scope.value(tree).and_then(|value| scope.builder.size(&value));
    let (rows, columns) = (size(rows)?, size(columns)?);
    let (names, first, body) = match rest {
        [i, j, body] => (vec![parameter_name(i)?, parameter_name(j)?], 1, body),
        [Tree { shape: Shape::Pair(arrow @ ("->" | "lambda"), parts), .. }] => {
            (parameter_names(&parts[0])?, i64::from(*arrow == "->"), &parts[1])
        }
        [listed] => {
            let listed = scope.value(listed)?;
            let entries = scope.builder.matrix(&listed)?.entries;
            if entries.len() != rows * columns {
                return scope.builder.refuse(format!(
                    "a {rows} × {columns} matrix cannot have {} entries",
                    entries.len()
                ));
            }
            return scope
                .builder
                .table(rows, columns, |_, i, j| Ok(entries[i * columns + j].clone()))
                .map(Some);
        }
        _ => return Ok(None),
    };
    scope.builder.spend(rows * columns.max(1))?;
    let mut all = Vec::new();
    for i in 0..rows as i64 {
        let indices = |j| names.iter().copied().zip([i + first, j + first].map(Value::integer));
        let row = (0..columns as i64)
            .map(|j| scope.value_with(indices(j), body))
            .collect::<Result<_, _>>()?;
        all.push(Value::List(row));
    }
    scope.list(all).map(Some)
}

/// A substitution, or the factor through a point.
fn at_values<'a>(scope: &mut Scope<'a>, function: Function, arguments: &[Tree<'a>]) -> Fitted {
    let rules_in = |trees: &'_ [Tree<'a>]| {
        trees.iter().map(rules).collect::<Option<Vec<_>>>().map(|all| all.concat())
    };
    let (f, rules) = match arguments {
        [f, Tree { shape: Shape::List(names), .. }, Tree { shape: Shape::List(values), .. }]
            if names.len() == values.len() =>
        {
            (
                f,
                names
                    .iter()
                    .zip(values)
                    .map(|(name, value)| [name.clone(), value.clone()])
                    .collect(),
            )
        }
        [f, after @ ..] if let Some(rules) = rules_in(after) => (f, rules),
        // Maple puts the rules first.
        [before @ .., f] if let Some(rules) = rules_in(before) => (f, rules),
        [f, after @ ..] if let (pairs, []) = after.as_chunks() => (f, pairs.to_vec()),
        _ => return Ok(None),
    };
    let (f, mut pairs) = (scope.value(f)?, Vec::new());
    for [name, value] in &rules {
        pairs.push((scope.value(name)?, scope.value(value)?));
    }
    match function {
        Function::Factor => scope.builder.factor_through(f, &pairs),
        _ => scope.builder.substitute(f, &pairs),
    }
    .map(Some)
}

/// The names and values in `x = 1`, `{x -> 1, y -> 2}` or `[(x, 1), (y, 2)]`.
fn rules<'a>(tree: &Tree<'a>) -> Option<Vec<[Tree<'a>; 2]>> {
    let rule = |tree: &Tree<'a>| match &tree.shape {
        Shape::Pair("=" | "->", parts) => Some((**parts).clone()),
        Shape::List(parts)
            if matches!(parts.first()?.shape, Shape::Name(_) | Shape::Indexed(..)) =>
        {
            parts.clone().try_into().ok()
        }
        _ => None,
    };
    match &tree.shape {
        Shape::List(items) => items.iter().map(rule).collect(),
        _ => rule(tree).map(|rule| vec![rule]),
    }
}

//! The reader of `expand`'s language, which also takes the spellings of PARI/GP, Maple, Mathematica, Singular
//! and SymPy. Text that those systems would read in different ways is refused.
//!
//! ```text
//!   text ─ tokens ─ syntax, statements ─▶ trees ─ meaning, operators, loops ─▶ values, matrices, functions ─▶ Graph
//! ```

mod functions;
mod loops;
mod matrices;
mod meaning;
mod names;
mod operators;
mod statements;
mod syntax;
mod tokens;
mod values;

use circum_syntax::{Mistake, mistake, text};

use crate::graph::{Graph, Operation, only};
use meaning::Scope;
use statements::Statement;
use syntax::Parser;

/// Of a result.
pub const MAX_VARIABLES: usize = 64;

/// What notebooks and shells put around a whole text.
const WRAPPERS: &[(&str, &str)] = &[("\"", "\""), ("`", "`")];

/// The text in which each symbol has one spelling. Mistakes have their places in this.
pub fn plain(typed: &str) -> String {
    // An empty comment of PARI's would otherwise join two lines.
    let mut typed = typed.replace("\r\n", "\n").replace("\\\\\n", "\n");
    // A # within a comment must not hide that comment's end.
    for [open, close] in [["(*", "*)"], ["/*", "*/"]] {
        let line = |line: &str| match (line.find('#'), line.rfind(close)) {
            (Some(mark), Some(end)) if mark < end && !line[mark..end].contains(open) => {
                line[..end].replace('#', " ") + &line[end..]
            }
            _ => line.into(),
        };
        typed = typed.split_inclusive('\n').map(line).collect();
    }
    let plain = text::plain(&typed);
    text::enclosed(plain.trim(), WRAPPERS).unwrap_or(plain.trim_end()).to_owned()
}

/// Reads a [plain] text.
pub fn read(text: &str) -> Result<Graph, Mistake> {
    let (mut parser, mut scope) = (Parser::new(text)?, Scope::new(loops::call));
    let (mut last, mut unused, mut doubt) = (None, None, None);
    // SymPy's, even without its import.
    if text.contains("**") && text.contains("Matrix(") && !text.contains(":=") {
        scope.first_index = 0;
    }
    while let Some(statement) = parser.statement()? {
        scope.has_braces |= parser.has_braces;
        if let Some(place) = unused {
            return mistake(
                place,
                "this value is never used; only the last statement may be an expression, so give it a name",
            );
        }
        doubt = parser.leading_sign.take().filter(|_| {
            scope.has_definitions() && matches!(statement, Statement::Definition { .. })
        });
        match statement {
            Statement::Definition { target, value } => {
                last = Some(value.place).zip(scope.define(target, value)?)
            }
            Statement::Expression(tree) => {
                (last, unused) = (Some((tree.place, scope.value(&tree)?)), Some(tree.place))
            }
            Statement::Ring(names) => scope.ring = Some(names),
            Statement::Import => scope.first_index = 0,
            Statement::Restart(place) if scope.has_definitions() => {
                return mistake(place, "a definition cannot be undone; delete it");
            }
            Statement::Restart(_) => {}
        }
    }
    if let Some(place) = doubt {
        return mistake(
            place,
            "this line could go on with the definition, or be the expression to expand; end the line before with ; or with the sign",
        );
    }
    let Some((place, value)) = last else {
        return mistake(text.len(), "end with the expression to expand, as in discriminant(f, x)");
    };
    let mut builder = scope.builder;
    builder.place = place;
    builder.graph.root = builder.node(value)?;
    let count = builder.graph.variables().len();
    if count > MAX_VARIABLES {
        return mistake(
            place,
            format!("the result has {count} variables, and the limit is {MAX_VARIABLES}"),
        );
    }
    refuse_imaginary_unit(&builder.graph)?;
    Ok(builder.graph)
}

/// I is a variable like any other here, so a result that keeps it must have been reduced by I² + 1.
fn refuse_imaginary_unit(graph: &Graph) -> Result<(), Mistake> {
    let Some(unit) = graph.names.iter().position(|name| name == "I") else { return Ok(()) };
    let (mut is_reduced, mut place) = (vec![true; graph.nodes.len()], 0);
    for (id, node) in graph.nodes.iter().enumerate().filter(|(_, node)| node.free & only(unit) != 0)
    {
        let mut with_unit =
            node.operands.iter().filter(|&&it| graph.nodes[it].free & only(unit) != 0);
        is_reduced[id] = match node.operation {
            Operation::Remainder(x) if x == unit => true,
            Operation::Name(_) => {
                place = node.place;
                false
            }
            Operation::Sum
            | Operation::Coefficient(..)
            | Operation::Derivative(_)
            | Operation::Numerator => with_unit.all(|&it| is_reduced[it]),
            Operation::Product => {
                with_unit.next().is_some_and(|&it| is_reduced[it]) && with_unit.next().is_none()
            }
            _ => false,
        };
    }
    match is_reduced[graph.root] {
        true => Ok(()),
        false => mistake(
            place,
            "I is not reduced; for the imaginary unit write remainder(…, I^2 + 1, I) around the whole, and for a variable use another name",
        ),
    }
}

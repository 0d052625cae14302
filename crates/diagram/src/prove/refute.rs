//! Looking for a figure in which a claim is false. The search for a first figure does it, with the claim's denial as one more
//! condition, and intervals then confirm what the search found.

use circum_solver::Deadline;

use super::words::Wording;
use crate::diagram::{Diagram, Verified, verified, verify};
use crate::evaluate::{Evaluator, enclosure};
use crate::model::{Freedom, Model, Sourced};
use crate::outline::Outline;
use crate::program::{Check, Program};
use crate::search::{Search, Wishes};
use crate::terms::{Support, Term};
use crate::test::Test;
use crate::verdict::Counterexample;

/// In instructions: about a third of a second.
const MAX_WORK: usize = 30_000_000;

/// One that meets the tests `assumed`. Its points differ wherever those of the first figure do.
pub fn counterexample<'t>(
    diagram: &Diagram,
    claim: &Sourced<Test<Term<'t>>>,
    assumed: Vec<Test<Term<'t>>>,
    wording: &Wording<'_, 't>,
    deadline: &Deadline,
) -> Option<Counterexample> {
    let (model, mut program) = (wording.model, diagram.program.clone());
    let pairs =
        (0..model.points.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    let apart = pairs
        .filter(|&it| wording.are_apart(it))
        .map(|it| Test::positive(wording.side(it).squared_length()));
    apart
        .chain(assumed)
        .chain([!claim.it.clone()])
        .for_each(|test| require(&mut program, &test, claim.source));

    let (evaluator, outline) = (Evaluator::new(&program), Outline::new(model));
    let confirmed = |Verified { figure, report, values, exact, .. }| {
        enclosure::is_near_a_figure(&program, &exact).then_some(Counterexample {
            points: report.points,
            values,
            figure,
        })
    };
    verify(model, &evaluator, diagram.figure.clone()).ok().and_then(confirmed).or_else(|| {
        let wishes = anywhere(model);
        let mut search =
            Search::new(&evaluator, &outline, &wishes, false, 1).within(MAX_WORK, deadline);
        verified(&mut search, model, &evaluator, &outline).ok().and_then(confirmed)
    })
}

/// Only the constructed points keep their places, which say where to look.
fn anywhere(model: &Model<'_>) -> Wishes {
    let places =
        model.points.iter().map(|it| it.rough_place().filter(|_| it.freedom == Freedom::Dependent));
    Wishes { places: places.collect(), values: vec![] }
}

/// The test goes to the first block after which all its variables have values.
fn require(program: &mut Program, test: &Test<Term<'_>>, source: usize) {
    let support = test.support();
    let feeding = program
        .blocks
        .iter()
        .enumerate()
        .filter(|(_, it)| it.unknowns.iter().chain(&it.signs).any(|&it| support.contains(it)));
    let (last, needs) = feeding
        .fold((0, support), |(_, all): (_, Support), (place, block)| (place, all | block.needs));
    program.blocks[last].conditions.push(Check { needs, ..Check::new(test, source) });
}

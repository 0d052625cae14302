//! What a result's user is told of its factors and its systems.

use circum_engine::CheckRecord;

use crate::graph::{Graph, Operation, Selection};

const IRREDUCIBLE: &str = "\"irreducible\" is over the rationals, and is proved on a line with random integers; \
the modular arithmetic that finds the polynomial on that line errs at most about once in 2^30 times";

const EXTRA_FACTORS: &str = "the resultant of a system vanishes at every solution, but may have extra factors; \
--factors lists their degrees, and factor(e, degree) takes one";

fn has(graph: &Graph, is_wanted: impl Fn(&Operation) -> bool) -> bool {
    graph.needed().into_iter().any(|id| is_wanted(&graph.nodes[id].operation))
}

fn is_irreducible(operation: &Operation) -> bool {
    matches!(operation, Operation::Divisor(Selection::Degree(..) | Selection::Through(_)))
}

fn is_system(operation: &Operation) -> bool {
    matches!(operation, Operation::System(_))
}

/// On the value of a text, or on a list of its factors.
pub fn on(graph: &Graph, lists_factors: bool) -> Vec<&'static str> {
    let has_extras = has(graph, is_system) && !is_irreducible(&graph.nodes[graph.root].operation);
    let all =
        [(has_extras, EXTRA_FACTORS), (lists_factors || has(graph, is_irreducible), IRREDUCIBLE)];
    all.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect()
}

/// The checks beside that of the value. Those that its trials make have its error `bound`.
pub fn checks(graph: &Graph, bound: &str) -> Vec<CheckRecord> {
    let divisor = "each factor divides its whole on random lines, modulo fresh primes";
    let system = "each system's resultant is a combination of its equations, and is 0 at a random solution if one can \
be found; it may have extra factors";
    let all = [
        (has(graph, |it| matches!(it, Operation::Divisor(_))), "factor", divisor, bound),
        (
            has(graph, is_irreducible),
            "irreducible",
            "each factor is irreducible on a line, and has its full degree there",
            "2^-30",
        ),
        (has(graph, is_system), "system", system, bound),
    ];
    let record = |(applies, name, claim, bound): (bool, &str, &str, &str)| {
        applies.then(|| CheckRecord {
            name: name.into(),
            claim: claim.into(),
            error_bound: bound.into(),
        })
    };
    all.into_iter().filter_map(record).collect()
}

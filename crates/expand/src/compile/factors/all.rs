//! Every factor of a polynomial, written out.

use crate::circuit::Term;
use crate::claims::Piece;
use crate::compile::{Compiler, Outcome};
use crate::graph::Graph;

/// The distinct irreducible factors of these `terms`, up to their contents.
pub fn written_factors(terms: Vec<Term>, names: &[String]) -> Outcome<Vec<Vec<Term>>> {
    let graph = Graph { names: names.into(), ..Graph::default() };
    let mut compiler = Compiler::new(&graph, rand::random());
    let whole = compiler.gate_of(terms.clone());
    let factored = compiler.factors(whole, usize::MAX)?;
    if let [only] = &factored.factors[..]
        && only.multiplicity == 1
    {
        return Ok(vec![terms]);
    }
    let written = |place: usize| {
        let mut exponents = vec![0; factored.factors.len()];
        exponents[place] = 1;
        match compiler.pieces(&factored, &exponents, &1.into(), true)?.pop() {
            Some((_, Piece::Written(terms), _)) => Ok(terms),
            _ => Err(format!("a factor is too large to write out: {}", factored.listed())),
        }
    };
    (0..factored.factors.len()).map(written).collect()
}

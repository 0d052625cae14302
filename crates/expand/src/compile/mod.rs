//! Lowering a graph to a circuit, in which nothing is a function of an eliminated variable any more.
//!
//! Each node becomes a fraction of gates. An operation in x takes its operands' coefficients in x as gates of
//! their own, and a *probe*, which is an evaluation at a random point, tells which of those are 0:
//!
//! ```text
//!   resultant(f, g, x) ──▶ f₀ … fₘ, g₀ … gₙ ──probe──▶ the true degrees ──▶ one gate, which keeps those degrees
//!                                                                           even where fₘ or gₙ vanishes
//! ```

mod cancelling;
mod coefficients;
mod explicit;
mod factors;
mod fractions;
mod operations;
mod systems;

use std::rc::Rc;

use circum_algebra::kernel::Kernel;
use circum_syntax::{Mistake, mistake};
use foldhash::HashMap;
use rug::Integer;

use crate::circuit::{Circuit, Kind, MAX_OPERANDS, Symbol, Term, Wire, ZERO};
use crate::claims::{Claims, Denominator};
use crate::graph::{Graph, NodeId, Operation};
use crate::primes;
use crate::program::{Evaluator, Program};
pub use factors::written_factors;
use fractions::Fraction;

/// What is wrong with the node that is being lowered.
type Outcome<T> = Result<T, String>;

/// The coefficients that are not known to be 0, lowest power first.
type Sparse = Rc<[(u32, Wire)]>;

/// The expression is `root` / `denominator`.
pub struct Compiled {
    pub circuit: Circuit,
    pub root: Wire,
    pub denominator: Integer,
    /// The symbols of the result's variables, in their order.
    pub variables: Vec<Symbol>,
    /// Its results are the root, or else the root's coefficients in variable number `row_variable`.
    pub program: Program,
    pub row_variable: Option<usize>,
    /// The gates that a probe has taken for 0.
    pub vanishing: Vec<Wire>,
    /// Whether a probe has decided which polynomials divide others.
    pub has_cancelled: bool,
    /// Whether the text has a factor or a system, which random tests decide.
    pub rests_on_chance: bool,
    pub claims: Claims,
}

struct Compiler<'a> {
    graph: &'a Graph,
    circuit: Circuit,
    /// It decides the probes' primes.
    salt: u64,
    coefficients: HashMap<(Wire, Symbol), Sparse>,
    /// For each variable, the stand-ins at which gates are interpolated in it.
    series: HashMap<Symbol, Symbol>,
    vanishing: Vec<Wire>,
    has_cancelled: bool,
    rests_on_chance: bool,
    claims: Claims,
    /// The latest irreducible factor that is a lifted gate, and its rows, in case it is the root.
    irreducible: Option<(Wire, explicit::Rows)>,
}

/// The same `salt` gives the same circuit.
pub fn compile(graph: &Graph, salt: u64) -> Result<Compiled, Mistake> {
    let (mut compiler, Fraction { top: root, integer: denominator, .. }) =
        Compiler::lowered(graph, salt)?;
    let variables =
        Vec::from_iter(graph.variables().into_iter().map(|variable| variable as Symbol));
    let outcome = compiler.rows(root, &variables);
    let (row_variable, rows) = compiler.placed(graph.root, outcome)?;
    let Compiler { circuit, vanishing, has_cancelled, rests_on_chance, claims, .. } = compiler;
    let program = Program::new(&circuit, &rows, &variables);
    Ok(Compiled {
        circuit,
        root,
        denominator,
        variables,
        program,
        row_variable,
        vanishing,
        has_cancelled,
        rests_on_chance,
        claims,
    })
}

/// The total degree and the multiplicity of each irreducible factor of a text's value, and the claims on the way.
pub fn factor_degrees(graph: &Graph, salt: u64) -> Result<(Vec<(usize, usize)>, Claims), Mistake> {
    let (mut compiler, whole) = Compiler::lowered(graph, salt)?;
    let outcome = compiler.factors(whole.top, usize::MAX);
    let factors = compiler.placed(graph.root, outcome)?.factors;
    Ok((factors.iter().map(|it| (it.image.degree(), it.multiplicity)).collect(), compiler.claims))
}

impl<'a> Compiler<'a> {
    fn new(graph: &'a Graph, salt: u64) -> Self {
        let (circuit, coefficients, series, claims) = Default::default();
        Self {
            graph,
            circuit,
            salt,
            coefficients,
            series,
            vanishing: vec![],
            has_cancelled: false,
            rests_on_chance: false,
            claims,
            irreducible: None,
        }
    }

    /// With the root as a polynomial.
    fn lowered(graph: &'a Graph, salt: u64) -> Result<(Self, Fraction), Mistake> {
        let mut compiler = Self::new(graph, salt);
        let mut lowered = vec![Fraction::from(ZERO); graph.root + 1];
        for id in graph.needed() {
            let outcome = compiler.lower(id, &lowered);
            lowered[id] = compiler.placed(id, outcome)?;
        }
        let outcome = compiler.polynomial(lowered.swap_remove(graph.root), "the result");
        let root = compiler.placed(graph.root, outcome)?;
        Ok((compiler, root))
    }

    fn placed<T>(&self, id: NodeId, outcome: Outcome<T>) -> Result<T, Mistake> {
        let place = self.graph.nodes[id].place;
        if self.circuit.is_too_large() {
            let millions = MAX_OPERANDS / 1_000_000;
            return mistake(
                place,
                format!(
                    "one evaluation of this has over {millions} million steps; expand a part of it first"
                ),
            );
        }
        outcome.or_else(|message| mistake(place, message))
    }

    fn lower(&mut self, id: NodeId, lowered: &[Fraction]) -> Outcome<Fraction> {
        let node = &self.graph.nodes[id];
        let operands = Vec::from_iter(node.operands.iter().map(|&operand| &lowered[operand]));
        match node.operation {
            Operation::Number(ref number) => Ok(Fraction {
                integer: number.denom().clone(),
                ..self.circuit.integer(number.numer()).into()
            }),
            Operation::Name(variable) => Ok(self.circuit.symbol(variable as Symbol).into()),
            Operation::Sum => self.sum(&operands),
            Operation::Product => self.product(&operands),
            Operation::Power(exponent @ 0..) => self.power(operands[0], exponent.unsigned_abs()),
            Operation::Power(exponent) => match self.reciprocal(operands[0])? {
                Some(reciprocal) => self.power(&reciprocal, exponent.unsigned_abs()),
                None if matches!(
                    self.graph.nodes[node.operands[0]].operation,
                    Operation::Determinant
                ) =>
                {
                    Err("this divides by the determinant of a singular matrix, which is 0".into())
                }
                None => Err("this divides by 0".into()),
            },
            Operation::Determinant => self.determinant(&operands),
            Operation::Resultant(x) => self.resultant(operands[0], operands[1], x as Symbol),
            Operation::Discriminant(x) => self.discriminant(operands[0], x as Symbol),
            Operation::Coefficient(x, power) => self.coefficient(operands[0], x as Symbol, power),
            Operation::Derivative(x) => self.derivative(operands[0], x as Symbol),
            Operation::Substitution(x) => self.substitute(operands[0], x as Symbol, operands[1]),
            Operation::Remainder(x) => self.remainder(operands[0], operands[1], x as Symbol),
            Operation::Divisor(ref selection) => self.divisor(id, selection, &operands),
            Operation::System(ref unknowns) => self.system(id, &operands, unknowns),
            Operation::Numerator | Operation::Denominator => {
                let reduced = self.coprime(operands[0].clone())?;
                let factors = reduced
                    .divisors
                    .iter()
                    .map(|&(divisor, power)| (self.terms(divisor).unwrap_or_default(), power))
                    .collect();
                self.claims.denominators.insert(
                    node.operands[0],
                    Denominator { integer: reduced.integer.clone(), factors },
                );
                Ok(if matches!(node.operation, Operation::Numerator) {
                    reduced.top
                } else {
                    self.bottom(&reduced)
                }
                .into())
            }
        }
    }

    /// `what` names it in a message.
    fn polynomial(&mut self, fraction: Fraction, what: &str) -> Outcome<Fraction> {
        let reduced = self.lowest_terms(fraction)?;
        match reduced.divisors.first() {
            None => Ok(reduced),
            Some(&(divisor, _)) => Err(format!(
                "{what} is no polynomial, since it divides by {}; put numerator(…) or denominator(…) around it",
                self.shown(divisor)
            )),
        }
    }

    /// One evaluation of a characteristic polynomial gives all its coefficients, so they are interpolated side by side.
    /// So does one lift of a factor.
    fn rows(&mut self, root: Wire, variables: &[Symbol]) -> Outcome<(Option<usize>, Vec<Wire>)> {
        if let Some((_, (variable, rows))) = self.irreducible.take().filter(|it| it.0 == root) {
            return Ok((variables.iter().position(|&it| it == variable), rows));
        }
        // With many variables, the middle coefficients have most of the terms, and little is saved.
        let is_worthwhile = self.circuit.gate(root).operands.len().isqrt() >= 3 * variables.len();
        for (number, &variable) in variables.iter().enumerate().filter(|_| is_worthwhile) {
            if let Some(rows) = self.of_pencil(root, variable)? {
                return Ok((Some(number), rows));
            }
        }
        Ok((None, vec![root]))
    }

    /// The terms of a gate that is written out.
    fn terms(&self, wire: Wire) -> Option<Vec<Term>> {
        let gate = self.circuit.gate(wire);
        let terms = if gate.kind == Kind::Sum { &gate.operands[..] } else { &[wire] };
        terms.iter().map(|&term| self.circuit.as_term(term).cloned()).collect()
    }

    /// Whether each gate is 0. It is `None` if some quotient in them divides by 0.
    fn probe(&self, wires: &[Wire]) -> Option<Vec<bool>> {
        Some(self.values(wires)?.into_iter().map(|value| value == 0).collect())
    }

    /// At the probe's point.
    fn values(&self, wires: &[Wire]) -> Option<Vec<u64>> {
        let program = Program::new(&self.circuit, wires, &[]);
        Evaluator::new(&program, Kernel::best(), primes::for_probe(self.salt, 0)).at(vec![]).ok()
    }

    /// Drops the zeros from the end of a list.
    fn trim(&mut self, wires: &mut Vec<Wire>) -> Outcome<()> {
        while wires.pop_if(|last| *last == ZERO).is_some() {}
        if wires.last().is_some_and(|&last| self.terms(last).is_none()) {
            let zeros = self.probe(wires).ok_or("this divides by 0")?;
            let len = zeros.iter().rposition(|is_zero| !is_zero).map_or(0, |last| last + 1);
            self.vanishing.extend(wires.drain(len..).filter(|&wire| wire != ZERO));
        }
        Ok(())
    }

    fn name(&self, symbol: Symbol) -> &str {
        self.graph.names.get(symbol as usize).map_or("a variable", String::as_str)
    }
}

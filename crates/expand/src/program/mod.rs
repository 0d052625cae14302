//! Some gates of a circuit as a list of steps on registers, to be evaluated at many points.
//!
//! A register holds a *batch* of points, so the cost of choosing a step is shared by all of them, and so is
//! the cost of a division. The terms of a sum become one *table*, which the program reads as its input.

mod evaluator;
mod lifting;
mod lists;
mod machine;
mod matrices;
mod plane;
mod points;
mod tables;

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use indexmap::IndexSet;
use rug::Integer;

use crate::circuit::{Circuit, Kind, Lift, Symbol, Term, Wire};
pub use evaluator::Evaluator;
pub use tables::Circle;

/// What each product in a long sum, each reduction and each division of a batch cost, in the engine's units of work.
const PRODUCT: f64 = 0.5;
const REDUCTION: f64 = 1.0;
const DIVISION: f64 = 10.0;

/// A lift has many short steps, and its grid leaves the cache.
const LIFT_OVERHEAD: f64 = 2.0;

/// A table of more terms is cheaper by a Fourier transform.
const LONG_TABLE: usize = 48;

#[derive(Clone, Copy)]
pub enum Action {
    /// Reads the table of this number.
    Table(usize),
    /// Multiplies so many pairs of inputs, and adds up the products and the other inputs.
    Dot(usize),
    Quotient,
    Determinant,
    Resultant(usize),
    Characteristic,
    Convolution(usize),
    Interpolation,
    Input(usize),
    /// By its place among the program's lifts.
    Lift(usize),
}

pub struct Step {
    pub action: Action,
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
    /// The registers whose values no later step reads.
    pub freed: Vec<u32>,
}

#[derive(Default)]
pub struct Program {
    /// The distinct powers of variables, each variable by its number.
    powers: IndexSet<(usize, u32), FixedState>,
    /// The distinct products of those powers. Those of the short tables come first.
    monomials: IndexSet<Vec<u32>, FixedState>,
    short_monomials: usize,
    /// For each term of each table, its monomial, and the rest of it. Any symbol there is taken for a stand-in.
    term_monomials: Vec<u32>,
    term_constants: Vec<Term>,
    tables: Vec<Range<usize>>,
    pub steps: Vec<Step>,
    /// The register of each result.
    pub results: Vec<u32>,
    pub registers: usize,
    /// Each with the program of its whole.
    lifts: Vec<(Arc<Lift>, Program)>,
}

/// A program whose steps each write registers of their own.
struct Draft<'a> {
    circuit: &'a Circuit,
    program: Program,
    /// The terms of each table.
    tables: Vec<Vec<Wire>>,
    /// The first register of each gate that has been written.
    written: HashMap<Wire, u32>,
}

impl Program {
    /// The points will give values to the `variables`.
    pub fn new(circuit: &Circuit, results: &[Wire], variables: &[Symbol]) -> Self {
        let (cone, mut uses) = (circuit.cone(results, |_| true), HashMap::<Wire, u32>::default());
        for &wire in cone.iter().flat_map(|&wire| &circuit.gate(wire).operands).chain(results) {
            *uses.entry(wire).or_default() += 1;
        }
        // A product that only one sum uses is never reduced on its own.
        let summed =
            cone.iter().map(|&wire| circuit.gate(wire)).filter(|gate| gate.kind == Kind::Sum);
        let is_fused = |wire: &&Wire| circuit.gate(**wire).kind == Kind::Product && uses[wire] == 1;
        let fused = foldhash::HashSet::from_iter(
            summed.flat_map(|sum| sum.operands.iter().filter(is_fused).copied()),
        );
        let mut draft = Draft {
            circuit,
            program: Program::default(),
            tables: vec![],
            written: HashMap::default(),
        };
        for wire in cone
            .into_iter()
            .filter(|wire| !fused.contains(wire) && circuit.as_term(*wire).is_none())
        {
            let register = draft.gate(wire, |operand| fused.contains(&operand));
            draft.written.insert(wire, register);
        }
        draft.program.results = results.iter().map(|&wire| draft.register(wire)).collect();
        draft.program.with_tables(circuit, &draft.tables, variables).share_registers()
    }

    fn with_tables(
        mut self,
        circuit: &Circuit,
        tables: &[Vec<Wire>],
        variables: &[Symbol],
    ) -> Self {
        self.tables = vec![0..0; tables.len()];
        for is_short in [true, false] {
            for (number, table) in
                tables.iter().enumerate().filter(|it| (it.1.len() <= LONG_TABLE) == is_short)
            {
                self.tables[number] =
                    self.term_monomials.len()..self.term_monomials.len() + table.len();
                for term in table.iter().filter_map(|&wire| circuit.as_term(wire)) {
                    let (mut monomial, mut constant) = (Vec::new(), term.clone());
                    constant.powers.retain(|&(symbol, exponent)| {
                        let variable = variables.iter().position(|&it| it == symbol);
                        monomial.extend(variable.map(|variable| {
                            self.powers.insert_full((variable, exponent)).0 as u32
                        }));
                        variable.is_none()
                    });
                    constant.powers.shrink_to_fit();
                    self.term_monomials.push(self.monomials.insert_full(monomial).0 as u32);
                    self.term_constants.push(constant);
                }
            }
            self.short_monomials =
                if is_short { self.monomials.len() } else { self.short_monomials };
        }
        self
    }

    /// Frees each register after its last use, so that few are in the cache.
    fn share_registers(mut self) -> Self {
        let mut last_use = vec![None; self.registers];
        for (number, step) in self.steps.iter().enumerate() {
            step.outputs
                .iter()
                .chain(&step.inputs)
                .for_each(|&it| last_use[it as usize] = Some(number));
        }
        self.results.iter().for_each(|&it| last_use[it as usize] = None);
        let (mut shared, mut free, mut count) = (vec![0; self.registers], Vec::new(), 0);
        for (number, step) in self.steps.iter_mut().enumerate() {
            for &output in &step.outputs {
                shared[output as usize] = free.pop().unwrap_or_else(|| {
                    count += 1;
                    count - 1
                });
            }
            for register in step.inputs.iter_mut().chain(&mut step.outputs) {
                let own = *register as usize;
                *register = shared[own];
                step.freed
                    .extend(last_use[own].take_if(|last| *last == number).map(|_| shared[own]));
            }
            free.extend(&step.freed);
        }
        self.results.iter_mut().for_each(|result| *result = shared[*result as usize]);
        Self { registers: count as usize, ..self }
    }

    /// How many gates it evaluates.
    pub fn results(&self) -> usize {
        self.results.len()
    }

    /// The monomial of each term of a table, as pairs of a variable and its exponent.
    pub fn monomials_of(
        &self,
        table: usize,
    ) -> impl ExactSizeIterator<Item = impl Iterator<Item = (usize, u32)>> {
        self.term_monomials[self.tables[table].clone()].iter().map(|&monomial| {
            self.monomials[monomial as usize].iter().map(|&power| self.powers[power as usize])
        })
    }

    pub fn integers(&self) -> Box<dyn Iterator<Item = &Integer> + '_> {
        let of_lifts = self.lifts.iter().flat_map(|(_, whole)| whole.integers());
        Box::new(self.term_constants.iter().map(|term| &term.coefficient).chain(of_lifts))
    }

    /// The work of one point.
    pub fn work(&self) -> f64 {
        let of_step = |step: &Step| {
            let (len, side) = (step.inputs.len() as f64, step.inputs.len().isqrt() as f64);
            REDUCTION
                + match step.action {
                    Action::Table(table) => {
                        PRODUCT * self.tables[table].len().min(LONG_TABLE) as f64
                    }
                    Action::Dot(pairs) => PRODUCT * (len - pairs as f64),
                    Action::Quotient => DIVISION,
                    Action::Determinant => {
                        PRODUCT * len * side / 3.0 + 2.0 * REDUCTION * len + DIVISION * side
                    }
                    Action::Characteristic => {
                        PRODUCT * len * side + 3.0 * REDUCTION * len + DIVISION * side
                    }
                    Action::Resultant(first) => {
                        (1.5 * PRODUCT + REDUCTION / 2.0) * first as f64 * (len - first as f64)
                            + 3.0 * len
                            + DIVISION
                    }
                    Action::Convolution(first) => {
                        PRODUCT * first as f64 * (len - first as f64) + REDUCTION * len
                    }
                    Action::Interpolation => 1.5 * REDUCTION * len * len,
                    Action::Input(_) => 0.0,
                    Action::Lift(lift) => lift_work(&self.lifts[lift].0, &self.lifts[lift].1),
                }
        };
        self.steps.iter().map(of_step).sum::<f64>() + REDUCTION * self.short_monomials as f64
    }

    /// The work that each [`Circle`] takes before its first point.
    pub fn setup_work(&self) -> f64 {
        let powers: usize = self.monomials.iter().map(Vec::len).sum();
        (5000
            + 500 * (self.short_monomials + self.powers.len())
            + 15 * powers
            + 10 * self.term_monomials.len()) as f64
            + self.lifts.iter().map(|(_, whole)| whole.setup_work()).sum::<f64>()
    }

    /// The bytes that one thread holds as it evaluates so many points.
    pub fn memory(&self, points: u64) -> u64 {
        let long = self.tables.iter().filter(|terms| terms.len() > LONG_TABLE).count();
        let fixed = 256 * (self.packs_held() + self.widest_step())
            + 32 * self.monomials.len()
            + 16 * self.term_monomials.len();
        let of_lift = |(lift, whole): &(Arc<Lift>, Program)| {
            let packs = lift.columns().sum::<usize>() + 3 * lift.nodes() * lift.precision();
            256 * packs as u64 + whole.memory(0)
        };
        self.lifts.iter().map(of_lift).sum::<u64>()
            + (1 << 19)
            + fixed as u64
            + 8 * points * (long + self.results() + 1) as u64
    }

    /// For each pack of a batch.
    fn packs_held(&self) -> usize {
        self.registers + self.short_monomials + 2 * self.widest_step()
    }

    fn widest_step(&self) -> usize {
        self.steps.iter().map(|step| step.inputs.len()).max().unwrap_or(0)
    }
}

fn lift_work(lift: &Lift, whole: &Program) -> f64 {
    let (grid, nodes) = (lift.columns().sum::<usize>(), lift.nodes());
    let products =
        lift.precision() * (grid + nodes * (nodes + 2 * lift.order() + lift.precision() / 2));
    let differences = PRODUCT * (lift.whole_degree + nodes) as f64 / 3.0;
    LIFT_OVERHEAD * (grid as f64 * (whole.work() + differences) + PRODUCT * products as f64)
}

impl Draft<'_> {
    fn step(&mut self, action: Action, inputs: Vec<u32>, outputs: usize) -> u32 {
        let first = self.program.registers as u32;
        self.program.registers += outputs;
        self.program.steps.push(Step {
            action,
            inputs,
            outputs: (first..first + outputs as u32).collect(),
            freed: vec![],
        });
        first
    }

    fn table(&mut self, terms: &[Wire]) -> u32 {
        self.tables.push(terms.into());
        self.step(Action::Table(self.tables.len() - 1), vec![], 1)
    }

    /// A lone term is read when it is first needed.
    fn register(&mut self, wire: Wire) -> u32 {
        let register = self.written.get(&wire).copied().unwrap_or_else(|| self.table(&[wire]));
        self.written.insert(wire, register);
        register
    }

    fn gate(&mut self, wire: Wire, is_fused: impl Fn(Wire) -> bool) -> u32 {
        let (circuit, gate) = (self.circuit, self.circuit.gate(wire));
        let (len, operands) = (gate.operands.len(), gate.operands.iter().copied());
        let (action, outputs) = match gate.kind {
            Kind::Term(_) => return self.register(wire),
            Kind::Output(index) => return self.register(gate.operands[0]) + index as u32,
            Kind::Sum => {
                let (terms, others): (Vec<_>, Vec<_>) =
                    operands.partition(|&it| circuit.as_term(it).is_some());
                let (products, mut addends): (Vec<_>, Vec<_>) =
                    others.into_iter().partition(|&it| is_fused(it));
                addends.splice(
                    ..0,
                    products.iter().flat_map(|&product| circuit.gate(product).operands.clone()),
                );
                let mut inputs =
                    Vec::from_iter(addends.into_iter().map(|operand| self.register(operand)));
                inputs.extend((!terms.is_empty()).then(|| self.table(&terms)));
                return if let [only] = inputs[..] {
                    only
                } else {
                    self.step(Action::Dot(products.len()), inputs, 1)
                };
            }
            Kind::Product => (Action::Dot(1), 1),
            Kind::Quotient => (Action::Quotient, 1),
            Kind::Determinant => (Action::Determinant, 1),
            Kind::Resultant(first) => (Action::Resultant(first), 1),
            Kind::Characteristic => (Action::Characteristic, len.isqrt() + 1),
            Kind::Convolution(first) => (Action::Convolution(first), len - 1),
            Kind::Interpolation => (Action::Interpolation, len - 1),
            Kind::Input(number) => (Action::Input(number), 1),
            Kind::Lift(ref lift) => {
                let lifts = &mut self.program.lifts;
                let place =
                    lifts.iter().position(|it| Arc::ptr_eq(&it.0, lift)).unwrap_or_else(|| {
                        lifts.push((Arc::clone(lift), Program::new(circuit, &[lift.whole], &[])));
                        lifts.len() - 1
                    });
                (Action::Lift(place), lift.factor.len())
            }
        };
        let inputs = operands.map(|operand| self.register(operand)).collect();
        self.step(action, inputs, outputs)
    }
}

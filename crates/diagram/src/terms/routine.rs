//! Some terms as a list of instructions, which can be run on any kind of number.

use std::collections::BTreeSet;

use circum_real::Variable;
use foldhash::HashMap;
use serde::Serialize;

use super::{Constant, Function, Node, Term};

/// Its registers hold the numbers, then the inputs, and then the result of each instruction.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Routine {
    #[serde(skip)]
    constants: Vec<Constant>,
    /// The constants as doubles.
    numbers: Vec<f64>,
    inputs: Vec<Variable>,
    /// Each function with the registers of its operands.
    code: Vec<(Function, u32, u32, u32)>,
    outputs: Vec<u32>,
}

impl Routine {
    pub fn new(outputs: &[Term<'_>]) -> Self {
        let Some(first) = outputs.first() else { return Self::default() };
        let entries = first.terms.entries.borrow();
        let (mut waiting, mut needed) =
            (BTreeSet::from_iter(outputs.iter().map(|it| it.place)), vec![]);
        while let Some(place) = waiting.pop_last() {
            needed.push(place);
            if let Node::Apply(_, operands) = entries[place].node {
                waiting.extend(operands);
            }
        }
        needed.sort_by_key(|&place| match entries[place].node {
            Node::Constant(_) => (0, place),
            Node::Variable(_) => (1, place),
            Node::Apply(..) => (2, place),
        });
        let registers = HashMap::<usize, u32>::from_iter(needed.iter().copied().zip(0..));
        let outputs = outputs.iter().map(|term| registers[&term.place]).collect();
        let mut routine = Self { outputs, ..Self::default() };
        for place in needed {
            match &entries[place].node {
                Node::Constant(constant) => {
                    routine.numbers.push(match constant {
                        Constant::Rational(value) => nearest_double(value),
                        Constant::Cosine(degrees) => degrees.to_f64().to_radians().cos(),
                    });
                    routine.constants.push(constant.clone());
                }
                &Node::Variable(variable) => routine.inputs.push(variable),
                &Node::Apply(function, operands) => {
                    let [a, b, c] = operands.map(|operand| registers[&operand]);
                    routine.code.push((function, a, b, c));
                }
            }
        }
        routine
    }

    /// How many registers it fills.
    pub fn cost(&self) -> usize {
        self.numbers.len() + self.inputs.len() + self.code.len()
    }

    /// Its outputs. `constant` gets each constant both exactly and as a double.
    pub fn run<T: Clone>(
        &self,
        constant: impl Fn(&Constant, f64) -> T,
        input: impl Fn(Variable) -> T,
        apply: impl Fn(Function, &T, &T, &T) -> T,
    ) -> Vec<T> {
        let mut registers = Vec::with_capacity(self.cost());
        registers
            .extend(self.constants.iter().zip(&self.numbers).map(|(it, &near)| constant(it, near)));
        registers.extend(self.inputs.iter().map(|&variable| input(variable)));
        for &(function, a, b, c) in &self.code {
            let [a, b, c] = [a, b, c].map(|register| &registers[register as usize]);
            registers.push(apply(function, a, b, c));
        }
        self.outputs.iter().map(|&register| registers[register as usize].clone()).collect()
    }

    /// In doubles.
    pub fn at(&self, values: &[f64]) -> Vec<f64> {
        let apply = |function, &a: &f64, &b: &f64, &c: &f64| match function {
            Function::Add => a + b,
            Function::Subtract => a - b,
            Function::Multiply => a * b,
            Function::Divide => a / b,
            Function::SquareRoot => a.max(0.0).sqrt(),
            Function::CubeRoot => a.cbrt(),
            Function::Cosine => a.cos(),
            Function::Direction => b.atan2(a),
            Function::IfNegative if a < 0.0 => b,
            Function::IfNegative => c,
        };
        self.run(|_, near| near, |variable| values[variable], apply)
    }
}

/// `to_f64` alone rounds toward 0, which would make 0.1 look odd in a program.
fn nearest_double(value: &rug::Rational) -> f64 {
    let first = value.to_f64();
    first + rug::Rational::from_f64(first).map_or(0.0, |it| (value - it).to_f64())
}

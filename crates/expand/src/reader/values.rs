//! Arithmetic on what an expression can stand for. Numbers are worked out, and all else goes into the graph.

use std::rc::Rc;

use circum_syntax::{Mistake, mistake};
use foldhash::HashMap;
use rug::Rational;
use rug::ops::Pow;

use crate::graph::{Graph, MAX_DEGREE, MAX_NAMES, NodeId, Operation, Variable, Variables};

/// The operands of all the nodes, and the turns of all the loops.
const MAX_STEPS: usize = 20_000_000;

/// The longest chain of operations, which the check's stack must hold.
const MAX_DEPTH: u32 = 1000;

/// Of a number, and of all the numbers that are worked out.
const MAX_BITS: u32 = 1 << 20;
const MAX_TOTAL_BITS: usize = 1 << 32;

#[derive(Clone)]
pub enum Value {
    Number(Rational),
    Node(NodeId),
    /// A vector, or the rows of a matrix.
    List(Rc<[Value]>),
}

pub type Made = Result<Value, Mistake>;

/// A graph that is being built.
#[derive(Default)]
pub struct Builder {
    pub graph: Graph,
    /// The node of each variable.
    variables: HashMap<String, NodeId>,
    /// A long sum has the same powers over and over.
    powers: HashMap<(NodeId, i32), Value>,
    /// The variable that SymPy's `Poly(f, x)` has given a node.
    pub generators: HashMap<NodeId, Variable>,
    steps: usize,
    bits: usize,
    /// The byte of the text that is being read.
    pub place: usize,
}

impl Value {
    pub fn integer(value: i64) -> Self {
        Self::Number(value.into())
    }

    pub fn is_list(&self) -> bool {
        matches!(self, Self::List(_))
    }
}

impl Builder {
    pub fn refuse<T>(&self, message: impl Into<String>) -> Result<T, Mistake> {
        mistake(self.place, message)
    }

    /// Counts some steps against the limit.
    pub fn spend(&mut self, steps: usize) -> Result<(), Mistake> {
        circum_algebra::interrupt::check();
        self.steps = self.steps.saturating_add(steps);
        match self.steps > MAX_STEPS {
            true => self.refuse(format!(
                "written out, the text has over {} million operations",
                MAX_STEPS / 1_000_000
            )),
            false => Ok(()),
        }
    }

    pub fn has_variable(&self, name: &str) -> bool {
        self.variables.contains_key(name)
    }

    pub fn variable(&mut self, name: &str) -> Made {
        if let Some(&node) = self.variables.get(name) {
            return Ok(Value::Node(node));
        }
        if self.graph.names.len() == MAX_NAMES {
            return self.refuse(format!(
                "there are over {MAX_NAMES} variables, with those that are eliminated"
            ));
        }
        let node = self.graph.add(Operation::Name(self.graph.names.len()), vec![], self.place);
        self.graph.names.push(name.into());
        self.variables.insert(name.into(), node);
        Ok(Value::Node(node))
    }

    /// The variable that `value` is, if it is one.
    pub fn as_variable(&self, value: &Value) -> Option<Variable> {
        match *value {
            Value::Node(node)
                if let Operation::Name(variable) = self.graph.nodes[node].operation =>
            {
                Some(variable)
            }
            _ => None,
        }
    }

    /// The variables that `value` may depend on.
    pub fn free(&self, value: &Value) -> Variables {
        match value {
            Value::Number(_) => 0,
            Value::Node(node) => self.graph.nodes[*node].free,
            Value::List(items) => items.iter().fold(0, |all, item| all | self.free(item)),
        }
    }

    pub fn number(&mut self, value: Rational) -> Made {
        let bits = width(&value);
        self.bits += bits as usize;
        match bits > MAX_BITS || self.bits > MAX_TOTAL_BITS {
            true => self.refuse(format!(
                "a number may have {MAX_BITS} bits, and all together {MAX_TOTAL_BITS}"
            )),
            false => Ok(Value::Number(value)),
        }
    }

    pub fn node(&mut self, value: Value) -> Result<NodeId, Mistake> {
        match value {
            Value::Number(number) => {
                Ok(self.graph.add(Operation::Number(number.into()), vec![], self.place))
            }
            Value::Node(node) => Ok(node),
            Value::List(_) => self.refuse(
                "a polynomial must come here, not a matrix or a list; take det(A) or A[i, j]",
            ),
        }
    }

    pub fn apply(
        &mut self,
        operation: Operation,
        operands: impl IntoIterator<Item = Value>,
    ) -> Made {
        let operands: Vec<_> =
            operands.into_iter().map(|it| self.node(it)).collect::<Result<_, _>>()?;
        self.spend(operands.len())?;
        let node = self.graph.add(operation, operands, self.place);
        match self.graph.nodes[node].depth > MAX_DEPTH {
            true => self.refuse(format!(
                "this rests on a chain of over {MAX_DEPTH} operations; use sum(…) for a long sum"
            )),
            false => Ok(Value::Node(node)),
        }
    }

    pub fn sum(&mut self, terms: Vec<Value>) -> Made {
        self.gather(Operation::Sum, terms, 0, |total, number| total + number)
    }

    pub fn product(&mut self, factors: Vec<Value>) -> Made {
        self.gather(Operation::Product, factors, 1, |total, number| total * number)
    }

    /// Works out the numbers among the operands, and leaves them out if they come to the `neutral` one.
    fn gather(
        &mut self,
        operation: Operation,
        all: Vec<Value>,
        neutral: i32,
        join: fn(Rational, Rational) -> Rational,
    ) -> Made {
        let (mut total, mut operands) = (None, Vec::with_capacity(all.len()));
        for value in all {
            match (value, total.take()) {
                (Value::Number(number), None) => total = Some(number),
                (Value::Number(number), Some(earlier)) => {
                    if let Value::Number(joined) = self.number(join(earlier, number))? {
                        total = Some(joined);
                    }
                }
                (other, earlier) => {
                    total = earlier;
                    operands.push(other);
                }
            }
        }
        operands.extend(total.filter(|total| *total != neutral).map(Value::Number));
        match &operands[..] {
            [] => Ok(Value::integer(neutral.into())),
            [only] if !only.is_list() => Ok(operands.swap_remove(0)),
            _ => self.apply(operation, operands),
        }
    }

    pub fn power(&mut self, base: Value, exponent: i32) -> Made {
        match base {
            Value::Number(number) if number == 0 && exponent < 0 => {
                self.refuse("this divides by 0")
            }
            Value::Number(number)
                if u64::from(width(&number) - 1) * u64::from(exponent.unsigned_abs())
                    > u64::from(MAX_BITS) =>
            {
                self.refuse(format!("a number may have {MAX_BITS} bits"))
            }
            Value::Number(number) => self.number(number.pow(exponent)),
            _ if exponent.unsigned_abs() as usize > MAX_DEGREE => {
                self.refuse(format!("an exponent may be {MAX_DEGREE} at most"))
            }
            _ if exponent == 1 => Ok(base),
            _ => {
                let key = (self.node(base.clone())?, exponent);
                let power = self
                    .powers
                    .get(&key)
                    .cloned()
                    .map_or_else(|| self.apply(Operation::Power(exponent), [base]), Ok)?;
                self.powers.insert(key, power.clone());
                Ok(power)
            }
        }
    }

    /// `what` says what the number is for.
    pub fn integer(&self, value: &Value, what: &str) -> Result<i32, Mistake> {
        match value {
            Value::Number(number) if number.is_integer() => number
                .numer()
                .to_i32()
                .map_or_else(|| self.refuse(format!("{what} is too large")), Ok),
            _ => self.refuse(format!("{what} must be a whole number")),
        }
    }
}

fn width(number: &Rational) -> u32 {
    number.numer().significant_bits().max(number.denom().significant_bits())
}

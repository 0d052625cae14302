//! What a text means: a graph of operations on rational functions, with its matrices and sums written out.
//!
//! The graph is all that the sampler and the check have in common.

use rug::Rational;

/// A node's place in its graph. Operands come before the nodes that use them.
pub type NodeId = usize;

/// A name's place in [`Graph::names`].
pub type Variable = usize;

/// A set of variables, one bit for each.
pub type Variables = u128;

/// With those that are eliminated. One more bit is left for the compiler's own variable.
pub const MAX_NAMES: usize = Variables::BITS as usize - 1;

/// No exponent of a result, and no degree of an operand, is higher.
pub const MAX_DEGREE: usize = u16::MAX as usize;

#[derive(Debug)]
pub enum Operation {
    Number(Box<Rational>),
    Name(Variable),
    Sum,
    Product,
    Power(i32),
    /// Of the square matrix whose rows are its operands.
    Determinant,
    Resultant(Variable),
    Discriminant(Variable),
    Coefficient(Variable, usize),
    Derivative(Variable),
    /// Puts its second operand in place of the variable in its first.
    Substitution(Variable),
    Remainder(Variable),
    Numerator,
    Denominator,
    /// Some of the factors of its first operand.
    Divisor(Selection),
    /// The resultant of its operands in these unknowns, which are one fewer.
    System(Vec<Variable>),
}

#[derive(Debug)]
pub enum Selection {
    /// The irreducible factor of a total degree, or the one of this rank among several.
    Degree(usize, Option<usize>),
    /// The irreducible factor that vanishes where these variables have the values of the other operands.
    Through(Vec<Variable>),
    Squarefree,
    /// The greatest common divisor with the second operand.
    Common,
    /// Those that depend on this variable.
    Primitive(Variable),
}

#[derive(Debug)]
pub struct Node {
    pub operation: Operation,
    pub operands: Vec<NodeId>,
    /// Those that it may depend on.
    pub free: Variables,
    /// Whether it may be a quotient of polynomials.
    pub divides: bool,
    /// Whether it has only sums, products and determinants, whose values any values of the variables give.
    pub is_plain: bool,
    /// The longest chain of operations below it.
    pub depth: u32,
    /// Its byte in the text.
    pub place: usize,
}

#[derive(Debug, Default)]
pub struct Graph {
    pub names: Vec<String>,
    pub nodes: Vec<Node>,
    /// The expression to expand.
    pub root: NodeId,
}

/// The set of one variable.
pub fn only(variable: Variable) -> Variables {
    1 << variable
}

/// The variables of a set, least first.
pub fn members(mut set: Variables) -> impl Iterator<Item = Variable> {
    std::iter::from_fn(move || {
        let least = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        least
    })
}

impl Graph {
    pub fn add(&mut self, operation: Operation, operands: Vec<NodeId>, place: usize) -> NodeId {
        let below = || operands.iter().map(|&operand| &self.nodes[operand]);
        let all = below().fold(0, |all, node| all | node.free);
        let free = match operation {
            Operation::Name(variable) => only(variable),
            Operation::Resultant(x) | Operation::Discriminant(x) | Operation::Coefficient(x, _) => {
                all & !only(x)
            }
            Operation::Substitution(x) => {
                self.nodes[operands[0]].free & !only(x) | self.nodes[operands[1]].free
            }
            Operation::Divisor(Selection::Through(_)) => self.nodes[operands[0]].free,
            Operation::System(ref unknowns) => {
                unknowns.iter().fold(all, |all, &it| all & !only(it))
            }
            _ => all,
        };
        let divides = match operation {
            Operation::Numerator
            | Operation::Denominator
            | Operation::Divisor(_)
            | Operation::System(_) => false,
            Operation::Power(..0) | Operation::Remainder(_) => free != 0,
            _ => below().any(|node| node.divides),
        };
        let is_plain = match operation {
            Operation::Number(_) | Operation::Name(_) | Operation::Sum | Operation::Product => true,
            Operation::Power(0..) | Operation::Determinant | Operation::Substitution(_) => true,
            _ => free == 0,
        } && below().all(|node| node.is_plain);
        let depth = below().map(|node| node.depth + 1).max().unwrap_or(0);
        self.nodes.push(Node { operation, operands, free, divides, is_plain, depth, place });
        self.nodes.len() - 1
    }

    /// The nodes that the root needs, operands first.
    pub fn needed(&self) -> Vec<NodeId> {
        let mut is_needed = vec![false; self.root + 1];
        is_needed[self.root] = true;
        for id in (0..=self.root).rev() {
            if is_needed[id] {
                self.nodes[id].operands.iter().for_each(|&operand| is_needed[operand] = true);
            }
        }
        (0..=self.root).filter(|&id| is_needed[id]).collect()
    }

    /// Whether some operation takes the node at many values of a variable.
    pub fn is_copied(&self, id: NodeId) -> bool {
        use Operation::*;
        let mut has_node = vec![false; self.root + 1];
        has_node[id] = true;
        self.nodes[..=self.root].iter().enumerate().skip(id + 1).any(|(later, node)| {
            has_node[later] = node.operands.iter().any(|&it| has_node[it]);
            has_node[later]
                && !matches!(
                    node.operation,
                    Sum | Product | Power(0..) | Coefficient(..) | Substitution(_)
                )
        })
    }

    /// Those of the result, in order.
    pub fn variables(&self) -> Vec<Variable> {
        self.in_order(self.nodes[self.root].free)
    }

    /// Alphabetically, with `a[2]` before `a[10]`.
    pub fn in_order(&self, set: Variables) -> Vec<Variable> {
        let mut variables = Vec::from_iter(members(set));
        variables.sort_by_cached_key(|&variable| {
            let runs = self.names[variable]
                .as_bytes()
                .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
            Vec::from_iter(runs.map(|run| {
                (!run[0].is_ascii_digit(), if run[0].is_ascii_digit() { run.len() } else { 0 }, run)
            }))
        });
        variables
    }
}

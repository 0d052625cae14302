//! A circuit as sums and products alone, with quotients by constants.

use foldhash::HashMap;

use crate::circuit::{Circuit, Gate, Kind, Wire, ZERO};
use crate::compile::Compiled;
use crate::program::Program;

/// `None` if that takes more than about so many `products`, or if the circuit has a gate that cannot be lowered.
pub fn program(compiled: &Compiled, products: usize) -> Option<Program> {
    let mut lowering = Lowering { circuit: Circuit::default(), budget: products };
    // A gate whose value is a list has several copies.
    let mut copies = HashMap::<Wire, Vec<Wire>>::default();
    let cone = compiled.circuit.cone(&[compiled.root], |_| true);
    lowering.spend(cone.len())?;
    for wire in cone {
        let Gate { kind, operands } = compiled.circuit.gate(wire);
        let copy = match *kind {
            Kind::Output(index) => vec![copies[&operands[0]][index]],
            _ => lowering.gate(kind, operands.iter().map(|it| copies[it][0]).collect())?,
        };
        copies.insert(wire, copy);
    }
    Some(Program::new(&lowering.circuit, &copies[&compiled.root], &compiled.variables))
}

struct Lowering {
    circuit: Circuit,
    budget: usize,
}

impl Lowering {
    fn spend(&mut self, products: usize) -> Option<()> {
        self.budget.checked_sub(products).map(|rest| self.budget = rest)
    }

    fn gate(&mut self, kind: &Kind, operands: Vec<Wire>) -> Option<Vec<Wire>> {
        Some(match *kind {
            Kind::Determinant => vec![self.circuit.by_minors(&operands, &mut self.budget)?],
            Kind::Resultant(first) => vec![self.resultant(&operands[..first], &operands[first..])?],
            Kind::Convolution(first) => self.convolution(&operands[..first], &operands[first..])?,
            Kind::Interpolation => self.interpolation(operands[0], operands[1..].into())?,
            Kind::Quotient if self.circuit.free(operands[1]) != 0 => return None,
            Kind::Term(_) | Kind::Sum | Kind::Product | Kind::Quotient => {
                vec![self.circuit.add(kind.clone(), operands)]
            }
            _ => return None,
        })
    }

    /// By Bézout's matrix. For degrees m ≥ n, its rows are the coefficients of g, x·g and so on up to degree m − 1,
    /// and then of the n combinations of f and x^(m−n)·g in which their k leading terms cancel.
    fn resultant(&mut self, f: &[Wire], g: &[Wire]) -> Option<Wire> {
        let (m, n) = (f.len() - 1, g.len() - 1);
        if m < n {
            let swapped = self.resultant(g, f)?;
            return Some(self.circuit.times(swapped, if m * n % 2 == 0 { 1 } else { -1 }));
        }
        self.spend(m * (n * n + m / 8))?;
        let (raised, mut entries) = ([&vec![ZERO; m - n], g].concat(), vec![ZERO; m * m]);
        let (shifts, combinations) = entries.split_at_mut(m * (m - n));
        for (shift, row) in shifts.chunks_mut(m).enumerate() {
            row[shift..][..=n].copy_from_slice(g);
        }
        for (k, row) in (1..).zip(combinations.chunks_mut(m)) {
            for (column, entry) in row.iter_mut().enumerate() {
                let mut products = Vec::new();
                for low in column.saturating_sub(k - 1)..=column.min(m - k) {
                    let high = m - k + 1 + column - low;
                    let negative = self.circuit.times(raised[high], -1);
                    let pairs = [[f[high], raised[low]], [negative, f[low]]];
                    products.extend(pairs.map(|pair| self.circuit.product(pair)));
                }
                *entry = self.circuit.sum(products);
            }
        }
        self.circuit.by_minors(&entries, &mut self.budget)
    }

    fn convolution(&mut self, a: &[Wire], b: &[Wire]) -> Option<Vec<Wire>> {
        self.spend(a.len() * b.len())?;
        let mut sums = vec![Vec::new(); a.len() + b.len() - 1];
        for (power, &left) in a.iter().enumerate() {
            for (sum, &right) in sums[power..].iter_mut().zip(b) {
                sum.push(self.circuit.product([left, right]));
            }
        }
        Some(sums.into_iter().map(|products| self.circuit.sum(products)).collect())
    }

    /// By Newton's divided differences.
    fn interpolation(&mut self, first: Wire, mut values: Vec<Wire>) -> Option<Vec<Wire>> {
        let len = values.len();
        self.spend(2 * len * len)?;
        let circuit = &mut self.circuit;
        for order in 1..len {
            for k in (order..len).rev() {
                let negative = circuit.times(values[k - 1], -1);
                let operands = vec![circuit.sum([values[k], negative]), circuit.integer(order)];
                values[k] = circuit.add(Kind::Quotient, operands);
            }
        }
        for order in (0..len - 1).rev() {
            let negatives = [circuit.times(first, -1), circuit.integer(-(order as i64))];
            let negative_node = circuit.sum(negatives);
            for k in order..len - 1 {
                let product = circuit.product([negative_node, values[k + 1]]);
                values[k] = circuit.sum([values[k], product]);
            }
        }
        Some(values)
    }
}

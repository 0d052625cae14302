//! Copies of a gate, with other values in place of its variables.

use foldhash::HashMap;

use super::{Circuit, Gate, Kind, Symbol, Term, Wire};
use crate::graph::{Variables, only};

impl Circuit {
    /// Puts each value in place of its variable, all at once.
    pub fn substitute(&mut self, root: Wire, values: &[(Symbol, Wire)]) -> Wire {
        self.rewrite(root, values, &mut HashMap::default())
    }

    /// With an input in place of each of the `variables`.
    pub fn with_inputs(&mut self, root: Wire, variables: &[Symbol]) -> Wire {
        let input = |(number, &variable)| (variable, self.add(Kind::Input(number), vec![]));
        let inputs = Vec::from_iter(variables.iter().enumerate().map(input));
        self.substitute(root, &inputs)
    }

    /// Puts one stand-in in place of a variable. It must stand for no other variable. The copies are remembered.
    pub fn at_stand_in(&mut self, root: Wire, variable: Symbol, stand_in: Symbol) -> Wire {
        let (mut copies, value) =
            (self.at_stand_ins.remove(&stand_in).unwrap_or_default(), self.symbol(stand_in));
        let copy = self.rewrite(root, &[(variable, value)], &mut copies);
        self.at_stand_ins.insert(stand_in, copies);
        copy
    }

    fn rewrite(
        &mut self,
        root: Wire,
        values: &[(Symbol, Wire)],
        copies: &mut HashMap<Wire, Wire>,
    ) -> Wire {
        let replaced: Variables = values.iter().fold(0, |all, value| all | only(value.0 as usize));
        let is_due = |wire| self.free(wire) & replaced != 0 && !copies.contains_key(&wire);
        let mut due = self.cone(&[root], is_due);
        due.retain(|&wire| is_due(wire));
        for wire in due {
            let Gate { kind, mut operands } = self.gate(wire).clone();
            operands
                .iter_mut()
                .for_each(|operand| *operand = *copies.get(operand).unwrap_or(operand));
            let copy = match kind {
                Kind::Term(term) => self.term_with(term, values),
                Kind::Sum => self.sum(operands),
                Kind::Product => self.product(operands),
                _ => self.add(kind, operands),
            };
            copies.insert(wire, copy);
        }
        *copies.get(&root).unwrap_or(&root)
    }

    fn term_with(&mut self, mut term: Term, values: &[(Symbol, Wire)]) -> Wire {
        let mut factors = Vec::new();
        term.powers.retain(|&(symbol, exponent)| {
            let value = values.iter().find(|value| value.0 == symbol);
            factors.extend(value.map(|value| self.power(value.1, exponent)));
            value.is_none()
        });
        factors.push(self.term(term));
        self.product(factors)
    }
}

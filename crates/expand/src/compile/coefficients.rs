//! A gate as a polynomial in one variable, whose coefficients are gates.
//!
//! Sums and products are multiplied out. Any other gate is copied at enough values of the variable, and interpolated.

use std::collections::BTreeMap;

use super::{Compiler, Outcome, Sparse};
use crate::circuit::{Gate, Kind, Symbol, Wire, ZERO};
use crate::graph::MAX_DEGREE;

/// A product with more pairs of coefficients is one gate, unless its factors are sparse.
const MANY_PAIRS: usize = 1024;

fn dense(sparse: &[(u32, Wire)], lowest: u32) -> Vec<Wire> {
    let mut all = vec![ZERO; sparse.last().map_or(0, |last| (last.0 - lowest) as usize + 1)];
    sparse.iter().for_each(|&(power, wire)| all[(power - lowest) as usize] = wire);
    all
}

fn sparse(dense: Vec<Wire>, lowest: u32) -> Sparse {
    (lowest..).zip(dense).filter(|it| it.1 != ZERO).collect()
}

impl Compiler<'_> {
    /// Lowest first, up to the true degree. There are none for 0.
    pub(super) fn trimmed_coefficients(&mut self, root: Wire, x: Symbol) -> Outcome<Vec<Wire>> {
        let mut all = dense(&self.coefficients(root, x)?, 0);
        self.trim(&mut all)?;
        Ok(all)
    }

    pub(super) fn coefficients(&mut self, root: Wire, x: Symbol) -> Outcome<Sparse> {
        let is_due =
            |wire| self.circuit.depends(wire, x) && !self.coefficients.contains_key(&(wire, x));
        let mut due =
            self.circuit.cone(&[root], |wire| is_due(wire) && self.is_multiplied_out(wire, x));
        due.retain(|&wire| is_due(wire));
        for wire in due {
            let found = match self.is_multiplied_out(wire, x) {
                true => self.multiplied_out(wire, x),
                false => sparse(
                    self.of_pencil(wire, x)?.map_or_else(|| self.interpolated(wire, x), Ok)?,
                    0,
                ),
            };
            self.ensure_low(found.last().map_or(0.0, |last| last.0.into()), x)?;
            self.coefficients.insert((wire, x), found);
        }
        Ok(self.known(root, x))
    }

    fn ensure_low(&self, degree: f64, x: Symbol) -> Outcome<()> {
        match degree > MAX_DEGREE as f64 {
            true => Err(format!(
                "the degree in {} may be {degree}, and the limit is {MAX_DEGREE}",
                self.name(x)
            )),
            false => Ok(()),
        }
    }

    fn known(&self, wire: Wire, x: Symbol) -> Sparse {
        self.coefficients.get(&(wire, x)).cloned().unwrap_or_else(|| sparse(vec![wire], 0))
    }

    fn is_multiplied_out(&self, wire: Wire, x: Symbol) -> bool {
        let Gate { kind, operands } = self.circuit.gate(wire);
        matches!(kind, Kind::Term(_) | Kind::Sum | Kind::Product)
            || *kind == Kind::Quotient && !self.circuit.depends(operands[1], x)
    }

    fn multiplied_out(&mut self, wire: Wire, x: Symbol) -> Sparse {
        let Gate { kind, operands } = self.circuit.gate(wire).clone();
        let (lists, mut sums) = (
            Vec::from_iter(operands.iter().map(|&it| self.known(it, x))),
            BTreeMap::<u32, Vec<Wire>>::new(),
        );
        match (kind, &lists[..]) {
            (Kind::Term(term), _) => {
                let (power, rest) = term.split(x);
                return [(power, self.circuit.term(rest))].into();
            }
            (Kind::Quotient, [above, _]) => {
                return above
                    .iter()
                    .map(|&(power, it)| (power, self.circuit.quotient(it, operands[1])))
                    .collect();
            }
            (Kind::Product, [a, b])
                if a.len() * b.len() > MANY_PAIRS && is_crowded(a) && is_crowded(b) =>
            {
                let (first, second) = (dense(a, a[0].0), dense(b, b[0].0));
                let (kind, count) =
                    (Kind::Convolution(first.len()), first.len() + second.len() - 1);
                return sparse(
                    self.circuit.outputs(kind, [first, second].concat(), count),
                    a[0].0 + b[0].0,
                );
            }
            (Kind::Product, [a, b]) => {
                for &(i, left) in a.iter() {
                    for &(j, right) in b.iter() {
                        sums.entry(i + j).or_default().push(self.circuit.product([left, right]));
                    }
                    if self.circuit.is_too_large() {
                        break;
                    }
                }
            }
            _ => lists
                .iter()
                .flat_map(|list| list.iter())
                .for_each(|&(power, it)| sums.entry(power).or_default().push(it)),
        }
        sums.into_iter()
            .map(|(power, all)| (power, self.circuit.sum(all)))
            .filter(|it| it.1 != ZERO)
            .collect()
    }

    /// The coefficients of det(c·x + A), if the gate is such a determinant.
    pub(super) fn of_pencil(&mut self, wire: Wire, x: Symbol) -> Outcome<Option<Vec<Wire>>> {
        let Gate { kind: Kind::Determinant, operands } = self.circuit.gate(wire) else {
            return Ok(None);
        };
        let step = operands.len().isqrt() + 1;
        if operands
            .iter()
            .enumerate()
            .any(|(place, &entry)| self.circuit.depends(entry, x) != place.is_multiple_of(step))
        {
            return Ok(None);
        }
        let (mut entries, mut scale) = (operands.clone(), None);
        for entry in entries.iter_mut().step_by(step) {
            match dense(&self.coefficients(*entry, x)?, 0)[..] {
                [constant, linear] if *scale.get_or_insert(linear) == linear => *entry = constant,
                _ => return Ok(None),
            }
        }
        let mut all = self.circuit.outputs(Kind::Characteristic, entries, step);
        for (power, coefficient) in (0..).zip(&mut all) {
            let factor = self.circuit.power(scale.unwrap_or(ZERO), power);
            *coefficient = self.circuit.product([*coefficient, factor]);
        }
        Ok(Some(all))
    }

    /// A bound may overstate the degree. The probe then finds the true one, which takes fewer copies.
    fn interpolated(&mut self, wire: Wire, x: Symbol) -> Outcome<Vec<Wire>> {
        let bound = self.circuit.degree_bound(wire, &[(x, 1.0)]).max(0.0);
        self.ensure_low(bound, x)?;
        let series = *self.series.entry(x).or_insert_with(|| self.circuit.new_series());
        let mut operands = vec![self.circuit.symbol(series)];
        for k in 0..=bound as u64 {
            if !self.circuit.is_too_large() {
                operands.push(self.circuit.at_stand_in(wire, x, series + k));
            }
        }
        let mut all =
            self.circuit.outputs(Kind::Interpolation, operands.clone(), operands.len() - 1);
        self.trim(&mut all)?;
        Ok(self.circuit.outputs(Kind::Interpolation, operands[..=all.len()].into(), all.len()))
    }
}

/// Whether at least one power in four occurs.
fn is_crowded(list: &[(u32, Wire)]) -> bool {
    ((list[list.len() - 1].0 - list[0].0) as usize) < 4 * list.len()
}

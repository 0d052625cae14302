//! A graph's value at one point, straight from the definitions.
//!
//! An operation in x interpolates its operands in x, with the other variables at their random values. No variable
//! below it gets a value that the text chooses, so each operand has its true degree. `None` means that something divided by 0.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rand::rngs::StdRng;

use super::modulus::{Modulus, Residue};
use super::polynomials::{Polynomial, trimmed};
use crate::compile::Denominator;
use crate::graph::{Graph, Node, NodeId, Operation, Variable, members, only};

/// What the compiler claims for the operand of each `numerator` and `denominator`.
pub type Denominators = HashMap<NodeId, Denominator>;

pub struct Evaluation<'a> {
    graph: &'a Graph,
    denominators: &'a Denominators,
    modulus: Modulus,
    random: &'a mut StdRng,
    pub point: Vec<Residue>,
    pub degrees: Vec<usize>,
    /// Each node's latest value, with a digest of what its variables were then.
    latest: Vec<Option<(u64, Residue)>>,
    /// The operands whose denominators have been tested.
    tested: Vec<NodeId>,
}

impl<'a> Evaluation<'a> {
    pub fn new(
        graph: &'a Graph,
        denominators: &'a Denominators,
        modulus: Modulus,
        random: &'a mut StdRng,
    ) -> Self {
        let point = graph.names.iter().map(|_| modulus.draw(random)).collect();
        Self {
            graph,
            denominators,
            modulus,
            random,
            point,
            degrees: vec![],
            latest: vec![None; graph.nodes.len()],
            tested: vec![],
        }
    }

    pub fn value(&mut self, id: NodeId) -> Option<Residue> {
        let (node, modulus) = (&self.graph.nodes[id], self.modulus);
        let digest = members(node.free).fold(0u64, |digest, variable| {
            (digest ^ self.point[variable].bits())
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(31)
        });
        if let Some((_, value)) = self.latest[id].filter(|latest| latest.0 == digest) {
            return Some(value);
        }
        let mut operands = node.operands.iter();
        let value = match node.operation {
            Operation::Name(variable) => self.point[variable],
            Operation::Sum => operands
                .try_fold(modulus.zero(), |sum, &it| Some(modulus.add(sum, self.value(it)?)))?,
            Operation::Product => operands
                .try_fold(modulus.one(), |all, &it| Some(modulus.mul(all, self.value(it)?)))?,
            _ => self.function(id)?,
        };
        self.latest[id] = Some((digest, value));
        Some(value)
    }

    /// Apart from [`Self::value`], whose frame must be small.
    #[inline(never)]
    fn function(&mut self, id: NodeId) -> Option<Residue> {
        let (node, modulus) = (&self.graph.nodes[id], self.modulus);
        match (&node.operation, &node.operands[..]) {
            (Operation::Number(number), _) if number.is_integer() => {
                Some(modulus.integer(number.numer()))
            }
            (Operation::Number(number), _) => {
                modulus.div(modulus.integer(number.numer()), modulus.integer(number.denom()))
            }
            (&Operation::Power(exponent), &[base]) => {
                let power = modulus.pow(self.value(base)?, exponent.unsigned_abs().into());
                if exponent < 0 { modulus.div(modulus.one(), power) } else { Some(power) }
            }
            (Operation::Determinant, entries) => modulus.determinant(
                &entries.iter().map(|&it| self.value(it)).collect::<Option<Vec<_>>>()?,
            ),
            (&Operation::Resultant(x), &[f, g]) => {
                modulus.resultant(self.polynomial(f, x)?, self.polynomial(g, x)?)
            }
            (&Operation::Discriminant(x), &[f]) => modulus.discriminant(self.polynomial(f, x)?),
            (&Operation::Coefficient(x, power), &[f]) => {
                Some(self.polynomial(f, x)?.get(power).copied().unwrap_or(modulus.zero()))
            }
            (&Operation::Remainder(x), &[f, g]) => Some(modulus.at(
                &modulus.remainder(self.polynomial(f, x)?, &self.polynomial(g, x)?)?,
                self.point[x],
            )),
            (Operation::Substitution(_), _) if !node.divides => self.substitutions(id),
            (Operation::Derivative(_), &[f])
                if matches!(self.graph.nodes[f].operation, Operation::Derivative(_)) =>
            {
                self.derivatives(id)
            }
            (&Operation::Substitution(x), &[f, value]) => {
                let ([above, below], value) = (self.fraction(f, x)?, self.value(value)?);
                modulus.div(modulus.at(&above, value), modulus.at(&below, value))
            }
            (&Operation::Derivative(x), &[f]) => {
                let both = self.fraction(f, x)?.map(|it| {
                    [
                        modulus.at(&it, self.point[x]),
                        modulus.at(&modulus.derivative(&it), self.point[x]),
                    ]
                });
                let [[above, rise], [below, fall]] = both;
                modulus.div(
                    modulus.sub(modulus.mul(rise, below), modulus.mul(above, fall)),
                    modulus.mul(below, below),
                )
            }
            (Operation::Numerator, &[e]) => Some(modulus.mul(self.denominator(e)?, self.value(e)?)),
            (Operation::Denominator, &[e]) => self.denominator(e),
            _ => None,
        }
    }

    /// Several substitutions into a polynomial at once. Each variable is set a little off its value, by t times a
    /// random number, and the polynomial in t is taken at 0. A plain operand needs no such care.
    fn substitutions(&mut self, mut id: NodeId) -> Option<Residue> {
        let (modulus, own, mut chain) = (self.modulus, self.point.clone(), Vec::new());
        while let Node { operation: Operation::Substitution(x), operands, .. } =
            &self.graph.nodes[id]
        {
            chain.push((*x, operands[1], modulus.draw(self.random)));
            id = operands[0];
        }
        let is_plain = chain
            .iter()
            .map(|link| link.1)
            .skip(1)
            .chain([id])
            .all(|it| self.graph.nodes[it].is_plain);
        let mut sample = || {
            let t = if is_plain { modulus.zero() } else { modulus.draw(self.random) };
            for &(x, value, slope) in &chain {
                self.point[x] = modulus.add(self.value(value)?, modulus.mul(t, slope));
            }
            let value = self.value(id);
            self.point.clone_from(&own);
            Some([t, value?])
        };
        if is_plain {
            Some(sample()?[1])
        } else {
            Some(modulus.at(&modulus.newton(&mut sample)?, modulus.zero()))
        }
    }

    /// Several derivatives at once. With orders α that add up to m, it is the α-th difference, over the directions β,
    /// of the coefficient of t^m in f(x + t·β).
    fn derivatives(&mut self, mut id: NodeId) -> Option<Residue> {
        let (modulus, own, mut order) = (self.modulus, self.point.clone(), 0);
        let mut weights = BTreeMap::from([(vec![0; own.len()], modulus.one())]);
        while let Node { operation: Operation::Derivative(x), operands, .. } = &self.graph.nodes[id]
        {
            for (mut direction, weight) in std::mem::take(&mut weights) {
                for weight in [modulus.neg(weight), weight] {
                    weights
                        .entry(direction.clone())
                        .and_modify(|it| *it = modulus.add(*it, weight))
                        .or_insert(weight);
                    direction[*x] += 1;
                }
            }
            (id, order) = (operands[0], order + 1);
        }
        weights.into_iter().try_fold(modulus.zero(), |total, (direction, weight)| {
            let [mut above, below] = modulus.thiele(&mut || {
                let t = modulus.draw(self.random);
                self.point = own
                    .iter()
                    .zip(&direction)
                    .map(|(&it, &step)| modulus.add(it, modulus.mul(t, modulus.word(step))))
                    .collect();
                Some([t, self.value(id)?])
            })?;
            self.point.clone_from(&own);
            // Dividing the two as power series.
            let mut coefficient = modulus.zero();
            for power in 0..=order {
                coefficient = modulus
                    .div(above.get(power).copied().unwrap_or(modulus.zero()), *below.first()?)?;
                modulus.add_multiple(&mut above, modulus.neg(coefficient), power, &below);
            }
            Some(modulus.add(total, modulus.mul(weight, coefficient)))
        })
    }

    fn polynomial(&mut self, id: NodeId, x: Variable) -> Option<Polynomial> {
        let [above, below] = self.fraction(id, x)?;
        let &[constant] = &below[..] else { return None };
        let mut polynomial = vec![];
        self.modulus.add_multiple(
            &mut polynomial,
            self.modulus.div(self.modulus.one(), constant)?,
            0,
            &above,
        );
        Some(polynomial)
    }

    /// A node as a quotient of coprime polynomials in x.
    fn fraction(&mut self, id: NodeId, x: Variable) -> Option<[Polynomial; 2]> {
        let (node, modulus, own) = (&self.graph.nodes[id], self.modulus, self.point[x]);
        // Plain terms need no interpolation, which keeps a long sum quick.
        let (mut plain, mut others) = (vec![], vec![]);
        for &term in if matches!(node.operation, Operation::Sum) {
            &node.operands[..]
        } else {
            std::slice::from_ref(&id)
        } {
            match self.exponent(term, x, 0) {
                Some(power) => plain.push((power, self.value(term)?)),
                None => others.push(term),
            }
        }
        let divides = others.iter().any(|&it| self.graph.nodes[it].divides);
        let mut sample = || {
            self.point[x] = modulus.draw(self.random);
            Some([
                self.point[x],
                others
                    .iter()
                    .try_fold(modulus.zero(), |sum, &it| Some(modulus.add(sum, self.value(it)?)))?,
            ])
        };
        let [mut above, below] = if divides {
            modulus.thiele(&mut sample)?
        } else {
            [modulus.newton(&mut sample)?, vec![modulus.one()]]
        };
        self.point[x] = own;
        let inverse = modulus.div(modulus.one(), own)?;
        for (power, value) in plain {
            modulus.add_multiple(
                &mut above,
                modulus.mul(value, modulus.pow(inverse, power as u64)),
                power,
                &below,
            );
        }
        let fraction = [trimmed(above), below];
        self.degrees.extend(fraction.iter().map(Vec::len));
        Some(fraction)
    }

    /// The k for which a node is plainly x^k times something that is free of x.
    fn exponent(&self, id: NodeId, x: Variable, depth: usize) -> Option<usize> {
        let node = &self.graph.nodes[id];
        let below = |operand: &NodeId| self.exponent(*operand, x, depth + 1);
        match node.operation {
            _ if node.free & only(x) == 0 => Some(0),
            Operation::Name(_) => Some(1),
            Operation::Power(exponent) if depth < 4 => {
                below(&node.operands[0])?.checked_mul(exponent.try_into().ok()?)
            }
            Operation::Product if depth < 4 => node.operands.iter().map(below).sum(),
            _ => None,
        }
        .filter(|&exponent| exponent < 1 << 20)
    }

    /// The claimed denominator of `e`, once it has proved to be a multiple of the true one by a constant.
    fn denominator(&mut self, e: NodeId) -> Option<Residue> {
        let (modulus, claim) = (self.modulus, self.denominators.get(&e)?);
        if !self.tested.contains(&e) {
            let own = self.point.clone();
            let line = Vec::from_iter(
                own.iter().map(|_| [modulus.draw(self.random), modulus.draw(self.random)]),
            );
            let mut latest = vec![];
            let [_, below] = modulus.thiele(&mut || {
                let t = modulus.draw(self.random);
                self.point = line.iter().map(|ends| modulus.at(ends, t)).collect();
                latest.push([t, self.claimed(claim)]);
                Some([t, self.value(e)?])
            })?;
            self.point = own;
            let ratios: Vec<_> = latest
                .iter()
                .map(|&[t, claimed]| modulus.div(claimed, modulus.at(&below, t)))
                .collect::<Option<_>>()?;
            ratios.iter().all(|ratio| *ratio == ratios[0]).then(|| self.tested.push(e))?;
        }
        Some(self.claimed(claim))
    }

    fn claimed(&self, claim: &Denominator) -> Residue {
        let (modulus, mut product) = (self.modulus, self.modulus.integer(&claim.integer));
        for (terms, power) in &claim.factors {
            let mut sum = modulus.zero();
            for term in terms {
                let powers = term.powers.iter().map(|&(variable, exponent)| {
                    modulus.pow(self.point[variable as usize], exponent.into())
                });
                sum = modulus.add(
                    sum,
                    powers.fold(modulus.integer(&term.coefficient), |all, it| modulus.mul(all, it)),
                );
            }
            product = modulus.mul(product, modulus.pow(sum, (*power).into()));
        }
        product
    }
}

//! A graph's value at one point, straight from the definitions.
//!
//! An operation in x interpolates its operands in x, with the other variables at their random values. No variable
//! below it gets a value that the text chooses, so each operand has its true degree. `None` means that something divided by 0.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rand::rngs::StdRng;

use super::modulus::{Modulus, Residue};
use super::polynomials::{Polynomial, trimmed};
use crate::circuit::Term;
use crate::claims::{Claims, Denominator, Divisor, Piece};
use crate::graph::{Graph, Node, NodeId, Operation, Variable, Variables, members, only};

pub struct Evaluation<'a> {
    pub graph: &'a Graph,
    pub claims: &'a Claims,

    pub modulus: Modulus,
    random: &'a mut StdRng,
    pub point: Vec<Residue>,
    pub degrees: Vec<usize>,
    /// Each node's latest value, with a digest of what its variables were then.
    latest: Vec<Option<(u64, Residue)>>,
    /// The same for each node as a fraction in a variable.
    fractions: HashMap<(NodeId, Variable), (u64, [Polynomial; 2])>,
    /// The nodes whose claims have been tested. That of a denominator goes by the node that asks for it.
    tested: Vec<NodeId>,
}

impl<'a> Evaluation<'a> {
    pub fn new(
        graph: &'a Graph,
        claims: &'a Claims,
        modulus: Modulus,
        random: &'a mut StdRng,
    ) -> Self {
        let point = graph.names.iter().map(|_| modulus.draw(random)).collect();
        Self {
            graph,
            claims,
            modulus,
            random,
            point,
            degrees: vec![],
            latest: vec![None; graph.nodes.len()],
            fractions: HashMap::default(),
            tested: vec![],
        }
    }

    /// Of the values of some `variables`.
    fn digest(&self, variables: Variables) -> u64 {
        members(variables).fold(0u64, |digest, variable| {
            (digest ^ self.point[variable].bits())
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(31)
        })
    }

    pub fn value(&mut self, id: NodeId) -> Option<Residue> {
        let (node, modulus) = (&self.graph.nodes[id], self.modulus);
        let digest = self.digest(node.free);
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
            (Operation::Substitution(_), _) if !node.divides && self.goes_at_once(id) => {
                self.substitutions(id)
            }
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
            (Operation::Numerator, &[e]) => {
                Some(modulus.mul(self.denominator(id, e)?, self.value(e)?))
            }
            (Operation::Denominator, &[e]) => self.denominator(id, e),
            (Operation::Divisor(selection), _) => self.divisor(id, selection),
            (Operation::System(_), _) => self.system(id),
            _ => None,
        }
    }

    /// Whether it can be evaluated at any point, however special.
    fn is_plain(&self, id: NodeId) -> bool {
        let never_divides =
            |claim: &Divisor| !claim.pieces.iter().any(|it| matches!(it.0, Piece::Rest(..)));
        self.graph.nodes[id].is_plain || self.claims.divisors.get(&id).is_some_and(never_divides)
    }

    /// One or two substitutions are better taken one by one, since their operands' fractions are remembered.
    fn goes_at_once(&self, id: NodeId) -> bool {
        let below = |&id: &NodeId| {
            let Node { operation, operands, .. } = &self.graph.nodes[id];
            matches!(operation, Operation::Substitution(_)).then(|| operands[0])
        };
        let chain = Vec::from_iter(std::iter::successors(below(&id), below).take(3));
        chain.len() == 3 || chain.iter().any(|&it| self.is_plain(it))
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
        let is_plain =
            chain.iter().map(|link| link.1).skip(1).chain([id]).all(|it| self.is_plain(it));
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

    pub fn polynomial(&mut self, id: NodeId, x: Variable) -> Option<Polynomial> {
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
        let digest = self.digest(node.free & !only(x));
        if let Some((_, known)) = self.fractions.get(&(id, x)).filter(|it| it.0 == digest) {
            return Some(known.clone());
        }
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
        self.fractions.insert((id, x), (digest, fraction.clone()));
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

    pub fn draw(&mut self) -> Residue {
        self.modulus.draw(self.random)
    }

    /// Runs the `test` of a node's claim, unless that has passed. The test begins at a fresh point, and may move it.
    pub fn once(&mut self, id: NodeId, test: impl FnOnce(&mut Self) -> Option<bool>) -> Option<()> {
        if !self.tested.contains(&id) {
            let fresh = (0..self.point.len()).map(|_| self.draw()).collect();
            let own = std::mem::replace(&mut self.point, fresh);
            test(self)?.then(|| self.tested.push(id))?;
            self.point = own;
        }
        Some(())
    }

    /// The claimed denominator of `e`, once it has proved to be a multiple of the true one by a constant.
    fn denominator(&mut self, id: NodeId, e: NodeId) -> Option<Residue> {
        let (modulus, claim) = (self.modulus, self.claims.denominators.get(&e)?);
        self.once(id, |this| {
            let (line, mut latest) = (
                Vec::from_iter(this.point.clone().into_iter().map(|it| [it, this.draw()])),
                vec![],
            );
            let [_, below] = modulus.thiele(&mut || {
                let t = this.draw();
                this.point = line.iter().map(|ends| modulus.at(ends, t)).collect();
                latest.push([t, this.claimed(claim)]);
                Some([t, this.value(e)?])
            })?;
            let ratios: Vec<_> = latest
                .iter()
                .map(|&[t, claimed]| modulus.div(claimed, modulus.at(&below, t)))
                .collect::<Option<_>>()?;
            Some(ratios.iter().all(|ratio| *ratio == ratios[0]))
        })?;
        Some(self.claimed(claim))
    }

    pub fn claimed(&self, claim: &Denominator) -> Residue {
        let powers = claim
            .factors
            .iter()
            .map(|(terms, power)| self.modulus.pow(self.written(terms), (*power).into()));
        powers.fold(self.modulus.integer(&claim.integer), |all, it| self.modulus.mul(all, it))
    }

    pub fn written(&self, terms: &[Term]) -> Residue {
        let modulus = self.modulus;
        terms.iter().fold(modulus.zero(), |sum, term| {
            let powers = term.powers.iter().map(|&(variable, exponent)| {
                modulus.pow(self.point[variable as usize], exponent.into())
            });
            modulus.add(
                sum,
                powers.fold(modulus.integer(&term.coefficient), |all, it| modulus.mul(all, it)),
            )
        })
    }
}

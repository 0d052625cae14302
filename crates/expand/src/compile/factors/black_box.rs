//! A gate that can be evaluated anywhere, and so be found exactly on a line or a curve.

use circum_algebra::kernel::Kernel;
use circum_algebra::{PrimeField, parallel};
use circum_real::Polynomial;
use rug::Integer;

use crate::circuit::{Line, Symbol, Wire};
use crate::compile::{Compiler, Outcome};
use crate::graph::{MAX_DEGREE, Variables, only};
use crate::primes::{self, scrambled, scrambled_unit};
use crate::program::{Evaluator, Program};
use crate::scalar::{trimmed, value};

/// The total degree of what is factored.
const MAX_TOTAL_DEGREE: usize = 1000;

/// Of its integers on a line.
const MAX_BITS: u32 = 200_000;

/// Integers are taken for exact once the primes leave them this many bits to spare.
const SPARE_BITS: u32 = 50;

/// The probes' primes from this one on are for black boxes.
const FIRST_PRIME: u64 = 1 << 20;

pub struct BlackBox {
    pub wire: Wire,
    /// In the order of their names.
    pub variables: Vec<Symbol>,
    /// The gate with an input for each variable.
    pub with_inputs: Wire,
    pub program: Program,
    /// Its total degree.
    pub degree: usize,
    pub salt: u64,
}

impl Compiler<'_> {
    /// In these variables, which include its own. `None` for 0.
    pub(super) fn black_box(&mut self, wire: Wire, free: Variables) -> Outcome<Option<BlackBox>> {
        let variables =
            Vec::from_iter(self.graph.in_order(free).into_iter().map(|it| it as Symbol));
        let weights = Vec::from_iter(variables.iter().map(|&it| (it, 1.0)));
        let too_high = |degree| {
            format!(
                "factors are found up to the total degree {MAX_TOTAL_DEGREE}, and this {degree}"
            )
        };
        let degree = self.circuit.degree_bound(wire, &weights).max(0.0) as usize;
        if degree > MAX_DEGREE {
            return Err(too_high(format!("may have {degree}")));
        }
        let with_inputs = self.circuit.with_inputs(wire, &variables);
        let program = Program::new(&self.circuit, &[with_inputs], &[]);
        let bounded = BlackBox { wire, variables, with_inputs, program, degree, salt: self.salt };
        let end = |variable, end| (scrambled([self.salt, variable, end]) >> 24) as i64;
        let line = Vec::from_iter(bounded.variables.iter().map(|&it| vec![end(it, 0), end(it, 1)]));
        match bounded.degree_on(&line)? {
            Some(degree) if degree > MAX_TOTAL_DEGREE => Err(too_high(format!("has {degree}"))),
            degree => Ok(degree.map(|degree| BlackBox { degree, ..bounded })),
        }
    }

    /// Of a gate that is not 0, in the variables of `other`.
    pub(super) fn box_like(&mut self, wire: Wire, other: &BlackBox) -> Outcome<BlackBox> {
        let free = other.variables.iter().fold(0, |all, &it| all | only(it as usize));
        Ok(self.black_box(wire, free)?.ok_or(super::SPURIOUS)?)
    }
}

impl Line {
    /// Each variable as a polynomial.
    pub fn as_curve(&self) -> Vec<Vec<i64>> {
        self.base.iter().zip(&self.slope).map(|(&base, &slope)| vec![base, slope]).collect()
    }
}

impl BlackBox {
    pub fn evaluator(&self, field: PrimeField) -> Evaluator<'_> {
        Evaluator::new(&self.program, Kernel::best(), field)
    }

    pub fn probe_field(&self) -> PrimeField {
        primes::for_probe(self.salt, 0)
    }

    /// Its coefficients on a curve, which gives each variable as a polynomial.
    fn modulo(&self, field: PrimeField, curve: &[Vec<i64>]) -> Outcome<Vec<u64>> {
        let bend = curve.iter().map(|it| it.len() - 1).max().unwrap_or(0);
        let (evaluator, order) =
            (self.evaluator(field), (self.degree * bend + 1).next_power_of_two());
        let (root, shift) = (field.root_of_unity(order as u64), scrambled_unit(field, 5, 0));
        let nodes = Vec::from_iter(field.powers(root).take(order).map(|it| field.mul(it, shift)));
        let input = |own: &Vec<i64>| {
            let own =
                Vec::from_iter(own.iter().map(|it| it.rem_euclid(field.prime() as i64) as u64));
            Vec::from_iter(nodes.iter().map(|&node| value(field, &own, node)))
        };
        let inputs = Vec::from_iter(curve.iter().map(input));
        let mut values = evaluator.given(&inputs, order).map_err(|_| "this divides by 0")?;
        let inverse = |it| field.pow(it, field.prime() - 2);
        evaluator.fourier.transform(&mut values, inverse(root));
        evaluator.fourier.scale(&mut values, inverse(order as u64), inverse(shift));
        Ok(values)
    }

    /// `None` if it is 0 there.
    pub fn degree_on(&self, curve: &[Vec<i64>]) -> Outcome<Option<usize>> {
        Ok(trimmed(self.modulo(self.probe_field(), curve)?).len().checked_sub(1))
    }

    pub fn on_curve(&self, curve: &[Vec<i64>]) -> Outcome<Polynomial> {
        self.exactly(|field| self.modulo(field, curve)).map(Polynomial::from_iter)
    }

    pub fn on_line(&self, line: &Line) -> Outcome<Polynomial> {
        self.on_curve(&line.as_curve())
    }

    /// Some integers, from their `residues` modulo enough primes.
    pub fn exactly(
        &self,
        residues: impl Fn(PrimeField) -> Outcome<Vec<u64>> + Sync,
    ) -> Outcome<Vec<Integer>> {
        let (mut modulus, mut integers, mut used) = (Integer::from(1), Vec::<Integer>::new(), 0);
        while modulus.significant_bits() < MAX_BITS {
            let next = used + 2.max(used / 8);
            let fields = (std::mem::replace(&mut used, next)..next)
                .map(|it| primes::for_probe(self.salt, FIRST_PRIME + it));
            for (field, found) in
                parallel::try_map(fields, |field| residues(field).map(|it| (field, it)))?
            {
                integers.resize(found.len(), Integer::ZERO);
                primes::lift(field, &mut modulus, integers.iter_mut().zip(found));
            }
            if integers
                .iter()
                .all(|it| it.significant_bits() + SPARE_BITS < modulus.significant_bits())
            {
                return Ok(integers);
            }
        }
        Err(format!("factors are found where the integers have up to {MAX_BITS} bits"))
    }
}

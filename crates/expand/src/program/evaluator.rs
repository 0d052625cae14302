//! A program's constants modulo one prime.

use circum_algebra::PrimeField;
use circum_algebra::fourier::Fourier;
use circum_algebra::kernel::Kernel;
use foldhash::HashMap;

use super::Program;
use super::plane::Plane;
use crate::circuit::{SERIES, Symbol, Term};
use crate::primes::{residue, scrambled_unit};

/// A program modulo one prime.
#[derive(Clone)]
pub struct Evaluator<'a> {
    pub program: &'a Program,
    pub fourier: Fourier,
    /// Of the terms of all the tables.
    pub(super) coefficients: Vec<u64>,
    /// For each lift, its constants and its whole.
    pub(super) lifts: Vec<(Option<Plane>, Evaluator<'a>)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, kernel: Kernel, field: PrimeField) -> Self {
        let mut powers = HashMap::default();
        let mut power = |&(symbol, exponent): &(Symbol, u32)| {
            let value = || {
                field.add(
                    scrambled_unit(
                        field,
                        0,
                        if symbol < SERIES { symbol } else { symbol - symbol % SERIES },
                    ),
                    symbol % SERIES,
                )
            };
            *powers.entry((symbol, exponent)).or_insert_with(|| field.pow(value(), exponent.into()))
        };
        let value = |term: &Term| {
            term.powers
                .iter()
                .fold(residue(field, &term.coefficient), |all, it| field.mul(all, power(it)))
        };
        let coefficients = program.term_constants.iter().map(value).collect();
        let lifts = program
            .lifts
            .iter()
            .map(|(lift, whole)| (Plane::new(lift, field), Self::new(whole, kernel, field)));
        Self { program, fourier: Fourier { kernel, field }, coefficients, lifts: lifts.collect() }
    }

    pub fn field(&self) -> PrimeField {
        self.fourier.field
    }

    /// Of the terms of one table.
    pub fn coefficients_of(&self, table: usize) -> &[u64] {
        &self.coefficients[self.program.tables[table].clone()]
    }
}

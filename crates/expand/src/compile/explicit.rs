//! Writing a small gate out, term by term, while the text is being compiled.

use std::collections::BTreeMap;

use circum_algebra::kernel::Kernel;
use circum_engine::TaskError;
use rug::Integer;

use super::{Compiler, Outcome};
use crate::circuit::{Symbol, Term, Wire, ZERO};
use crate::graph::members;
use crate::interpolation::Discovery;
use crate::interpolation::census::Census;
use crate::interpolation::keys::Keys;
use crate::interpolation::peeling::{Samples, peel_all};
use crate::interpolation::sampler::Sampler;
use crate::interpolation::sampling::Sampling;
use crate::interpolation::shape::Shape;
use crate::primes;
use crate::program::{Evaluator, Program};
use crate::scalar::content_of;

/// The most terms that are written out, and the most work for that.
#[derive(Clone, Copy)]
pub struct Effort {
    pub terms: f64,
    pub work: f64,
}

/// A variable, and the coefficients in it.
pub type Rows = (Symbol, Vec<Wire>);

const TO_CANCEL: Effort = Effort { terms: 1e6, work: 3e11 };

/// The census takes this share of the work, up to the second number.
const CENSUS_SHARE: f64 = 0.1;
const CENSUS_WORK: f64 = 3e9;

/// The integers are tried once the primes leave them this many bits to spare.
const SPARE_BITS: u32 = 6;

/// A divisor with more terms is shown in a message by its first few.
const TERMS_SHOWN: usize = 4;

/// Its content, with the sign of its first term, and its terms over that. `None` for 0.
pub fn primitive_part(terms: Vec<Term>) -> Option<(Integer, Vec<Term>)> {
    let sign = Some(terms.first()?.coefficient.clone().signum()).filter(|sign| *sign != 0)?;
    let content = content_of(terms.iter().map(|term| &term.coefficient)) * sign;
    let divided = |term: Term| Term { coefficient: term.coefficient / &content, ..term };
    let terms = terms.into_iter().map(divided).collect();
    Some((content, terms))
}

impl Compiler<'_> {
    /// For a quotient that must cancel.
    pub(super) fn written_out(&mut self, wire: Wire, cap: Wire) -> Outcome<Vec<Term>> {
        self.has_cancelled |= self.terms(wire).is_none();
        self.written_within(wire, None, cap, TO_CANCEL).ok_or_else(|| {
            format!(
                "to cancel this quotient, a part of it must be written out, and that has over {} terms or takes too long; multiply by the denominator yourself",
                TO_CANCEL.terms
            )
        })
    }

    /// Its terms, greatest first in the order of the variables' names. No degree of it may exceed that of `cap`.
    pub(super) fn written_within(
        &mut self,
        wire: Wire,
        rows: Option<Rows>,
        cap: Wire,
        effort: Effort,
    ) -> Option<Vec<Term>> {
        let mut terms =
            self.terms(wire).or_else(|| self.interpolate(wire, rows, cap, effort).ok()?)?;
        let order = self.graph.in_order(self.circuit.free(wire));
        let exponent = |term: &Term, variable| {
            term.powers.iter().find(|it| it.0 == variable as Symbol).map_or(0, |it| it.1)
        };
        terms.sort_by_cached_key(|term| {
            std::cmp::Reverse(Vec::from_iter(order.iter().map(|&it| exponent(term, it))))
        });
        Some(terms)
    }

    pub(super) fn gate_of(&mut self, terms: impl IntoIterator<Item = Term>) -> Wire {
        let terms = Vec::from_iter(terms.into_iter().map(|term| self.circuit.term(term)));
        self.circuit.sum(terms)
    }

    /// Each prime finds the terms afresh. `None` if they are too many.
    fn interpolate(
        &mut self,
        wire: Wire,
        rows: Option<Rows>,
        cap: Wire,
        effort: Effort,
    ) -> Result<Option<Vec<Term>>, TaskError> {
        let variables =
            Vec::from_iter(members(self.circuit.free(wire)).map(|variable| variable as Symbol));
        let mut bounds = Vec::from_iter(variables.iter().map(|&it| {
            [wire, cap]
                .map(|own| self.circuit.degree_bound(own, &[(it, 1.0)]) as usize)
                .into_iter()
                .min()
                .unwrap_or(0)
        }));
        let row_variable =
            rows.as_ref().and_then(|rows| variables.iter().position(|&it| it == rows.0));
        let rows = rows.map_or(vec![wire], |rows| rows.1);
        row_variable.iter().for_each(|&variable| bounds[variable] = rows.len() - 1);
        let (program, salt) = (Program::new(&self.circuit, &rows, &variables), self.salt);
        let evaluator =
            |index| Evaluator::new(&program, Kernel::best(), primes::for_probe(salt, index));
        let Ok(shape) = Shape::find(&evaluator(1), &bounds, row_variable) else { return Ok(None) };
        let census = Census::take(
            &evaluator(1),
            &shape,
            CENSUS_WORK.min(CENSUS_SHARE * effort.work),
            f64::INFINITY,
        )?;
        let (terms, keys) = (census.terms(), Keys::new(&shape));
        let sampling = Sampling::choose(
            &shape,
            &program,
            Some(census.fullest()),
            1,
            1.0,
            evaluator(1).field(),
        );
        let Some(Sampling { scheme, throws }) =
            sampling.filter(|_| terms <= effort.terms.min(TO_CANCEL.terms))
        else {
            return Ok(None);
        };
        let work =
            4.0 * (census.fullest() + 10.0) * (program.work() + 300.0) + program.setup_work();
        let (classes, mut modulus, mut integers) = (
            Vec::from_iter(0..scheme.classes),
            Integer::from(1),
            BTreeMap::<Vec<u64>, Integer>::new(),
        );
        for index in 1..(effort.work / work + 1.0).min(30_000.0) as u64 {
            let sampler = Sampler::new(&scheme, evaluator(index), &|_| Ok(()));
            let mut residues = BTreeMap::new();
            let samples = throws
                .iter()
                .map(|&it| Samples::draw::<Discovery<'_>>(&sampler, it, &classes))
                .collect::<Result<_, _>>()?;
            let finish = |cell, peeler: Discovery<'_>| peeler.finish(&keys, cell / classes.len());
            for found in peel_all(
                &sampler,
                &classes,
                samples,
                |_, class| Discovery::new(&sampler, class),
                finish,
            )? {
                residues
                    .extend(found.keys.chunks_exact(keys.words).map(Vec::from).zip(found.residues));
            }
            residues.keys().for_each(|key| _ = integers.entry(key.clone()).or_default());
            let pairs = integers
                .iter_mut()
                .map(|(key, integer)| (integer, residues.get(key).copied().unwrap_or(0)));
            primes::lift(sampler.field(), &mut modulus, pairs);
            if integers
                .values()
                .all(|integer| integer.significant_bits() + SPARE_BITS < modulus.significant_bits())
            {
                let term = |(key, integer): (&Vec<u64>, &Integer)| {
                    let mut exponents = vec![0; variables.len()];
                    keys.unpack(key, &mut exponents);
                    let powers = variables
                        .iter()
                        .zip(exponents)
                        .filter(|it| it.1 > 0)
                        .map(|(&symbol, exponent)| (symbol, exponent.into()));
                    Term { coefficient: integer.clone(), powers: powers.collect() }
                };
                let terms = Vec::from_iter(integers.iter().map(term));
                let (guess, negative) = (self.gate_of(terms.clone()), self.circuit.times(wire, -1));
                let difference = self.circuit.sum([guess, negative]);
                if self.probe(&[difference]).is_some_and(|zeros| zeros[0]) {
                    return Ok(Some(terms));
                }
            }
        }
        Ok(None)
    }

    /// A divisor that is written out, for a message.
    pub(super) fn shown(&mut self, wire: Wire) -> String {
        let (terms, mut text) = (self.written_out(wire, ZERO).unwrap_or_default(), String::new());
        for Term { coefficient, powers } in terms.iter().take(TERMS_SHOWN) {
            let power = |&(symbol, exponent): &(Symbol, u32)| {
                format!(
                    "{}{}",
                    self.name(symbol),
                    if exponent > 1 { format!("^{exponent}") } else { String::new() }
                )
            };
            let number = (*coefficient.as_abs() != 1 || powers.is_empty())
                .then(|| coefficient.as_abs().to_string());
            text += if *coefficient < 0 { " - " } else { " + " };
            text += &Vec::from_iter(number.into_iter().chain(powers.iter().map(power))).join("*");
        }
        let is_cut = terms.len() > TERMS_SHOWN || text.chars().count() > 100;
        format!("{:.100}{}", text.trim_start_matches(" + "), if is_cut { " + …" } else { "" })
    }
}
